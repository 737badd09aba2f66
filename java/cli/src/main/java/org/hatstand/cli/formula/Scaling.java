package org.hatstand.cli.formula;

import java.util.DoubleSummaryStatistics;
import java.util.List;
import org.hatstand.rows.InputException;

/** R's scale(), over all the rows that have a value. */
record Scaling(Arithmetic.RowNumbers source, double centre, double spread)
    implements Arithmetic.RowNumbers {
  static final List<String> PARAMETERS = List.of("x", "center", "scale");

  static boolean isCall(Syntax piece) {
    return piece instanceof Syntax.Call call && call.function().equals("scale");
  }

  static Scaling of(String name, CallArguments arguments, long rows) {
    Arithmetic.RowNumbers source = arguments.x();
    DoubleSummaryStatistics all = source.present(rows).summaryStatistics();
    if (!Double.isFinite(all.getSum())) {
      throw new InputException(name + " needs finite values.");
    }
    // The mean of equal values is that value, whatever their sum rounds to.
    double mean = all.getMin() == all.getMax() ? all.getMin() : all.getAverage();
    double centre =
        arguments.isNumeric("center")
            ? arguments.number("center")
            : arguments.flag("center", true) ? mean : 0;
    if (arguments.isNumeric("scale")) {
      if (arguments.number("scale") == 0) {
        throw arguments.wrong("scale", "other than 0");
      }
      return new Scaling(source, centre, arguments.number("scale"));
    }
    if (!arguments.flag("scale", true) || all.getCount() == 0) {
      return new Scaling(source, centre, 1);
    }
    double largest = Math.max(all.getMax() - centre, centre - all.getMin());
    if (largest == 0) {
      throw new InputException(
          name + " would divide by 0, since its values do not vary. Leave it out of the formula.");
    }
    // A power of two keeps the squares in range without rounding them.
    double unit = Math.scalb(1.0, Math.getExponent(largest));
    double squares = source.present(rows).map(x -> (x - centre) / unit).map(x -> x * x).sum();
    return new Scaling(source, centre, unit * Math.sqrt(squares / Math.max(1, all.getCount() - 1)));
  }

  @Override
  public void read(long first, double[] into, int count) {
    source.read(first, into, count);
    for (int i = 0; i < count; i++) {
      into[i] = (into[i] - centre) / spread;
    }
  }
}

package org.hatstand.internal.checks;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.DoubleSupplier;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import org.apache.commons.math3.stat.descriptive.moment.Skewness;
import org.hatstand.internal.measures.Typical;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.text.Words;

/** Whether the response is binary, a count, or piled on one value. */
public final class ResponseShape {
  /** A pile holds this share of the rows, and this many times those of any other value. */
  private static final double PILE_SHARE = 0.1, PILE_RATIO = 3;

  /** At one end of a range of many values, this share is enough. */
  private static final double END_SHARE = 0.25;

  /** The share of impossible fitted values that speaks against a linear probability model. */
  private static final double LEAST_OUTSIDE = 0.05;

  private final Typical typical;
  private final double n;
  private final double[] commonest;
  private final Tally tally;

  /** Scans the rows. */
  public ResponseShape(Analysis analysis, Typical typical) {
    this.typical = typical;
    n = (double) analysis.counts().used();
    Map<Double, Integer> counts = new TreeMap<>();
    Arrays.stream(typical.sorted(Typical.RESPONSE))
        .forEach(y -> counts.merge(y + 0.0, 1, Integer::sum));
    DoubleStream byCount =
        counts.keySet().stream()
            .sorted(Comparator.comparing(y -> -counts.get(y)))
            .mapToDouble(y -> y);
    commonest = DoubleStream.concat(byCount, DoubleStream.of(Double.NaN)).limit(2).toArray();
    tally = analysis.scan(Tally.of(commonest));
  }

  /** Tells whether the response takes just two values. */
  public boolean isBinary() {
    return n >= 8 && tally.least < tally.most && tally.atLeast + tally.atMost == n;
  }

  /** Tells whether rows far from a normal model say little about those rows. */
  public boolean isDiscrete() {
    return isBinary()
        || isCount()
        || isPiled()
        || (n >= 30 && typical.distinct(Typical.RESPONSE) <= 5);
  }

  double least() {
    return tally.least;
  }

  double most() {
    return tally.most;
  }

  /**
   * Small whole numbers from 0 or 1 with a tail to the right, unlike ratings or years of school.
   */
  private boolean isCount() {
    if (n < 15 || isBinary() || !tally.whole || (tally.least != 0 && tally.least != 1)) {
      return false;
    }
    double[] values = typical.sorted(Typical.RESPONSE);
    return new Skewness().evaluate(values) > (tally.least == 0 ? 0.3 : 1)
        && Arrays.stream(values).filter(y -> y > 0).average().orElse(0)
            <= (isPiled() || tally.least == 1 ? 10 : 50);
  }

  private boolean isPiled() {
    boolean atEnd =
        (commonest[0] == tally.least || commonest[0] == tally.most)
            && tally.counts[0] >= END_SHARE * n
            && typical.distinct(Typical.RESPONSE) > 10;
    return !isBinary()
        && tally.least < tally.most
        && tally.counts[0] >= Math.max(10, PILE_SHARE * n)
        && (tally.counts[0] >= PILE_RATIO * tally.counts[1] || atEnd);
  }

  /**
   * Where no other family would do better, the advice is on the errors alone. Takes the share of
   * the fitted values that lie beyond the response's range.
   */
  List<Sign> signs(Remedies remedies, boolean hasOtherFamily, DoubleSupplier outside) {
    String y = remedies.response();
    UnaryOperator<String> remedy =
        family -> hasOtherFamily ? " " + family : remedies.robustErrors();
    String poisson = "Try " + remedies.family("quasipoisson") + ".";
    double share = tally.counts[0] / n;
    String apart =
        commonest[0] == 0 && tally.least == 0
            ? poisson
            : "Model being there apart, with " + remedies.family("binomial") + ".";
    String percent = Words.significant(100 * share, 2);
    String pile = Words.number(commonest[0]) + ", in " + percent + "% of the rows.";
    double values = (double) typical.distinct(Typical.RESPONSE);
    double zeros = tally.least == 0 ? tally.atLeast / n : 0;
    return List.of(
        sign(
            "binary_response",
            values,
            isBinary(),
            isBinary()
                ? binary(
                    remedies,
                    hasOtherFamily && outside.getAsDouble() >= LEAST_OUTSIDE,
                    hasOtherFamily)
                : ""),
        sign(
            "count_response",
            zeros,
            isCount(),
            y + " looks like a count, whose variance grows with its mean." + remedy.apply(poisson)),
        sign("piled_response", share, isPiled(), y + " is piled on " + pile + remedy.apply(apart)));
  }

  /**
   * A linear probability model with robust errors is a sound choice, unless it often leaves 0 to 1.
   */
  private String binary(Remedies remedies, boolean strays, boolean hasOtherFamily) {
    String opening =
        tally.least == 0 && tally.most == 1 ? " Try " : " Code it as 0 and 1, and try ";
    String logistic = opening + remedies.family("binomial");
    String fault = remedies.response() + " is binary, so this is a linear probability model";
    if (remedies.robust() || !hasOtherFamily) {
      return strays
          ? fault + ", and many of its fitted values are impossible." + logistic + "."
          : fault + ", whose variance is not constant." + remedies.robustErrors();
    }
    return fault
        + "."
        + logistic
        + remedies
            .robustErrors()
            .replaceFirst("^ Use ", ", or keep it with ")
            .replaceFirst("^$", ".");
  }

  private static Sign sign(String name, double statistic, boolean found, String advice) {
    return new Sign(name, statistic, Double.NaN, found ? 1 : 0, advice);
  }

  private static final class Tally implements Serializable {
    private static final long serialVersionUID = 1;

    final double[] values;
    final long[] counts = new long[2];
    double least = Double.POSITIVE_INFINITY, most = Double.NEGATIVE_INFINITY;
    long atLeast, atMost;
    boolean whole = true;

    Tally(double[] values) {
      this.values = values;
    }

    static Scan<Tally> of(double[] values) {
      return new Scan<>(() -> new Tally(values), Tally::add, Tally::merge);
    }

    void add(RowEffects rows) {
      for (int i = 0; i < rows.size(); i++) {
        if (rows.weight(i) > 0) {
          double y = rows.observed(i);
          counts[0] += y == values[0] ? 1 : 0;
          counts[1] += y == values[1] ? 1 : 0;
          whole &= y == Math.rint(y);
          widen(y, 1, y, 1);
        }
      }
    }

    private void widen(double low, long atLow, double high, long atHigh) {
      if (low <= least) {
        atLeast = atLow + (low == least ? atLeast : 0);
        least = low;
      }
      if (high >= most) {
        atMost = atHigh + (high == most ? atMost : 0);
        most = high;
      }
    }

    static Tally merge(Tally earlier, Tally later) {
      Arrays.setAll(earlier.counts, k -> earlier.counts[k] + later.counts[k]);
      earlier.whole &= later.whole;
      earlier.widen(later.least, later.atLeast, later.most, later.atMost);
      return earlier;
    }
  }
}

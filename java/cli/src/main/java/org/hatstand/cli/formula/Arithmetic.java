package org.hatstand.cli.formula;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleBinaryOperator;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.commons.math3.util.FastMath;
import org.hatstand.cli.input.DataFile;
import org.hatstand.cli.input.columns.DataColumn;
import org.hatstand.cli.input.columns.Use;
import org.hatstand.internal.text.Choices;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/** Compiles the numeric parts of a formula into functions of the file's columns. */
final class Arithmetic {
  private static final Map<String, DoubleUnaryOperator> FUNCTIONS =
      Map.of(
          "",
          x -> x,
          "I",
          x -> x,
          "log",
          Math::log,
          "log2",
          x -> Math.log(x) / Math.log(2),
          "log10",
          Math::log10,
          "asinh",
          FastMath::asinh,
          "log1p",
          Math::log1p,
          "sqrt",
          Math::sqrt,
          "exp",
          Math::exp,
          "abs",
          Math::abs);

  private final Formula formula;
  private final DataFile file;

  Arithmetic(Formula formula, DataFile file) {
    this.formula = formula;
    this.file = file;
  }

  /** A number for each row, NaN where missing. */
  interface RowNumbers {
    void read(long first, double[] into, int count);

    default double[] read(long first, int count) {
      double[] values = new double[count];
      read(first, values, count);
      return values;
    }

    /** Makes one pass over the values that are not missing. */
    default DoubleStream present(long rows) {
      return LongStream.iterate(0, first -> first < rows, first -> first + 4096)
          .boxed()
          .flatMapToDouble(first -> Arrays.stream(read(first, (int) Math.min(4096, rows - first))))
          .filter(x -> !Double.isNaN(x));
    }
  }

  DataColumn column(Syntax.Name name, Use.Purpose kind) {
    return file.column(new Use(file.find(name.name()), kind));
  }

  static RowNumbers constant(double value) {
    return (first, into, count) -> Arrays.fill(into, 0, count, value);
  }

  RowNumbers compile(Syntax piece) {
    if (piece instanceof Syntax.Name name) {
      return numbers(
          column(name, Use.Purpose.INFERRED), problem -> formula.mistake(name.position(), problem));
    }
    if (piece instanceof Syntax.Literal literal && !Double.isNaN(literal.value())) {
      return constant(literal.value());
    }
    if (piece instanceof Syntax.Quoted) {
      throw Conditions.misplacedText(formula, piece);
    }
    if (piece instanceof Syntax.Operation operation && operation.isLogical()) {
      return new Conditions(formula, this).compile(operation);
    }
    if (piece instanceof Syntax.Call call) {
      return call(call);
    }
    char operator = piece instanceof Syntax.Operation operation ? operation.operator() : '.';
    DoubleBinaryOperator apply =
        switch (operator) {
          case '+' -> (a, b) -> a + b;
          case '-' -> (a, b) -> a - b;
          case '*' -> (a, b) -> a * b;
          case '/' -> (a, b) -> a / b;
          case '^' -> Math::pow;
          case '=' ->
              throw formula.mistake(
                  piece.position(),
                  "There is no argument '"
                      + piece.parts().get(0).text()
                      + "' here. To compare, write ==.");
          default ->
              throw formula.mistake(
                  piece.position(), "'" + operator + "' has no meaning in arithmetic.");
        };
    List<Syntax> parts = piece.parts();
    return combine(
        piece,
        parts.size() == 1 ? new Syntax.Literal(0, "0", 0) : parts.get(0),
        parts.get(parts.size() - 1),
        apply);
  }

  /** Returns a column as numbers, with TRUE and FALSE as 1 and 0. */
  static RowNumbers numbers(DataColumn column, Function<String, InputException> error) {
    if (column.hasNumbers()) {
      return column::readNumbers;
    }
    List<String> texts = column.texts();
    if (!Levels.isLogical(texts)) {
      throw error.apply(
          "Column '" + column.name() + "' must hold numbers, but " + column.firstText() + ".");
    }
    return (first, into, count) -> {
      column.read(first, into, count);
      for (int i = 0; i < count; i++) {
        into[i] = Double.isNaN(into[i]) ? into[i] : Levels.isTrue(texts.get((int) into[i])) ? 1 : 0;
      }
    };
  }

  private RowNumbers call(Syntax.Call call) {
    if (Scaling.isCall(call)) {
      return Scaling.of(
          call.text(), new CallArguments(call, formula, this, Scaling.PARAMETERS), file.rows());
    }
    List<Syntax> arguments = call.parts();
    if (call.function().equals("log") && arguments.size() == 2) {
      Syntax base =
          arguments.get(1).text().startsWith("base = ")
              ? arguments.get(1).parts().get(1)
              : arguments.get(1);
      return combine(call, arguments.get(0), base, (x, b) -> Math.log(x) / Math.log(b));
    }
    DoubleUnaryOperator function = FUNCTIONS.get(call.function());
    if (call.function().equals("C")) {
      throw formula.mistake(call.position(), "For categories, write factor() in place of C().");
    }
    if (function == null) {
      List<String> whole = List.of("factor", "offset", "poly", "ns", "bs");
      throw formula.mistake(
          call.position(),
          whole.contains(call.function())
              ? call.function() + "() can only be a term of its own on the right side."
              : Choices.unknown(
                  "function",
                  call.function(),
                  Stream.concat(
                          FUNCTIONS.keySet().stream().filter(name -> !name.isEmpty()),
                          Stream.concat(whole.stream(), Stream.of("scale")))
                      .sorted()
                      .toList()));
    }
    if (arguments.size() != 1) {
      throw formula.mistake(call.position(), call.function() + "() takes one argument.");
    }
    return combine(
        call,
        arguments.get(0),
        new Syntax.Literal(0, "0", 0),
        (x, unused) -> function.applyAsDouble(x));
  }

  /** R would turn log(-1) into a missing value and drop the row. Here it is an error. */
  private RowNumbers combine(Syntax piece, Syntax left, Syntax right, DoubleBinaryOperator apply) {
    RowNumbers first = compile(left);
    RowNumbers second = compile(right);
    return (from, into, count) -> {
      first.read(from, into, count);
      double[] other = second.read(from, count);
      for (int i = 0; i < count; i++) {
        double operand = into[i];
        boolean missing = Double.isNaN(operand) || Double.isNaN(other[i]);
        into[i] = missing ? Double.NaN : apply.applyAsDouble(operand, other[i]);
        if (!missing && Double.isNaN(into[i])) {
          throw new InputException(
              piece.text() + " is undefined",
              from + i,
              left.text()
                  + " is "
                  + Words.number(operand)
                  + " there. Correct the value, or change the formula.");
        }
      }
    };
  }
}

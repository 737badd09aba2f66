package org.hatstand.cli.formula;

import java.text.Normalizer;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleBinaryOperator;
import org.hatstand.cli.input.columns.DataColumn;
import org.hatstand.cli.input.columns.IsoDate;
import org.hatstand.cli.input.columns.Use;
import org.hatstand.internal.text.Choices;
import org.hatstand.rows.InputException;

/** Compiles comparisons and logical operators into 1 for TRUE, 0 for FALSE and NaN for missing. */
final class Conditions {
  private final Formula formula;
  private final Arithmetic arithmetic;

  Conditions(Formula formula, Arithmetic arithmetic) {
    this.formula = formula;
    this.arithmetic = arithmetic;
  }

  /** Tells whether a piece gives TRUE or FALSE, which R codes like a factor. */
  static boolean isLogical(Syntax piece) {
    if (piece instanceof Syntax.Call call && List.of("", "I").contains(call.function())) {
      return call.parts().size() == 1 && isLogical(call.parts().get(0));
    }
    return piece instanceof Syntax.Operation operation && operation.isLogical();
  }

  Arithmetic.RowNumbers compile(Syntax.Operation operation) {
    Syntax left = operation.parts().get(0);
    if (operation.operator() == '!') {
      return combine(arithmetic.compile(left), Arithmetic.constant(0), rule("=="));
    }
    Syntax right = operation.parts().get(1);
    return combine(
        operand(left, right, operation), operand(right, left, operation), rule(operation.symbol()));
  }

  /** As in R, FALSE & NA is FALSE and TRUE | NA is TRUE, since no value would change them. */
  private static DoubleBinaryOperator rule(String symbol) {
    return switch (symbol) {
      case "&" -> (a, b) -> a == 0 || b == 0 ? 0 : known(a, b, true);
      case "|" -> (a, b) -> Math.abs(a) > 0 || Math.abs(b) > 0 ? 1 : known(a, b, false);
      case "<" -> (a, b) -> known(a, b, a < b);
      case "<=" -> (a, b) -> known(a, b, a <= b);
      case ">" -> (a, b) -> known(a, b, a > b);
      case ">=" -> (a, b) -> known(a, b, a >= b);
      case "==" -> (a, b) -> known(a, b, a == b);
      case "!=" -> (a, b) -> known(a, b, a != b);
      default -> throw new IllegalArgumentException(symbol);
    };
  }

  private static double known(double a, double b, boolean holds) {
    return Double.isNaN(a) || Double.isNaN(b) ? Double.NaN : holds ? 1 : 0;
  }

  private static Arithmetic.RowNumbers combine(
      Arithmetic.RowNumbers left, Arithmetic.RowNumbers right, DoubleBinaryOperator rule) {
    return (first, into, count) -> {
      left.read(first, into, count);
      double[] other = right.read(first, count);
      for (int i = 0; i < count; i++) {
        into[i] = rule.applyAsDouble(into[i], other[i]);
      }
    };
  }

  /**
   * Against a quoted text, a column gives its codes or days, and the text the one that it names.
   */
  private Arithmetic.RowNumbers operand(Syntax piece, Syntax other, Syntax.Operation operation) {
    if (other instanceof Syntax.Quoted) {
      return column(piece, operation)::read;
    }
    if (!(piece instanceof Syntax.Quoted quoted)) {
      return arithmetic.compile(piece);
    }
    DataColumn column = column(other, operation);
    Optional<Double> epoch = column.epoch();
    if (epoch.isPresent()) {
      double days =
          IsoDate.sinceEpoch(quoted.value())
              .orElseThrow(
                  () -> formula.mistake(piece.position(), "Write a date as in \"2024-01-31\"."));
      return Arithmetic.constant(epoch.get() + days);
    }
    if (!column.isText()) {
      throw formula.mistake(
          piece.position(),
          "Column '" + column.name() + "' holds numbers. Compare it with one, without quotes.");
    }
    if (!List.of("==", "!=").contains(operation.symbol())) {
      throw formula.mistake(operation.position(), "Text can only be compared with == or !=.");
    }
    int code = column.texts().indexOf(Normalizer.normalize(quoted.value(), Normalizer.Form.NFC));
    if (code < 0) {
      throw formula.mistake(
          piece.position(), Choices.unknown("level", quoted.value(), column.texts()));
    }
    return Arithmetic.constant(code);
  }

  private DataColumn column(Syntax piece, Syntax.Operation operation) {
    boolean factor = ModelPlan.isFactorCall(piece) && piece.parts().size() == 1;
    if ((factor ? piece.parts().get(0) : piece) instanceof Syntax.Name name
        && "&|".indexOf(operation.operator()) < 0) {
      return arithmetic.column(name, factor ? Use.Purpose.FACTOR : Use.Purpose.INFERRED);
    }
    throw misplacedText(formula, operation);
  }

  static InputException misplacedText(Formula formula, Syntax where) {
    return formula.mistake(
        where.position(),
        "A quoted text can only be compared with a column, as in I(g == \"a\"). Put a column's"
            + " name in `backticks`.");
  }
}

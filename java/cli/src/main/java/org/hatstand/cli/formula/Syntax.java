package org.hatstand.cli.formula;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;

/** A parsed piece of a formula. The position is where it starts, counted from 0. */
sealed interface Syntax {
  int position();

  /** Returns the piece as R would print it, which is how R names its columns. */
  String text();

  List<Syntax> parts();

  record Name(int position, String name) implements Syntax {
    @Override
    public String text() {
      return name.matches("(\\p{L}|\\.(?!\\d))[\\p{L}\\p{M}\\d._]*") ? name : "`" + name + "`";
    }

    @Override
    public List<Syntax> parts() {
      return List.of();
    }
  }

  /** A number, TRUE or FALSE, or the dot, whose value is NaN. */
  record Literal(int position, String text, double value) implements Syntax {
    /** R takes the shorter of the fixed and the scientific form. */
    static String spellAsInR(double value) {
      if (Double.isInfinite(value)) {
        return "Inf";
      }
      BigDecimal rounded = new BigDecimal(value).round(new MathContext(15)).stripTrailingZeros();
      String fixed = rounded.toPlainString();
      String scientific =
          String.format(Locale.ROOT, "%." + (rounded.precision() - 1) + "e", rounded);
      return fixed.length() <= scientific.length() ? fixed : scientific;
    }

    @Override
    public List<Syntax> parts() {
      return List.of();
    }
  }

  /** A text in quotes. */
  record Quoted(int position, String value) implements Syntax {
    @Override
    public String text() {
      return '"' + value.replace("\\", "\\\\").replace("\"", "\\\"") + '"';
    }

    @Override
    public List<Syntax> parts() {
      return List.of();
    }
  }

  /** A function call, or with the name "" a pair of parentheses. */
  record Call(int position, String function, List<Syntax> parts) implements Syntax {
    @Override
    public String text() {
      return function
          + parts.stream().map(Syntax::text).collect(Collectors.joining(", ", "(", ")"));
    }
  }

  /** An operator with one operand or two. A named argument is the operator '='. */
  record Operation(int position, String symbol, List<Syntax> parts) implements Syntax {
    Operation(int position, char operator, List<Syntax> parts) {
      this(position, String.valueOf(operator), parts);
    }

    /** Returns the operator if it is one character, and otherwise '?'. */
    char operator() {
      return symbol.length() == 1 ? symbol.charAt(0) : '?';
    }

    boolean isLogical() {
      return symbol.length() == 2 || "<>&|!".contains(symbol);
    }

    @Override
    public String text() {
      if (parts.size() == 1) {
        return symbol + parts.get(0).text();
      }
      String space = "/^:".contains(symbol) ? "" : " ";
      return parts.get(0).text() + space + symbol + space + parts.get(1).text();
    }
  }

  /** Returns the first dot in this piece, if it has one. */
  default Optional<Syntax> dot() {
    return walk().stream()
        .filter(piece -> piece instanceof Literal literal && literal.text().equals("."))
        .findFirst();
  }

  /** Returns this piece and all inside it, in reading order. */
  default List<Syntax> walk() {
    List<Syntax> all = new ArrayList<>();
    Deque<Syntax> waiting = new ArrayDeque<>(List.of(this));
    while (!waiting.isEmpty()) {
      List<Syntax> inner = waiting.peek().parts();
      all.add(waiting.pop());
      for (int k = inner.size() - 1; k >= 0; k--) {
        waiting.push(inner.get(k));
      }
    }
    return all;
  }
}

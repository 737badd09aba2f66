package org.hatstand.cli.formula;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hatstand.internal.request.TwoPartFormula;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/** A model formula in R's notation. */
public final class Formula {
  private final String text;
  final Parser.Parts parts;
  private final List<List<String>> effects = new ArrayList<>();

  /** Parses the text. */
  public Formula(String text) {
    this.text = text;
    parts = new Parser(this, text).parts();
    parts.effects().ifPresent(this::addEffects);
  }

  private void addEffects(Syntax piece) {
    if (piece instanceof Syntax.Operation sum && sum.operator() == '+') {
      sum.parts().forEach(this::addEffects);
      return;
    }
    List<String> columns = new ArrayList<>();
    for (Syntax part : piece.walk()) {
      if (part instanceof Syntax.Name name) {
        columns.add(name.name());
      } else if (!ModelPlan.isFactorCall(part)
          && !(part instanceof Syntax.Operation crossed && ":^".indexOf(crossed.operator()) >= 0)) {
        throw mistake(
            part.position(),
            "After the bar, write columns joined by +, or crossed as in state:year."
                + (parts.instruments().isEmpty() ? " " + TwoPartFormula.advice(text) : ""));
      }
    }
    effects.add(columns);
  }

  /** Returns the absorbed factors, each as the columns that it crosses. */
  public List<List<String>> effects() {
    return effects;
  }

  /** Returns the column names that the formula mentions, other than as effects. */
  public Set<String> names() {
    return Stream.of(
            Optional.of(parts.response()),
            Optional.of(parts.predictors()),
            parts.endogenous(),
            parts.instruments())
        .flatMap(Optional::stream)
        .flatMap(side -> side.walk().stream())
        .flatMap(
            piece -> piece instanceof Syntax.Name name ? Stream.of(name.name()) : Stream.empty())
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }

  /** Returns an error that shows the formula with a mark under one position. */
  InputException mistake(int position, String problem) {
    int from = Math.max(0, position - 60);
    String shown = Words.printable(text.substring(from, Math.min(text.length(), position + 40)));
    return new InputException(
        "In the formula, at position "
            + (position + 1)
            + ": "
            + problem
            + "\n  "
            + shown
            + "\n  "
            + " ".repeat(position - from)
            + "^");
  }
}

package org.hatstand.cli.formula;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/** A model formula in R's notation. */
public final class Formula {
  private final String text;
  final Syntax response;
  final Syntax predictors;

  /** Parses the text. */
  public Formula(String text) {
    this.text = text;
    List<Syntax> sides = new Parser(this, text).sides();
    response = sides.get(0);
    predictors = sides.get(1);
  }

  /** Returns the column names that the formula mentions. */
  public Set<String> names() {
    return Stream.of(response, predictors)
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

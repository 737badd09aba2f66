package org.hatstand.internal.summary;

import java.util.List;
import org.hatstand.checks.Check;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.text.Words;

/** The checks of the model as a section. */
public final class CheckText {
  private CheckText() {}

  /** Lists every check, then the advice. */
  public static Document of(List<Check> checks) {
    List<List<String>> rows =
        checks.stream()
            .map(
                check ->
                    List.of(
                        check.name(),
                        Double.isNaN(check.statistic())
                            ? ""
                            : Words.significant(check.statistic(), 3),
                        Double.isNaN(check.pValue()) ? "" : Words.pValue(check.pValue()),
                        found(check)))
            .toList();
    Document document = new Document().heading("Checks of the model");
    return checks.isEmpty()
        ? document.paragraph("No check applies to this fit.")
        : document
            .add(new Document.Grid(List.of("check", "statistic", "p_value", "found"), rows, true))
            .items(
                checks.stream()
                    .filter(check -> !check.advice().isEmpty())
                    .map(check -> (check.found() ? "" : check.name() + ": ") + check.advice())
                    .toList());
  }

  private static String found(Check check) {
    if (Double.isNaN(check.statistic())) {
      return "not tested";
    }
    return check.found() ? "yes" : check.advice().isEmpty() ? "no" : "only by a few rows";
  }
}

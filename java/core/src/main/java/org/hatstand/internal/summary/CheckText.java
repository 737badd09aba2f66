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
    Document document = new Document().heading("Checks of the model");
    if (checks.isEmpty()) {
      return document.paragraph("No check applies to this fit.");
    }
    Document.Listing<Check> table =
        new Document.Listing<>(checks)
            .column("check", Check::name)
            .column(
                "statistic", check -> Words.significant(check.statistic(), 3).replace("NaN", ""))
            .column("p_value", check -> Words.pValue(check.pValue()).replace("NaN", ""))
            .column("found", CheckText::found);
    List<String> advice =
        checks.stream()
            .filter(check -> !check.advice().isEmpty())
            .map(check -> (check.found() ? "" : check.name() + ": ") + check.advice())
            .toList();
    return document.add(table.grid(true)).items(advice);
  }

  private static String found(Check check) {
    if (Double.isNaN(check.statistic())) {
      return "not tested";
    }
    return check.found() ? "yes" : check.advice().isEmpty() ? "no" : "only by a few rows";
  }
}

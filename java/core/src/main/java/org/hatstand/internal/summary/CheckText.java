package org.hatstand.internal.summary;

import java.util.List;
import java.util.stream.Collectors;
import org.hatstand.checks.Check;
import org.hatstand.internal.checks.Topics;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.findings.Fact;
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
            .column("looked for", check -> Topics.of(check).fault())
            .column("evidence", CheckText::evidence)
            .column("found", CheckText::found);
    List<String> advice =
        checks.stream()
            .filter(check -> !check.advice().isEmpty())
            .map(
                check ->
                    (check.found() ? "" : Words.capital(Topics.of(check).fault()) + ": ")
                        + check.advice())
            .toList();
    return document.add(table.grid(true)).items(advice);
  }

  private static String evidence(Check check) {
    String name = Topics.of(check).statistic();
    if (name.isEmpty() || Double.isNaN(check.statistic())) {
      return "";
    }
    String p = Double.isNaN(check.pValue()) ? "" : ", " + Words.pIs(check.pValue(), 2);
    return name + " " + Words.significant(check.statistic(), 3) + p;
  }

  static String unchecked(Fact.Unchecked left) {
    return left.byWhy().entrySet().stream()
        .map(
            some ->
                Words.list(some.getValue(), 5)
                    + (some.getKey().isEmpty() ? "" : ", " + some.getKey()))
        .collect(Collectors.joining("; ", "Not checked: ", "."));
  }

  private static String found(Check check) {
    if (Double.isNaN(check.statistic())) {
      return "not tested";
    }
    return check.found() ? "yes" : check.advice().isEmpty() ? "no" : "only by a few rows";
  }
}

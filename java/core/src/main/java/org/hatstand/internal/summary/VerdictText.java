package org.hatstand.internal.summary;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hatstand.deletion.Status;
import org.hatstand.internal.findings.Fact;
import org.hatstand.internal.text.Words;
import org.hatstand.rules.Finding;

/** The verdict on the rows in one line. */
final class VerdictText {
  private VerdictText() {}

  static String of(Fact verdict) {
    if (verdict instanceof Fact.NoRowMeasures model) {
      String why = model.kind() + " has no leverages or studentized residuals.";
      return "Verdict: outliers, leverage and sets of rows were not judged, because " + why;
    } else if (verdict instanceof Fact.RowsNotJudged rows) {
      return "Verdict: the rows cannot be judged, because " + rows.why() + ".";
    }
    Fact.RowCounts counts = (Fact.RowCounts) verdict;
    List<String> sentences = new ArrayList<>(List.of(found(counts)));
    if (!counts.unjudged().isEmpty()) {
      List<String> faults = counts.unjudged().stream().map(VerdictText::fault).toList();
      sentences.add(Words.list(faults, 2) + " cannot be judged, because " + counts.why());
    }
    if (counts.open() > 0 && counts.open() != counts.indispensable()) {
      List<String> causes = counts.statuses().stream().map(VerdictText::cause).distinct().toList();
      String rows = Words.count(counts.open(), "row");
      sentences.add(rows + " cannot be judged, because of " + String.join(" or ", causes));
    }
    String text =
        sentences.stream()
            .filter(sentence -> !sentence.isEmpty())
            .reduce((before, next) -> before + ". " + Words.capital(next))
            .orElse("no row breaks a rule");
    return "Verdict: " + text + ".";
  }

  private static String found(Fact.RowCounts counts) {
    String harmless = counts.masked() > 0 ? "no single row influential" : "nothing influential";
    return Stream.of(
            some(counts.found().get(Finding.OUTLIER), "outlier", ""),
            counts.denied().contains(Finding.OUTLIER) ? "no outlier" : "",
            some(counts.masked(), "masked outlier", ""),
            some(counts.found().get(Finding.INFLUENTIAL), "influential row", ""),
            counts.denied().contains(Finding.INFLUENTIAL) ? harmless : "",
            some(counts.indispensable(), "row", " that the model cannot be fitted without"),
            some(counts.found().get(Finding.HIGH_LEVERAGE), "row", " with high leverage"))
        .filter(part -> !part.isEmpty())
        .collect(Collectors.joining(", "));
  }

  private static String some(long count, String noun, String rest) {
    return count == 0 ? "" : Words.count(count, noun) + rest;
  }

  private static String fault(Finding finding) {
    return finding == Finding.OUTLIER ? "outliers" : "influence";
  }

  private static String cause(Status status) {
    return switch (status) {
      case LEVERAGE_ONE -> "a leverage of one";
      case SEPARATED -> "separation";
      case UNIDENTIFIED -> "the loss of the first stage";
      default -> "an undefined measure";
    };
  }
}

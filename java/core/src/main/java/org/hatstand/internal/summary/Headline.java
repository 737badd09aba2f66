package org.hatstand.internal.summary;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hatstand.deletion.Status;
import org.hatstand.internal.covariance.NoTest;
import org.hatstand.internal.findings.Standouts;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.text.Words;
import org.hatstand.rules.Finding;

/**
 * The verdict on the rows in one line. A finding is denied only for rows whose measures are
 * defined, and the others are counted.
 *
 * @param masked the number of masked outliers
 * @param calm whether every conclusion that could be followed was tested, and nothing moves it
 * @param indispensable the number of rows that the model cannot be fitted without, if they matter
 */
record Headline(Standouts standouts, int masked, boolean calm, long indispensable) {
  static String cannotJudge(String why) {
    return "Verdict: the rows cannot be judged, because " + why + ".";
  }

  String text() {
    Estimate fit = standouts.analysis.estimate();
    if (!fit.converged() || fit.onBoundary()) {
      return cannotJudge(NoTest.ofFit(fit).orElseThrow());
    }
    long outliers = standouts.count(Finding.OUTLIER);
    long influential = standouts.count(Finding.INFLUENTIAL);
    long remote = standouts.count(Finding.HIGH_LEVERAGE);

    List<String> parts = new ArrayList<>();
    if (outliers > 0) {
      parts.add(Words.count(outliers, "outlier"));
    } else if (masked == 0 && isJudged(Finding.OUTLIER)) {
      parts.add("no outlier");
    }
    if (masked > 0) {
      parts.add(Words.count(masked, "masked outlier"));
    }
    if (influential > 0) {
      parts.add(Words.count(influential, "influential row"));
    } else if (indispensable == 0 && calm && isJudged(Finding.INFLUENTIAL)) {
      parts.add(masked > 0 ? "no single row influential" : "nothing influential");
    }
    if (indispensable > 0) {
      parts.add(Words.count(indispensable, "row") + " that the model cannot be fitted without");
    }
    if (remote > 0) {
      parts.add(Words.count(remote, "row") + " with high leverage");
    }
    List<String> sentences = new ArrayList<>();
    if (!parts.isEmpty()) {
      sentences.add(String.join(", ", parts) + ".");
    }
    Stream.of(notAtAll(), notEveryRow())
        .flatMap(Optional::stream)
        .forEach(gap -> sentences.add(sentences.isEmpty() ? gap : Words.capital(gap)));
    return "Verdict: "
        + (sentences.isEmpty() ? "no row breaks a rule." : String.join(" ", sentences));
  }

  private boolean isJudged(Finding finding) {
    return standouts.unjudged(List.of(finding)) < standouts.analysis.counts().used();
  }

  private List<Finding> faults(boolean judged) {
    return Stream.of(Finding.OUTLIER, Finding.INFLUENTIAL)
        .filter(finding -> isJudged(finding) == judged)
        .toList();
  }

  private Optional<String> notAtAll() {
    List<Finding> faults = faults(false);
    if (faults.isEmpty()) {
      return Optional.empty();
    }
    String why =
        faults.stream().noneMatch(standouts.judge::looksFor)
            ? "the rule set '" + standouts.options.rules().name() + "' has no rule for that"
            : NoTest.ofFit(standouts.analysis.estimate())
                .orElse(
                    standouts.analysis.counts().df() == 1
                        ? "there are too few rows"
                        : "a measure or a cut-off of the rules is undefined");
    return Optional.of(
        Words.list(
                faults.stream()
                    .map(finding -> finding == Finding.OUTLIER ? "outliers" : "influence")
                    .toList(),
                2)
            + " cannot be judged, because "
            + why
            + ".");
  }

  private Optional<String> notEveryRow() {
    long left = standouts.unjudged(faults(true));
    List<String> causes =
        standouts.unjudgedStatuses(faults(true)).stream().map(Headline::cause).distinct().toList();
    return left == 0 || left == indispensable
        ? Optional.empty()
        : Optional.of(
            Words.count(left, "row")
                + " cannot be judged, because of "
                + String.join(" or ", causes)
                + ".");
  }

  private static String cause(Status status) {
    return switch (status) {
      case LEVERAGE_ONE -> "a leverage of one";
      case SEPARATED -> "separation";
      default -> "an undefined measure";
    };
  }
}

package org.hatstand.generated;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.FDistribution;
import org.hatstand.FlatAnswer;
import org.hatstand.generated.reference.Range;
import org.hatstand.generated.reference.Refit;

/** Holds the summary's words to the tables, which have been judged, and its figures to refits. */
final class SummaryJudge {
  private static final String TERM = "(?<term>[xf]\\d+|one)",
      ROWS = "(?<rows>\\d+(?:(?:, | and )\\d+)*)";
  private static final String MOVE = "goes from (?<from>\\S+) to (?<to>-?[\\d.,]*\\d(?:e-?\\d+)?)";

  /** The ways in which a sentence says where a coefficient goes without some rows. */
  private static final List<Pattern> MOVES =
      List.of(
          Pattern.compile("^" + TERM + " is .*without row " + ROWS + " .*Its estimate " + MOVE),
          Pattern.compile(
              "ithout rows? " + ROWS + "(?: together)?, (?:the slope of )?" + TERM + " " + MOVE),
          Pattern.compile("^Row " + ROWS + " .*: without it the \\w+ of " + TERM + " " + MOVE));

  private final Trial trial;
  private final FlatAnswer answer;
  private final List<String> sentences;

  SummaryJudge(Trial trial) {
    this.trial = trial;
    answer =
        trial.ask(
            "query",
            "measures",
            "measure",
            "p_bonferroni",
            "measure",
            "cooks_distance",
            "query",
            "summary");
    sentences = List.of(answer.texts("sentences", "text"));
    String all = String.join("\n", sentences);
    trial.require(!all.contains("NaN"), "NaN in the summary", all);
  }

  private List<String> saying(String pattern) {
    return sentences.stream().filter(Pattern.compile(pattern).asPredicate()).toList();
  }

  /** Takes the stability table for deletions of a unit, such as "row" or "cluster". */
  void conclusions(String unit, FlatAnswer stability) {
    List<String> changes = List.of(stability.texts("stability", "changes"));
    List<String> names = List.of(stability.texts("stability", "term"));
    double[] p = stability.numbers("stability", "p_value"),
        most = stability.numbers("stability", "p_max");
    boolean[] tested = new boolean[p.length];
    IntStream.range(0, p.length).forEach(k -> tested[k] = Double.isFinite(p[k] + most[k]));
    boolean unchanged = !changes.contains("sign") && !changes.contains("significance");
    for (String said : saying("The conclusions? holds? without any one (of the )?" + unit)) {
      trial.count("summaries that say it holds");
      trial.require(
          changes.stream().allMatch("none"::equals)
              && IntStream.range(0, p.length).allMatch(k -> tested[k]),
          "holds",
          said + " " + changes + Arrays.toString(most));
    }
    for (String said :
        saying(
            "No single "
                + unit
                + " changes a test|Most conclusions hold without any one "
                + unit)) {
      trial.require(
          unchanged && IntStream.range(0, p.length).anyMatch(k -> tested[k]),
          "changes no test",
          said + " " + changes + Arrays.toString(most));
    }
    for (String said : saying("holds? without any one " + unit)) {
      Matcher list =
          Pattern.compile("(?::|, and) ([xf\\d, and]+) stays? (in)?significant").matcher(said);
      while (list.find()) {
        for (String name : list.group(1).split(", | and ", -1)) {
          int k = names.indexOf(name);
          trial.require(
              tested[k] && most[k] < Trial.ALPHA == (list.group(2) == null), "stays", said);
        }
      }
    }
    trial.require(
        unchanged || !saying("significant.*" + unit + " \\d").isEmpty(),
        "a change is not told",
        sentences + " " + changes);
  }

  void verdict() {
    String said = saying("^Verdict").get(0);
    String[] statuses = answer.texts("rows", "status");
    int[] ok = trial.data.where(i -> List.of("ok", "no_df", "perfect_fit").contains(statuses[i]));
    double[] p = answer.numbers("measures", "p_bonferroni"),
        cook = answer.numbers("measures", "cooks_distance");
    long outliers = Arrays.stream(p).filter(value -> value < Trial.ALPHA).count();
    Matcher count = Pattern.compile("(no|[\\d,]+) outlier").matcher(said);
    if (count.find()) {
      boolean none = count.group(1).equals("no");
      trial.require(
          outliers == (none ? 0 : number(count.group(1)))
              && (!none
                  || (ok.length > 0 && Arrays.stream(ok).allMatch(i -> Double.isFinite(p[i])))),
          "the count of outliers",
          said + " " + outliers);
    }
    if (said.contains("nothing influential") && trial.fit.isSound()) {
      trial.require(trial.fit.df() > 0 && ok.length > 0, "nothing influential", said);
      double median =
          new FDistribution(null, trial.fit.rank(), trial.fit.df())
              .inverseCumulativeProbability(0.5);
      trial.require(
          Arrays.stream(ok).allMatch(i -> cook[i] <= median + 1e-6), "nothing influential", said);
    }
  }

  /** The report must say what the summary says, and draw only finite points. */
  void report() {
    try {
      Path file = Files.createTempFile("generated", ".html");
      trial.ask("query", "report", "file", file.toString());
      String html = Files.readString(file);
      Files.delete(file);
      String text = html.replaceAll("<[^>]*>", "").replace("&lt;", "<");
      trial.require(text.contains(saying("^Verdict").get(0)), "the report's verdict", sentences);
      Matcher undefined = Pattern.compile("<[^>]*(NaN|Infinity)[^>]*>").matcher(html);
      trial.require(
          !undefined.find(), "the report's figures", "one has a point that is not finite");
      trial.count("reports read");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void moves() {
    for (String sentence : sentences) {
      for (Pattern pattern : MOVES) {
        Matcher found = pattern.matcher(sentence);
        if (found.find()) {
          int term = trial.terms.indexOf(found.group("term"));
          Refit rest =
              trial.fit.without(
                  Arrays.stream(found.group("rows").split(", | and ", -1))
                      .mapToInt(row -> Integer.parseInt(row) - 1)
                      .toArray());
          checkRounded(sentence, trial.fit.estimate(term), number(found.group("from")));
          checkRounded(sentence, rest.estimate(term), number(found.group("to")));
          trial.count("sentences refitted");
        }
      }
    }
  }

  private void checkRounded(String sentence, Range exact, double shown) {
    double rounding = 0.005 * Math.abs(shown);
    trial.check("a figure in the summary", sentence, exact.minus(Range.around(0, rounding)), shown);
  }

  private static double number(String text) {
    return Double.parseDouble(text.replace(",", ""));
  }
}

package org.hatstand.generated;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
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
      UNIT = "(?<unit>[a-z]+?)s? ",
      ROWS = "(?<rows>\\d+(?:(?:, | and )\\d+)*)";
  private static final String MOVE = "goes from (?<from>\\S+) to (?<to>-?[\\d.,]*\\d(?:e-?\\d+)?)";

  /** The ways in which a sentence says where a coefficient goes without some rows. */
  private static final List<Pattern> MOVES =
      List.of(
          Pattern.compile("^" + TERM + " is .*without " + UNIT + ROWS + " .*Its estimate " + MOVE),
          Pattern.compile(
              "ithout " + UNIT + ROWS + "(?: together)?, (?:the slope of )?" + TERM + " " + MOVE),
          Pattern.compile(
              "^(?<unit>Row) " + ROWS + " .*: without it the \\w+ of " + TERM + " " + MOVE));

  private final Trial trial;
  private final FlatAnswer answer;
  final List<String> sentences;

  SummaryJudge(Trial trial) {
    this.trial = trial;
    answer =
        trial.ask(
            "query",
            "measures",
            "measure",
            "p_bonferroni",
            "measure",
            distance(),
            "query",
            "summary");
    sentences = List.of(answer.texts("sentences", "text"));
    String all = String.join("\n", sentences);
    trial.require(!all.contains("NaN"), "NaN in the summary", all);
  }

  /** With effects, influence is judged on the slopes. */
  private String distance() {
    return trial.data.effects().isEmpty() ? "cooks_distance" : "cooks_partial";
  }

  private List<String> saying(String pattern) {
    return sentences.stream().filter(Pattern.compile(pattern).asPredicate()).toList();
  }

  /**
   * One line of a stability table. It is {@code tested} if it has p values with all rows and after.
   */
  record Line(
      String term, String changes, boolean tested, boolean significant, boolean exhaustive) {
    boolean holds() {
      return tested && changes.equals("none");
    }

    boolean isChanged() {
      return changes.matches("sign|significance");
    }
  }

  static List<Line> lines(FlatAnswer stability) {
    double[] p = stability.numbers("stability", "p_value"),
        most = stability.numbers("stability", "p_max");
    return new ArrayList<>(
        IntStream.range(0, p.length)
            .mapToObj(
                k ->
                    new Line(
                        stability.texts("stability", "term")[k],
                        stability.texts("stability", "changes")[k],
                        Double.isFinite(p[k] + most[k]),
                        most[k] < Trial.ALPHA,
                        stability.numbers("stability", "exhaustive")[k] == 1))
            .toList());
  }

  boolean judgesTheFactorJointly() {
    return !saying("^f is judged by its joint test").isEmpty();
  }

  /**
   * Takes the stability tables by what they delete: "row", or the name of a cluster or an effect.
   */
  void conclusions(Map<String, List<Line>> ways) {
    List<Line> all = ways.values().stream().flatMap(List::stream).toList();
    Object details = sentences + " " + ways;
    for (String said :
        saying("^The (conclusions? holds?|usual tests? do(es)? not change) without any one ")) {
      trial.count("summaries that say it holds");
      trial.require(all.stream().allMatch(Line::holds), "holds", details);
      trial.require(
          said.contains("matter most") || all.stream().allMatch(Line::exhaustive),
          "holds throughout",
          details);
    }
    for (String said : saying("^The (conclusion|usual test) on \\w+ (holds|does not change) ")) {
      String term = said.split(" on ", -1)[1].split(" ", -1)[0];
      trial.require(
          all.stream()
              .filter(line -> line.term.equals(term))
              .allMatch(line -> line.holds() && line.significant != said.contains("insignificant")),
          "the first term holds",
          details);
    }
    List<String> first =
        trial.data.hasInstruments() ? trial.data.endogenous() : List.of(all.get(0).term);
    trial.require(
        saying("^The other tests do not change").isEmpty()
            || all.stream()
                .allMatch(
                    line ->
                        line.holds()
                            || first.contains(line.term)
                            || (first.get(0).startsWith("f") && line.term.startsWith("f"))),
        "the others hold",
        details);
    trial.require(
        saying("No single row changes a test|Most conclusions hold").isEmpty()
            || (all.stream().noneMatch(Line::isChanged) && all.stream().anyMatch(Line::tested)),
        "changes no test",
        details);
    for (String said : saying("ithout any one ")) {
      Matcher list =
          Pattern.compile("(?::|,|, and) ([xf\\d, and]+) stays? (?:jointly )?(in)?significant")
              .matcher(said);
      while (list.find()) {
        List<String> names = List.of(list.group(1).replaceFirst("^and ", "").split(", | and ", -1));
        boolean significant = list.group(2) == null;
        trial.require(
            all.stream()
                .filter(line -> names.contains(line.term))
                .allMatch(line -> line.holds() && line.significant == significant),
            "stays",
            details);
      }
    }
    for (Line line : all.stream().filter(Line::isChanged).toList()) {
      String told =
          "^"
              + line.term
              + " is .*significant.*without |changes the conclusion on .*(\\b"
              + line.term
              + "\\b|others?\\.)";
      trial.require(!saying(told).isEmpty(), "a change is not told", details);
    }
  }

  void verdict() {
    String said = saying("^Verdict").get(0);
    String[] statuses = answer.texts("rows", "status");
    int[] ok = trial.data.where(i -> List.of("ok", "no_df", "perfect_fit").contains(statuses[i]));
    double[] p = answer.numbers("measures", "p_bonferroni"),
        cook = answer.numbers("measures", distance());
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
          new FDistribution(
                  null,
                  trial.data.effects().isEmpty() ? trial.fit.rank() : trial.fit.terms().length,
                  trial.fit.df())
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
        // A panel's row is followed by its unit.
        Matcher found = pattern.matcher(sentence.replaceAll(" \\([a-z]+ \\d+\\)", ""));
        if (found.find()) {
          int term = trial.terms.indexOf(found.group("term"));
          int[] named =
              Arrays.stream(found.group("rows").split(", | and ", -1))
                  .mapToInt(row -> Integer.parseInt(row) - 1)
                  .toArray();
          int[] codes = trial.levels(found.group("unit"));
          Refit rest =
              trial.fit.without(
                  codes == null ? named : trial.data.where(i -> codes[i] == named[0]));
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

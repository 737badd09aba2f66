package org.hatstand.internal.robustness;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.findings.Unit;
import org.hatstand.internal.measures.FitText;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.robustness.Cell.Line;
import org.hatstand.internal.robustness.Examined.Deletions;
import org.hatstand.internal.robustness.Examined.Figure;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.summary.Sentences;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;
import org.hatstand.rows.InputException;
import org.hatstand.subsets.Stability;

/**
 * One model's part of the table, as data and as cells.
 *
 * @param warnings reasons to distrust the model's figures
 * @param searched whether sets of rows were searched for
 * @param unexamined the number of its other coefficients
 * @param firstStage the F by which any instruments are judged, which {@code ofInstruments} explains
 */
public record ModelColumn(
    Analysis analysis,
    Naming naming,
    double alpha,
    List<Examined> terms,
    List<String> warnings,
    boolean searched,
    int unexamined,
    String firstStage,
    List<String> ofInstruments) {
  public static final String NO_SUCH_TERM = "The model has no such term.";

  private static final Coefficient NONE =
      new Coefficient("", Double.NaN, Double.NaN, Double.NaN, Double.NaN);

  private record DataLine(Examined term, Optional<Deletions> deletions) {
    Optional<Stability> result() {
      return deletions.flatMap(way -> way.found().value()).map(Sensitivity::result);
    }

    double of(ToDoubleFunction<Stability> figure) {
      return result().map(figure::applyAsDouble).orElse(Double.NaN);
    }
  }

  /** Refuses a name that means nothing in this model, for a table that has no other. */
  public ModelColumn alone() {
    for (Examined term : terms) {
      if (!term.unknown().isEmpty()) {
        throw new InputException(term.unknown());
      }
    }
    return this;
  }

  /** Returns a line for each term and each kind of unit that is deleted. */
  public Table data() {
    List<DataLine> lines = new ArrayList<>();
    for (Examined term : terms) {
      term.deletions().forEach(way -> lines.add(new DataLine(term, Optional.of(way))));
      if (term.deletions().isEmpty()) {
        lines.add(new DataLine(term, Optional.empty()));
      }
    }
    Function<Integer, Examined> term = i -> lines.get(i).term;
    Function<Integer, Coefficient> full = i -> term.apply(i).line().value().orElse(NONE);
    double clusters =
        Arrays.stream(analysis.inference().clusters()).asDoubleStream().min().orElse(Double.NaN);
    return new Table(lines.size())
        .text("term", i -> term.apply(i).term())
        .number("estimate", i -> full.apply(i).estimate())
        .number("std_error", i -> full.apply(i).stdError())
        .number("p_value", i -> full.apply(i).pValue())
        .text("unit", i -> lines.get(i).deletions.map(way -> way.unit().noun()).orElse(""))
        .number("estimate_min", i -> lines.get(i).of(Stability::estimateMin))
        .number("estimate_max", i -> lines.get(i).of(Stability::estimateMax))
        .number("p_min", i -> lines.get(i).of(Stability::pMin))
        .number("p_max", i -> lines.get(i).of(Stability::pMax))
        .text("deleted", i -> deleted(lines.get(i)))
        .number("estimate_without", i -> lines.get(i).of(found -> found.without().estimate()))
        .number("p_without", i -> lines.get(i).of(found -> found.without().pValue()))
        .text(
            "changes",
            i ->
                lines
                    .get(i)
                    .result()
                    .map(Stability::changes)
                    .orElse(Stability.Change.UNTESTED)
                    .label())
        .bool("exhaustive", i -> lines.get(i).result().filter(Stability::exhaustive).isPresent())
        .number("sign_size", i -> count(term.apply(i).sign()))
        .number(
            "sign_at_least", i -> term.apply(i).bound().map(ModelColumn::count).orElse(Double.NaN))
        .number("significance_size", i -> count(term.apply(i).significance()))
        .number("limit", i -> term.apply(i).limit())
        .number("n", i -> (double) analysis.counts().used())
        .number("clusters", i -> clusters)
        .text("vcov", i -> errors())
        .text("note", i -> note(lines.get(i)));
  }

  private static double count(Figure<Long> rows) {
    return rows.value().map(Long::doubleValue).orElse(Double.NaN);
  }

  /** A row goes by its own name here, so that it can be passed on. */
  private String deleted(DataLine line) {
    long unit = line.result().map(Stability::deleted).orElse(-1L);
    return line.deletions
        .filter(any -> unit >= 0)
        .map(way -> (way.unit().isRow() ? naming.rows() : way.unit().labels()).of(unit))
        .orElse("");
  }

  private String note(DataLine line) {
    String unit = line.deletions.map(way -> way.unit().noun()).orElse("");
    Stream<String> own =
        cells(line.term, 3).stream()
            .filter(cell -> cell.unit().isEmpty() || cell.unit().equals(unit))
            .flatMap(cell -> cell.notes().lines());
    return Stream.concat(own, Lists.concat(warnings, ofInstruments).stream())
        .distinct()
        .collect(Collectors.joining(" "));
  }

  private String errors() {
    return analysis.inference().name().orElse("classical");
  }

  /** Takes the significant digits of each standard error. */
  public List<Cell> cells(int digits) {
    List<Cell> cells = new ArrayList<>();
    cells.add(new Cell("", "", Line.RESPONSE, "", naming.response(), lines(warnings.stream())));
    terms.forEach(term -> cells.addAll(cells(term, digits)));
    cells.removeIf(
        cell -> !searched && (cell.line() == Line.SIGN || cell.line() == Line.SIGNIFICANCE));
    cells.add(ofModel(Line.ESTIMATOR, estimator()));
    List<String> effects =
        analysis.estimate().model().absorbed().stream().map(Grouping::name).toList();
    List<String> clusters =
        Arrays.stream(analysis.inference().clusters()).mapToObj(Words::whole).toList();
    cells.add(ofModel(Line.EFFECTS, String.join(", ", effects)));
    if (!firstStage.isEmpty()) {
      cells.add(new Cell("", "", Line.FIRST_STAGE, "", firstStage, lines(ofInstruments.stream())));
    }
    cells.add(ofModel(Line.ROWS, Words.whole(analysis.counts().used())));
    cells.add(ofModel(Line.CLUSTERS, String.join(" and ", clusters)));
    cells.add(ofModel(Line.ERRORS, FitText.withoutCounts(errors())));
    cells.add(ofModel(Line.LEVEL, Words.number(100 * alpha) + "%"));
    cells.add(ofModel(Line.UNEXAMINED, unexamined == 0 ? "" : "other coefficients"));
    return cells;
  }

  private String estimator() {
    Scan.TileScores unequal = rows -> i -> Math.abs(rows.residuals().priorWeight(i) - 1);
    boolean weighted =
        analysis.estimate().facet(HatMatrix.class).map(step -> analysis.sum(unequal)).orElse(0.0)
            > 0;
    return FitText.estimator(analysis.estimate()) + (weighted ? ", weighted" : "");
  }

  private static Cell ofModel(Line line, String text) {
    return new Cell("", "", line, "", text, "");
  }

  private static String lines(Stream<String> sentences) {
    return sentences.map(Words::printable).collect(Collectors.joining("\n"));
  }

  private List<Cell> cells(Examined term, int digits) {
    if (term.line().value().isEmpty()) {
      return List.of(
          cell(term, Line.ABSENT, "", term.unknown(), lines(Stream.of(term.line().reason()))));
    }
    Coefficient full = term.line().value().orElseThrow();
    Rounding round = new Rounding(full, digits, alpha);
    String error = full.stdError() >= 0 ? " (" + round.estimate(full.stdError()) + ")" : "";
    String untested = lines(term.whyNoTest().stream());
    List<Cell> cells = new ArrayList<>();
    cells.add(
        cell(
            term,
            Line.ESTIMATE,
            "",
            round.estimate(full.estimate()) + error,
            error.isEmpty() ? untested : ""));
    cells.add(
        cell(
            term,
            Line.P_VALUE,
            "",
            untested.isEmpty() ? round.pValue(full.pValue()) : "",
            untested));
    term.deletions().forEach(way -> cells.addAll(cells(term, way, round)));
    cells.add(rows(term, Line.SIGN, term.sign()));
    term.bound().ifPresent(bound -> cells.add(rows(term, Line.BOUND, bound)));
    cells.add(rows(term, Line.SIGNIFICANCE, term.significance()));
    return cells;
  }

  private static Cell cell(Examined term, Line line, String unit, String text, String notes) {
    return new Cell(term.asked(), term.term(), line, unit, text, notes);
  }

  private static Cell rows(Examined term, Line line, Figure<Long> rows) {
    String text = rows.value().map(count -> Words.count(count, "row")).orElse("");
    return cell(term, line, "", text, lines(Stream.of(rows.reason())));
  }

  private static List<Cell> cells(Examined term, Deletions way, Rounding round) {
    String unit = way.unit().noun();
    Optional<Sensitivity> found = way.found().value();
    if (found.filter(any -> any.result().deleted() >= 0).isEmpty()) {
      String reason =
          found
              .map(any -> "It has no estimate without any one " + unit + ".")
              .orElse(way.found().reason());
      return Stream.of(Line.ESTIMATES, Line.P_VALUES, Line.DELETED, Line.WITHOUT)
          .map(line -> cell(term, line, unit, "", lines(Stream.of(reason))))
          .toList();
    }
    Stability line = found.orElseThrow().result();
    List<String> gaps = gaps(found.orElseThrow(), way.unit());
    List<String> testGaps = new ArrayList<>(gaps);
    term.whyNoTest().ifPresent(testGaps::add);
    found.orElseThrow().testLost().ifPresent(lost -> testGaps.add(lostTest(lost, way.unit())));
    // Without a test of all rows, a p value after some deletion would have nothing to stand beside.
    boolean tested = term.whyNoTest().isEmpty() && !Double.isNaN(line.pMax());
    double p = line.without().pValue();
    String range = round.estimate(line.estimateMin()) + " to " + round.estimate(line.estimateMax());
    String test = tested && !Double.isNaN(p) ? " (" + round.pIs(p) + ")" : "";
    List<Cell> cells =
        List.of(
            cell(term, Line.ESTIMATES, unit, range, lines(gaps.stream())),
            cell(
                term,
                Line.P_VALUES,
                unit,
                tested ? round.pValues(line.pMin(), line.pMax()) : "",
                lines(testGaps.stream())),
            cell(
                term,
                Line.DELETED,
                unit,
                way.unit().labels().of(line.deleted()),
                lines(gaps.stream())),
            cell(
                term,
                Line.WITHOUT,
                unit,
                round.estimate(line.without().estimate()) + test,
                test.isEmpty() ? lines(testGaps.stream()) : ""));
    long lost = found.orElseThrow().lostWithout();
    if (lost < 0) {
      return cells;
    }
    String others = found.orElseThrow().isLostWithoutOthers() ? ", among others" : "";
    return Lists.concat(
        cells, List.of(cell(term, Line.LOST, unit, way.unit().labels().of(lost) + others, "")));
  }

  /** Returns why a range may not be over every deletion. */
  private static List<String> gaps(Sensitivity found, Unit unit) {
    List<String> gaps = new ArrayList<>();
    if (found.lostWithout() >= 0) {
      String outcome =
          switch (found.loss()) {
            case RANK -> "the term cannot be estimated";
            case SEPARATION -> "the data separate, and the term has no finite estimate";
            case NO_CONVERGENCE -> "the fit does not converge";
          };
      gaps.add(
          "Without %s%s %s. Only the other deletions are shown."
              .formatted(
                  Sentences.named(unit, found.lostWithout()),
                  found.isLostWithoutOthers() ? ", among others," : "",
                  outcome));
    }
    if (!found.result().exhaustive()) {
      gaps.add(
          "Only the "
              + unit.plural()
              + " most likely to matter were deleted, so the range may be wider.");
    }
    return gaps;
  }

  private static String lostTest(Sensitivity.TestLost lost, Unit unit) {
    return "Without %s%s the term has no test. Only the other p values are shown."
        .formatted(Sentences.named(unit, lost.unit()), lost.count() > 1 ? ", among others," : "");
  }
}

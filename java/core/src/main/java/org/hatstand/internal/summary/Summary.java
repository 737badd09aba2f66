package org.hatstand.internal.summary;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.document.Remarks;
import org.hatstand.internal.findings.Evidence;
import org.hatstand.internal.findings.PlottedRows;
import org.hatstand.internal.findings.Standouts;
import org.hatstand.internal.findings.SummaryOptions;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.model.TopRows;
import org.hatstand.internal.stability.Mover;
import org.hatstand.internal.subsets.RobustOutliers;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Measure;
import org.hatstand.measures.ModelSummary;
import org.hatstand.rows.InputException;
import org.hatstand.rules.Finding;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.MaskedOutlier;

/** Whether the conclusions hold, the rows to look at and the model, on one screen. */
public final class Summary {
  private static final int MOST_DESCRIBED = 3;
  private static final int MOST_CHECKS = 3;
  private static final int TABLE_ROWS = 5;
  private static final int MOST_COEFFICIENTS = 14;

  /** The checks in the order to tell them. Each line's findings share a cause, so one is told. */
  private static final List<List<String>> CAUSES =
      List.of(
          List.of("binary_response", "count_response", "piled_response"),
          List.of("overdispersion"),
          List.of("skewness", "heavy_tails"),
          List.of("curved_predictor", "curvature"),
          List.of("non_constant_variance"),
          List.of("collinearity"));

  public final Standouts standouts;
  public final ModelSummary model;
  public final Evidence evidence;
  final SummaryTables tables;

  /** The positions, in order, of the rows apart that the single-row test misses. */
  public final long[] hidden;

  private final Naming naming;
  private final Remarks remarks;
  private final Conclusions conclusions;
  private final List<Conclusions> ofClusters;
  private List<Comparison> comparison;
  private PlottedRows plotted;
  private List<String> rowSentences;

  /** Scans the rows. */
  public Summary(
      Analysis analysis,
      SummaryOptions options,
      Naming naming,
      Remarks remarks,
      Evidence evidence) {
    this.naming = naming;
    this.remarks = remarks;
    this.evidence = evidence;
    standouts = new Standouts(analysis, options, naming, evidence.terms());
    model = new ModelSummary(analysis);
    hidden = evidence.robust().map(RobustOutliers::hidden).orElse(new long[0]);
    List<Mover> movers =
        evidence.movers().stream()
            .filter(
                mover ->
                    mover.rows().size() == 1
                        || mover.rows().stream()
                            .anyMatch(row -> Arrays.binarySearch(hidden, row) < 0))
            .toList();
    conclusions =
        new Conclusions(
            evidence.sensitivities(),
            movers,
            evidence.groups(),
            options.rules().alpha(),
            "row",
            naming.rows());
    ofClusters =
        evidence.clusters().stream()
            .map(
                way ->
                    new Conclusions(
                        way.sensitivities(),
                        List.of(),
                        evidence.groups(),
                        options.rules().alpha(),
                        way.unit(),
                        way.labels()))
            .toList();
    tables = new SummaryTables(standouts, model, evidence, hidden);
  }

  /** Returns the conclusions, the verdict on the rows, and what is wrong with the model. */
  public List<String> sentences() {
    return Stream.of(lead(), List.of(headline()), rowSentences(), modelSentences())
        .flatMap(List::stream)
        .toList();
  }

  /** Returns the rows to draw. */
  public PlottedRows plotted() {
    if (plotted == null) {
      plotted =
          new PlottedRows(
              standouts,
              LongStream.concat(Arrays.stream(hidden), namedRows().stream().mapToLong(row -> row))
                  .sorted()
                  .toArray());
    }
    return plotted;
  }

  /** Returns the tables. */
  public SummaryTables tables() {
    return tables;
  }

  /** Returns the whole summary. Notices are left out where the front end shows them elsewhere. */
  public Document document(boolean withNotices) {
    Document document =
        verdict(withNotices).heading(Words.shorten(naming.title(), 100) + ": " + fitLine());
    if (withNotices) {
      remarks.notices().forEach(notice -> document.paragraph(notice, Document.Tone.NOTE));
    }
    return document.append(tables.coefficients(MOST_COEFFICIENTS)).append(tables.rows(TABLE_ROWS));
  }

  public String fitLine() {
    String size =
        Words.count(model.rowsUsed(), "row")
            + ", "
            + Words.count(model.estimate().terms().rank(), "coefficient");
    return String.join(", ", Lists.concat(List.of(size), model.estimate().figures()));
  }

  public List<String> notices() {
    return remarks.notices();
  }

  public Document verdict(boolean withWarnings) {
    Document document = new Document();
    if (withWarnings) {
      remarks.warnings().forEach(warning -> document.paragraph(warning, Document.Tone.WARNING));
    }
    List<String> lead = lead();
    document.paragraph(lead.get(0), Document.Tone.LEAD);
    lead.subList(1, lead.size()).forEach(document::paragraph);
    document.paragraph(headline(), Document.Tone.LABEL).items(rowSentences());
    List<String> faults = modelSentences();
    return faults.isEmpty()
        ? document
        : document.paragraph("Check the model:", Document.Tone.LABEL).items(faults);
  }

  private List<String> lead() {
    if (evidence.sensitivities().isEmpty()) {
      Estimate fit = model.estimate();
      return List.of(
          !fit.offers(Quantity.REFITS)
              ? "This fit cannot be refitted, so changes are one-step approximations and no"
                  + " conclusion is tested."
              : fit.converged()
                  ? "The data separate, so no term of interest has a finite estimate and no"
                      + " conclusion is tested."
                  : "The fit did not converge, so no conclusion is tested.");
    }
    List<String> lines = new ArrayList<>(conclusions.sentences());
    for (Conclusions way : ofClusters) {
      boolean first =
          way.changesATest()
              ? !conclusions.changesATest()
              : way.isTroubled() && !conclusions.isTroubled();
      lines.addAll(first ? 0 : lines.size(), way.withRange());
    }
    lines.addAll(
        conclusions.changesATest() ? lines.size() : 0, Gaps.untested(evidence.sensitivities()));
    if (standouts.options.terms().isEmpty()) {
      Gaps.passedOver(evidence.groups(), model.estimate().terms()).ifPresent(lines::add);
    }
    // Every test below would rest on errors that are too small.
    evidence.checks().stream()
        .filter(check -> check.found() && undermines(check.name()))
        .forEach(check -> lines.add(0, check.advice()));
    // Rows that hide each other are just those that single deletions cannot show.
    if (hidden.length > 0) {
      String masked =
          "A robust fit finds "
              + Words.count(hidden.length, "masked outlier")
              + " that the single-row test misses: "
              + Sentences.rows(hidden, naming.rows())
              + "."
              + cleared()
              + maskedEffect();
      lines.add(conclusions.changesATest() ? lines.size() : 0, masked);
    }
    return lines;
  }

  private boolean undermines(String check) {
    return check.equals("overdispersion")
        && !standouts.analysis.inference().isRobust()
        && !evidence.sensitivities().isEmpty();
  }

  private String headline() {
    if (evidence.sensitivities().isEmpty() && !model.estimate().separated().isEmpty()) {
      return Headline.cannotJudge("the data separate");
    }
    boolean calm =
        Stream.concat(Stream.of(conclusions), ofClusters.stream())
            .allMatch(some -> some.allHold() && !some.isTroubled());
    return new Headline(standouts, hidden.length, calm, indispensable()).text();
  }

  /** A row that only a control or an effect needs is no finding. */
  private long indispensable() {
    boolean matters =
        evidence.sensitivities().isEmpty()
            || evidence.sensitivities().stream()
                .anyMatch(
                    sensitivity ->
                        sensitivity.lostWithout() >= 0
                            && conclusions.named().containsKey(sensitivity.lostWithout()));
    return matters ? model.estimate().counts().leverageOne() : 0;
  }

  private boolean isFound(String... checks) {
    return evidence.checks().stream()
        .anyMatch(check -> check.found() && List.of(checks).contains(check.name()));
  }

  /** Where the model explains the outliers, only rows that move something are worth a line. */
  private List<String> rowSentences() {
    if (rowSentences == null) {
      rowSentences =
          finiteTerms().length == 0
                  || !model.estimate().converged()
                  || model.estimate().onBoundary()
              ? List.of()
              : describeRows();
    }
    return rowSentences;
  }

  private int[] finiteTerms() {
    return Arrays.stream(evidence.terms())
        .filter(j -> !model.estimate().separated().get(j))
        .toArray();
  }

  private List<String> describeRows() {
    boolean expected =
        isFound(
            "binary_response",
            "count_response",
            "piled_response",
            "overdispersion",
            "skewness",
            "heavy_tails");
    Map<Long, Integer> named = conclusions.named();
    List<TopRows.Entry> entries = new ArrayList<>(standouts.entries(named.keySet()));
    entries.addAll(
        Lists.first(MOST_DESCRIBED, expected ? standouts.influential() : standouts.troubling()));
    entries.addAll(Lists.first(1, standouts.troubling()));
    if (entries.isEmpty()) {
      Lists.first(1, standouts.notable()).stream().filter(this::movesATerm).forEach(entries::add);
    }
    RowSample sample = standouts.sample(entries);
    long[] positions = sample.positions();
    List<String> labels = Words.shortenApart(naming.rows().of(positions), 60);
    int[] findings = standouts.judge.findings(sample);
    RowValues values = new RowValues(model.estimate().terms(), evidence, naming.response());
    List<String> lines = new ArrayList<>();
    for (int i = 0; i < Math.min(MOST_DESCRIBED, positions.length); i++) {
      boolean isNamed = named.containsKey(positions[i]);
      int term = isNamed ? named.get(positions[i]) : Sentences.movedMost(sample, i, finiteTerms());
      lines.add(
          Sentences.describe(
                  standouts.analysis, sample, i, labels.get(i), findings[i], term, isNamed)
              + " It has "
              + values.of(sample, i, term, findings[i]).replaceFirst("(?<!\\.\\.\\.)$", "."));
    }
    if (!named.isEmpty() || hidden.length > 0 || (standouts.troublingCount() > 0 && !expected)) {
      lines.add(Sentences.ADVICE);
    }
    return lines;
  }

  private boolean movesATerm(TopRows.Entry entry) {
    RowSample row = standouts.sample(List.of(entry));
    return Math.abs(
            row.values(
                    new Column(
                        Measure.DFBETAS_INTERNAL, Sentences.movedMost(row, 0, finiteTerms())))[0])
        > 0.2;
  }

  private List<String> modelSentences() {
    Map<String, String> advice = new HashMap<>();
    evidence.checks().stream()
        .filter(check -> check.found() && !undermines(check.name()))
        .forEach(check -> advice.put(check.name(), check.advice()));
    if (standouts.analysis.inference().isRobust()) {
      advice.remove("non_constant_variance");
    }
    // These follow from a binary response or a count, and would only repeat it.
    if (isFound("binary_response", "count_response")) {
      advice
          .keySet()
          .removeAll(List.of("skewness", "heavy_tails", "non_constant_variance", "curvature"));
    }
    return CAUSES.stream()
        .flatMap(cause -> cause.stream().filter(advice::containsKey).limit(1))
        .limit(MOST_CHECKS)
        .map(advice::get)
        .toList();
  }

  private String maskedEffect() {
    return comparison().stream()
        .flatMap(both -> Arrays.stream(evidence.terms()).mapToObj(both.changes()::get))
        .filter(change -> !change.lost())
        .max(
            Comparator.comparingDouble(
                change ->
                    Math.abs(change.with().estimate() - change.without().estimate())
                        / change.with().stdError()))
        .map(
            change ->
                " Without "
                    + (comparison.get(0).rows().length == hidden.length
                        ? "the masked rows "
                        : "all " + comparison.get(0).rows().length + " of its outliers ")
                    + change.with().term()
                    + " "
                    + Sentences.change(change.with().estimate(), change.without().estimate(), false)
                    + ".")
        .orElse("");
  }

  /** Masked outliers pull the fit away from good rows, which then look like outliers themselves. */
  private String cleared() {
    Set<Long> confirmed =
        evidence.robust().orElseThrow().all().stream()
            .map(MaskedOutlier::row)
            .collect(Collectors.toSet());
    RowSample sample = standouts.sample(standouts.troubling());
    int[] findings = standouts.judge.findings(sample);
    long[] positions = sample.positions();
    long[] rows =
        IntStream.range(0, findings.length)
            .filter(i -> Finding.OUTLIER.isIn(findings[i]) && !confirmed.contains(positions[i]))
            .mapToLong(i -> positions[i])
            .sorted()
            .toArray();
    return rows.length == 0
        ? ""
        : " It finds no fault with " + Sentences.rows(rows, naming.rows()) + ".";
  }

  /**
   * Refits without the masked outliers or the rows that the conclusions name; failing those,
   * without the outliers and influential rows, or else the top row.
   */
  public Optional<Comparison> comparison() {
    if (comparison == null) {
      comparison = compare().stream().toList();
    }
    return comparison.stream().findFirst();
  }

  private Optional<Comparison> compare() {
    Analysis analysis = standouts.analysis;
    long[] rows = conclusions.named().keySet().stream().mapToLong(Long::longValue).toArray();
    if (hidden.length > 0) {
      rows =
          evidence.robust().orElseThrow().apart().stream().mapToLong(MaskedOutlier::row).toArray();
    } else if (rows.length == 0) {
      rows = standouts.allTroubling();
    }
    if (rows.length == 0) {
      rows = standouts.ranked().stream().limit(1).mapToLong(entry -> entry.position).toArray();
    }
    try {
      return rows.length == 0 || rows.length > analysis.counts().df()
          ? Optional.empty()
          : Optional.of(Comparison.of(analysis, rows, standouts.options.rules().alpha()));
    } catch (InputException nothingLeftToFit) {
      return Optional.empty();
    }
  }

  /** Returns the set of rows that the conclusions name, or the rows apart, with the refit. */
  public Optional<Comparison> setComparison() {
    return hidden.length > 0
        ? comparison()
        : conclusions
            .set()
            .map(
                rows ->
                    Comparison.of(
                        standouts.analysis,
                        rows.stream().mapToLong(row -> row).toArray(),
                        standouts.options.rules().alpha()));
  }

  /** Returns the rows that the conclusions name. */
  public Set<Long> namedRows() {
    return conclusions.named().keySet();
  }
}

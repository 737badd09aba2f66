package org.hatstand.bridge;

import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hatstand.Flat;
import org.hatstand.deletion.Analysis;
import org.hatstand.fit.Fit;
import org.hatstand.fit.FitOptions;
import org.hatstand.fit.Glm;
import org.hatstand.fit.Method;
import org.hatstand.fit.WithIntercept;
import org.hatstand.measures.Column;
import org.hatstand.measures.Distributions;
import org.hatstand.measures.Evaluator;
import org.hatstand.measures.Likelihood;
import org.hatstand.measures.Measure;
import org.hatstand.measures.MeasureTable;
import org.hatstand.measures.ModelSummary;
import org.hatstand.measures.OwnFit;
import org.hatstand.measures.Question;
import org.hatstand.report.AtomicFile;
import org.hatstand.report.Chart;
import org.hatstand.report.Charts;
import org.hatstand.report.Document;
import org.hatstand.report.Report;
import org.hatstand.report.ReportOptions;
import org.hatstand.report.SubsetText;
import org.hatstand.report.Summary;
import org.hatstand.report.Table;
import org.hatstand.report.Tables;
import org.hatstand.rows.Choices;
import org.hatstand.rows.DoubleFile;
import org.hatstand.rows.Limits;
import org.hatstand.rows.LocalRows;
import org.hatstand.rows.Parallel;
import org.hatstand.rows.RowLabels;
import org.hatstand.rows.RowSource;
import org.hatstand.rows.Rows;
import org.hatstand.rules.Judge;
import org.hatstand.rules.OutlierTest;
import org.hatstand.rules.RuleSet;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.Fragility;
import org.hatstand.subsets.GroupInfluence;
import org.hatstand.subsets.MaskedOutlier;

/** What a wrapper can ask. Every request brings the data, so nothing is kept between requests. */
final class Operations {
  private final Request request;
  private final DoubleFile file;
  private final RowLabels labels;
  private final RowLabels groupLabels;
  private final Reply reply;
  private final List<String> warnings;

  Operations(Request request, DoubleFile file, RowLabels labels, RowLabels groupLabels) {
    this.request = request;
    this.file = file;
    this.labels = labels;
    this.groupLabels = groupLabels;
    warnings = new ArrayList<>(request.list("warning"));
    reply = new Reply(file, request.whole("at.end", 0));
  }

  List<String> run() {
    switch (request.text("operation")) {
      case "about" -> about();
      case "check_shape" -> Limits.checkShape(request.whole("n", 0), request.whole("p", 0));
      case "diagnose" -> diagnose();
      default ->
          answer(request.text("operation"), analyse(rows -> Analysis.of(rows, fitOptions())));
    }
    return reply.manifest();
  }

  private void about() {
    reply.add("catalogue", Tables.catalogue(List.of(Measure.values())));
    reply.add(
        "runtime",
        new Table(1)
            .text("java", i -> System.getProperty("java.version"))
            .text("kernel", i -> Flat.kernel())
            .integer("threads", i -> threads())
            .integer("heap_mb", i -> (double) (Runtime.getRuntime().maxMemory() >> 20)));
  }

  private void diagnose() {
    FitOptions options = fitOptions();
    boolean generalized = options.glm() != null;
    List<Measure> measures =
        Measure.named(request.list("measure"), generalized).stream().distinct().toList();
    Deque<MeasureWriter> writers = new ArrayDeque<>();
    Analysis analysis =
        analyse(
            rows -> {
              List<Column> columns = Column.of(measures, rows.columnNames().size());
              writers.push(
                  new MeasureWriter(file, reply, rows.count(), columns, new Evaluator(alpha())));
              return Analysis.of(rows, options, writers.element());
            });
    writers.element().declare(reply, analysis.fit().names.size());
    ModelSummary model = new ModelSummary(analysis.fit(), analysis.totals());
    reply.add(Tables.model(model));
    reply.add("notices", lines(request.list("notice"), model.notices()));
    reply.add("warnings", lines(warnings, model.warnings()));
    List<Measure> available =
        Arrays.stream(Measure.values()).filter(m -> m.appliesTo(generalized)).toList();
    reply.add(
        "available",
        new Table(available.size())
            .text("measure", i -> available.get(i).label())
            .bool("per_term", i -> available.get(i).isPerTerm()));
  }

  private static Table lines(List<String> first, List<String> second) {
    return Table.ofLines(Stream.concat(first.stream(), second.stream()).toList());
  }

  private void answer(String operation, Analysis analysis) {
    switch (operation) {
      case "verdict" ->
          reply.add("verdict", Tables.verdict(new Judge(analysis, rules()).verdict(analysis)));
      case "flags" ->
          reply.add("flags", Tables.flags(new Judge(analysis, rules()).flags(analysis)));
      case "outlier_test" -> {
        int limit = (int) Math.max(1, Math.min(request.whole("limit", 10), Integer.MAX_VALUE));
        reply.add(
            "tests",
            Tables.outlierTest(
                OutlierTest.run(analysis, request.number("cutoff", alpha()), limit)));
      }
      case "cooks_p_value" -> cooksPValues(analysis);
      case "intervals" ->
          reply.add("intervals", Tables.intervals(analysis.fit(), request.number("level", 0.95)));
      case "likelihood" -> reply.add("likelihood", Tables.likelihood(Likelihood.of(analysis)));
      case "masked_outliers" ->
          reply.add("outliers", Tables.masked(MaskedOutlier.of(analysis, alpha())));
      case "without" -> {
        Comparison comparison = without(analysis);
        reply.add(Tables.comparison(comparison));
        reply.add(SubsetText.comparison(comparison, labels).append(SubsetText.advice()));
      }
      case "by_group" -> {
        GroupInfluence groups = groups(analysis);
        reply.add(Tables.groups(groups, new Table(groups.groups().size())));
      }
      case "fragility" -> {
        Fragility fragility = fragility(analysis);
        reply.add(Tables.fragility(fragility, new ModelSummary(analysis.fit(), analysis.totals())));
        reply.add(SubsetText.fragility(fragility, labels));
      }
      default -> present(operation, analysis, new Summary(analysis, reportOptions()));
    }
  }

  private void present(String operation, Analysis analysis, Summary summary) {
    switch (operation) {
      case "summary" -> {
        reply.add(summary.document(true));
        reply.add("sentences", Table.ofLines(summary.sentences()));
        reply.add("counts", summary.counts());
        reply.add("top", summary.topRows());
      }
      case "plot" -> {
        List<Chart> charts = new Charts(summary).named(request.text("which"));
        for (int k = 0; k < charts.size(); k++) {
          String prefix = k + "/";
          charts.get(k).tables().forEach((name, table) -> reply.add(prefix + name, table));
        }
      }
      case "report" -> {
        List<Document> extras = new ArrayList<>();
        request
            .optional("at.without")
            .ifPresent(at -> extras.add(SubsetText.comparison(without(analysis), labels)));
        request
            .optional("at.groups")
            .ifPresent(at -> extras.add(SubsetText.groups(groups(analysis), groupLabels)));
        request
            .optional("fragility")
            .ifPresent(term -> extras.add(SubsetText.fragility(fragility(analysis), labels)));
        AtomicFile.write(Path.of(request.text("file")), Report.html(summary, extras));
      }
      default -> throw new IllegalArgumentException("Unknown operation " + operation);
    }
  }

  /** statsmodels reports P(F &gt; D) beside Cook's D. */
  private void cooksPValues(Analysis analysis) {
    MeasureTable cook =
        MeasureTable.of(
            analysis, List.of(Column.of(Measure.COOKS_DISTANCE)), new Evaluator(alpha()));
    Fit fit = analysis.fit();
    reply.add(
        "cook",
        new Table(cook.size())
            .number(
                "p_value",
                i -> Distributions.upperF(cook.get(i, 0), fit.rank(), (double) fit.df())));
  }

  private Comparison without(Analysis analysis) {
    return Comparison.of(
        analysis, Arrays.stream(array("without")).mapToLong(row -> (long) row).toArray(), alpha());
  }

  private GroupInfluence groups(Analysis analysis) {
    return GroupInfluence.of(
        analysis,
        Arrays.stream(array("groups")).mapToInt(group -> group >= 0 ? (int) group : -1).toArray());
  }

  private Fragility fragility(Analysis analysis) {
    return Fragility.of(analysis, request.text("fragility"), request.whole("limit", 0), alpha());
  }

  private double[] array(String name) {
    double[] values = new double[Limits.arrayLength(request.whole("length." + name, 0), name)];
    file.read(request.whole("at." + name, 0), values, values.length);
    return values;
  }

  private Analysis analyse(Function<Rows, Analysis> fitter) {
    Analysis analysis = fit(fitter);
    List<Double> own = new ArrayList<>(request.numbers("own_coefficient"));
    if (!own.isEmpty()) {
      // A fitter that keeps its intercept apart does not know if a column of ones was added for it.
      request.numbers("own_intercept").forEach(value -> placeIntercept(own, value, analysis.fit()));
      OwnFit fit =
          new OwnFit(
              own,
              request.numbers("own_std_error"),
              request.optional("own_covariance").orElse(""),
              request.number("own_roundoff", Fit.ROUNDOFF),
              request.optional("own_remedy").orElse(""));
      warnings.addAll(fit.check(analysis));
    }
    return analysis;
  }

  private void placeIntercept(List<Double> own, double intercept, Fit fit) {
    if (fit.names.size() > request.list("name").size()) {
      own.add(0, intercept);
    } else if (fit.hasIntercept() && own.size() == fit.names.size()) {
      own.set(
          fit.interceptColumn(), own.get(fit.interceptColumn()) + intercept / fit.interceptValue());
    }
  }

  private Analysis fit(Function<Rows, Analysis> fitter) {
    RowSource source = new FileRows(file, request);
    Function<RowSource, Analysis> onThreads =
        given -> fitter.apply(new LocalRows(given, threads()));
    Optional<String> intercept = request.optional("add_intercept");
    if (intercept.isPresent() && request.isTrue("unless_constant")) {
      return WithIntercept.unlessConstant(source, intercept.get(), onThreads, Analysis::fit);
    }
    return onThreads.apply(
        intercept.<RowSource>map(name -> new WithIntercept(source, name)).orElse(source));
  }

  private int threads() {
    return Parallel.checkThreads(
        (int) Math.min(9999, request.whole("threads", Parallel.defaultThreads())));
  }

  private double alpha() {
    return request.number("alpha", Evaluator.USUAL_ALPHA);
  }

  private FitOptions fitOptions() {
    Glm glm = null;
    if (request.optional("definition").isPresent()) {
      glm =
          new Glm(
              Choices.index(
                      "definition", request.text("definition"), List.of("deviance", "pearson"))
                  == 1,
              request.number("dispersion", Double.NaN),
              request.isTrue("fixed_dispersion"),
              request.isTrue("converged"),
              request.numbers("coefficient"),
              Double.NaN,
              Double.NaN,
              Double.NaN);
    }
    return new FitOptions(
        request.number("tol", FitOptions.DEFAULT.tolerance()),
        !request.isTrue("no_intercept"),
        Method.GRAM,
        glm);
  }

  private RuleSet rules() {
    RuleSet rules = RuleSet.named(request.optional("rules").orElse("default")).withAlpha(alpha());
    List<String> measures = request.list("threshold_measure");
    for (int k = 0; k < measures.size(); k++) {
      rules =
          rules.withThreshold(
              Measure.named(measures.get(k)),
              Request.parse("The threshold", request.list("threshold").get(k)));
    }
    return rules;
  }

  private ReportOptions reportOptions() {
    ReportOptions options =
        ReportOptions.DEFAULT
            .withRules(rules())
            .withLabels(labels)
            .withRemarks(request.list("notice"), warnings)
            .withNames(request.text("title"), request.text("response"));
    options =
        request.optional("focus").map(Question::named).map(options::withFocus).orElse(options);
    options = request.optional("term").map(options::withTerm).orElse(options);
    return request.optional("masked").isPresent()
        ? options.withMaskedOutliers(request.isTrue("masked"))
        : options;
  }
}

package org.hatstand.cli;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.hatstand.internal.findings.SummaryOptions;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.measures.Offered;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.rows.Parallel;
import org.hatstand.internal.solver.FitOptions;
import org.hatstand.internal.specification.Specification;
import org.hatstand.measures.Measure;
import org.hatstand.measures.Question;
import org.hatstand.rules.RuleSet;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The command line. */
@Command(
    name = "hatstand",
    sortOptions = false,
    abbreviateSynopsis = true,
    usageHelpWidth = 100,
    header = {
      "Says whether a regression's conclusion holds, and which rows drive it. For example:",
      "",
      "  hatstand data.csv \"y ~ x + z\"",
      "  hatstand panel.csv \"y ~ x | firm + year\" --cluster firm --report report.html",
      "  hatstand data.csv \"y ~ x + z\" --measures hat,rstudent,dffits --output measures.csv",
      "",
      "The first prints a summary: whether each test survives the deletion of any one row, the"
          + " rows",
      "to look at, checks of the model, and the coefficients. The second also deletes each firm,"
          + " and",
      "writes a page with plots. The third writes a table with a line for every row of the data.",
      ""
    },
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {
      "0:Success, whatever was found.",
      "1:The file, the formula or a setting's value cannot be used.",
      "2:The command line is malformed.",
      "3:Out of memory or disk space, or the output cannot be written.",
      "70:A bug in Hatstand."
    })
final class Arguments {
  @Parameters(
      index = "0",
      paramLabel = "FILE",
      description =
          "A text table or an xlsx, Stata or Parquet file, which may be compressed or in a zip"
              + " archive; - for standard input.")
  String file;

  @Parameters(
      index = "1",
      paramLabel = "FORMULA",
      description =
          "As in R, such as \"y ~ a + log(b)\"; with absorbed effects \"y ~ a | firm + year\"; with"
              + " instruments for x \"y ~ a | x ~ z1 + z2\" or \"y ~ a | firm + year | x ~ z\".")
  String formula;

  @Option(names = "--weights", paramLabel = "COLUMN", description = "Weights; 0 leaves a row out.")
  String weights;

  @Option(
      names = "--cluster",
      split = ",",
      paramLabel = "COLUMN",
      description = "Cluster the standard errors, in one way or two.")
  List<String> clusters = new ArrayList<>();

  @Option(
      names = "--vcov",
      paramLabel = "NAME",
      description = "classical, HC0 to HC3, CR0, CR1 (the default with --cluster) or CR3.")
  String vcov;

  @Option(
      names = "--family",
      paramLabel = "NAME",
      description =
          "Fit a generalized linear model: binomial, quasibinomial, poisson, quasipoisson, gamma,"
              + " inverse_gaussian, gaussian or negative_binomial.")
  String family;

  @Option(
      names = "--link",
      paramLabel = "NAME",
      description = "The family's link, such as probit or log.")
  String link;

  @Option(
      names = "--theta",
      paramLabel = "NUMBER",
      description = "The negative binomial's fixed theta.")
  double theta = Double.NaN;

  @Option(
      names = "--definition",
      paramLabel = "NAME",
      description = "The residuals in a family's measures: pearson (the default) or deviance.")
  String definition;

  @Option(names = "--id", paramLabel = "COLUMN", description = "Row labels, in place of 1, 2, 3.")
  String id;

  @Option(
      names = "--measures",
      split = ",",
      paramLabel = "NAME",
      description = "Measures for every row: names from below, 'default' or 'all'.")
  List<String> measures;

  @picocli.CommandLine.Mixin OutputArguments writing = new OutputArguments();

  @Option(
      names = "--rules",
      paramLabel = "NAME",
      description = "The rule set for the verdict, from below.")
  String rules;

  @Option(
      names = "--threshold",
      split = ",",
      paramLabel = "MEASURE=VALUE",
      description = "A cut-off of your own.")
  Map<String, Double> thresholds = new LinkedHashMap<>();

  @Option(
      names = "--alpha",
      paramLabel = "LEVEL",
      description = "The level of tests (default 0.05).")
  double alpha = Evaluator.USUAL_ALPHA;

  @Option(
      names = "--focus",
      paramLabel = "QUESTION",
      description = "Rank rows by this question's recommended measure.")
  String focus;

  @Option(
      names = "--term",
      paramLabel = "TERM",
      description = "A term of interest, or a combination such as 'a + b = 1'; may be repeated.")
  List<String> terms = new ArrayList<>();

  @Option(
      names = "--joint",
      paramLabel = "TERMS",
      description = "Follow one test of a formula's term, or of several coefficients.")
  List<String> joint = new ArrayList<>();

  @Option(
      names = "--without",
      split = ",",
      paramLabel = "ROW",
      description = "Compare with the fit without these rows.")
  List<String> without;

  @Option(
      names = "--without-group",
      paramLabel = "NAME",
      description = "Compare with the fit without this cluster, panel unit or --group.")
  List<String> withoutGroups = new ArrayList<>();

  @Option(
      names = "--group",
      paramLabel = "COLUMN",
      description =
          "Delete each group of rows in turn, also for --table stability and first_stage.")
  String group;

  @Option(
      names = "--masked",
      negatable = true,
      description = "Search for outliers that hide each other (default: where that is cheap).")
  Boolean masked;

  @Option(
      names = "--fragility",
      paramLabel = "TERM",
      description = "Find few rows that overturn this coefficient.")
  String fragility;

  @Option(
      names = "--prove",
      description =
          "With --fragility or the robustness table, prove how many rows a flip of the sign takes"
              + " at least.")
  boolean prove;

  @Option(
      names = "--limit",
      paramLabel = "ROWS",
      description = "The most rows that --fragility or the robustness table may remove.")
  long limit;

  @Option(
      names = "--tol",
      paramLabel = "NUMBER",
      description = "The tolerance for aliased columns (default 1e-7).")
  double tolerance = FitOptions.DEFAULT.tolerance();

  @Option(names = "--threads", paramLabel = "COUNT", description = "Default: all cores.")
  Integer threads;

  @picocli.CommandLine.Mixin ReadArguments reading = new ReadArguments();

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  @Option(
      names = {"-V", "--version"},
      versionHelp = true,
      description = "Show the version, the kernel and the threads.")
  boolean version;

  void checkOutputs() {
    boolean others =
        fragility != null
            || without != null
            || measures != null
            || !withoutGroups.isEmpty()
            || !joint.isEmpty();
    writing.check(others);
  }

  /** Returns what the flags say of the model. The formula and the file say the rest. */
  Specification specification() {
    return Specification.LINEAR
        .withFamily(family)
        .withLink(link)
        .withTheta(theta)
        .withDefinition(definition)
        .withVcov(vcov)
        .withTolerance(tolerance);
  }

  int threads() {
    return threads == null ? Parallel.defaultThreads() : Parallel.checkThreads(threads);
  }

  /** Refuses a misspelt name before the file is read. */
  void checkNames() {
    specification().model();
    Stream.ofNullable(measures)
        .flatMap(List::stream)
        .map(String::strip)
        .filter(name -> !name.equals("all") && !name.equals("default"))
        .forEach(Measure::named);
  }

  List<Measure> measures(Model model) {
    List<String> labels =
        measures == null ? List.of("default") : measures.stream().map(String::strip).toList();
    return Offered.named(labels, model).stream().distinct().toList();
  }

  SummaryOptions summaryOptions() {
    RuleSet set = RuleSet.named(rules == null ? "default" : rules).withAlpha(alpha);
    for (Map.Entry<String, Double> threshold : thresholds.entrySet()) {
      set = set.withThreshold(Measure.named(threshold.getKey()), threshold.getValue());
    }
    return new SummaryOptions(set, focus == null ? null : Question.named(focus), terms, masked);
  }

  /** Lists the measures and the rule sets from their declarations. */
  static String catalogue() {
    StringBuilder text = new StringBuilder("\nMeasures, by --focus (* leads for its question):\n");
    for (Question question : Question.values()) {
      text.append("  ")
          .append(question.label())
          .append(": ")
          .append(question.text())
          .append("\n     ");
      Arrays.stream(Measure.values())
          .filter(measure -> measure.question() == question)
          .forEach(
              measure ->
                  text.append(' ')
                      .append(measure.label())
                      .append(measure.isRecommended() ? "*" : ""));
      text.append('\n');
    }
    return text.append("\nRule sets: ")
        .append(String.join(", ", RuleSet.names()))
        .append('\n')
        .toString();
  }
}

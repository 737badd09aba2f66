package org.hatstand;

import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.hatstand.checks.Check;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.formulas.Constants;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.proof.Proof;
import org.hatstand.internal.query.ByGroup;
import org.hatstand.internal.query.ChecksQuery;
import org.hatstand.internal.query.FirstStageQuery;
import org.hatstand.internal.query.Flags;
import org.hatstand.internal.query.FragilityQuery;
import org.hatstand.internal.query.MaskedOutliers;
import org.hatstand.internal.query.Query;
import org.hatstand.internal.query.ReportQuery;
import org.hatstand.internal.query.StabilityQuery;
import org.hatstand.internal.query.Study;
import org.hatstand.internal.query.SummaryQuery;
import org.hatstand.internal.query.Verdict;
import org.hatstand.internal.query.Without;
import org.hatstand.internal.rules.Judge;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.stability.Stages;
import org.hatstand.internal.text.Choices;
import org.hatstand.measures.Measure;
import org.hatstand.measures.MeasureTable;
import org.hatstand.measures.ModelSummary;
import org.hatstand.report.ReportOptions;
import org.hatstand.rows.InputException;
import org.hatstand.rules.Finding;
import org.hatstand.rules.Flag;
import org.hatstand.rules.Rule;
import org.hatstand.rules.RuleSet;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.FirstStage;
import org.hatstand.subsets.Fragility;
import org.hatstand.subsets.GroupInfluence;
import org.hatstand.subsets.MaskedOutlier;
import org.hatstand.subsets.ProvenFragility;
import org.hatstand.subsets.Stability;

/**
 * A fitted regression, and what can be asked about its rows. Immutable and safe for threads. Rows
 * are counted from 0 and every result covers all input rows. Each question is answered by a fresh
 * pass over the rows, so ask for several measures at once with {@link #table}.
 */
public final class Diagnosis {
  private final Analysis analysis;
  private final Naming naming;
  private final double alpha;
  private final ModelSummary model;

  Diagnosis(Study study) {
    this(study.analysis(), study.naming(), study.summary(), study.alpha());
  }

  private Diagnosis(Analysis analysis, Naming naming, ModelSummary model, double alpha) {
    this.analysis = analysis;
    this.naming = naming;
    this.model = model;
    this.alpha = Constants.checkAlpha(alpha);
  }

  /**
   * Returns this diagnosis with another α than 0.05 for {@code cook_weisberg}, {@link #without},
   * {@link #maskedOutliers} and {@link #fragility}. A {@link RuleSet} has its own.
   */
  public Diagnosis withAlpha(double level) {
    return new Diagnosis(analysis, naming, model, level);
  }

  /** Returns the coefficients and the model's statistics. */
  public ModelSummary model() {
    return model;
  }

  /** Returns a measure that has one value per row. */
  public double[] values(Measure measure) {
    if (measure.isPerTerm()) {
      throw new InputException(
          measure.label() + " has a column for each coefficient: name the term too.");
    }
    return values(Column.of(measure));
  }

  /** Returns a per-term measure for one coefficient. */
  public double[] values(Measure measure, String term) {
    if (!measure.isPerTerm()) {
      throw new InputException(measure.label() + " has one column: leave the term out.");
    }
    return values(
        new Column(measure, Choices.index("coefficient", term, analysis.terms().names())));
  }

  private double[] values(Column column) {
    MeasureTable table = MeasureTable.of(analysis, List.of(column), new Evaluator(alpha));
    return table.column(table.columnNames().get(0));
  }

  /** Returns several measures and each row's status, from one pass. */
  public MeasureTable table(List<Measure> measures) {
    return MeasureTable.of(
        analysis, Column.of(measures, analysis.terms().names().size()), new Evaluator(alpha));
  }

  /**
   * Hands over the measures a few hundred rows at a time, in order, in memory that does not grow
   * with the data. The consumer is called by one thread at a time, not always the caller's.
   */
  public void forEachBlock(List<Measure> measures, Consumer<MeasureTable> consumer) {
    List<Column> columns = Column.of(measures, analysis.terms().names().size());
    List<String> names =
        columns.stream().map(column -> column.name(analysis.terms().names())).toList();
    Evaluator evaluator = new Evaluator(alpha);
    analysis.stream(tile -> MeasureTable.of(tile, columns, names, evaluator), consumer);
  }

  /** Returns each row's findings. A usual row, or one that was left out, has none. */
  public List<Set<Finding>> verdict(RuleSet rules) {
    List<Set<Finding>> sets =
        IntStream.range(0, 1 << Finding.values().length).mapToObj(Finding::unpack).toList();
    return Arrays.stream(run(new Verdict(rules))).mapToObj(sets::get).toList();
  }

  /** Returns a rule set's thresholds for this fit. */
  public List<Rule> thresholds(RuleSet rules) {
    return new Judge(analysis, rules).rules();
  }

  /** Returns every case of a row breaking a rule, in row order. */
  public List<Flag> flags(RuleSet rules) {
    return run(new Flags(rules));
  }

  /**
   * Follows each term of interest through the deletion of every row. Unless some are named, they
   * are all but the intercept and the levels of factors with more than ten. A name may also be a
   * linear combination, such as "a + b = 1".
   */
  public List<Stability> stability(String... terms) {
    return results(new StabilityQuery(List.of(terms), alpha));
  }

  /**
   * Follows one test of several coefficients or combinations through the deletion of every row. The
   * lines have no estimate, and their statistic is F, or χ² where the dispersion is known.
   */
  public Stability jointStability(String... terms) {
    return joint(Optional.empty(), terms);
  }

  /** Follows such a test over groups of rows, which are numbered from 0. */
  public Stability jointStability(int[] groups, String... terms) {
    return joint(Optional.of(groups.clone()), terms);
  }

  private Stability joint(Optional<int[]> groups, String... terms) {
    if (terms.length == 0) {
      throw new InputException("A joint test needs at least one coefficient.");
    }
    return results(new StabilityQuery(List.of(), List.of(terms), false, groups, alpha)).get(0);
  }

  /**
   * Follows each term of interest over groups of rows. The argument gives each row's group,
   * numbered from 0.
   */
  public List<Stability> stability(int[] groups, String... terms) {
    return results(new StabilityQuery(List.of(terms), Optional.of(groups.clone()), alpha));
  }

  private List<Stability> results(StabilityQuery query) {
    return run(query).stream().map(Sensitivity::result).toList();
  }

  /** Follows each endogenous regressor's first stage through the deletion of every row. */
  public List<FirstStage> firstStage() {
    return firstStage(Optional.empty());
  }

  /** Follows the same over groups of rows, which are numbered from 0. */
  public List<FirstStage> firstStage(int[] groups) {
    return firstStage(Optional.of(groups.clone()));
  }

  private List<FirstStage> firstStage(Optional<int[]> groups) {
    return run(new FirstStageQuery(groups)).stream().map(Stages.Range::line).toList();
  }

  /** Checks the model itself: its variance, straightness, residuals, predictors and response. */
  public List<Check> checks() {
    return run(new ChecksQuery(null));
  }

  /** Returns the fit beside an exact refit without these rows. */
  public Comparison without(long... rows) {
    long last = analysis.rows().count() - 1;
    for (long row : rows) {
      if (row < 0 || row > last) {
        throw new InputException(
            "There is no row at position %s: positions run from 0 to %s.".formatted(row, last));
      }
    }
    return run(new Without(rows));
  }

  /**
   * Does the same without one cluster, or else one level of the first effect, by the number it was
   * given.
   */
  public Comparison withoutGroup(int id) {
    return run(new Without(new long[0], List.of(Integer.toString(id)), Optional.empty(), ""));
  }

  /** Deletes each group in turn. The argument gives each row's group, numbered from 0. */
  public GroupInfluence byGroup(int[] groups) {
    return run(new ByGroup(groups.clone()));
  }

  /**
   * Returns the outliers from a high-breakdown fit, which rows that hide each other cannot fool.
   */
  public List<MaskedOutlier> maskedOutliers() {
    return run(new MaskedOutliers(alpha)).all();
  }

  /** Searches a tenth of the rows, or at least ten, for a set that overturns a coefficient. */
  public Fragility fragility(String term) {
    return fragility(term, 0);
  }

  /** Searches for a set of at most {@code limit} rows that overturns a coefficient. */
  public Fragility fragility(String term, long limit) {
    return run(new FragilityQuery(term, limit, false)).found();
  }

  /**
   * Searches as {@link #fragility(String)} does, and proves how many rows a flip of the sign takes
   * at least. For least squares, and for one endogenous regressor with one instrument.
   */
  public ProvenFragility prove(String term) {
    return prove(term, 0);
  }

  /** Searches and proves up to {@code limit} rows. */
  public ProvenFragility prove(String term, long limit) {
    FragilityQuery.Result result = run(new FragilityQuery(term, limit, true));
    Proof proof = result.proof().orElseThrow();
    return new ProvenFragility(result.found(), proof.atLeast(), proof.method().label());
  }

  /**
   * Returns whether the conclusions hold, the rows to look at and the model, as one screen of text.
   */
  public String summary(ReportOptions options) {
    SummaryQuery query = new SummaryQuery(options.summaryOptions());
    return study(options.naming()).run(query).document(true).text();
  }

  /** Returns the {@link #summary} under the default options, which takes a few passes. */
  @Override
  public String toString() {
    return summary(ReportOptions.DEFAULT.withRules(RuleSet.DEFAULT.withAlpha(alpha)));
  }

  /** Writes the self-contained HTML report. */
  public void report(Path file, ReportOptions options) {
    study(options.naming()).run(new ReportQuery(file, options.summaryOptions(), List.of()));
  }

  private <R> R run(Query<R> query) {
    return study(Naming.PLAIN).run(query);
  }

  /** A study remembers results and is for one thread, so each question gets its own. */
  private Study study(Naming given) {
    return new Study(analysis, naming.withModel(given.title(), given.response()), alpha);
  }
}

package org.hatstand.internal.findings;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hatstand.deletion.Status;
import org.hatstand.internal.covariance.NoTest;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.Offered;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.measures.Typical;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TopRows;
import org.hatstand.internal.rules.Judge;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Measure;
import org.hatstand.measures.Question;
import org.hatstand.rows.InputException;
import org.hatstand.rules.Finding;
import org.hatstand.subsets.MaskedOutlier;

/** One pass's worth of what a summary says: how many rows have each finding, and the top rows. */
public final class Standouts {
  /** How many rows are kept of each kind. */
  static final int KEPT = 100;

  private static final int FEWEST_SHOWN = 5;
  private static final List<Finding> FAULTS = List.of(Finding.OUTLIER, Finding.INFLUENTIAL);

  public final Judge judge;
  public final Typical typical;

  /** The column that rows are ranked by. */
  public final Column focus;

  final Evidence evidence;
  final Analysis analysis;
  private final RowTally tally;
  private Double totalWeight;

  /** Scans the rows. */
  public Standouts(Evidence evidence, Typical typical) {
    this.evidence = evidence;
    this.typical = typical;
    analysis = evidence.analysis();
    SummaryOptions options = evidence.options();
    int[] terms = evidence.terms();
    Estimate fit = analysis.estimate();
    judge = new Judge(analysis, options.rules());
    boolean combined = evidence.hypotheses().get(0).isRecombined();
    boolean oneTerm = !options.terms().isEmpty() && terms.length == 1 && !combined;
    if (options.focus() == Question.TERM && combined) {
      throw new InputException(
          "The focus 'term' ranks rows by one coefficient. For a combination, ask for its"
              + " stability.");
    }
    Question question = options.focus() == null && oneTerm ? Question.TERM : options.focus();
    if (question == Question.TERM && options.terms().isEmpty() && terms.length > 1) {
      String names =
          Words.list(Arrays.stream(terms).mapToObj(fit.terms().names()::get).toList(), 20);
      throw new InputException(
          "The focus 'term' needs a term to follow. Choose from: " + names + ".");
    }
    // Among thousands of absorbed effects, Cook's D says little about the slopes.
    Measure usual = Offered.either(Measure.COOKS_PARTIAL, Measure.COOKS_DISTANCE, fit.model());
    Measure measure = question == null ? usual : question.recommended().orElseThrow();
    if (question == Question.COEFFICIENTS && !measure.isOfferedBy(fit.model())) {
      measure = Measure.COOKS_DISTANCE;
    } else if (question == null && fit.perfect()) {
      measure = Measure.HAT;
    }
    focus = new Column(measure, measure.isPerTerm() ? terms[0] : -1);
    tally = analysis.scan(RowTally.of(judge, focus));
  }

  public long count(Finding finding) {
    return countWhere(finding::isIn);
  }

  /** {@code calm} is whether every conclusion was tested, and nothing moves it. */
  Fact.RowCounts counts(int masked, boolean calm, long indispensable) {
    Map<Finding, Long> found = new EnumMap<>(Finding.class);
    Arrays.stream(Finding.values()).forEach(finding -> found.put(finding, count(finding)));
    List<Finding> judged = FAULTS.stream().filter(this::isJudged).toList();
    List<Finding> unjudged = FAULTS.stream().filter(fault -> !judged.contains(fault)).toList();
    List<Finding> denied =
        judged.stream()
            .filter(fault -> found.get(fault) == 0)
            .filter(fault -> fault == Finding.OUTLIER ? masked == 0 : calm && indispensable == 0)
            .toList();
    IntPredicate open = leavesOpen(judged);
    List<Status> statuses =
        tally.counts.keySet().stream().filter(status -> countWhere(status, open) > 0).toList();
    String why = whyNot(unjudged);
    return new Fact.RowCounts(
        found, masked, indispensable, denied, unjudged, why, countWhere(open), statuses);
  }

  private boolean isJudged(Finding fault) {
    return judge.looksFor(fault)
        && countWhere(leavesOpen(List.of(fault))) < analysis.counts().used();
  }

  private String whyNot(List<Finding> unjudged) {
    if (unjudged.stream().noneMatch(judge::looksFor)) {
      return "the rule set '" + evidence.options().rules().name() + "' has no rule for that";
    }
    String undefined = "a measure or a cut-off of the rules is undefined";
    String otherwise = analysis.counts().df() == 1 ? "there are too few rows" : undefined;
    return NoTest.ofFit(analysis.estimate()).orElse(otherwise);
  }

  private static IntPredicate leavesOpen(List<Finding> findings) {
    return judgement -> findings.stream().anyMatch(one -> Judge.leavesOpen(judgement, one));
  }

  private long countWhere(IntPredicate test) {
    return tally.counts.keySet().stream().mapToLong(status -> countWhere(status, test)).sum();
  }

  private long countWhere(Status status, IntPredicate test) {
    return IntStream.range(0, Judge.JUDGEMENTS)
        .filter(test)
        .mapToLong(judgement -> tally.counts.get(status)[judgement])
        .sum();
  }

  /** Tells whether packed findings go beyond high leverage, which alone is no fault. */
  public static boolean isTroubling(int findings) {
    return Finding.OUTLIER.isIn(findings) || Finding.INFLUENTIAL.isIn(findings);
  }

  /** Returns the top outliers and influential rows, the influential first. */
  List<TopRows.Entry> troubling() {
    return Lists.concat(tally.influential.best(), tally.outlying.best());
  }

  List<TopRows.Entry> influential() {
    return tally.influential.best();
  }

  /** Masked outliers pull the fit away from good rows, which then look like outliers themselves. */
  long[] outliersBut(List<MaskedOutlier> robust) {
    Set<Long> confirmed = robust.stream().map(MaskedOutlier::row).collect(Collectors.toSet());
    RowSample sample = sample(troubling());
    int[] findings = judge.findings(sample);
    long[] positions = sample.positions();
    return IntStream.range(0, findings.length)
        .filter(i -> Finding.OUTLIER.isIn(findings[i]) && !confirmed.contains(positions[i]))
        .mapToLong(i -> positions[i])
        .sorted()
        .toArray();
  }

  /** Returns the positions of all outliers and influential rows, or failing those the top row's. */
  long[] worst() {
    if (troublingCount() == 0) {
      return ranked().stream().limit(1).mapToLong(entry -> entry.position).toArray();
    }
    Scan<List<Long>> flagged =
        Scan.collect(
            (tile, found) -> {
              int[] findings = judge.findings(tile);
              IntStream.range(0, tile.size())
                  .filter(i -> isTroubling(findings[i]))
                  .forEach(i -> found.add(tile.position(i)));
            });
    return analysis.scan(flagged).stream().mapToLong(Long::longValue).toArray();
  }

  /** Returns some rows with their input, in the order given. */
  List<TopRows.Entry> entries(Collection<Long> positions) {
    List<Long> wanted = List.copyOf(positions);
    long[] sorted = wanted.stream().mapToLong(Long::longValue).sorted().toArray();
    Scan.Score order =
        (rows, i) ->
            Arrays.binarySearch(sorted, rows.position(i)) < 0
                ? Double.NaN
                : -wanted.indexOf(rows.position(i));
    return wanted.isEmpty()
        ? List.of()
        : analysis.scan(Scan.top(wanted.size(), true, order)).best();
  }

  /** Returns the number of rows that are outliers or influential. */
  long troublingCount() {
    return countWhere(Standouts::isTroubling);
  }

  /** Returns the top rows with any finding, those with only high leverage last. */
  List<TopRows.Entry> notable() {
    return Lists.concat(troubling(), tally.remote.best());
  }

  /** Returns the top rows by the focus measure. */
  public List<TopRows.Entry> ranked() {
    return tally.ranked.best();
  }

  /** Takes the top rows by the focus measure and as many notable rows as fit, in focus order. */
  public RowSample top(int most) {
    Map<Long, TopRows.Entry> chosen = new LinkedHashMap<>();
    List<TopRows.Entry> notable = troublingCount() == 0 ? Lists.first(2, notable()) : notable();
    Lists.concat(Lists.first(FEWEST_SHOWN, ranked()), notable)
        .forEach(entry -> chosen.putIfAbsent(entry.position, entry));
    return sample(chosen.values().stream().limit(most).sorted(Comparator.reverseOrder()).toList());
  }

  /** Returns the sum of the user's weights if they differ from one, and otherwise NaN. */
  public double totalWeight() {
    if (totalWeight == null) {
      boolean weighted =
          Arrays.stream(RowValues.weights(typical.sample()))
              .anyMatch(weight -> weight > 0 && weight != 1);
      totalWeight = weighted ? analysis.sum(rows -> rows.residuals()::priorWeight) : Double.NaN;
    }
    return totalWeight;
  }

  /** Evaluates some rows. */
  public RowSample sample(List<TopRows.Entry> entries) {
    return new RowSample(analysis, entries, judge.evaluator());
  }

  private static final class RowTally implements Serializable {
    /** The number of rows with each status and judgement, among those that are not usual. */
    final Map<Status, long[]> counts = new EnumMap<>(Status.class);

    final TopRows influential = new TopRows(KEPT, true);
    final TopRows outlying = new TopRows(KEPT, true);
    final TopRows remote = new TopRows(10, true);
    final TopRows ranked = new TopRows(20, true);

    long[] of(Status status) {
      return counts.computeIfAbsent(status, key -> new long[Judge.JUDGEMENTS]);
    }

    static Scan<RowTally> of(Judge judge, Column focus) {
      return new Scan<>(
          RowTally::new, (tally, rows) -> add(tally, rows, judge, focus), RowTally::merge);
    }

    private static void add(RowTally tally, RowEffects rows, Judge judge, Column focus) {
      int[] judgements = judge.judgements(rows);
      double[] values = judge.evaluator().values(focus, rows);
      boolean aroundOne = focus.measure().isAroundOne();
      for (int i = 0; i < rows.size(); i++) {
        double size = Math.abs(aroundOne ? values[i] - 1 : values[i]);
        tally.ranked.offer(rows, i, size);
        int findings = Judge.findings(judgements[i]);
        if (findings != 0 || (judgements[i] != 0 && rows.weight(i) > 0)) {
          tally.of(rows.status(i))[judgements[i]]++;
        }
        if (findings != 0) {
          keep(tally, rows, i, findings, Double.isNaN(size) ? Double.MAX_VALUE : size);
        }
      }
    }

    private static void keep(RowTally tally, RowEffects rows, int i, int findings, double size) {
      TopRows lesser = Finding.OUTLIER.isIn(findings) ? tally.outlying : tally.remote;
      TopRows kind = Finding.INFLUENTIAL.isIn(findings) ? tally.influential : lesser;
      kind.offer(rows, i, size);
    }

    private static RowTally merge(RowTally earlier, RowTally later) {
      later.counts.forEach(
          (status, more) ->
              Arrays.setAll(earlier.of(status), k -> earlier.of(status)[k] + more[k]));
      earlier.influential.merge(later.influential);
      earlier.outlying.merge(later.outlying);
      earlier.remote.merge(later.remote);
      earlier.ranked.merge(later.ranked);
      return earlier;
    }
  }
}

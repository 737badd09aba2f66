package org.hatstand.internal.findings;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Collection;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.hatstand.deletion.Status;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Quantity;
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

/** One pass's worth of what a summary says: how many rows have each finding, and the top rows. */
public final class Standouts {
  /** How many rows are kept of each kind. */
  public static final int KEPT = 100;

  public final Analysis analysis;
  public final SummaryOptions options;
  public final Naming naming;
  public final Judge judge;

  /** The column that rows are ranked by. */
  public final Column focus;

  /** The columns of the terms of interest. */
  public final int[] terms;

  private final Tally tally;

  /** Scans the rows. */
  public Standouts(Analysis analysis, SummaryOptions options, Naming naming, int[] terms) {
    this.terms = terms;
    this.analysis = analysis;
    this.options = options;
    this.naming = naming;
    Estimate fit = analysis.estimate();
    judge = new Judge(analysis, options.rules());
    Question question =
        options.focus() == null && !options.terms().isEmpty() && terms.length == 1
            ? Question.TERM
            : options.focus();
    if (question == Question.TERM && options.terms().isEmpty() && terms.length > 1) {
      throw new InputException(
          "The focus 'term' needs a term to follow. Choose from: "
              + Words.list(Arrays.stream(terms).mapToObj(fit.terms().names()::get).toList(), 20)
              + ".");
    }
    // Among thousands of absorbed effects, Cook's D says little about the slopes.
    Measure usual =
        fit.offers(Quantity.ABSORBED_EFFECTS) ? Measure.COOKS_PARTIAL : Measure.COOKS_DISTANCE;
    Measure measure = question == null ? usual : question.recommended().orElseThrow();
    if (question == Question.COEFFICIENTS && !measure.isAmong(fit.model().offers())) {
      measure = Measure.COOKS_DISTANCE;
    } else if (question == null && fit.perfect()) {
      measure = Measure.HAT;
    }
    focus = new Column(measure, measure.isPerTerm() ? terms[0] : -1);
    tally = analysis.scan(new Counting(judge, focus));
  }

  /** Returns the number of rows with a finding. */
  public long count(Finding finding) {
    return countWhere(finding::isIn);
  }

  /** Returns the number of rows in the fit for which one of some findings is left open. */
  public long unjudged(List<Finding> findings) {
    return findings.stream().allMatch(judge::looksFor)
        ? countWhere(leavesOpen(findings))
        : analysis.counts().used();
  }

  /** Returns the statuses of those rows. */
  public List<Status> unjudgedStatuses(List<Finding> findings) {
    return tally.counts.keySet().stream()
        .filter(status -> countWhere(status, leavesOpen(findings)) > 0)
        .toList();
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
  public List<TopRows.Entry> troubling() {
    return Lists.concat(tally.influential.best(), tally.outlying.best());
  }

  /** Returns the top influential rows. */
  public List<TopRows.Entry> influential() {
    return tally.influential.best();
  }

  /** Returns the positions of all outliers and influential rows. */
  public long[] allTroubling() {
    Scan<List<Long>> flagged =
        Scan.collect(
            (tile, found) -> {
              int[] findings = judge.findings(tile);
              IntStream.range(0, tile.size())
                  .filter(i -> isTroubling(findings[i]))
                  .forEach(i -> found.add(tile.position(i)));
            });
    return troublingCount() == 0
        ? new long[0]
        : analysis.scan(flagged).stream().mapToLong(Long::longValue).toArray();
  }

  /** Returns some rows with their input, in the order given. */
  public List<TopRows.Entry> entries(Collection<Long> positions) {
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
  public long troublingCount() {
    return countWhere(Standouts::isTroubling);
  }

  /** Returns the top rows with any finding, those with only high leverage last. */
  public List<TopRows.Entry> notable() {
    return Lists.concat(troubling(), tally.remote.best());
  }

  /** Returns the top rows by the focus measure. */
  public List<TopRows.Entry> ranked() {
    return tally.ranked.best();
  }

  public RowSample sample(List<TopRows.Entry> entries) {
    return new RowSample(analysis, entries, judge.evaluator());
  }

  private static final class Tally implements Serializable {
    /** The number of rows with each status and judgement, among those that are not usual. */
    final Map<Status, long[]> counts = new EnumMap<>(Status.class);

    final TopRows influential = new TopRows(KEPT, true);
    final TopRows outlying = new TopRows(KEPT, true);
    final TopRows remote = new TopRows(10, true);
    final TopRows ranked = new TopRows(20, true);

    long[] of(Status status) {
      return counts.computeIfAbsent(status, key -> new long[Judge.JUDGEMENTS]);
    }
  }

  private record Counting(Judge judge, Column focus) implements Scan<Tally> {
    @Override
    public Tally start() {
      return new Tally();
    }

    @Override
    public void add(Tally tally, RowEffects rows) {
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

    private static void keep(Tally tally, RowEffects rows, int i, int findings, double size) {
      TopRows kind =
          Finding.INFLUENTIAL.isIn(findings)
              ? tally.influential
              : Finding.OUTLIER.isIn(findings) ? tally.outlying : tally.remote;
      kind.offer(rows, i, size);
    }

    @Override
    public Tally merge(Tally earlier, Tally later) {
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

package org.hatstand.internal.report;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TopRows;
import org.hatstand.internal.rules.Judge;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Measure;
import org.hatstand.measures.Question;
import org.hatstand.rows.InputException;
import org.hatstand.rules.Finding;

/** One pass's worth of what a summary says: how many rows have each finding, and the top rows. */
public final class Standouts {
  /** How many rows are kept of each kind. */
  static final int KEPT = 100;

  final Analysis analysis;
  final Brief brief;
  final Naming naming;
  final Judge judge;

  /** The column that rows are ranked by. */
  final Column focus;

  /** The coefficient that the user asked about, or -1. */
  final int term;

  private final Tally tally;

  /** Scans the rows. */
  public Standouts(Analysis analysis, Brief brief, Naming naming) {
    this.analysis = analysis;
    this.brief = brief;
    this.naming = naming;
    Estimate fit = analysis.estimate();
    judge = new Judge(analysis, brief.rules());
    Question question =
        brief.focus() == null && brief.term() != null ? Question.TERM : brief.focus();
    term = chooseTerm(fit, brief.term(), question == Question.TERM);
    Measure measure =
        question == null ? Measure.COOKS_DISTANCE : question.recommended().orElseThrow();
    if (question == Question.COEFFICIENTS && !measure.isAmong(fit.model().offers())) {
      measure = Measure.COOKS_DISTANCE;
    } else if (question == null && fit.perfect()) {
      measure = Measure.HAT;
    }
    focus = new Column(measure, measure.isPerTerm() ? term : -1);
    tally = analysis.scan(new Census(judge, focus));
  }

  /** Returns the number of rows with a finding. */
  public long count(Finding finding) {
    return countWhere(finding::isIn);
  }

  private long countWhere(IntPredicate test) {
    return IntStream.range(0, tally.counts.length)
        .filter(test)
        .mapToLong(findings -> tally.counts[findings])
        .sum();
  }

  /** Tells whether packed findings go beyond high leverage, which alone is no fault. */
  static boolean isTroubling(int findings) {
    return Finding.OUTLIER.isIn(findings) || Finding.INFLUENTIAL.isIn(findings);
  }

  /** Returns the top outliers and influential rows, the influential first. */
  List<TopRows.Entry> troubling() {
    return concat(tally.influential.best(), tally.outlying.best());
  }

  /** Returns the number of rows that are outliers or influential. */
  long troublingCount() {
    return countWhere(Standouts::isTroubling);
  }

  /** Returns the top rows with any finding, those with only high leverage last. */
  List<TopRows.Entry> notable() {
    return concat(troubling(), tally.remote.best());
  }

  /** Returns the top rows by the focus measure. */
  List<TopRows.Entry> ranked() {
    return tally.ranked.best();
  }

  RowSample sample(List<TopRows.Entry> entries) {
    return new RowSample(analysis, entries, judge.evaluator());
  }

  static <T> List<T> concat(List<T> first, List<T> second) {
    return Stream.concat(first.stream(), second.stream()).toList();
  }

  static <T> List<T> first(int count, List<T> items) {
    return items.subList(0, Math.min(count, items.size()));
  }

  private static int chooseTerm(Estimate fit, String name, boolean needed) {
    if (name != null) {
      return fit.terms().estimated(name);
    }
    int[] predictors = fit.terms().predictors();
    if (needed && predictors.length > 1) {
      throw new InputException(
          "The focus 'term' needs a term to follow. Choose from: "
              + Words.list(
                  Arrays.stream(predictors).mapToObj(fit.terms().names()::get).toList(), 20)
              + ".");
    }
    return needed ? predictors[0] : -1;
  }

  private static final class Tally implements Serializable {
    /** The number of rows with each combination of findings. */
    final long[] counts = new long[1 << Finding.values().length];

    final TopRows influential = new TopRows(KEPT, true);
    final TopRows outlying = new TopRows(KEPT, true);
    final TopRows remote = new TopRows(10, true);
    final TopRows ranked = new TopRows(20, true);
  }

  private record Census(Judge judge, Column focus) implements Scan<Tally> {
    @Override
    public Tally start() {
      return new Tally();
    }

    @Override
    public void add(Tally tally, RowEffects rows) {
      int[] findings = judge.findings(rows);
      double[] values = judge.evaluator().values(focus, rows);
      boolean aroundOne = focus.measure().isAroundOne();
      for (int i = 0; i < rows.size(); i++) {
        double size = Math.abs(aroundOne ? values[i] - 1 : values[i]);
        tally.ranked.offer(rows, i, size);
        if (findings[i] != 0) {
          count(tally, rows, i, findings[i], Double.isNaN(size) ? Double.MAX_VALUE : size);
        }
      }
    }

    private static void count(Tally tally, RowEffects rows, int i, int findings, double size) {
      tally.counts[findings]++;
      TopRows kind =
          Finding.INFLUENTIAL.isIn(findings)
              ? tally.influential
              : Finding.OUTLIER.isIn(findings) ? tally.outlying : tally.remote;
      kind.offer(rows, i, size);
    }

    @Override
    public Tally merge(Tally earlier, Tally later) {
      Arrays.setAll(earlier.counts, k -> earlier.counts[k] + later.counts[k]);
      earlier.influential.merge(later.influential);
      earlier.outlying.merge(later.outlying);
      earlier.remote.merge(later.remote);
      earlier.ranked.merge(later.ranked);
      return earlier;
    }
  }
}

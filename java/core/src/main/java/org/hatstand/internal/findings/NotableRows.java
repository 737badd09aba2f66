package org.hatstand.internal.findings;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.deletion.Status;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.measures.Typical;
import org.hatstand.internal.model.AliasingRows;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TopRows;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.stability.Sensitivity.Loss;
import org.hatstand.internal.text.Lists;
import org.hatstand.measures.Measure;
import org.hatstand.rows.InputException;
import org.hatstand.rules.Finding;

/** Chooses the few rows that a summary describes, and works out what each does. */
record NotableRows(Standouts standouts) {
  private static final int MOST_DESCRIBED = 3;

  /** A row with only high leverage is described if it moves a term by so many standard errors. */
  private static final double LEAST_MOVE = 0.2;

  /** Real data often have an outlier at 0.05. One with a smaller Bonferroni p suggests a slip. */
  private static final double SUSPECT_P = 1e-3;

  /**
   * Takes the rows that conclusions name with their terms, whether the model explains outliers,
   * whether some are masked, and whether the results depend on some rows.
   */
  Fact.RowsToSee describe(
      Map<Long, Integer> named, boolean expected, boolean masked, boolean decisive) {
    if (finiteTerms().findAny().isEmpty()) {
      return new Fact.RowsToSee(new long[0], List.of(), false, false);
    }
    List<TopRows.Entry> entries = new ArrayList<>(standouts.entries(named.keySet()));
    List<TopRows.Entry> isolated = isolated();
    entries.addAll(Lists.first(1, standouts.influential()));
    entries.addAll(isolated);
    entries.addAll(
        Lists.first(MOST_DESCRIBED, expected ? standouts.influential() : standouts.troubling()));
    entries.addAll(Lists.first(1, standouts.troubling()));
    if (entries.isEmpty()) {
      standouts.notable().stream().limit(1).filter(this::movesATerm).forEach(entries::add);
    }
    RowSample sample = standouts.sample(entries);
    long[] rows = sample.positions();
    int[] findings = standouts.judge.findings(sample);
    List<Fact.NotableRow> described = new ArrayList<>();
    for (int i = 0; i < Math.min(MOST_DESCRIBED, rows.length); i++) {
      boolean isNamed = named.containsKey(rows[i]);
      int term = isNamed ? named.get(rows[i]) : movedMost(sample, i);
      Optional<Fact.RowEffect> effect =
          isNamed
              ? Optional.empty()
              : Optional.of(effect(sample, i, term, findings[i]))
                  .filter(
                      one -> one.loss().isPresent() || !standouts.evidence.groups().isBasis(term));
      RowValues values = RowValues.of(standouts, sample, i, term, findings[i]);
      described.add(new Fact.NotableRow(findings[i], effect, values));
    }
    // A row that stands for many cases is no slip of the pen, and nor is a rare 0 or 1, or a high
    // count.
    boolean measured =
        standouts.typical.distinct(Typical.RESPONSE) > 2
            && standouts.evidence.checks().stream()
                .noneMatch(
                    check -> check.found() && check.name().matches(".*_response|overdispersion"));
    IntPredicate suspect =
        i ->
            described.get(i).values().isGross()
                || (measured
                    && isolated.stream().anyMatch(entry -> entry.position == rows[i])
                    && !described.get(i).values().isCounted());
    boolean slip =
        (masked && measured && !expected) || IntStream.range(0, described.size()).anyMatch(suspect);
    return new Fact.RowsToSee(rows, described, slip, decisive);
  }

  /**
   * Returns the outliers that stand far beyond the next rows, and so are not just the end of a
   * tail.
   */
  private List<TopRows.Entry> isolated() {
    if (standouts.count(Finding.OUTLIER) == 0) {
      return List.of();
    }
    List<TopRows.Entry> top =
        standouts
            .analysis
            .scan(
                Scan.top(
                    MOST_DESCRIBED + 1, true, (rows, i) -> Math.abs(rows.outlierStatistic()[i])))
            .best();
    double[] p = standouts.sample(top).values(Measure.P_BONFERRONI);
    return IntStream.range(0, top.size())
        .filter(i -> p[i] < SUSPECT_P && top.get(i).score > 2 * top.get(top.size() - 1).score)
        .mapToObj(top::get)
        .toList();
  }

  private Stream<Integer> finiteTerms() {
    BitSet separated = Separation.of(standouts.analysis.estimate()).columns();
    List<Hypothesis> all = standouts.evidence.hypotheses();
    // The coefficients within a joint test depend on its coding, and so say little.
    boolean anySingle = all.stream().anyMatch(one -> !one.joint && !separated.get(one.column()));
    return all.stream()
        .filter(one -> !(one.joint && anySingle))
        .flatMapToInt(Hypothesis::involved)
        .filter(j -> !separated.get(j))
        .boxed();
  }

  private boolean movesATerm(TopRows.Entry entry) {
    RowSample row = standouts.sample(List.of(entry));
    int term = movedMost(row, 0);
    return move(row, 0, term) > LEAST_MOVE && !standouts.evidence.groups().isBasis(term);
  }

  private int movedMost(RowSample sample, int i) {
    return finiteTerms().max(Comparator.comparingDouble(j -> move(sample, i, j))).orElseThrow();
  }

  private static double move(RowSample sample, int i, int term) {
    return Math.abs(sample.values(new Column(Measure.DFBETAS_INTERNAL, term))[i]);
  }

  private Fact.RowEffect effect(RowSample sample, int i, int term, int findings) {
    Estimate fit = sample.estimate();
    Hypothesis on =
        standouts.evidence.hypotheses().stream()
            .filter(one -> one.isRecombined() && one.involved().anyMatch(j -> j == term))
            .findFirst()
            .orElseGet(() -> Hypothesis.of(standouts.analysis, term));
    boolean refits = standouts.analysis.canRefit();
    Loss loss = sample.status(i) == Status.LEVERAGE_ONE ? Loss.RANK : null;
    double without = on.estimate(j -> sample.values(new Column(Measure.COEF_DELETED, j))[i]);
    double scale = sample.values(Measure.SIGMA_DELETED)[i];
    if (refits && AliasingRows.needRefits(fit)) {
      Rows rest = standouts.analysis.rows().without(new long[] {sample.positions()[i]});
      try {
        Estimate refit = standouts.analysis.refits().refit(rest);
        if (on.involved().anyMatch(Separation.of(refit)::has) || !refit.converged()) {
          loss = refit.converged() ? Loss.SEPARATION : Loss.NO_CONVERGENCE;
        } else if ((loss != null && refit.counts().parameters() < fit.counts().parameters())
            || !on.involved().allMatch(refit::hasEstimate)
            || on.involved().anyMatch(refit.unidentified(rest, fit.terms())::get)) {
          loss = Loss.RANK;
        } else {
          loss = null;
          without = on.estimate(j -> refit.coefficient(refit.terms().position(j)));
          scale = refit.scale();
        }
      } catch (InputException nothingLeft) {
        loss = Loss.RANK;
      }
    }
    boolean onlyOutlying = Finding.OUTLIER.isIn(findings) && !Finding.INFLUENTIAL.isIn(findings);
    boolean tellsScale = onlyOutlying && fit.statistics().containsKey("sigma");
    OptionalDouble scaleWithout = tellsScale ? OptionalDouble.of(scale) : OptionalDouble.empty();
    double before = on.estimate(j -> fit.coefficient(fit.terms().position(j)));
    double after = loss == null ? without : Double.NaN;
    return new Fact.RowEffect(on, Optional.ofNullable(loss), before, after, !refits, scaleWithout);
  }
}

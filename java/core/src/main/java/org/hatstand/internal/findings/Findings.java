package org.hatstand.internal.findings;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.LongStream;
import org.hatstand.checks.Check;
import org.hatstand.internal.covariance.NoTest;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.stability.Mover;
import org.hatstand.internal.subsets.RobustOutliers;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowLabels;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.MaskedOutlier;

/** All that a summary, its report and its plots tell. A refit is made when it is first needed. */
public final class Findings {
  private static final int MOST_CHECKS = 3;

  /** The checks in the order to tell them. Each line's findings share a cause, so one is told. */
  private static final List<List<String>> CAUSES =
      List.of(
          List.of("binary_response", "count_response", "piled_response"),
          List.of("overdispersion"),
          List.of("skewness", "heavy_tails"),
          List.of("curved_predictor", "curvature"),
          List.of("non_constant_variance"),
          List.of("collinearity"));

  /** The faults of the model that explain outliers. */
  private static final List<String> TAILS = CAUSES.stream().limit(3).flatMap(List::stream).toList();

  public final Evidence evidence;
  public final Estimate fit;
  public final Conclusions ofRows;

  /** The part on single rows, which takes leverages and residuals. */
  public final Optional<Standouts> standouts;

  /** The positions, in order, of the rows apart that the single-row test misses. */
  private final long[] hidden;

  private List<Comparison> comparison;
  private Fact.RowsToSee rowsToSee;
  private PlottedRows plotted;

  public Findings(Evidence evidence, Optional<Standouts> standouts) {
    this.evidence = evidence;
    this.standouts = standouts;
    fit = evidence.analysis().estimate();
    hidden = evidence.robust().map(RobustOutliers::hidden).orElse(new long[0]);
    List<Mover> movers = evidence.movers().stream().filter(mover -> !isMaskedSet(mover)).toList();
    double alpha = evidence.options().rules().alpha();
    RowLabels labels = evidence.naming().rows();
    ofRows =
        new Conclusions(evidence.sensitivities(), movers, evidence.groups(), alpha, "row", labels);
  }

  private boolean isMaskedSet(Mover mover) {
    return mover.rows().size() != 1 && mover.rows().stream().allMatch(this::isMasked);
  }

  public boolean isMasked(long row) {
    return Arrays.binarySearch(hidden, row) >= 0;
  }

  /** Tells whether a conclusion names a row. */
  public boolean isNamed(long row) {
    return ofRows.named.containsKey(row);
  }

  /** Tells whether any row is masked, named, an outlier or influential. */
  public boolean singlesOutRows() {
    return namesRows() || standouts.filter(rows -> rows.troublingCount() > 0).isPresent();
  }

  private boolean namesRows() {
    return hidden.length > 0 || !ofRows.named.isEmpty();
  }

  /** Returns why no conclusion is tested, if none is. */
  public Optional<Fact.NothingTested> nothingTested() {
    return evidence.sensitivities().isEmpty()
        ? Optional.of(new Fact.NothingTested(evidence.analysis().canRefit(), fit.converged()))
        : Optional.empty();
  }

  /** Returns the outliers that hide each other, with the refit without them. */
  public Optional<Fact.MaskedGroup> masked() {
    if (hidden.length == 0) {
      return Optional.empty();
    }
    RobustOutliers robust = evidence.robust().orElseThrow();
    Optional<Comparison.Change> largest =
        comparison().map(Comparison::changes).stream()
            .flatMap(changes -> Arrays.stream(evidence.terms()).mapToObj(changes::get))
            .filter(change -> !change.lost())
            .max(Comparator.comparingDouble(Findings::shift));
    long[] cleared = standouts.orElseThrow().outliersBut(robust.all());
    return Optional.of(new Fact.MaskedGroup(hidden, cleared, robust.apart().size(), largest));
  }

  /** Returns how far a coefficient moves, in standard errors of the full fit. */
  public static double shift(Comparison.Change change) {
    return Math.abs(change.with().estimate() - change.without().estimate())
        / change.with().stdError();
  }

  /** Returns the verdict on the rows, or why there is none. */
  public Fact verdict() {
    boolean tested = !evidence.sensitivities().isEmpty();
    if (standouts.isEmpty()) {
      return new Fact.NoRowMeasures(fit.model().kind());
    } else if (!tested && !Separation.of(fit).columns().isEmpty()) {
      return new Fact.RowsNotJudged("the data separate");
    } else if (!fit.converged() || Separation.of(fit).onBoundary()) {
      return new Fact.RowsNotJudged(NoTest.ofFit(fit).orElseThrow());
    }
    boolean calm = ofRows.isCalm() && evidence.clusters().stream().allMatch(Conclusions::isCalm);
    // A row that only a control or an effect needs is no finding.
    boolean needed =
        !tested || evidence.sensitivities().stream().anyMatch(term -> isNamed(term.lostWithout()));
    return standouts.get().counts(hidden.length, calm, needed ? fit.counts().leverageOne() : 0);
  }

  /** Where the model explains the outliers, only rows that move something are worth a line. */
  public Optional<Fact.RowsToSee> rowsToSee() {
    boolean settled = fit.converged() && !Separation.of(fit).onBoundary();
    if (rowsToSee == null && standouts.isPresent() && settled) {
      boolean expected = !Collections.disjoint(failed().keySet(), TAILS);
      boolean suspect = expected ? namesRows() : singlesOutRows();
      rowsToSee = new NotableRows(standouts.get()).describe(ofRows.named, expected, suspect);
    }
    return Optional.ofNullable(rowsToSee);
  }

  /** Returns the faults of the model that are worth telling, one for each cause. */
  public List<Fact.FailedCheck> faults() {
    Map<String, Check> failed = failed();
    List<Fact.FailedCheck> faults = new ArrayList<>();
    // These follow from a binary response or a count, and would only repeat it.
    if (failed.containsKey("binary_response") || failed.containsKey("count_response")) {
      List.of("skewness", "heavy_tails", "non_constant_variance", "curvature")
          .forEach(failed::remove);
    }
    if (evidence.analysis().inference().isRobust()) {
      failed.remove("non_constant_variance");
    } else if (failed.containsKey("overdispersion") && !evidence.sensitivities().isEmpty()) {
      faults.add(new Fact.FailedCheck(failed.remove("overdispersion"), true));
    }
    CAUSES.stream()
        .flatMap(cause -> cause.stream().filter(failed::containsKey).limit(1))
        .limit(MOST_CHECKS)
        .forEach(name -> faults.add(new Fact.FailedCheck(failed.get(name), false)));
    return faults;
  }

  private Map<String, Check> failed() {
    Map<String, Check> failed = new HashMap<>();
    evidence.checks().stream().filter(Check::found).forEach(one -> failed.put(one.name(), one));
    return failed;
  }

  /**
   * Refits without the masked outliers or the rows that the conclusions name; failing those,
   * without the outliers and influential rows, or else the top row.
   */
  public Optional<Comparison> comparison() {
    if (comparison == null) {
      long[] rows = suspects();
      boolean possible = rows.length > 0 && rows.length <= fit.counts().df();
      try {
        comparison = possible ? List.of(without(rows)) : List.of();
      } catch (InputException nothingLeftToFit) {
        comparison = List.of();
      }
    }
    return comparison.stream().findFirst();
  }

  private long[] suspects() {
    if (hidden.length > 0) {
      List<MaskedOutlier> apart = evidence.robust().orElseThrow().apart();
      return apart.stream().mapToLong(MaskedOutlier::row).toArray();
    }
    return namesRows() ? named().toArray() : standouts.orElseThrow().worst();
  }

  /** Refits without the masked outliers, or the set of rows that the conclusions name. */
  public Optional<Comparison> setComparison() {
    if (hidden.length > 0) {
      return comparison();
    }
    for (Fact fact : ofRows.facts()) {
      if (fact instanceof Fact.LargeMove move && move.mover().rows().size() > 1) {
        return Optional.of(without(move.mover().positions()));
      }
    }
    return Optional.empty();
  }

  private Comparison without(long[] rows) {
    return Comparison.of(evidence.analysis(), rows, ofRows.alpha);
  }

  private LongStream named() {
    return ofRows.named.keySet().stream().mapToLong(row -> row);
  }

  /** Returns the rows to draw. */
  public PlottedRows plotted() {
    if (plotted == null) {
      long[] marked = LongStream.concat(Arrays.stream(hidden), named()).sorted().toArray();
      plotted = new PlottedRows(standouts.orElseThrow(), marked);
    }
    return plotted;
  }
}

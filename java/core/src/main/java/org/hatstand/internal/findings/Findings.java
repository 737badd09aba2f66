package org.hatstand.internal.findings;

import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.hatstand.internal.checks.Topics;
import org.hatstand.internal.covariance.NoTest;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.stability.Mover;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.subsets.RobustOutliers;
import org.hatstand.internal.text.Lists;
import org.hatstand.rows.InputException;
import org.hatstand.rules.Finding;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.MaskedOutlier;

/** All that a summary, its report and its plots tell. A refit is made when it is first needed. */
public final class Findings {
  public final Evidence evidence;
  public final Estimate fit;
  public final Conclusions ofRows;
  public final Headline headline;
  public final Faults faults;

  /** The part on single rows, which takes leverages and residuals. */
  public final Optional<Standouts> standouts;

  /** The positions, in order, of the rows apart that the single-row test misses. */
  private final long[] hidden;

  private long[] suspects;
  private final Map<List<Object>, Optional<Comparison>> comparisons = new HashMap<>();
  private Fact.RowsToSee rowsToSee;
  private PlottedRows plotted;

  public Findings(Evidence evidence, Optional<Standouts> standouts) {
    this.evidence = evidence;
    this.standouts = standouts;
    fit = evidence.analysis().estimate();
    faults = new Faults(evidence);
    hidden = evidence.robust().map(RobustOutliers::hidden).orElse(new long[0]);
    List<Mover> movers =
        evidence.movers().stream()
            .filter(mover -> !isMaskedSet(mover) && mover.shift() >= faults.understatement())
            .toList();
    double alpha = evidence.options().rules().alpha();
    Evidence.Deletions rows =
        new Evidence.Deletions(evidence.sampling().rows(), evidence.sensitivities());
    ofRows = new Conclusions(rows, movers, evidence.groups(), alpha);
    headline = new Headline(evidence, ofRows, movers);
    evidence
        .instruments()
        .rows()
        .forEach(row -> headline.named.putIfAbsent(row, evidence.terms()[0]));
  }

  private boolean isMaskedSet(Mover mover) {
    return mover.rows().size() != 1 && mover.rows().stream().allMatch(this::isMasked);
  }

  public boolean isMasked(long row) {
    return Arrays.binarySearch(hidden, row) >= 0;
  }

  /** Tells whether a conclusion names a row. */
  public boolean isNamed(long row) {
    return headline.named.containsKey(row);
  }

  /** Tells whether any row is masked, named, an outlier or influential. */
  public boolean singlesOutRows() {
    return namesRows() || standouts.filter(rows -> rows.troublingCount() > 0).isPresent();
  }

  private boolean namesRows() {
    return hidden.length > 0 || !headline.named.isEmpty();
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
        singleHypotheses().stream()
            .filter(one -> one.isRecombined() || !evidence.groups().isBasis(one.column()))
            .flatMap(one -> comparison(one).map(both -> both.changes().get(one.column())).stream())
            .filter(change -> !change.lost())
            .max(Comparator.comparingDouble(Findings::shift));
    long[] cleared = standouts.orElseThrow().outliersBut(robust.all());
    return Optional.of(new Fact.MaskedGroup(hidden, cleared, robust.apart().size(), largest));
  }

  /**
   * Returns the hypotheses that have an estimate, or failing those the joint ones' coefficients.
   */
  public List<Hypothesis> singleHypotheses() {
    List<Hypothesis> single = evidence.hypotheses().stream().filter(one -> !one.joint).toList();
    return single.isEmpty()
        ? Arrays.stream(evidence.terms())
            .mapToObj(j -> Hypothesis.of(evidence.analysis(), j))
            .toList()
        : single;
  }

  /** Returns why the headline is about one term among several, if it is. */
  public Optional<Fact.Choice> choice() {
    boolean open =
        evidence.options().terms().isEmpty()
            && evidence.sensitivities().size() > 1
            && (headline.hasLeadingTerms() || headline.opensWithAChange());
    if (!open) {
      return Optional.empty();
    }
    String leading = headline.focus().map(focus -> termOf(focus.sensitivity())).orElse("");
    return evidence.sensitivities().stream()
        .filter(one -> evidence.instruments().facts().isEmpty() || !evidence.leads(one.hypothesis))
        .map(this::termOf)
        .filter(term -> !term.equals(leading))
        .findFirst()
        .map(other -> new Fact.Choice(other, headline.hasLeadingTerms()));
  }

  private String termOf(Sensitivity one) {
    boolean whole = one.isJoint() || evidence.groups().hasEffectsByLevel(one.column);
    return whole ? evidence.groups().labels().get(one.column) : one.hypothesis.name;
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
    boolean calm =
        ofRows.isCalm()
            && !evidence.instruments().undermineTests()
            && headline.told().stream()
                .allMatch(
                    one ->
                        one.fact() instanceof Fact.Holds
                            || one.fact() instanceof Fact.HoldsThroughout);
    // A row that only a control or an effect needs is no finding.
    boolean needed =
        !tested
            || evidence.sensitivities().stream()
                .anyMatch(term -> ofRows.named.containsKey(term.lostWithout()));
    return standouts.get().counts(hidden.length, calm, needed ? fit.counts().leverageOne() : 0);
  }

  /** Where the model explains the outliers, only rows that move something are worth a line. */
  public Optional<Fact.RowsToSee> rowsToSee() {
    boolean settled = fit.converged() && !Separation.of(fit).onBoundary();
    if (rowsToSee == null && standouts.isPresent() && settled) {
      boolean expected = faults.explainOutliers();
      boolean decisive = namesRows() || standouts.get().count(Finding.INFLUENTIAL) > 0;
      rowsToSee =
          new NotableRows(standouts.get())
              .describe(headline.named, expected, hidden.length > 0, decisive);
    }
    return Optional.ofNullable(rowsToSee);
  }

  /** Returns what the checks and the searches left out, if anything. */
  public Optional<Fact.Unchecked> unchecked() {
    Map<String, List<String>> byWhy = new LinkedHashMap<>();
    if (standouts.isPresent()) {
      byWhy.putAll(Topics.unchecked(evidence.checks(), fit));
    }
    if (standouts.isPresent() && evidence.robust().isEmpty()) {
      byWhy.put("", List.of("outliers that hide each other"));
    }
    return byWhy.isEmpty() ? Optional.empty() : Optional.of(new Fact.Unchecked(byWhy));
  }

  /**
   * Refits without the masked outliers or the rows that the conclusions name; failing those,
   * without the outliers and influential rows, or else the top row.
   */
  public Optional<Comparison> comparison() {
    return without(evidence.analysis(), suspects());
  }

  /** Does the same in the model that has a hypothesis among its coefficients. */
  public Optional<Comparison> comparison(Hypothesis hypothesis) {
    // The top row by Cook's D may have no part in a combination.
    Optional<long[]> own =
        evidence.sensitivities().stream()
            .filter(one -> hypothesis.isRecombined() && one.hypothesis.name.equals(hypothesis.name))
            .filter(one -> !singlesOutRows() && !one.notable().isEmpty())
            .map(one -> Mover.furthest(one).positions())
            .findFirst();
    return without(hypothesis.analysis(), own.orElseGet(this::suspects));
  }

  /** Refits without what the first line names, or the masked outliers if it is about them. */
  public Optional<Comparison> comparison(Headline.Focus focus) {
    long[] units = Arrays.stream(focus.deleted()).filter(unit -> unit >= 0).toArray();
    return without(
        focus.sensitivity().hypothesis.analysis(),
        opensWithMasked() ? suspects() : focus.unit().members(units));
  }

  /** Rows that hide each other are just those that single deletions cannot show. */
  public boolean opensWithMasked() {
    boolean controls =
        headline.hasLeadingTerms()
            && FirstTerm.hasControls(evidence.analysis(), evidence.sampling());
    return hidden.length > 0 && !headline.opensWithAChange() && !controls;
  }

  private long[] suspects() {
    if (suspects == null && hidden.length > 0) {
      suspects =
          evidence.robust().orElseThrow().apart().stream().mapToLong(MaskedOutlier::row).toArray();
    } else if (suspects == null) {
      suspects = namesRows() ? named().toArray() : standouts.orElseThrow().worst();
      suspects = suspects.length > fit.counts().df() ? new long[0] : suspects;
    }
    return suspects;
  }

  /** Refits without the masked outliers, or the set of rows that the conclusions name. */
  public Optional<Comparison> setComparison(Hypothesis hypothesis) {
    if (hidden.length > 0) {
      return comparison(hypothesis);
    }
    for (Headline.Told one : headline.told()) {
      if (one.fact() instanceof Fact.LargeMove move && move.mover().rows().size() > 1) {
        return without(hypothesis.analysis(), move.mover().positions());
      }
    }
    return Optional.empty();
  }

  private Optional<Comparison> without(Analysis analysis, long[] rows) {
    List<Object> key = List.of(analysis.terms(), Arrays.stream(rows).boxed().toList());
    return comparisons.computeIfAbsent(
        key,
        any -> {
          try {
            boolean possible = rows.length > 0 && rows.length < fit.counts().rows();
            return possible
                ? Optional.of(Comparison.of(analysis, rows, ofRows.alpha))
                : Optional.empty();
          } catch (InputException nothingLeftToFit) {
            return Optional.empty();
          }
        });
  }

  private LongStream named() {
    return headline.named.keySet().stream().mapToLong(row -> row);
  }

  /** Returns the rows to draw. */
  public PlottedRows plotted() {
    if (plotted == null) {
      plotted = plotted(evidence.analysis());
    }
    return plotted;
  }

  /** Chooses them in this model, or in the same with recombined columns. */
  public PlottedRows plotted(Analysis analysis) {
    LongStream notable =
        Lists.first(Standouts.KEPT, standouts.orElseThrow().notable()).stream()
            .mapToLong(entry -> entry.position);
    long[] marked =
        Stream.of(Arrays.stream(hidden).limit(PlottedRows.TOP), named(), notable)
            .flatMapToLong(rows -> rows)
            .sorted()
            .toArray();
    return new PlottedRows(analysis, standouts.orElseThrow().judge.evaluator(), marked);
  }
}

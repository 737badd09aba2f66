package org.hatstand.internal.model.instrumented;

import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Caveat;
import org.hatstand.internal.model.Covariance;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Effects;
import org.hatstand.internal.model.Facet.Instruments;
import org.hatstand.internal.model.Facet.Refits;
import org.hatstand.internal.model.Facet.Reproducibility;
import org.hatstand.internal.model.Facet.SumsOfSquares;
import org.hatstand.internal.model.Facet.Updates;
import org.hatstand.internal.model.Facets;
import org.hatstand.internal.model.Followed;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.model.RowResiduals;
import org.hatstand.internal.model.StepEstimate;
import org.hatstand.internal.model.gaussian.Gaussian;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.step.RowTotals;
import org.hatstand.internal.step.StepFit;
import org.hatstand.internal.step.StepRows;
import org.hatstand.internal.text.Lists;

/** A fit by two-stage least squares. */
final class TwoStageEstimate extends StepEstimate implements Instruments {
  private static final long serialVersionUID = 1;

  static final Facets<TwoStageEstimate> FACETS =
      facets(TwoStageEstimate.class)
          .with(Refits.class, fit -> new Again(fit, fit.fit))
          .with(Instruments.class, fit -> fit)
          .with(Updates.class, TwoStageEstimate::updates)
          .with(Reproducibility.class, fit -> fit.second.require(Reproducibility.class, "This"));

  final InstrumentedFit fit;

  /** The second stage, as a fit of its own rows. */
  final Estimate second;

  private final boolean measured;
  private transient SetDeletions updates;
  private transient SumsOfSquares plainSquares;

  TwoStageEstimate(StepFit step, RowTotals totals, boolean measured) {
    super(step, totals, (double) step.solution.used());
    this.measured = measured;
    fit = (InstrumentedFit) step;
    second = new Gaussian(fit.step.inner()).estimate(fit.second, totals);
  }

  @Override
  public TwoStage model() {
    return new TwoStage(fit.step);
  }

  @Override
  public double coefficient(int position) {
    return step.solution.coefficient(position);
  }

  @Override
  public double scale() {
    return fit.identified ? step.scale() : Double.NaN;
  }

  @Override
  public double scaleDf() {
    return (double) step.df();
  }

  @Override
  public double unitCovariance(int j, int k) {
    return bread(j, k);
  }

  @Override
  public boolean converged() {
    return true;
  }

  @Override
  public boolean hasEstimate(int column) {
    return fit.identified && terms().position(column) >= 0;
  }

  @Override
  public BitSet unidentified(Rows rows, Terms full) {
    return step.unidentified(rows, full);
  }

  /** R² is 1 − RSS/SST, which can be negative here. */
  @Override
  public Map<String, Double> statistics() {
    double unexplained = Math.pow(scale() / plainSquares().totalNorm(), 2);
    Map<String, Double> all = new LinkedHashMap<>();
    all.put("sigma", scale());
    all.put("r_squared", 1 - unexplained * step.df());
    all.put(
        "adj_r_squared",
        1 - unexplained * (counts().used() - (plainSquares().hasConstant() ? 1 : 0)));
    return all;
  }

  /** Least squares on the columns as they were given has the response's own sum of squares. */
  private synchronized SumsOfSquares plainSquares() {
    if (plainSquares == null) {
      StepFit plain = fit.step.inner().solve(fit.rows);
      plainSquares =
          new SumsOfSquares(
              plain.residualNorm(), plain.modelNorm(), plain.hasConstant(), plain.weightSum());
    }
    return plainSquares;
  }

  @Override
  public List<Caveat> caveats() {
    return Lists.concat(
        second.caveats(), List.of(fit.identified ? roles() : new Caveat.Unidentified()));
  }

  Caveat.TwoStages roles() {
    Estimate first = fit.first.get(0);
    BitSet absorbed =
        first.facet(Effects.class).map(Effects::absorbedColumns).orElseGet(BitSet::new);
    int start = terms().width() - fit.first.size();
    Function<IntPredicate, List<String>> names =
        wanted ->
            IntStream.range(start, first.terms().width())
                .filter(wanted)
                .mapToObj(j -> fit.step.instruments().get(j - start))
                .toList();
    return new Caveat.TwoStages(
        Arrays.stream(endogenous()).mapToObj(terms().names()::get).toList(),
        fit.step.instruments(),
        names.apply(first::hasEstimate),
        names.apply(absorbed::get),
        names.apply(j -> !first.hasEstimate(j) && !absorbed.get(j)));
  }

  @Override
  public RowResiduals newResiduals(StepRows rows) {
    return new TwoStageResiduals(rows, fit, measured);
  }

  @Override
  public boolean testsRstudent() {
    return true;
  }

  private record Again(Estimate whole, InstrumentedFit fit) implements Refits {
    @Override
    public GroupFits.Shortcut groups(Rows rows, Grouping groups) {
      return fit.step.groupShortcut(fit, same -> whole, rows, groups);
    }

    @Override
    public Model model() {
      return new TwoStage(fit.step, false);
    }

    @Override
    public Model modelAt(double[] coefficients) {
      return new TwoStage(fit.step);
    }

    @Override
    public double cost() {
      return fit.cost();
    }

    @Override
    public Estimate refit(Rows changed) {
      return new TwoStageEstimate(fit.step.solve(changed), RowTotals.unknown(), false);
    }

    /** A refit is several fits, and as many groups should be tried as without instruments. */
    @Override
    public double groupBudget() {
      return 3 * Refits.super.groupBudget();
    }

    @Override
    public RowDeleter rowDeleter(Analysis analysis, Followed followed) {
      return new ClassicalDeleter(analysis, followed);
    }
  }

  private synchronized Updates updates() {
    updates = updates == null ? new SetDeletions(this) : updates;
    return updates;
  }

  @Override
  public int[] endogenous() {
    return fit.endogenous();
  }

  @Override
  public int[] excluded(Estimate stage) {
    return stage.terms().kept().filter(j -> j >= terms().width() - fit.first.size()).toArray();
  }

  @Override
  public int[] excluded() {
    return excluded(fit.first.get(0));
  }

  @Override
  public Analysis firstStage(double[] weights, Covariance covariance) {
    int[] columns = endogenous();
    int[] used = IntStream.range(0, weights.length).filter(k -> weights[k] != 0).toArray();
    Rows rows =
        fit.step.stage(
            fit.rows.withResponse(
                (block, i) -> {
                  double sum = 0;
                  for (int k : used) {
                    sum += weights[k] * block.get(columns[k], i);
                  }
                  return sum;
                }));
    Estimate stage =
        used.length == 1 && weights[used[0]] == 1
            ? fit.first.get(Arrays.binarySearch(fit.step.columns(), columns[used[0]]))
            : second.model().fit(rows);
    return Analysis.of(rows, covariance, stage);
  }

  @Override
  public Analysis reducedForm(Covariance covariance) {
    Rows rows = fit.step.stage(fit.rows);
    return Analysis.of(rows, covariance, second.model().fit(rows));
  }

  @Override
  public List<Long> delicateRows() {
    return fit.deletions().delicate(this);
  }
}

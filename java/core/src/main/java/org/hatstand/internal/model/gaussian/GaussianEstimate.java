package org.hatstand.internal.model.gaussian;

import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Caveat;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Deviance;
import org.hatstand.internal.model.Facet.Effects;
import org.hatstand.internal.model.Facet.ExactDeletions;
import org.hatstand.internal.model.Facet.Likelihood;
import org.hatstand.internal.model.Facet.ObservedInformation;
import org.hatstand.internal.model.Facet.Refits;
import org.hatstand.internal.model.Facet.Reproducibility;
import org.hatstand.internal.model.Facet.SumsOfSquares;
import org.hatstand.internal.model.Facets;
import org.hatstand.internal.model.GroupFit;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.RowResiduals;
import org.hatstand.internal.model.StepEstimate;
import org.hatstand.internal.rows.Centring;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.step.RowTotals;
import org.hatstand.internal.step.StepFit;
import org.hatstand.internal.step.StepRows;

/** A least-squares fit. */
final class GaussianEstimate extends StepEstimate implements Refits, ExactDeletions {
  private static final long serialVersionUID = 1;

  /** A caveat is given when rounding the input leaves the residuals fewer good digits. */
  private static final int FEW_DIGITS = 5;

  static final Facets<GaussianEstimate> REFITTED =
      facets(GaussianEstimate.class)
          .with(Refits.class, fit -> fit)
          .with(SumsOfSquares.class, GaussianEstimate::squares)
          .with(Likelihood.class, fit -> fit::likelihood)
          .with(
              Deviance.class, fit -> scale -> Math.pow(fit.scale() / scale, 2) * fit.counts().df())
          .with(ObservedInformation.class, fit -> rows -> Analysis.classical(rows, fit))
          .with(Reproducibility.class, GaussianEstimate::reproducibility);

  static final Facets<GaussianEstimate> FACETS = REFITTED.with(ExactDeletions.class, fit -> fit);

  private final Gaussian model;

  /** Null unless the rows are centred. */
  private final Centring.Shares shares;

  GaussianEstimate(Gaussian model, StepFit step, RowTotals totals, Centring.Shares shares) {
    super(step, totals, (double) step.solution.used());
    this.model = model;
    this.shares = shares;
  }

  @Override
  public Gaussian model() {
    return model;
  }

  @Override
  public double coefficient(int position) {
    return step.solution.coefficient(position);
  }

  @Override
  public double scale() {
    return step.scale();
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
  public boolean perfect() {
    return step.perfect();
  }

  @Override
  public BitSet unidentified(Rows rows, Terms full) {
    return step.unidentified(rows, full);
  }

  @Override
  public Map<String, Double> statistics() {
    SumsOfSquares squares = squares();
    double unexplained = Math.pow(squares.residualNorm() / squares.totalNorm(), 2);
    long totalDf = counts().used() - (step.hasConstant() ? 1 : 0);
    double press =
        totals.leverageOne > 0 || !totals.isChecked
            ? Double.NaN
            : perfect() ? 0 : totals.pressRatio;
    Map<String, Double> all = new LinkedHashMap<>();
    all.put("sigma", scale());
    all.put("r_squared", squares.rSquared());
    all.put(
        "adj_r_squared",
        totalDf == step.df() ? squares.rSquared() : 1 - unexplained * totalDf / step.df());
    all.put("press", press * squares.residualNorm() * squares.residualNorm());
    all.put("predicted_r_squared", 1 - press * unexplained);
    facet(Effects.class)
        .ifPresent(effects -> all.put("within_r_squared", effects.withinRSquared()));
    return all;
  }

  @Override
  public List<Caveat> caveats() {
    long digits = Solution.goodDigits(step.cancellation());
    return perfect() || digits >= FEW_DIGITS ? List.of() : List.of(new Caveat.FewDigits(digits));
  }

  @Override
  public RowResiduals newResiduals(StepRows rows) {
    return shares == null ? new GaussianResiduals(rows) : new CentredResiduals(rows, shares);
  }

  @Override
  public boolean testsRstudent() {
    return true;
  }

  @Override
  public double cost() {
    return step.cost();
  }

  @Override
  public Estimate refit(Rows changed) {
    return unchecked(model.step().solve(changed));
  }

  /** The formulas hold the shares of centred rows fixed, which will do for a ranking. */
  @Override
  public List<GroupFit> roughGroups(Analysis analysis, int[] groupOfRow) {
    Estimate fixed = new Gaussian(model.step()).estimate(step, totals);
    return GroupFits.of(
        model.centring() == null ? this : fixed, Centring.fixed(analysis.rows()), groupOfRow);
  }

  @Override
  public boolean ranksGroupsExactly() {
    return model.centring() == null;
  }

  /** Such a ranking can miss a cohort's only unit, so it is the last resort. */
  @Override
  public double groupBudget() {
    return Refits.super.groupBudget() * (model.centring() == null ? 1 : 20);
  }

  private Estimate unchecked(StepFit fit) {
    return model.estimate(fit, RowTotals.unknown());
  }

  @Override
  public double[] changes(RowEffects rows, int j) {
    return rows.step().dfbeta(j);
  }

  @Override
  public double predictionError(RowEffects rows, int i) {
    return rows.plainResidual(i) / rows.rootFree[i] / rows.rootFree[i];
  }

  @Override
  public GroupFits.Shortcut groups(Rows rows, Grouping groups) {
    return model.centring() != null
        ? Refits.super.groups(rows, groups)
        : model.step().groupShortcut(step, this::unchecked, rows, groups);
  }

  private SumsOfSquares squares() {
    return new SumsOfSquares(
        step.residualNorm(), step.modelNorm(), step.hasConstant(), step.weightSum());
  }

  /** The criteria count the scale as a parameter. */
  private Map<String, Double> likelihood(Analysis analysis) {
    double n = (double) counts().used();
    double logWeights = analysis.sum(rows -> i -> Math.log(rows.weight(i)));
    double log =
        (logWeights - n * (Math.log(2 * Math.PI / n) + 1 + 2 * Math.log(step.residualNorm()))) / 2;
    return Likelihood.criteria(log, step.parameters + 1.0, n);
  }

  /** Programs that absorb effects iterate, and stop short. */
  private Reproducibility reproducibility() {
    double distance = step.df() > 0 ? 1e-3 * scale() : 0;
    return new Reproducibility(model.absorbed().isEmpty() ? 0 : distance, distance, 1e-4);
  }
}

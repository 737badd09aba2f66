package org.hatstand.internal.model.glm;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Caveat;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Deviance;
import org.hatstand.internal.model.Facet.FamilyResiduals;
import org.hatstand.internal.model.Facet.ObservedInformation;
import org.hatstand.internal.model.Facet.Refits;
import org.hatstand.internal.model.Facet.Reproducibility;
import org.hatstand.internal.model.Facet.Reweighting;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.Facets;
import org.hatstand.internal.model.RowResiduals;
import org.hatstand.internal.model.StepEstimate;
import org.hatstand.internal.model.gaussian.Gaussian;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.step.RowTotals;
import org.hatstand.internal.step.StepFit;
import org.hatstand.internal.step.StepRows;

/** A generalized linear model's coefficients, with the linear step that they end in. */
final class GlmEstimate extends StepEstimate {
  private static final long serialVersionUID = 1;

  /** What every generalized linear model offers. */
  static final Facets<GlmEstimate> FACETS =
      facets(GlmEstimate.class)
          .with(FamilyResiduals.class, fit -> rows -> GlmResiduals.of(rows).byName())
          .with(Separation.class, fit -> fit.optimum.separation())
          .with(Reproducibility.class, GlmEstimate::reproducibility);

  /** What it offers if its family is known. */
  static final Facets<GlmEstimate> REFITTED =
      FACETS
          .with(Refits.class, GlmRefits::new)
          .with(Reweighting.class, ErrorSlopes::new)
          .with(Deviance.class, fit -> scale -> fit.sums.deviance / scale / scale)
          .with(ObservedInformation.class, fit -> fit::newtonStep);

  /**
   * Under separation each iteration adds about 1 to a logit, or 0.2 to a probit, and never stops.
   */
  private static final double LARGEST_DRIFT = 0.3;

  final Optimum optimum;
  final GlmSums sums;
  final Definition definition;

  /** The model that refits this one; null if its family is not known. */
  final Glm glm;

  private final GeneralizedModel model;

  GlmEstimate(GeneralizedModel model, StepFit step, RowTotals totals, Optimum optimum) {
    super(step, totals, optimum.sums().observations);
    this.model = model;
    this.optimum = optimum;
    sums = optimum.sums();
    definition = model.definition();
    glm = model.glm();
  }

  /** Returns φ. */
  double dispersion() {
    double given = model.dispersion();
    return Double.isNaN(given) ? definition.dispersion(sums, counts().freedom()) : given;
  }

  /** Tells whether the iterations ran here, and not in the user's own fitter. */
  private boolean isOwn() {
    return model instanceof Glm;
  }

  /** Returns 1 if the link rises with the mean, and −1 if it falls. */
  double direction() {
    return (isOwn() ? glm.family().link().falls() : sums.agreement < 0) ? -1 : 1;
  }

  boolean onBoundary() {
    return optimum.separation().onBoundary();
  }

  /** Returns the rows' working problem at the last step's weights. */
  Rows workingRows(Rows rows, Working.Weights weights) {
    return new WorkingRows(rows, glm, optimum.weighted(), weights);
  }

  /** Returns the last step as a linear model of its own rows. */
  Estimate lastStep() {
    return new Gaussian(model.step()).estimate(step, totals);
  }

  @Override
  public GeneralizedModel model() {
    return model;
  }

  @Override
  public double coefficient(int position) {
    return optimum.predictor().coefficients()[terms().column(position)];
  }

  /** On a boundary the estimates are not normal, so nothing that is scaled by this holds. */
  @Override
  public double scale() {
    return onBoundary() ? Double.NaN : (perfect() ? 0 : 1) * Math.sqrt(dispersion());
  }

  @Override
  public double scaleDf() {
    return definition.isFixed() ? Distributions.NORMAL_DF : counts().freedom();
  }

  @Override
  public double unitCovariance(int j, int k) {
    return bread(j, k);
  }

  @Override
  public boolean converged() {
    return optimum.converged();
  }

  @Override
  public boolean perfect() {
    return !definition.isFixed() && step.perfect();
  }

  @Override
  public boolean hasEstimate(int column) {
    return super.hasEstimate(column) && !(isOwn() && optimum.separation().has(column));
  }

  @Override
  public BitSet unidentified(Rows rows, Terms full) {
    return step.unidentified(isOwn() ? workingRows(rows, Working.Weights.EXPECTED) : rows, full);
  }

  @Override
  public Map<String, Double> statistics() {
    Map<String, Double> all = new LinkedHashMap<>();
    all.put("dispersion", dispersion());
    all.put("deviance", sums.deviance);
    return all;
  }

  @Override
  public List<Caveat> caveats() {
    List<Caveat> caveats = new ArrayList<>();
    caveats.add(new Caveat.OneStepMeasures(definition.pearson()));
    if (glm == null) {
      if (sums.drift > LARGEST_DRIFT) {
        caveats.add(new Caveat.StillGrowing());
      }
      return caveats;
    }
    Family family = glm.family();
    caveats.add(
        new Caveat.KnownFamily(family.kind().label(), family.link().label(), family.theta()));
    if (glm.layout().frequencies()) {
      caveats.add(new Caveat.RepeatedRows());
    }
    if (onBoundary()) {
      caveats.add(new Caveat.AtLimit(family.link().label(), family.kind().usual.label()));
    }
    if (family.mayStray() && sums.hasMeansOfBothSigns()) {
      caveats.add(new Caveat.AcrossPole());
    }
    double mean = sums.responseSum / sums.priorSum;
    if (family.isBinomial() ? mean == 0 || mean == 1 : family.isCount() && mean == 0) {
      caveats.add(new Caveat.ConstantResponse(mean));
    }
    if (sums.fractional > 0 && family.kind() == Family.Distribution.BINOMIAL) {
      caveats.add(new Caveat.FractionalSuccesses());
    }
    return caveats;
  }

  @Override
  public RowResiduals newResiduals(StepRows rows) {
    return new GlmResiduals(this, rows);
  }

  @Override
  public boolean testsRstudent() {
    return !definition.pearson();
  }

  private Analysis newtonStep(Rows rows) {
    Rows working = workingRows(rows, Working.Weights.OBSERVED);
    return Analysis.classical(working, new Gaussian(model.step()).fit(working));
  }

  /**
   * Fitters stop by the change in deviance, which can leave them a tenth of an error away, and take
   * their standard errors from the last weights but one.
   */
  private Reproducibility reproducibility() {
    boolean settled = converged() && optimum.separation().equals(Separation.NONE);
    double distance = (step.df() > 0 ? 0.1 * scale() : 0) + 1e-3 * step.residualNorm();
    return new Reproducibility(0, settled ? distance : Double.POSITIVE_INFINITY, 5e-3);
  }
}

package org.hatstand.internal.model.glm;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.linear.LinearEstimate;
import org.hatstand.internal.rows.Pass;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.internal.rows.Rows;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;

/** The user's own fit. Without a family to refit, a change of rows gets one step from it. */
final class FittedEstimate extends GlmEstimate {
  private static final long serialVersionUID = 1;

  /**
   * Under separation each iteration adds about 1 to a logit, or 0.2 to a probit, and never stops.
   */
  private static final double LEAST_DRIFT = 0.05, LARGEST_DRIFT = 0.3;

  private final FittedGlm model;
  private final Findings findings;
  private final double dispersion;
  private final BitSet separated;
  private final boolean onBoundary;

  /**
   * What only the rows can tell.
   *
   * @param drift how far one more iteration would move a linear predictor
   * @param agreement the sum of Pearson times working residuals, which has the sign of the link's
   *     slope
   */
  private record Findings(GlmSums sums, double drift, double agreement) implements Serializable {}

  private FittedEstimate(
      FittedGlm model,
      LinearEstimate step,
      double[] coefficients,
      Findings findings,
      double dispersion,
      BitSet separated,
      boolean onBoundary) {
    super(model.glm(), model.definition(), step, coefficients, findings.sums);
    this.model = model;
    this.findings = findings;
    this.dispersion = dispersion;
    this.separated = separated;
    this.onBoundary = onBoundary;
  }

  static FittedEstimate of(FittedGlm model, LinearEstimate next, double[] own, Rows rows) {
    Findings findings = rows.reduce(new Reading(model, next, own));
    boolean suspect =
        findings.drift > LEAST_DRIFT
            && model.glm() != null
            && (model.glm().family().isBinomial() || model.glm().family().isCount());
    Optional<IrlsEstimate> again =
        Optional.ofNullable(model.glm())
            .filter(glm -> suspect || Boundary.of(glm.family()).exists())
            .map(
                glm ->
                    (Boundary.of(glm.family()).exists() ? glm.startingFrom(own) : glm).solve(rows));
    return new FittedEstimate(
        model,
        next,
        own,
        findings,
        model.dispersion(),
        again.map(Estimate::separated).orElseGet(BitSet::new),
        again.filter(Estimate::onBoundary).isPresent());
  }

  @Override
  public Model model() {
    return model;
  }

  @Override
  double direction() {
    return findings.agreement < 0 ? -1 : 1;
  }

  @Override
  double dispersion() {
    return Double.isNaN(dispersion) ? super.dispersion() : dispersion;
  }

  @Override
  public boolean converged() {
    return model.converged() || !separated.isEmpty() || isAtOptimum();
  }

  /** A fitter that was asked for more digits than there are gives up at the optimum. */
  private boolean isAtOptimum() {
    double[] change =
        IntStream.range(0, terms().rank())
            .mapToDouble(j -> step.coefficient(j) - coefficient(j))
            .toArray();
    return Columns.norm(solution().whiten(change)) < 1e-7 * scale();
  }

  @Override
  public boolean onBoundary() {
    return onBoundary;
  }

  @Override
  public BitSet separated() {
    return (BitSet) separated.clone();
  }

  @Override
  public RowEffects newWorkspace() {
    RowBlock part = new RowBlock(terms().width(), Role.usualAnd(FittedGlm.RESULTS));
    return new GlmRows(this) {
      @Override
      RowBlock linearize(RowBlock rows, int first) {
        part.share(rows, first, size());
        for (Role role : Role.usualAnd(FittedGlm.RESULTS)) {
          part.view(
              part.slot(role), rows.array(rows.slot(role)), rows.start(rows.slot(role)) + first);
        }
        return part;
      }

      @Override
      public double fitted(int i) {
        if (!model.hasMeans()) {
          throw new InputException(
              "This result was saved without the model's fitted means. Diagnose the fit again.");
        }
        return super.fitted(i);
      }
    };
  }

  @Override
  public Optional<String> refitCaution() {
    return glm != null
        ? Optional.empty()
        : Optional.of(
            "This model cannot be refitted here, so the fit without the rows is a one-step"
                + " approximation, and says nothing about significance. Refit the model to test"
                + " it.");
  }

  /** One step estimates φ anew from that step's residuals. */
  @Override
  public Estimate refit(Rows changed) {
    if (glm != null) {
      return super.refit(changed);
    }
    LinearEstimate next = step.refit(changed);
    double[] stepped = new double[coefficients.length];
    next.terms().kept().forEach(j -> stepped[j] = next.coefficient(next.terms().position(j)));
    GlmSums sums = new GlmSums();
    sums.deviance = Double.NaN;
    sums.pearsonSquares = Math.pow(next.solution().residualNorm(), 2);
    sums.observations = (double) next.counts().used();
    return new FittedEstimate(
        model,
        next,
        stepped,
        new Findings(sums, 0, findings.agreement),
        Double.NaN,
        separated,
        false);
  }

  @Override
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>(super.warnings());
    if (glm == null && findings.drift > LARGEST_DRIFT) {
      warnings.add(
          "The coefficients are still growing, which points to separation: some rows are predicted"
              + " perfectly, and estimates and diagnostics cannot be trusted.");
    }
    return warnings;
  }

  private record Reading(FittedGlm model, Estimate next, double[] own) implements Pass<Findings> {
    @Override
    public Function<RowBlock, Findings> worker() {
      return this::read;
    }

    private Findings read(RowBlock block) {
      int size = block.size();
      double[] linear = new double[size], moves = new double[size], scratch = new double[size];
      double[] changes = new double[own.length];
      next.terms()
          .kept()
          .forEach(j -> changes[j] = next.coefficient(next.terms().position(j)) - own[j]);
      block.addProducts(own, 0, size, linear, scratch);
      block.addProducts(changes, 0, size, moves, scratch);
      GlmSums sums = new GlmSums();
      double drift = 0, agreement = 0;
      int deviances = block.slot(FittedGlm.DEVIANCE), pearsons = block.slot(FittedGlm.PEARSON);
      for (int i = 0; i < size; i++) {
        double weight = block.get(Role.WEIGHTS, i);
        double working = RowCheck.response(block, i) - linear[i];
        if (weight > 0 && !Double.isNaN(working)) {
          sums.deviance += Math.pow(block.get(deviances, i), 2);
          sums.pearsonSquares += Math.pow(block.get(pearsons, i), 2);
          sums.observations += model.glm() == null ? 1 : model.glm().layout().frequency(block, i);
          drift = Math.max(drift, Math.abs(moves[i]));
          agreement += Math.sqrt(weight) * working * block.get(pearsons, i);
        }
      }
      return new Findings(sums, drift, agreement);
    }

    @Override
    public Findings merge(Findings a, Findings b) {
      return new Findings(
          a.sums.add(b.sums), Math.max(a.drift, b.drift), a.agreement + b.agreement);
    }
  }
}

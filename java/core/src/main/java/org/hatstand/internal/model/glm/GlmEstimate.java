package org.hatstand.internal.model.glm;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.model.Counts;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.linear.LinearEstimate;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.text.Words;

/** A generalized linear model's coefficients, with the least-squares step that they end in. */
final class GlmEstimate implements Estimate {
  private static final long serialVersionUID = 1;

  /** Under separation each iteration adds about 1 to some linear predictor, and never stops. */
  private static final double LARGEST_DRIFT = 0.3;

  final FittedGlm model;
  final LinearEstimate step;
  final GlmSums sums;
  private final double[] coefficients;
  private final double dispersion;

  GlmEstimate(
      FittedGlm model,
      LinearEstimate step,
      double[] coefficients,
      double dispersion,
      GlmSums sums) {
    this.model = model;
    this.step = step;
    this.coefficients = coefficients;
    this.dispersion = dispersion;
    this.sums = sums;
  }

  @Override
  public Model model() {
    return model;
  }

  @Override
  public Terms terms() {
    return step.terms();
  }

  @Override
  public Counts counts() {
    return step.counts();
  }

  @Override
  public Solution solution() {
    return step.solution();
  }

  @Override
  public double coefficient(int position) {
    return coefficients[position];
  }

  @Override
  public double scale() {
    return Math.sqrt(dispersion);
  }

  @Override
  public double scaleDf() {
    return model.fixedDispersion() ? Distributions.NORMAL_DF : step.scaleDf();
  }

  @Override
  public double unitError(int position) {
    return step.unitError(position);
  }

  @Override
  public boolean perfect() {
    return step.perfect();
  }

  @Override
  public RowEffects newWorkspace() {
    return new GlmRows(this);
  }

  @Override
  public String predicted(String response) {
    return "working response";
  }

  @Override
  public List<String> figures() {
    return List.of("deviance = " + Words.significant(sums.deviance(), 4));
  }

  @Override
  public List<String> notices() {
    return List.of(
        "Generalized linear model: deletion measures are one-step approximations, built on "
            + (model.pearson() ? "Pearson" : "deviance")
            + " residuals.");
  }

  @Override
  public Optional<String> refitCaution() {
    return Optional.of(
        "The fit without the rows is a one-step approximation, on working residuals. Refit the"
            + " model to confirm it.");
  }

  /** Takes one step from this fit, and estimates φ anew from that step's residuals. */
  @Override
  public Estimate refit(Rows changed) {
    LinearEstimate next = step.refit(changed);
    return new GlmEstimate(
        model,
        next,
        IntStream.range(0, next.terms().rank()).mapToDouble(next::coefficient).toArray(),
        model.fixedDispersion()
            ? dispersion
            : Math.pow(next.solution().residualNorm(), 2) / next.counts().df(),
        GlmSums.UNKNOWN);
  }

  @Override
  public Map<String, Double> statistics() {
    Map<String, Double> all = new LinkedHashMap<>();
    all.put("dispersion", dispersion);
    all.put("deviance", sums.deviance());
    return all;
  }

  @Override
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    if (!model.converged()) {
      warnings.add("The model's fit did not converge, so these diagnostics cannot be trusted.");
    }
    if (sums.drift() > LARGEST_DRIFT) {
      warnings.add(
          "The coefficients are still growing, which points to separation: some rows are predicted"
              + " perfectly, and estimates and diagnostics cannot be trusted.");
    }
    return warnings;
  }

  /** Fitters stop by the change in deviance, which can leave them a tenth of an error away. */
  @Override
  public double stoppingDistance() {
    return model.converged()
        ? (counts().df() > 0 ? 0.1 * scale() : 0) + 1e-3 * solution().residualNorm()
        : Double.POSITIVE_INFINITY;
  }
}

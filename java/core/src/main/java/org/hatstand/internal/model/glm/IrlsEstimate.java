package org.hatstand.internal.model.glm;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.linear.LinearEstimate;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.RowBlock;

/** A generalized linear model as it was fitted here. */
final class IrlsEstimate extends GlmEstimate {
  private static final long serialVersionUID = 1;

  private final Irls.Ending ending;

  IrlsEstimate(Glm model, LinearEstimate step, Irls.Ending ending) {
    super(
        model,
        model.definition(),
        step,
        ending.converged() && !ending.onBoundary() ? ending.last().next() : ending.last().at(),
        ending.last().sums());
    this.ending = ending;
  }

  @Override
  public Model model() {
    return glm;
  }

  @Override
  double direction() {
    return glm.family().link().falls() ? -1 : 1;
  }

  @Override
  public boolean converged() {
    return ending.converged();
  }

  @Override
  public boolean onBoundary() {
    return ending.onBoundary();
  }

  @Override
  public BitSet separated() {
    return (BitSet) ending.separated().clone();
  }

  @Override
  public boolean hasEstimate(int column) {
    return super.hasEstimate(column) && !ending.separated().get(column);
  }

  @Override
  Rows workingRows(Rows rows, Working.Weights weights) {
    return new WorkingRows(rows, glm, ending.last().at(), weights);
  }

  @Override
  public BitSet unidentified(Rows rows, Terms full) {
    return step.unidentified(workingRows(rows, Working.Weights.EXPECTED), full);
  }

  @Override
  public List<String> warnings() {
    Family family = glm.family();
    if (sums.responseSum == 0
        ? family.isCount() || family.isBinomial()
        : family.isBinomial() && sums.responseSum == sums.priorSum) {
      return List.of(
          "The response is "
              + Words.number(sums.responseSum / sums.priorSum)
              + " in every row that is used, so nothing can be estimated. See whether missing"
              + " values have left out the others.");
    }
    List<String> warnings = new ArrayList<>(super.warnings());
    if (sums.fractional > 0 && family.kind() == Family.Kind.BINOMIAL) {
      warnings.add(
          "The response holds shares that are no whole number of successes, so the tests are wrong."
              + " Give the trials as weights, or use the family quasibinomial.");
    }
    return warnings;
  }

  @Override
  public Map<String, Double> likelihood(Analysis analysis) {
    return GlmLikelihood.of(this, analysis);
  }

  @Override
  public RowEffects newWorkspace() {
    Working working = new Working(glm, terms().names(), ending.last().at(), counts().rows());
    RowBlock out = new RowBlock(terms().width(), Role.usualAnd(FittedGlm.RESULTS));
    return new GlmRows(this) {
      @Override
      RowBlock linearize(RowBlock rows, int first) {
        int size = size();
        working.evaluate(rows, first, size);
        out.share(rows, first, size);
        working.write(Working.Weights.EXPECTED, size, out.response(), out.weights(), 0);
        out.view(out.slot(FittedGlm.MEAN), working.scores.mean, 0);
        out.view(out.slot(FittedGlm.OBSERVED), working.y, 0);
        double[] pearson = out.column(out.slot(FittedGlm.PEARSON));
        double[] deviance = out.column(out.slot(FittedGlm.DEVIANCE));
        Columns.multiple(IrlsEstimate.this.direction(), working.scores.pull, pearson, size);
        for (int i = 0; i < size; i++) {
          deviance[i] = Math.copySign(Math.sqrt(working.deviance(i)), pearson[i]);
        }
        return out;
      }

      @Override
      boolean endsAtOptimum() {
        return ending.converged() && !ending.onBoundary() && !hasSeparatedRows();
      }

      @Override
      boolean hasSeparatedRows() {
        return !ending.separated().isEmpty();
      }

      @Override
      boolean isSeparated(int i) {
        return working.isAtEdge(i);
      }

      @Override
      public Map<String, double[]> ownValues() {
        Scores scores = working.scores;
        double[] slopes = new double[size()];
        glm.family().link().invert(working.eta, size(), scores.mean, scores.rest, slopes);
        double side = IrlsEstimate.this.direction();
        return Map.of(
            "linear_predictor",
            working.eta,
            "deviance",
            out.array(out.slot(FittedGlm.DEVIANCE)),
            "pearson",
            out.array(out.slot(FittedGlm.PEARSON)),
            "working",
            IntStream.range(0, size())
                .mapToDouble(i -> side * (working.y[i] - scores.mean[i]) / slopes[i])
                .toArray());
      }
    };
  }
}

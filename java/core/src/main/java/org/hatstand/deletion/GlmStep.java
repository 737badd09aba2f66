package org.hatstand.deletion;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.hatstand.fit.Fit;
import org.hatstand.fit.Glm;
import org.hatstand.fit.RowCheck;
import org.hatstand.rows.Pass;
import org.hatstand.rows.RowBlock;
import org.hatstand.rows.Rows;
import org.hatstand.rows.Slot;

/**
 * One-step deletion for a generalized linear model. Leverage and the direction in which a row pulls
 * are those of the last weighted least-squares step; the residuals are the model's own.
 */
final class GlmStep {
  private GlmStep() {}

  /** Gives the fit the model's coefficients, and returns how far one more iteration would move. */
  static double adopt(Rows rows, Fit fit, Glm glm) {
    double[] own = Arrays.stream(fit.kept).mapToDouble(glm.coefficients()::get).toArray();
    long estimated = glm.coefficients().stream().filter(value -> !value.isNaN()).count();
    double[] step = new double[own.length];
    // A fitter that spreads a coefficient over aliased columns has no value for the kept one alone.
    if (estimated == own.length && Arrays.stream(own).noneMatch(Double::isNaN)) {
      Arrays.setAll(step, j -> fit.coefficients[j] - own[j]);
      fit.coefficients = own;
    }
    double[] sums = rows.reduce(new Sums(fit.names, fit.kept, fit.coefficients, step));
    fit.glm = glm.withSums(sums[0], sums[1], sums[3] < 0, fit.df());
    return sums[2];
  }

  /**
   * Leaves the Pearson residual's standardized value in rstandard, which Cook's D is built on. The
   * residual takes the sign of the working one, since a row pulls on the linear predictor: under a
   * falling link that is the opposite of y − μ.
   */
  static void apply(Deletions rows) {
    Fit fit = rows.fit;
    Glm glm = fit.glm;
    double df = (double) fit.df();
    for (int i = 0; i < rows.size; i++) {
      double deviance = rows.input(Slot.DEVIANCE, i);
      double pearson = rows.input(Slot.PEARSON, i) / rows.rootFree[i];
      double residual =
          glm.direction() * rows.input(glm.pearson() ? Slot.PEARSON : Slot.DEVIANCE, i);
      double devianceSigma = sigmaWithout(rows, i, glm.direction() * deviance, glm.deviance());
      double sigma =
          !glm.pearson()
              ? devianceSigma
              : glm.fixedDispersion()
                  ? fit.sigma()
                  : sigmaWithout(rows, i, residual, glm.pearsonSquares());
      rows.residual[i] = residual;
      rows.rootShare[i] = sigma / fit.sigma() * Math.sqrt((df - 1) / df);
      rows.rstandard[i] = pearson / fit.sigma();
      // Williams's likelihood residual. Pearson's is too skewed to be tested against a normal tail.
      double mixed =
          Math.signum(deviance) * Math.sqrt(deviance * deviance + rows.hat[i] * pearson * pearson);
      rows.outlierStatistic[i] = mixed / (glm.fixedDispersion() ? fit.sigma() : devianceSigma);
      rows.rstudent[i] = glm.pearson() ? pearson / sigma : rows.outlierStatistic[i];
    }
  }

  private static double sigmaWithout(Deletions rows, int i, double residual, double squares) {
    long df = rows.fit.df();
    return df > 1 ? normWithout(rows, i, residual, squares) / Math.sqrt(df - 1.0) : Double.NaN;
  }

  /** Returns the root of the residuals' sum of squares without row i, to one step. */
  private static double normWithout(Deletions rows, int i, double residual, double squares) {
    double left = squares - Math.pow(residual / rows.rootFree[i], 2);
    if (!(left < 1e-6 * squares)) {
      return Math.sqrt(left);
    }
    // That cancelled. If these are the step's own residuals, its deletion has the digits.
    if (Math.abs(residual - rows.residual[i]) <= 1e-9 * Math.abs(residual)) {
      return rows.rootShare[i] * rows.fit.residualNorm;
    }
    // A row that accounts for the whole estimated dispersion is an outlier, not undefined.
    return Math.sqrt(rows.fit.glm.fixedDispersion() ? left : Math.max(0, left));
  }

  /**
   * Sums the squares of both residuals, finds the largest step in a linear predictor, and sums the
   * products of Pearson and working residuals, whose sign is that of the link's slope.
   */
  private static final class Sums implements Pass<double[]> {
    private final List<String> names;
    private final int[] kept;
    private final double[] coefficients;
    private final double[] step;

    Sums(List<String> names, int[] kept, double[] coefficients, double[] step) {
      this.coefficients = coefficients;
      this.names = names;
      this.kept = kept;
      this.step = step;
    }

    @Override
    public Function<RowBlock, double[]> worker() {
      return block -> {
        double[] sums = new double[4];
        for (int i = 0; i < block.size(); i++) {
          double weight = RowCheck.weight(block, i, names);
          if (weight > 0) {
            double move = 0;
            double working = RowCheck.response(block, i);
            for (int j = 0; j < kept.length; j++) {
              move += step[j] * block.get(kept[j], i);
              working -= coefficients[j] * block.get(kept[j], i);
            }
            sums[3] += Math.sqrt(weight) * working * block.get(Slot.PEARSON, i);
            sums[0] += Math.pow(block.get(Slot.DEVIANCE, i), 2);
            sums[1] += Math.pow(block.get(Slot.PEARSON, i), 2);
            sums[2] = Math.max(sums[2], Math.abs(move));
          }
        }
        return sums;
      };
    }

    @Override
    public double[] merge(double[] a, double[] b) {
      return new double[] {a[0] + b[0], a[1] + b[1], Math.max(a[2], b[2]), a[3] + b[3]};
    }
  }
}

package org.hatstand.internal.model.glm;

import java.util.Locale;
import org.apache.commons.numbers.gamma.Erfc;
import org.apache.commons.numbers.gamma.InverseErfc;
import org.hatstand.internal.kernel.Columns;

/** How the linear predictor η gives the mean μ, under R's names. */
enum Link {
  IDENTITY,
  LOG,
  LOGIT,
  PROBIT,
  CLOGLOG,
  CAUCHIT,
  INVERSE,
  INVERSE_SQUARE,
  SQRT;

  /**
   * Means stay about 1e-100 from their limits, so that no weight is zero. R stops at 1e-16, where a
   * row with a gross predictor would still weigh in.
   */
  private static final double FURTHEST = 230, FURTHEST_NORMAL = 21;

  String label() {
    return this == INVERSE_SQUARE ? "1/mu^2" : name().toLowerCase(Locale.ROOT);
  }

  boolean falls() {
    return this == INVERSE || this == INVERSE_SQUARE;
  }

  /** Tells whether μ reaches 0 only as η runs off. */
  boolean isOpenBelow() {
    return this == LOG || isOpenAbove();
  }

  /** Tells whether μ reaches 1 only as η runs off. */
  boolean isOpenAbove() {
    return this == LOGIT || this == PROBIT || this == CLOGLOG || this == CAUCHIT;
  }

  /** Returns η; not finite if the link cannot take this mean. */
  double of(double mean) {
    return switch (this) {
      case IDENTITY -> mean;
      case LOG -> Math.log(mean);
      case LOGIT -> Math.log(mean / (1 - mean));
      case PROBIT -> -Math.sqrt(2) * InverseErfc.value(2 * mean);
      case CLOGLOG -> Math.log(-Math.log1p(-mean));
      case CAUCHIT -> mean > 0 && mean < 1 ? Math.tan(Math.PI * (mean - 0.5)) : Double.NaN;
      case INVERSE -> 1 / mean;
      case INVERSE_SQUARE -> 1 / (mean * mean);
      case SQRT -> Math.sqrt(mean);
    };
  }

  /** Sets μ, 1 − μ without cancellation, and |dμ/dη|. An η that the link cannot take gives NaN. */
  void invert(double[] eta, int size, double[] mean, double[] rest, double[] slope) {
    switch (this) {
      case LOGIT -> logistic(eta, size, mean, rest, slope);
      case PROBIT, CAUCHIT -> symmetric(eta, size, mean, rest, slope);
      case CLOGLOG -> {
        for (int i = 0; i < size; i++) {
          double rate = Math.min(FURTHEST, Math.exp(Math.max(-FURTHEST, eta[i])));
          rest[i] = Math.exp(-rate);
          mean[i] = -Math.expm1(-rate);
          slope[i] = rate * rest[i];
        }
      }
      default -> unbounded(eta, size, mean, rest, slope);
    }
  }

  private static void logistic(
      double[] eta, int size, double[] mean, double[] rest, double[] slope) {
    for (int i = 0; i < size; i++) {
      slope[i] = Math.max(-FURTHEST, Math.min(FURTHEST, eta[i]));
    }
    for (int i = 0; i < size; i++) {
      mean[i] = Math.exp(slope[i]);
    }
    for (int i = 0; i < size; i++) {
      rest[i] = 1 / (1 + mean[i]);
    }
    Columns.scale(mean, rest, size);
    for (int i = 0; i < size; i++) {
      slope[i] = mean[i] * rest[i];
    }
  }

  private void symmetric(double[] eta, int size, double[] mean, double[] rest, double[] slope) {
    for (int i = 0; i < size; i++) {
      double z = Math.min(this == PROBIT ? FURTHEST_NORMAL : 1e30, Math.abs(eta[i]));
      double tail = this == PROBIT ? Erfc.value(z / Math.sqrt(2)) / 2 : Math.atan(1 / z) / Math.PI;
      slope[i] =
          this == PROBIT
              ? Math.exp(-z * z / 2) / Math.sqrt(2 * Math.PI)
              : 1 / (Math.PI * (1 + z * z));
      mean[i] = eta[i] < 0 ? tail : 1 - tail;
      rest[i] = eta[i] < 0 ? 1 - tail : tail;
    }
  }

  private void unbounded(double[] eta, int size, double[] mean, double[] rest, double[] slope) {
    for (int i = 0; i < size; i++) {
      double x = eta[i];
      switch (this) {
        case LOG -> mean[i] = slope[i] = Math.exp(Math.max(-FURTHEST, x));
        case INVERSE -> {
          mean[i] = 1 / x;
          slope[i] = mean[i] * mean[i];
        }
        case INVERSE_SQUARE -> {
          mean[i] = 1 / Math.sqrt(x);
          slope[i] = mean[i] / (2 * x);
        }
        case SQRT -> {
          mean[i] = x > 0 ? x * x : Double.NaN;
          slope[i] = 2 * x;
        }
        default -> {
          mean[i] = x;
          slope[i] = 1;
        }
      }
      rest[i] = 1 - mean[i];
    }
  }
}

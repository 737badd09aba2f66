package org.hatstand.internal.model.glm;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.text.Choices;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/**
 * A response's distribution and link.
 *
 * @param theta the negative binomial's θ, in its variance μ + μ²/θ
 */
public record Family(Distribution kind, Link link, double theta) implements Serializable {

  /** The families by name. A quasi form has its namesake's variance and an estimated dispersion. */
  enum Distribution {
    GAUSSIAN(Link.IDENTITY),
    BINOMIAL(Link.LOGIT),
    QUASIBINOMIAL(Link.LOGIT),
    POISSON(Link.LOG),
    QUASIPOISSON(Link.LOG),
    GAMMA(Link.INVERSE),
    INVERSE_GAUSSIAN(Link.INVERSE_SQUARE),
    NEGATIVE_BINOMIAL(Link.LOG);

    final Link usual;

    Distribution(Link usual) {
      this.usual = usual;
    }

    String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** Takes a name in any case, a link or null for the usual one, and θ or NaN. */
  public static Family named(String name, String link, double theta) {
    String label =
        name.toLowerCase(Locale.ROOT).replaceAll("[. -]", "_").replace("quasi_", "quasi");
    Distribution kind =
        Choices.find("family", label, List.of(Distribution.values()), Distribution::label);
    if (kind == Distribution.NEGATIVE_BINOMIAL
        ? !(theta > 0 && Double.isFinite(theta))
        : !Double.isNaN(theta)) {
      throw new InputException(
          kind == Distribution.NEGATIVE_BINOMIAL
              ? "The negative binomial needs a positive theta, which stays fixed. Its variance is"
                  + " mu + mu^2/theta."
              : "theta belongs to the family negative_binomial, not to " + kind.label() + ".");
    }
    String linkLabel = link == null ? kind.usual.label() : link.toLowerCase(Locale.ROOT);
    return new Family(
        kind, Choices.find("link", linkLabel, List.of(Link.values()), Link::label), theta);
  }

  /** Reads "family", "link" and "theta". */
  static Family from(Request request) {
    return named(
        request.text("family"),
        request.optional("link").orElse(null),
        request.number("theta", Double.NaN));
  }

  /** Tells whether the response is a share of successes. */
  public boolean isBinomial() {
    return kind == Distribution.BINOMIAL || kind == Distribution.QUASIBINOMIAL;
  }

  boolean isCount() {
    return kind == Distribution.POISSON
        || kind == Distribution.QUASIPOISSON
        || kind == Distribution.NEGATIVE_BINOMIAL;
  }

  boolean hasUnitDispersion() {
    return kind == Distribution.BINOMIAL
        || kind == Distribution.POISSON
        || kind == Distribution.NEGATIVE_BINOMIAL;
  }

  /** Tells whether each step is Newton's, and so doubles the digits. */
  boolean isCanonical() {
    return link == kind.usual && kind != Distribution.NEGATIVE_BINOMIAL;
  }

  void check(double y, long row) {
    if (isBinomial()
        ? y < 0 || y > 1
        : isCount() ? y < 0 : kind != Distribution.GAUSSIAN && y <= 0) {
      String shares =
          "values from 0 to 1. Give the successes as a share, with the trials as weights.";
      String range =
          isBinomial() ? shares : isCount() ? "values of zero or more." : "positive values.";
      throw new InputException(
          "The response is " + Words.number(y),
          row,
          "the " + kind.label() + " family needs " + range);
    }
  }

  /** Returns the mean that R starts from. */
  double start(double y, double weight) {
    return isBinomial() ? (weight * y + 0.5) / (weight + 1) : isCount() ? y + 0.1 : y;
  }

  /** Sets √(weight/variance) for a dispersion of one. It is not finite where μ is impossible. */
  void precisions(double[] mean, double[] rest, double[] prior, int size, double[] out) {
    System.arraycopy(mean, 0, out, 0, size);
    switch (kind) {
      case GAUSSIAN -> Arrays.fill(out, 0, size, 1);
      case BINOMIAL, QUASIBINOMIAL -> Columns.scale(out, rest, size);
      case POISSON, QUASIPOISSON, INVERSE_GAUSSIAN -> {}
      case GAMMA, NEGATIVE_BINOMIAL -> {
        for (int i = 0; i < size; i++) {
          out[i] *=
              Math.abs(mean[i])
                  * (kind == Distribution.GAMMA ? 1 : 1 / theta + 1 / Math.abs(mean[i]));
        }
      }
    }
    for (int i = 0; i < size; i++) {
      out[i] = Math.sqrt(prior[i] / out[i]);
    }
    // The best inverse Gaussian fit can have a mean whose cube would overflow.
    for (int i = 0; i < size && kind == Distribution.INVERSE_GAUSSIAN; i++) {
      out[i] /= mean[i];
    }
  }

  /** Returns the deviance of a row of weight one. */
  double deviance(double y, double mean, double rest) {
    return switch (kind) {
      case GAUSSIAN -> (y - mean) * (y - mean);
      case BINOMIAL, QUASIBINOMIAL ->
          y == 0 || y == 1
              ? surprise(y * mean + (1 - y) * rest, y * rest + (1 - y) * mean)
              : divergence(y, mean) + divergence(1 - y, rest);
      case POISSON, QUASIPOISSON -> divergence(y, mean);
      case GAMMA -> divergence(mean, y) / mean;
      case INVERSE_GAUSSIAN -> (y - mean) / mean * ((y - mean) / mean) / y;
      case NEGATIVE_BINOMIAL -> {
        // The textbook's difference cancels for a large mean, and this sum does not.
        double ratio = (y + theta) / (mean + theta);
        yield divergence(y, mean * ratio) + divergence(theta, theta * ratio);
      }
    };
  }

  /**
   * A normal mean may be negative, so a step can cross the inverse link's pole to another optimum.
   * Then a refit must not depend on where the full fit was.
   */
  boolean mayStray() {
    return kind == Distribution.GAUSSIAN && link == Link.INVERSE;
  }

  /** Tells whether the link makes the deviance convex, and allows any linear predictor. */
  boolean hasOneOptimum() {
    return isBinomial() ? link == Link.LOGIT || link == Link.PROBIT : isCount() && link == Link.LOG;
  }

  /** Returns −2 log p, given 1 − p too. */
  private static double surprise(double p, double rest) {
    return -2 * (rest < 1e-3 ? Math.log1p(-rest) : Math.log(p));
  }

  /** Returns 2[a log(a/b) − (a − b)], by its series where that would cancel. */
  private static double divergence(double a, double b) {
    double u = (a - b) / b;
    return Math.abs(u) < 3e-3
        ? b * u * u * (1 - u * (1 / 3.0 - u * (1 / 6.0 - u * (1 / 10.0 - u / 15))))
        : 2 * ((a == 0 ? 0 : a * Math.log(a / b)) - (a - b));
  }

  /** Tells whether a row is all but perfectly predicted, at a value that needs an endless η. */
  boolean isAtEdge(double y, double mean, double rest) {
    return (mean < 1e-7 && y == 0 && link.isOpenBelow() && kind != Distribution.GAUSSIAN)
        || (rest < 1e-7 && y == 1 && link.isOpenAbove() && isBinomial());
  }
}

package org.hatstand.generated.reference;

import java.util.Map;
import org.apache.commons.math3.distribution.NormalDistribution;

/** A family and its link, as the textbooks give them. */
public record TextbookFamily(String name, String link, double theta) {
  static final NormalDistribution NORMAL = new NormalDistribution(null, 0, 1);

  public TextbookFamily(Map<String, String> settings) {
    this(
        settings.get("family"),
        settings.get("link"),
        Double.parseDouble(settings.getOrDefault("theta", "NaN")));
  }

  public boolean isShare() {
    return name.equals("binomial") || name.equals("quasibinomial");
  }

  public boolean isCount() {
    return name.endsWith("poisson") || name.equals("negative_binomial");
  }

  boolean hasUnitDispersion() {
    return (isShare() || isCount()) && !name.startsWith("quasi");
  }

  public double link(double mu) {
    return switch (link) {
      case "log" -> Math.log(mu);
      case "logit" -> Math.log(mu / (1 - mu));
      case "probit" -> NORMAL.inverseCumulativeProbability(mu);
      case "cloglog" -> Math.log(-Math.log(1 - mu));
      case "cauchit" -> Math.tan(Math.PI * (mu - 0.5));
      case "inverse" -> 1 / mu;
      case "1/mu^2" -> 1 / (mu * mu);
      case "sqrt" -> Math.sqrt(mu);
      default -> mu;
    };
  }

  double mean(double eta) {
    return switch (link) {
      case "log" -> Math.exp(eta);
      case "logit" -> 1 / (1 + Math.exp(-eta));
      case "probit" -> NORMAL.cumulativeProbability(eta);
      case "cloglog" -> -Math.expm1(-Math.exp(eta));
      case "cauchit" -> 0.5 + Math.atan(eta) / Math.PI;
      case "inverse" -> 1 / eta;
      case "1/mu^2" -> 1 / Math.sqrt(eta);
      case "sqrt" -> eta > 0 ? eta * eta : Double.NaN;
      default -> eta;
    };
  }

  /** Returns dμ/dη. */
  double slope(double eta) {
    return switch (link) {
      case "log" -> Math.exp(eta);
      case "logit" -> mean(eta) * mean(-eta);
      case "probit" -> NORMAL.density(eta);
      case "cloglog" -> Math.exp(eta - Math.exp(eta));
      case "cauchit" -> 1 / (Math.PI * (1 + eta * eta));
      case "inverse" -> -1 / (eta * eta);
      case "1/mu^2" -> -0.5 * Math.pow(eta, -1.5);
      case "sqrt" -> 2 * eta;
      default -> 1;
    };
  }

  /** Beyond the inverse link's pole lie other optima, so even a normal mean must stay positive. */
  boolean allows(double mu) {
    return Double.isFinite(mu)
        && ((name.equals("gaussian") && !link.equals("log")) || mu > 0)
        && (!isShare() || mu < 1);
  }

  double variance(double mu) {
    return switch (name) {
      case "binomial", "quasibinomial" -> mu * (1 - mu);
      case "poisson", "quasipoisson" -> mu;
      case "negative_binomial" -> mu + mu * mu / theta;
      case "gamma" -> mu * mu;
      case "inverse_gaussian" -> mu * mu * mu;
      default -> 1;
    };
  }

  double deviance(double y, double mu) {
    return Math.max(
        0,
        switch (name) {
          case "binomial", "quasibinomial" -> 2 * (timesLog(y, mu) + timesLog(1 - y, 1 - mu));
          case "poisson", "quasipoisson" -> 2 * (timesLog(y, mu) - (y - mu));
          case "negative_binomial" -> 2 * (timesLog(y, mu) - timesLog(y + theta, mu + theta));
          case "gamma" -> 2 * ((y - mu) / mu - Math.log(y / mu));
          case "inverse_gaussian" -> (y - mu) * (y - mu) / (y * mu * mu);
          default -> (y - mu) * (y - mu);
        });
  }

  private static double timesLog(double a, double b) {
    return a == 0 ? 0 : a * Math.log(a / b);
  }
}

package org.hatstand.internal.checks;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.hatstand.checks.Check;
import org.hatstand.internal.covariance.NoTest;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Instruments;
import org.hatstand.internal.model.Facet.Separation;

/** What each check is about, in words, and which ones a model went without. */
public final class Topics {
  /** What a check looks for, and what its statistic is. */
  public record Topic(String fault, String statistic) {}

  private static final Map<String, Topic> ALL =
      Map.ofEntries(
          Map.entry(
              "non_constant_variance", new Topic("variance that is not constant", "Breusch-Pagan")),
          Map.entry(
              "variance_with_mean",
              new Topic("variance that follows the fitted values", "Breusch-Pagan")),
          Map.entry("curvature", new Topic("a curve in the fitted values", "RESET F")),
          Map.entry("curved_predictor", new Topic("a curve in one predictor", "t of its square")),
          Map.entry(
              "lack_of_fit",
              new Topic("lack of fit in groups of fitted values", "score over its df")),
          Map.entry("skewness", new Topic("skewed residuals", "skewness")),
          Map.entry("heavy_tails", new Topic("heavy tails", "excess kurtosis")),
          Map.entry(
              "serial_correlation",
              new Topic("similar residuals in neighbouring rows", "Durbin-Watson")),
          Map.entry("overdispersion", new Topic("overdispersion", "dispersion")),
          Map.entry("collinearity", new Topic("collinearity", "largest VIF")),
          Map.entry("binary_response", new Topic("a binary response", "")),
          Map.entry("count_response", new Topic("a response that is a count", "")),
          Map.entry("piled_response", new Topic("a response piled on one value", "")));

  private Topics() {}

  public static Topic of(Check check) {
    return ALL.get(check.name());
  }

  /** Returns what was not checked, by a clause that says why. */
  public static Map<String, List<String>> unchecked(List<Check> checks, Estimate fit) {
    Set<String> ran = checks.stream().map(Check::name).collect(Collectors.toSet());
    Map<String, List<String>> left = new LinkedHashMap<>();
    if (ran.contains("lack_of_fit")) {
      left.put(
          "which are checks for least squares",
          List.of("the residuals' variance", "shape", "order"));
      if (!ran.contains("overdispersion") && fit.scaleDf() >= Distributions.NORMAL_DF) {
        left.put("which a binary response cannot show", List.of("overdispersion"));
      }
    } else if (!ran.contains("non_constant_variance")) {
      String why =
          Separation.of(fit).columns().isEmpty()
              ? NoTest.ofFit(fit).orElse("there are too few rows")
              : "the data separate";
      left.put("because " + why, List.of("the form of the model", "its residuals"));
    } else if (!ran.contains("curvature")) {
      fit.facet(Instruments.class)
          .ifPresentOrElse(
              stages ->
                  left.put("because there are instruments", List.of("curvature", "collinearity")),
              () -> left.put("because effects are absorbed", List.of("curvature")));
    }
    fit.facet(Instruments.class)
        .ifPresent(
            stages ->
                left.put("which no deletion can show", List.of("that the instruments are valid")));
    return left;
  }
}

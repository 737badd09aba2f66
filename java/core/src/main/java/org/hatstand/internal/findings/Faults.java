package org.hatstand.internal.findings;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.hatstand.checks.Check;

/** Chooses which failed checks of the model to tell, and says what they explain. */
public record Faults(Evidence evidence) {
  private static final int MOST_CHECKS = 3;

  private static final List<String> VARIANCE =
      List.of("non_constant_variance", "variance_with_mean");

  /** The checks in the order to tell them. Each line's findings share a cause, so one is told. */
  private static final List<List<String>> CAUSES =
      List.of(
          List.of("binary_response", "count_response", "piled_response"),
          List.of("overdispersion"),
          List.of("skewness", "heavy_tails"),
          List.of("curved_predictor", "curvature", "lack_of_fit"),
          List.of("serial_correlation"),
          VARIANCE,
          List.of("collinearity"));

  /** The faults of the model that explain outliers. */
  private static final List<String> TAILS = CAUSES.stream().limit(3).flatMap(List::stream).toList();

  /** Returns the faults of the model that are worth telling, one for each cause. */
  public List<Fact.FailedCheck> told() {
    Map<String, Check> failed = failed();
    List<Fact.FailedCheck> faults = new ArrayList<>();
    // These follow from a binary response or a count, and would only repeat it.
    if (failed.containsKey("binary_response") || failed.containsKey("count_response")) {
      List.of("skewness", "heavy_tails", "curvature").forEach(failed::remove);
      VARIANCE.forEach(failed::remove);
    }
    if (evidence.analysis().inference().isRobust()) {
      VARIANCE.forEach(failed::remove);
    } else if (failed.containsKey("overdispersion") && !evidence.sensitivities().isEmpty()) {
      faults.add(new Fact.FailedCheck(failed.remove("overdispersion"), true));
    }
    // Collinearity only widens intervals, so it is no news where every test is significant.
    if (evidence.sensitivities().stream()
            .allMatch(term -> term.result().with().pValue() < evidence.options().rules().alpha())
        && !evidence.sensitivities().isEmpty()) {
      failed.remove("collinearity");
    }
    CAUSES.stream()
        .flatMap(cause -> cause.stream().filter(failed::containsKey).limit(1))
        .limit(MOST_CHECKS)
        .forEach(name -> faults.add(new Fact.FailedCheck(failed.get(name), false)));
    return faults;
  }

  /** Returns how many times too small overdispersion makes the standard errors, or 0. */
  double understatement() {
    Check check =
        evidence.analysis().inference().isRobust() ? null : failed().get("overdispersion");
    return check == null ? 0 : Math.sqrt(check.statistic());
  }

  /** Tells whether a fault of the model makes outliers expected. */
  boolean explainOutliers() {
    return !Collections.disjoint(failed().keySet(), TAILS);
  }

  private Map<String, Check> failed() {
    Map<String, Check> failed = new HashMap<>();
    evidence.checks().stream().filter(Check::found).forEach(one -> failed.put(one.name(), one));
    return failed;
  }
}

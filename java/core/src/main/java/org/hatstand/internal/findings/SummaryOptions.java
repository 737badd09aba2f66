package org.hatstand.internal.findings;

import java.util.List;
import java.util.Objects;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Measure;
import org.hatstand.measures.Question;
import org.hatstand.rows.InputException;
import org.hatstand.rules.RuleSet;

/**
 * What a summary should say.
 *
 * @param focus the question to rank rows by, or null
 * @param terms the terms of interest, or none for the usual ones
 * @param masked whether to search for masked outliers, or null to do so where it is cheap
 */
public record SummaryOptions(RuleSet rules, Question focus, List<String> terms, Boolean masked) {
  /** The default rules, and nothing else. */
  public static final SummaryOptions DEFAULT =
      new SummaryOptions(RuleSet.DEFAULT, null, List.of(), null);

  /** Refuses a focus that cannot rank rows. */
  public SummaryOptions {
    Objects.requireNonNull(rules);
    if (focus != null && focus.recommended().isEmpty()) {
      throw new InputException("'" + focus.label() + "' has no measure to rank rows by.");
    }
  }

  /** Reads "focus", "term", "masked" and the rules. */
  public static SummaryOptions from(Request request) {
    return new SummaryOptions(
        rules(request),
        request.optional("focus").map(Question::named).orElse(null),
        request.list("term"),
        request.flag("masked").orElse(null));
  }

  /** Reads "rules", "alpha", and a "threshold" for each "threshold_measure". */
  public static RuleSet rules(Request request) {
    RuleSet rules =
        RuleSet.named(request.optional("rules").orElse("default"))
            .withAlpha(request.number("alpha", Evaluator.USUAL_ALPHA));
    List<String> measures = request.list("threshold_measure");
    List<Double> thresholds = request.numbers("threshold");
    if (measures.size() != thresholds.size()) {
      String given = Words.count(thresholds.size(), "threshold");
      String wanted = Words.count(measures.size(), "measure");
      throw new InputException("There are %s for %s. Give one each.".formatted(given, wanted));
    }
    for (int k = 0; k < measures.size(); k++) {
      rules = rules.withThreshold(Measure.named(measures.get(k)), thresholds.get(k));
    }
    return rules;
  }
}

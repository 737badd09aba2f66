package org.hatstand.rules;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.hatstand.internal.formulas.Constants;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.measures.Offered;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.text.Choices;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Measure;
import org.hatstand.measures.Question;
import org.hatstand.rows.InputException;

/** A published set of cut-offs, with the user's changes. Immutable. */
public final class RuleSet {
  /** The Bonferroni outlier test, hat above 3p/n, and Cook's D above the median of F. */
  public static final RuleSet DEFAULT = new RuleSet("default", Evaluator.USUAL_ALPHA, Map.of());

  private final String name;
  private final double alpha;
  private final Map<Measure, Double> overrides;

  private RuleSet(String name, double alpha, Map<Measure, Double> overrides) {
    this.name = name;
    this.alpha = alpha;
    this.overrides = overrides;
  }

  /** Returns the names that {@link #named} takes. */
  public static List<String> names() {
    return Catalogue.NAMES;
  }

  /** Returns a published set, such as "belsley". */
  public static RuleSet named(String name) {
    Choices.index("rule set", name, names());
    return new RuleSet(name, DEFAULT.alpha, Map.of());
  }

  /** Returns this set with another level for its tests and quantiles; 0.05 unless changed. */
  public RuleSet withAlpha(double level) {
    return new RuleSet(name, Constants.checkAlpha(level), overrides);
  }

  /** Returns this set with the user's cut-off for a measure, in place of or beside its own. */
  public RuleSet withThreshold(Measure measure, double threshold) {
    if (measure.question() == Question.FIT) {
      throw new InputException(measure.label() + " describes the fit and cannot have a threshold.");
    }
    if (!(threshold >= 0)) {
      String fault = "The threshold for %s is %s: it must be zero or positive.";
      String hint = " Signed measures are compared by absolute value.";
      throw new InputException(fault.formatted(measure.label(), Words.number(threshold)) + hint);
    }
    Map<Measure, Double> changed = new TreeMap<>(overrides);
    changed.put(measure, threshold);
    return new RuleSet(name, alpha, changed);
  }

  /** Returns the name. */
  public String name() {
    return name;
  }

  /** Returns α. */
  public double alpha() {
    return alpha;
  }

  /**
   * Works out the thresholds for a fit.
   *
   * @hidden
   */
  public List<Rule> resolve(Analysis analysis) {
    List<Rule> rules = new ArrayList<>(Catalogue.rules(name, analysis, alpha));

    for (Measure measure : overrides.keySet()) {
      Offered.require(measure, analysis.estimate().model());
      Catalogue own = new Catalogue(analysis, alpha, "set by the user");
      rules.removeIf(rule -> rule.measure() == measure);
      rules.addAll(own.add(measure, overrides.get(measure), "").rules());
    }
    return List.copyOf(rules);
  }

  /** Returns the name, α and the user's cut-offs. */
  @Override
  public String toString() {
    String changes = overrides.isEmpty() ? "" : " with " + overrides;
    return name + " rules at alpha " + Words.number(alpha) + changes;
  }

  /** Tells whether another set has the same name, α and cut-offs. */
  @Override
  public boolean equals(Object other) {
    return other instanceof RuleSet set
        && name.equals(set.name)
        && alpha == set.alpha
        && overrides.equals(set.overrides);
  }

  /** Agrees with {@link #equals}. */
  @Override
  public int hashCode() {
    return Objects.hash(name, alpha, overrides);
  }
}

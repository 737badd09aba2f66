package org.hatstand.report;

import java.util.List;
import java.util.Objects;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.findings.SummaryOptions;
import org.hatstand.measures.Question;
import org.hatstand.rules.RuleSet;

/** What a summary or a report should say. Immutable. */
public final class ReportOptions {
  /** The default rules, no focus, and a search for masked outliers where that is cheap. */
  public static final ReportOptions DEFAULT =
      new ReportOptions(SummaryOptions.DEFAULT, Naming.PLAIN);

  private final SummaryOptions summary;
  private final Naming naming;

  private ReportOptions(SummaryOptions summary, Naming naming) {
    this.summary = summary;
    this.naming = naming;
  }

  /** Returns these options with the rules that decide the verdict. */
  public ReportOptions withRules(RuleSet value) {
    return with(new SummaryOptions(value, summary.focus(), summary.terms(), summary.masked()));
  }

  /** Returns these options leading with, and ranking by, a question's recommended measure. */
  public ReportOptions withFocus(Question question) {
    Objects.requireNonNull(question);
    return with(new SummaryOptions(rules(), question, summary.terms(), summary.masked()));
  }

  /** Returns these options following one coefficient. Without another focus, it sets the focus. */
  public ReportOptions withTerm(String name) {
    return withTerms(List.of(name));
  }

  /** Returns these options with the terms of interest, which the conclusions are about. */
  public ReportOptions withTerms(List<String> names) {
    return with(new SummaryOptions(rules(), summary.focus(), List.copyOf(names), summary.masked()));
  }

  /** Returns these options always, or never, searching for masked outliers. */
  public ReportOptions withMaskedOutliers(boolean search) {
    return with(new SummaryOptions(rules(), summary.focus(), summary.terms(), search));
  }

  private ReportOptions with(SummaryOptions other) {
    return new ReportOptions(other, naming);
  }

  /** Returns these options with a name for the model, such as its formula, and for its response. */
  public ReportOptions withNames(String model, String responseName) {
    return new ReportOptions(
        summary,
        naming.withModel(Objects.requireNonNull(model), Objects.requireNonNull(responseName)));
  }

  /** Returns the rules. */
  public RuleSet rules() {
    return summary.rules();
  }

  /**
   * Returns what to say.
   *
   * @hidden
   */
  public SummaryOptions summaryOptions() {
    return summary;
  }

  /**
   * Returns what to call things.
   *
   * @hidden
   */
  public Naming naming() {
    return naming;
  }

  /** Returns the model's name, the rules and any focus. */
  @Override
  public String toString() {
    String focus = summary.focus() == null ? "" : ", focus " + summary.focus().label();
    String terms = summary.terms().isEmpty() ? "" : ", term " + String.join(", ", summary.terms());
    return naming.title() + " by " + rules() + focus + terms;
  }
}

package org.hatstand.report;

import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.hatstand.measures.Question;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowLabels;
import org.hatstand.rules.RuleSet;

/** What a summary or a report should say. Immutable. */
public final class ReportOptions {
  /** The default rules, no focus, and a search for masked outliers where that is cheap. */
  public static final ReportOptions DEFAULT = new ReportOptions();

  RuleSet rules = RuleSet.DEFAULT;
  Question focus;
  String term;
  Boolean masked;
  String title = "Regression";
  String response = "y";
  RowLabels labels = RowLabels.NUMBERS;
  List<String> notices = List.of();
  List<String> warnings = List.of();

  private ReportOptions() {}

  /** Returns these options with the rules that decide the verdict. */
  public ReportOptions withRules(RuleSet value) {
    return copy(options -> options.rules = Objects.requireNonNull(value));
  }

  /** Returns these options leading with, and ranking by, a question's recommended measure. */
  public ReportOptions withFocus(Question question) {
    if (question.recommended().isEmpty()) {
      throw new InputException("'" + question.label() + "' has no measure to rank rows by.");
    }
    return copy(options -> options.focus = question);
  }

  /** Returns these options following one coefficient. Without another focus, it sets the focus. */
  public ReportOptions withTerm(String name) {
    return copy(options -> options.term = Objects.requireNonNull(name));
  }

  /** Returns these options always, or never, searching for masked outliers. */
  public ReportOptions withMaskedOutliers(boolean search) {
    return copy(options -> options.masked = search);
  }

  /** Returns these options with a name for the model, such as its formula, and for its response. */
  public ReportOptions withNames(String model, String responseName) {
    return copy(
        options -> {
          options.title = Objects.requireNonNull(model);
          options.response = Objects.requireNonNull(responseName);
        });
  }

  /**
   * Returns these options with the user's row labels.
   *
   * @hidden
   */
  public ReportOptions withLabels(RowLabels value) {
    return copy(options -> options.labels = value);
  }

  /**
   * Returns these options with what a front end noticed while it built the model.
   *
   * @hidden
   */
  public ReportOptions withRemarks(List<String> newNotices, List<String> newWarnings) {
    return copy(
        options -> {
          options.notices = List.copyOf(newNotices);
          options.warnings = List.copyOf(newWarnings);
        });
  }

  /** Returns the rules. */
  public RuleSet rules() {
    return rules;
  }

  private ReportOptions copy(Consumer<ReportOptions> change) {
    ReportOptions copy = new ReportOptions();
    copy.rules = rules;
    copy.focus = focus;
    copy.term = term;
    copy.masked = masked;
    copy.title = title;
    copy.response = response;
    copy.labels = labels;
    copy.notices = notices;
    copy.warnings = warnings;
    change.accept(copy);
    return copy;
  }

  /** Returns the model's name, the rules and any focus. */
  @Override
  public String toString() {
    return title
        + " by "
        + rules
        + (focus == null ? "" : ", focus " + focus.label())
        + (term == null ? "" : ", term " + term);
  }
}

package org.hatstand.measures;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.hatstand.internal.text.Choices;

/** What a measure is about: the answers to "influence on what?". */
public enum Question {
  FIT("What does the model predict?"),
  OUTLIER("Is y unusual?"),
  LEVERAGE("Is x unusual?"),
  COEFFICIENTS("Does the row move the coefficients?"),
  VARIANCE("Does the row change the error variance?"),
  PREDICTIONS("Does the row move the predictions?"),
  JOINT("Does the row change coefficients and variance together?"),
  R_SQUARED("Does the row change R-squared?"),
  TERM("Does the row move one coefficient?");

  private final String text;

  Question(String text) {
    this.text = text;
  }

  /** Returns the name that {@code focus} takes, such as {@code r_squared}. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** Returns the question in words. */
  public String text() {
    return text;
  }

  /** Returns the measure to lead with, as Şahinler and Bek recommend; none for the fit. */
  public Optional<Measure> recommended() {
    return Arrays.stream(Measure.values())
        .filter(measure -> measure.question() == this && measure.isRecommended())
        .findFirst();
  }

  /** Returns the question with this label. */
  public static Question named(String label) {
    List<Question> choices = Arrays.stream(values()).filter(q -> q != FIT).toList();
    return Choices.find("focus", label, choices, Question::label);
  }
}

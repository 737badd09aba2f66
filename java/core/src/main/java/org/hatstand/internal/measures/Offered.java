package org.hatstand.internal.measures;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.model.Model;
import org.hatstand.measures.Measure;
import org.hatstand.rows.InputException;

/** Which measures a model has. */
public final class Offered {
  private Offered() {}

  public static List<Measure> by(Model model) {
    return Arrays.stream(Measure.values()).filter(measure -> measure.isOfferedBy(model)).toList();
  }

  /**
   * Returns the measures with these labels. "all" stands for those that the model lists, and
   * "default" for those of R's {@code influence.measures} and the studentized residuals.
   */
  public static List<Measure> named(List<String> labels, Model model) {
    List<Measure> measures = new ArrayList<>();
    for (String label : labels) {
      if (label.equals("all") || label.equals("default")) {
        model.require(
            "The measure '" + label + "'",
            by(model).isEmpty() ? Set.of(HatMatrix.class) : Set.of());
        Arrays.stream(Measure.values())
            .filter(measure -> measure.isListedBy(model))
            .filter(measure -> label.equals("all") || measure.isDefault())
            .forEach(measures::add);
      } else {
        measures.add(require(Measure.named(label), model));
      }
    }
    return measures;
  }

  /** Returns a measure if the model has it, and otherwise another. */
  public static Measure either(Measure first, Measure otherwise, Model model) {
    return first.isOfferedBy(model) ? first : otherwise;
  }

  /** Returns a measure, or refuses it by name. */
  public static Measure require(Measure measure, Model model) {
    if (!measure.isOfferedBy(model)) {
      List<String> labels = by(model).stream().map(Measure::label).toList();
      String ending =
          labels.isEmpty()
              ? ", which has no measures for single rows."
              : ". Choose from: " + String.join(", ", labels) + ".";
      throw new InputException(measure.label() + " has no meaning for " + model.kind() + ending);
    }
    return measure;
  }
}

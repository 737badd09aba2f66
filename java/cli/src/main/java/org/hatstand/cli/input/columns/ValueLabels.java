package org.hatstand.cli.input.columns;

import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.hatstand.internal.text.Words;

/** The codes that occur in a labelled column, and the levels that they stand for. */
final class ValueLabels {
  private final Map<Double, String> labels;
  private final boolean alwaysLevels;
  private final Set<Double> seen = new HashSet<>();
  private boolean sawUnlabelled;
  private double[] codes;

  /** With {@code alwaysLevels}, a code without a label is a level too. */
  ValueLabels(Map<Double, String> labels, boolean alwaysLevels) {
    this.labels = labels;
    this.alwaysLevels = alwaysLevels;
  }

  void see(double code, boolean hasLabel) {
    if (hasLabel || alwaysLevels) {
      seen.add(code + 0.0);
    } else {
      sawUnlabelled = true;
    }
  }

  boolean sawLabel() {
    return !seen.isEmpty();
  }

  /** Ends the reading, and tells whether the column is a factor. */
  boolean makeLevels() {
    codes = seen.stream().mapToDouble(Double::doubleValue).sorted().toArray();
    return !sawUnlabelled && codes.length > 0;
  }

  /** Names the levels in the order of their codes. Codes that share a label stay apart. */
  List<String> levels(boolean single) {
    Set<String> names = new LinkedHashSet<>();
    for (double code : codes) {
      String number = TypedColumn.spell(code, single);
      String name = labels.getOrDefault(code, number);
      while (!names.add(name)) {
        name += " (" + number + ")";
      }
    }
    return List.copyOf(names);
  }

  /** Replaces each code by the index of its level. */
  void toLevels(double[] values, int count) {
    for (int i = 0; i < count; i++) {
      if (!Double.isNaN(values[i])) {
        values[i] = Arrays.binarySearch(codes, values[i] + 0.0);
      }
    }
  }

  /** Lists the codes of a column in which only labelled ones were kept. */
  String describe() {
    return Words.list(
        Arrays.stream(codes)
            .mapToObj(code -> (long) code + " = " + Words.shorten(labels.get(code), 20))
            .toList(),
        10);
  }
}

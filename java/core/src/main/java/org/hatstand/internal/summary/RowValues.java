package org.hatstand.internal.summary;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.hatstand.internal.findings.Evidence;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.measures.Typical;
import org.hatstand.internal.model.Counts;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Measure;
import org.hatstand.rules.Finding;

/** Shows a row's own values, and says which of them are unusual. */
record RowValues(Terms terms, Evidence evidence, String response) {
  private static final int MOST_SHOWN = 5;

  /**
   * A value is unusual this far beyond the middle 80%, as a share of their range: 2.5σ if normal.
   */
  private static final double FENCE = 0.5;

  /** Puts the response first, then what is unusual, then the term that the row matters for. */
  String of(RowSample sample, int i, int term, int findings) {
    List<Integer> columns =
        IntStream.concat(
                IntStream.of(term), IntStream.concat(Arrays.stream(evidence.terms()), terms.kept()))
            .distinct()
            .filter(j -> j != terms.intercept() && isShown(j, value(sample, i, j)))
            .boxed()
            .sorted(Comparator.comparingDouble(j -> -excess(j, value(sample, i, j))))
            .toList();
    List<String> parts = new ArrayList<>();
    double y = value(sample, i, Typical.RESPONSE);
    if (!Double.isNaN(y)) {
      String expected = "";
      if (Finding.OUTLIER.isIn(findings)
          && excess(Typical.RESPONSE, y) == 0
          && sample.estimate().offers(Quantity.LEAST_SQUARES)) {
        double miss =
            sample
                .compute((rows, k) -> rows.plainResidual(k) / rows.rootFree[k] / rows.rootFree[k])[
                i];
        expected = " (the other rows predict " + Words.significant(y - miss, 3) + ")";
      }
      parts.add(
          part(
                  response.replaceFirst("^cbind\\(([^,()]+),.*", "share of $1"),
                  Typical.RESPONSE,
                  y,
                  true)
              + expected);
    }
    List<Integer> shown = Lists.first(MOST_SHOWN - 1, columns);
    for (int j : shown) {
      parts.add(part(terms.names().get(j), j, value(sample, i, j), shown.indexOf(j) < 2));
    }
    Counts counts = sample.estimate().counts();
    boolean combined =
        sample.values(Measure.HAT)[i] > 2.0 * counts.parameters() / counts.used()
            && columns.size() > 1
            && columns.stream().noneMatch(evidence.groups()::isLevel)
            && columns.stream().allMatch(j -> excess(j, value(sample, i, j)) == 0);
    return String.join(", ", parts)
        + (columns.size() > shown.size() ? ", ..." : "")
        + (combined ? " (an unusual combination)" : "");
  }

  private static double value(RowSample sample, int i, int column) {
    return Typical.values(sample, column)[i];
  }

  /** Of a factor only the row's own level says anything, and other contrasts are not data. */
  private boolean isShown(int column, double value) {
    return !evidence.groups().isLevel(column)
        || (isDummy(column)
            ? value == 1
            : value != 0 && evidence.groups().labels().get(column).contains(":"));
  }

  private boolean isDummy(int column) {
    return Arrays.stream(evidence.typical().sorted(column)).allMatch(x -> x == 0 || x == 1);
  }

  /** Returns how far outside the fences a value lies, or 0. */
  private double excess(int column, double value) {
    double low = evidence.typical().quantile(column, 0.1);
    double high = evidence.typical().quantile(column, 0.9);
    double beyond = Math.max(low - value, value - high);
    return low == high
        ? (beyond > 0 ? FENCE : 0)
        : beyond > FENCE * (high - low) ? beyond / (high - low) : 0;
  }

  private String part(String name, int column, double value, boolean withRange) {
    String text = Words.shorten(name, 40) + " = " + Words.significant(value, 4);
    if (excess(column, value) == 0) {
      return text;
    }
    double low = evidence.typical().quantile(column, 0.1);
    double high = evidence.typical().quantile(column, 0.9);
    if (low == high) {
      return text + " (rare)";
    }
    String range = ": most are " + Words.significant(low, 3) + " to " + Words.significant(high, 3);
    return text + " (unusually " + (value > high ? "high" : "low") + (withRange ? range : "") + ")";
  }
}

package org.hatstand.internal.findings;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.measures.Typical;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.ExactDeletions;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.measures.Measure;
import org.hatstand.rules.Finding;

/**
 * A row's own values.
 *
 * @param predicted what the other rows predict, for an outlier whose response looks usual
 * @param predictors the unusual ones first, then the term that the row matters for
 * @param combined whether the predictors are unusual only in combination
 */
public record RowValues(
    Cell response, OptionalDouble predicted, List<Cell> predictors, boolean combined) {
  /**
   * A value is unusual this far beyond the middle 80%, as a share of their range: 2.5σ if normal.
   */
  private static final double FENCE = 0.5;

  /** One value, with the ends of its column's middle 80%. */
  public record Cell(int column, double value, double low, double high) {
    /** Returns how far outside the fences the value lies, or 0. */
    public double excess() {
      double beyond = Math.max(low - value, value - high);
      if (low == high) {
        return beyond > 0 ? FENCE : 0;
      }
      return beyond > FENCE * (high - low) ? beyond / (high - low) : 0;
    }
  }

  static RowValues of(Standouts standouts, RowSample sample, int i, int term, int findings) {
    Typical typical = standouts.typical;
    TermGroups groups = standouts.evidence.groups();
    Estimate fit = sample.estimate();
    IntToDoubleFunction value = j -> Typical.values(sample, j)[i];
    IntFunction<Cell> cell =
        j ->
            new Cell(j, value.applyAsDouble(j), typical.quantile(j, 0.1), typical.quantile(j, 0.9));
    List<Cell> predictors =
        Stream.of(IntStream.of(term), Arrays.stream(standouts.evidence.terms()), fit.terms().kept())
            .flatMapToInt(columns -> columns)
            .distinct()
            .filter(j -> j != fit.terms().intercept())
            .filter(j -> !groups.isLevel(j) || isOwnLevel(j, value.applyAsDouble(j), standouts))
            .mapToObj(cell)
            .sorted(Comparator.comparingDouble(one -> -one.excess()))
            .toList();
    Cell y = cell.apply(Typical.RESPONSE);
    OptionalDouble predicted =
        fit.facet(ExactDeletions.class).stream()
            .filter(exact -> Finding.OUTLIER.isIn(findings) && y.excess() == 0)
            .mapToDouble(exact -> y.value - sample.compute(exact::predictionError)[i])
            .findAny();
    boolean combined =
        sample.values(Measure.HAT)[i] > 2.0 * fit.counts().parameters() / fit.counts().used()
            && predictors.size() > 1
            && predictors.stream()
                .allMatch(one -> !groups.isLevel(one.column) && one.excess() == 0);
    return new RowValues(y, predicted, predictors, combined);
  }

  /** Of a factor only the row's own level says anything, and other contrasts are not data. */
  private static boolean isOwnLevel(int column, double value, Standouts standouts) {
    return Arrays.stream(standouts.typical.sorted(column)).allMatch(x -> x == 0 || x == 1)
        ? value == 1
        : value != 0 && standouts.evidence.groups().labels().get(column).contains(":");
  }
}

package org.hatstand.internal.findings;

import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.measures.Typical;
import org.hatstand.internal.model.Caveat;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.ExactDeletions;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.text.FormulaText;
import org.hatstand.measures.Measure;
import org.hatstand.rows.RowLabels;
import org.hatstand.rules.Finding;

/**
 * A row's own values, as the data's variables where the front end has given them.
 *
 * @param predicted what the other rows predict, for an outlier whose response looks usual
 * @param predictors the unusual ones first, then the term that the row matters for
 * @param combined whether the predictors are unusual only in combination
 * @param weight its weight, if the fit has any
 */
public record RowValues(
    Cell response,
    OptionalDouble predicted,
    List<Cell> predictors,
    boolean combined,
    Optional<Weight> weight) {
  /**
   * A value is unusual this far beyond the middle 80%, as a share of their range: 2.5σ if normal.
   */
  private static final double FENCE = 0.5;

  /**
   * A variable's values cross from the front end as text, so its range is taken from fewer rows.
   */
  private static final int VARIABLE_SAMPLE = 500;

  /** A weight, its share of the total, and whether all weights are whole numbers. */
  public record Weight(double value, double share, boolean whole) {}

  /**
   * One value, with the ends of its variable's middle 80%.
   *
   * @param level the value of a factor, which has no numbers
   * @param excess how far outside the fences the value lies on the model's scale, or 0
   * @param gross whether it lies further from all other values than they span
   */
  public record Cell(
      String name,
      Optional<String> level,
      double value,
      double low,
      double high,
      double excess,
      boolean gross) {
    static Cell of(String name, double value, double[] sorted) {
      double low = Typical.quantile(sorted, 0.1), high = Typical.quantile(sorted, 0.9);
      double beyond = Math.max(low - value, value - high);
      double excess =
          low == high
              ? (beyond > 0 ? FENCE : 0)
              : beyond > FENCE * (high - low) ? beyond / (high - low) : 0;
      double least = Typical.quantile(sorted, 0), most = Typical.quantile(sorted, 1);
      boolean gross =
          low < high
              && sorted.length >= 10
              && Math.max(least - value, value - most) > 3 * (most - least);
      return new Cell(name, Optional.empty(), value, low, high, excess, gross);
    }

    static Cell ofLevel(String name, String level) {
      return new Cell(name, Optional.of(level), Double.NaN, Double.NaN, Double.NaN, 0, false);
    }

    private Cell judgedAs(Cell other) {
      return new Cell(
          name,
          level,
          value,
          low,
          high,
          value < low || value > high ? other.excess : 0,
          other.gross);
    }
  }

  /** Tells whether some value is far beyond all others. */
  boolean isGross() {
    return response.gross || predictors.stream().anyMatch(Cell::gross);
  }

  /** Tells whether the row stands for several cases. */
  boolean isCounted() {
    return weight.filter(own -> own.whole && own.value > 1).isPresent();
  }

  static double[] weights(RowSample sample) {
    return sample.compute((rows, i) -> rows.residuals().priorWeight(i));
  }

  /** Returns the data's variables that an expression without spaces uses. */
  static List<String> usedBy(String expression, Naming naming) {
    return naming.variables().keySet().stream()
        .filter(name -> FormulaText.uses(expression, name))
        .toList();
  }

  static RowValues of(Standouts standouts, RowSample sample, int i, int term, int findings) {
    Evidence evidence = standouts.evidence;
    Estimate fit = sample.estimate();
    Reader reader = new Reader(evidence, standouts.typical, sample, i);
    Map<String, Cell> cells = new LinkedHashMap<>();
    Stream.of(IntStream.of(term), Arrays.stream(evidence.terms()), fit.terms().kept())
        .flatMapToInt(columns -> columns)
        .distinct()
        .filter(j -> j != fit.terms().intercept())
        .forEach(j -> reader.add(j, cells));
    if (Finding.HIGH_LEVERAGE.isIn(findings)
        || evidence.instruments().rows().contains(sample.positions()[i])) {
      reader.unusualInstruments().forEach(cell -> cells.putIfAbsent(cell.name, cell));
    }
    evidence.sampling().naming().forEach(cells::remove);
    List<Cell> predictors =
        cells.values().stream().sorted(Comparator.comparingDouble(one -> -one.excess)).toList();
    Cell y = reader.column(evidence.naming().response(), Typical.RESPONSE);
    OptionalDouble predicted =
        fit.facet(ExactDeletions.class).stream()
            .filter(exact -> Finding.OUTLIER.isIn(findings) && y.excess == 0)
            .mapToDouble(exact -> y.value - sample.compute(exact::predictionError)[i])
            .findAny();
    boolean combined =
        sample.values(Measure.HAT)[i] > 2.0 * fit.counts().parameters() / fit.counts().used()
            && predictors.size() > 1
            && fit.terms().kept().noneMatch(evidence.groups()::isLevel)
            && predictors.stream().allMatch(one -> one.excess == 0);
    double weight = weights(sample)[i];
    boolean whole =
        Arrays.stream(weights(standouts.typical.sample())).allMatch(one -> one == Math.rint(one));
    Optional<Weight> own =
        Optional.of(new Weight(weight, weight / standouts.totalWeight(), whole))
            .filter(one -> one.share > 0 && weight != 1);
    // A prediction is on the model's scale, and must stand beside a value on the same.
    return new RowValues(
        predicted.isPresent() ? y : reader.untransformed(y).orElse(y),
        predicted,
        predictors,
        combined && own.isEmpty(),
        own);
  }

  private record Reader(Evidence evidence, Typical typical, RowSample sample, int i) {
    /** A logarithm or a power, whose variable says as much as it does. */
    private static final String TRANSFORMED =
        "(np\\.)?(log|log2|log10|log1p|sqrt|scale|asinh|arcsinh)\\([^(),/*]+\\)|I\\([^(),]+\\)";

    void add(int j, Map<String, Cell> cells) {
      TermGroups groups = evidence.groups();
      String name = sample.estimate().terms().names().get(j);
      boolean plain = groups.width(j) == 1 && !groups.isLevel(j) && !groups.isInteraction(j);
      if (plain) {
        Cell own = column(name, j);
        Cell cell = untransformed(own).orElse(own);
        cells.merge(cell.name, cell, (earlier, later) -> cell.equals(own) ? later : earlier);
        return;
      }
      List<String> used =
          groups.isInferred(j, sample.estimate().terms())
              ? List.of()
              : groups.variables(j).stream()
                  .flatMap(part -> usedBy(part, evidence.naming()).stream())
                  .toList();
      boolean factor = groups.isLevel(j) && !groups.isInteraction(j);
      used.forEach(variable -> cells.computeIfAbsent(variable, key -> variable(variable, factor)));
      // Of a factor only the row's own level says anything, and a basis or a contrast is no data.
      if (used.isEmpty() && (groups.isLevel(j) ? isOwnLevel(j) : groups.width(j) == 1)) {
        cells.put(name, column(name, j));
      }
    }

    /** With instruments, it is they that give a row its leverage. */
    List<Cell> unusualInstruments() {
      List<String> names =
          sample.estimate().caveats().stream()
              .filter(Caveat.TwoStages.class::isInstance)
              .map(Caveat.TwoStages.class::cast)
              .flatMap(stages -> stages.given().stream())
              .toList();
      return IntStream.range(0, names.size())
          .mapToObj(
              k -> {
                Scan.Score value = (rows, row) -> rows.input(Role.instrument(k), row);
                return Cell.of(
                    names.get(k),
                    sample.compute(value)[i],
                    Arrays.stream(typical.sample().compute(value)).sorted().toArray());
              })
          .filter(cell -> cell.excess > 0)
          .toList();
    }

    private boolean isOwnLevel(int j) {
      double value = Typical.values(sample, j)[i];
      return Arrays.stream(typical.sorted(j)).allMatch(x -> x == 0 || x == 1)
          ? value == 1
          : value != 0 && evidence.groups().isInteraction(j);
    }

    Cell column(String name, int j) {
      return Cell.of(name, Typical.values(sample, j)[i], typical.sorted(j));
    }

    Optional<Cell> untransformed(Cell cell) {
      String expression = cell.name.replace(" ", "");
      List<String> used =
          expression.matches(TRANSFORMED) ? usedBy(expression, evidence.naming()) : List.of();
      return used.size() == 1
          ? Optional.of(variable(used.get(0), false).judgedAs(cell))
          : Optional.empty();
    }

    private Cell variable(String name, boolean factor) {
      RowLabels values = evidence.naming().variables().get(name);
      String own = values.of(sample.positions()[i]);
      if (factor || Double.isNaN(number(own))) {
        return Cell.ofLevel(name, own);
      }
      long[] rows = Arrays.stream(typical.sample().positions()).limit(VARIABLE_SAMPLE).toArray();
      double[] sorted =
          DoubleStream.concat(
                  values.of(rows).stream().mapToDouble(Reader::number),
                  Arrays.stream(rows).anyMatch(row -> row == sample.positions()[i])
                      ? DoubleStream.empty()
                      : DoubleStream.of(number(own)))
              .filter(Double::isFinite)
              .sorted()
              .toArray();
      return Cell.of(name, number(own), sorted);
    }

    private static double number(String text) {
      return text.matches("-?\\d+(\\.\\d*)?([eE][+-]?\\d{1,3})?")
              && Double.isFinite(Double.parseDouble(text))
          ? Double.parseDouble(text)
          : Double.NaN;
    }
  }
}

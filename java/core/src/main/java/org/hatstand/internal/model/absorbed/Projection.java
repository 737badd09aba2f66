package org.hatstand.internal.model.absorbed;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.internal.rows.Rows;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;

/** The columns and the response with the effects taken out, computed block by block. */
final class Projection {
  /**
   * Beyond this growth of rounding errors, or this loss of a column's size, a pass refines them.
   */
  private static final double LARGEST_GROWTH = 1e4;

  final FixedEffects effects;

  /** The columns that the effects explain wholly. */
  final BitSet absorbed = new BitSet();

  /** The response's weighted mean and √SST, less any offset. */
  final double mean, totalNorm;

  /** The uncentred norm of each column, and last of the response. */
  final double[] plainNorms;

  final double weightSum;

  private final List<Grouping> factors;
  private final List<String> names;
  private final int width;
  private final double tolerance;
  private final double[] weights;

  /** What is taken from each column first, so that a large common value does not cancel. */
  private final double[] shifts;

  private FixedEffects.ByLevel[] values;
  private boolean refined;

  /** The rows that the effects fit exactly, if they had to be set aside. */
  private final BitSet exact = new BitSet();

  /** Values that are typical of the other rows. */
  private double[] typical;

  /** The projection with those values in those rows, or null if there are none. */
  private Projection rest;

  /** One block's weights, and its columns with whatever is known so far taken out. */
  private record Remainder(int first, double[] weights, double[][] columns) {}

  /** Each column's weighted sums by level, and its weighted sum and sum of squares. */
  private record Sums(FixedEffects.ByLevel[] byLevel, double[] plain, double[] squares) {}

  Projection(Rows rows, List<Grouping> factors, double tolerance) {
    this(rows, factors, tolerance, null);
  }

  /** Takes the projection that has set some rows aside, or null. */
  private Projection(Rows rows, List<Grouping> factors, double tolerance, Projection whole) {
    this.factors = factors;
    this.tolerance = tolerance;
    names = rows.columnNames();
    width = names.size();
    weights = new double[(int) rows.count()];
    shifts = whole == null ? typicalRow(rows) : whole.typical;
    Sums sums = sum(rows);
    effects = whole != null ? whole.effects : new FixedEffects(factors, weights, rows.threads());
    double weight = Arrays.stream(effects.crossing.totals).sum();
    weightSum = weight;
    if (weight == 0) {
      throw new InputException(
          "There is no usable row: each has a missing value or a weight of zero.");
    }
    double counted = whole == null ? weight : whole.weightNotAside();
    double[] plainSquares = new double[width + 1];
    Arrays.setAll(
        plainSquares, j -> sums.squares[j] + shifts[j] * (2 * sums.plain[j] + shifts[j] * counted));
    mean = shifts[width] + sums.plain[width] / weight;
    totalNorm =
        Math.sqrt(
            Math.max(0, sums.squares[width] - sums.plain[width] * sums.plain[width] / weight));
    plainNorms =
        Arrays.stream(plainSquares).map(squares -> Math.sqrt(Math.max(0, squares))).toArray();
    double[] left = solve(sums);
    IntPredicate lostDigits =
        j -> !(left[j] * LARGEST_GROWTH > sums.squares[j] && left[j] > 1e-10 * plainSquares[j]);
    if (whole != null
        || effects.growth() > LARGEST_GROWTH
        || IntStream.rangeClosed(0, width).anyMatch(lostDigits)) {
      double[] squares = refine(rows);
      IntStream.rangeClosed(0, width)
          .filter(j -> squares[j] <= tolerance * tolerance * plainSquares[j])
          .forEach(absorbed::set);
      if (whole == null && !absorbed.isEmpty()) {
        setExactRowsAside(rows);
      }
      absorbed.clear(width);
    }
  }

  private double[] refine(Rows rows) {
    refined = true;
    return solve(sum(rows));
  }

  /**
   * Computes the effects with more care, if their errors would show in residuals that are so many
   * times smaller than the columns. Returns whether they have changed.
   */
  boolean refineFor(double cancellation, Rows rows) {
    if (!((1 + effects.growth()) * cancellation > LARGEST_GROWTH * LARGEST_GROWTH)
        || rest != null) {
      return false;
    }
    setExactRowsAside(rows);
    if (rest == null && !refined) {
      refine(rows);
      return true;
    }
    return rest != null;
  }

  /**
   * A row that the effects fit exactly, such as a singleton, has no say in the slopes. So a gross
   * value there must not make the rest of its column look like nothing, or cost it digits.
   */
  private void setExactRowsAside(Rows rows) {
    exact.or(effects.fittedExactly());
    if (exact.isEmpty()) {
      return;
    }
    typical = typicalRow(rows);
    rest = new Projection(tamed(rows), factors, tolerance, this);
    absorbed.and(rest.absorbed);
    System.arraycopy(rest.plainNorms, 0, plainNorms, 0, width + 1);
  }

  private double weightNotAside() {
    return IntStream.range(0, weights.length).mapToDouble(i -> exact.get(i) ? 0 : weights[i]).sum();
  }

  boolean hasRowsAside() {
    return rest != null;
  }

  /** Returns the rows with typical values in those that are set aside. */
  Rows tamed(Rows rows) {
    return replaced(
        rows,
        (block, j) -> {
          double[] column = new double[block.size()];
          for (int i = 0; i < column.length; i++) {
            double value = j < width ? block.get(j, i) : RowCheck.response(block, i);
            column[i] = exact.get((int) block.position(i)) ? typical[j] : value;
          }
          return column;
        });
  }

  private double[] typicalRow(Rows rows) {
    RowBlock head = rows.head(256);
    int[] usable =
        IntStream.range(0, head.size())
            .filter(i -> RowCheck.weight(head, i, names) > 0 && !exact.get((int) head.position(i)))
            .toArray();
    double[] medians = new double[width + 1];
    for (int j = 0; j <= width && usable.length > 0; j++) {
      int column = j;
      medians[j] =
          Arrays.stream(usable)
              .mapToDouble(i -> column < width ? head.get(column, i) : RowCheck.response(head, i))
              .sorted()
              .toArray()[usable.length / 2];
    }
    return medians;
  }

  /**
   * Adds the effects of what is left of each column, and returns what is then left of its squares.
   */
  private double[] solve(Sums sums) {
    double[] left = new double[width + 1];
    for (int j = 0; j <= width; j++) {
      FixedEffects.ByLevel level = sums.byLevel[j];
      FixedEffects.ByLevel solved =
          effects.solve(new FixedEffects.ByLevel(level.first().clone(), level.others().clone()));
      left[j] =
          sums.squares[j]
              - Columns.dot(solved.first(), level.first(), level.first().length)
              - Columns.dot(solved.others(), level.others(), level.others().length);
      if (values != null) {
        Columns.addMultiple(1, values[j].first(), solved.first(), level.first().length);
        Columns.addMultiple(1, values[j].others(), solved.others(), level.others().length);
      }
      sums.byLevel[j] = solved;
    }
    values = sums.byLevel;
    return left;
  }

  private Sums sum(Rows rows) {
    int others = factors.stream().skip(1).mapToInt(Grouping::levels).sum();
    FixedEffects.ByLevel[] byLevel = new FixedEffects.ByLevel[width + 1];
    Arrays.setAll(
        byLevel,
        j -> new FixedEffects.ByLevel(new double[factors.get(0).levels()], new double[others]));
    Sums sums = new Sums(byLevel, new double[width + 1], new double[width + 1]);
    rows.stream(this::read, part -> add(part, sums));
    return sums;
  }

  private Remainder read(RowBlock block) {
    int size = block.size();
    double[][] columns = new double[width + 1][size];
    double[] own = new double[size];
    for (int j = 0; j <= width; j++) {
      fill(block, 0, size, j, columns[j]);
      Columns.addMultiple(0, columns[j], own, size);
    }
    // Zero times NaN or Inf is NaN, which marks the few rows that need a closer look.
    for (int i = 0; i < size; i++) {
      double weight = block.get(Role.WEIGHTS, i);
      own[i] =
          own[i] == 0 && weight > 0 && weight <= Double.MAX_VALUE
              ? weight
              : RowCheck.weight(block, i, names);
      if (!(own[i] > 0)) {
        own[i] = 0;
        for (double[] column : columns) {
          column[i] = 0;
        }
      }
    }
    return new Remainder((int) block.firstRow(), own, columns);
  }

  private void add(Remainder part, Sums sums) {
    int size = part.weights.length;
    System.arraycopy(part.weights, 0, weights, part.first, size);
    double[] weighted = new double[size];
    for (int j = 0; j <= width; j++) {
      System.arraycopy(part.columns[j], 0, weighted, 0, size);
      Columns.scale(weighted, part.weights, size);
      sums.plain[j] += Columns.dot(part.columns[j], part.weights, size);
      sums.squares[j] += Columns.dot(part.columns[j], weighted, size);
      for (int k = 0, offset = 0;
          k < factors.size();
          offset += k == 0 ? 0 : factors.get(k).levels(), k++) {
        int[] codes = factors.get(k).codes();
        double[] into = k == 0 ? sums.byLevel[j].first() : sums.byLevel[j].others();
        for (int i = 0; i < size; i++) {
          into[offset + Math.max(0, codes[part.first + i])] += weighted[i];
        }
      }
    }
  }

  /** Writes what is left of column j, or at j = width of the response less the offset. */
  void fill(RowBlock block, int from, int size, int j, double[] out) {
    System.arraycopy(block.array(j), block.start(j) + from, out, 0, size);
    double shift = shifts[j];
    for (int i = 0; i < size; i++) {
      out[i] -= shift;
    }
    if (j == width && block.array(block.slot(Role.OFFSET)) != null) {
      for (int i = 0; i < size; i++) {
        out[i] = RowCheck.response(block, from + i) - shift;
      }
    }
    if (values != null && block.isConsecutive()) {
      effects.crossing.add(-1, values[j], (int) block.position(from), out, size);
    } else if (values != null) {
      double[] one = new double[1];
      for (int i = 0; i < size; i++) {
        one[0] = out[i];
        effects.crossing.add(-1, values[j], (int) block.position(from + i), one, 1);
        out[i] = one[0];
      }
    }
    if (rest != null) {
      double[] better = new double[size];
      rest.fill(block, from, size, j, better);
      // A row outside the fit is predicted from the effects as they really are.
      for (int i = 0; i < size; i++) {
        int row = (int) block.position(from + i);
        out[i] = exact.get(row) ? 0 : weights[row] > 0 ? better[i] : out[i];
      }
    }
    if (absorbed.get(j)) {
      Columns.multiple(0, out, out, size);
    }
  }

  /** Returns the rows with the effects taken out. */
  Rows of(Rows rows) {
    return replaced(
        rows,
        (block, j) -> {
          double[] column = new double[block.size()];
          fill(block, 0, block.size(), j, column);
          return column;
        });
  }

  /** Replaces each column, and last the response, which then holds the offset too. */
  private Rows replaced(Rows rows, BiFunction<RowBlock, Integer, double[]> column) {
    return rows.changed(
        block -> {
          for (int j = 0; j <= width; j++) {
            block.view(j, column.apply(block, j), 0);
          }
          block.view(block.slot(Role.OFFSET), null, 0);
        });
  }
}

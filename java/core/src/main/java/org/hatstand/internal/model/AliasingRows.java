package org.hatstand.internal.model;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Facet.ExactDeletions;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.model.Facet.Instruments;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Solution;

/**
 * Finds the rows whose deletion may change which columns are aliased, in ways that the deletion
 * formulas miss and only a refit tells. A column is aliased if others leave a tiny share of it, so
 * a row with gross values in several columns makes them look alike. And if a gross value is all
 * that keeps columns apart, it hides which coefficients go with its row.
 */
public final class AliasingRows {
  /**
   * The share of a column's squares that such a row holds. With less of an aliased column, its
   * deletion cannot even double what the other columns leave.
   */
  private static final double LEAST_SHARE = 0.75;

  private AliasingRows() {}

  /** Returns the rows' positions, in order. */
  public static long[] of(Estimate fit, Rows rows) {
    Set<Long> found = new TreeSet<>();
    if (fit.facet(HatMatrix.class).isPresent()) {
      found.addAll(gross(fit, rows));
      found.addAll(tipping(fit, rows));
      fit.facet(Instruments.class).ifPresent(stages -> found.addAll(stages.delicateRows()));
    }
    return found.stream().mapToLong(Long::longValue).toArray();
  }

  private static Solution solution(Estimate fit) {
    return fit.require(HatMatrix.class, "This").step().solution;
  }

  private static List<Long> gross(Estimate fit, Rows rows) {
    // The response comes last. In a fit that is perfect or nearly so, it is as good as aliased, and
    // a gross value in it hides the rest.
    boolean fitsResponse =
        fit.perfect() || (fit.counts().leverageOne() > 0 && solution(fit).cancellation() > 1e7);
    IntStream columns =
        IntStream.concat(
            IntStream.range(0, fit.terms().width())
                .filter(j -> fit.terms().position(j) < 0 || fit.counts().leverageOne() > 0),
            fitsResponse ? IntStream.of(fit.terms().width()) : IntStream.empty());
    List<Scan<Largest>> scans = columns.mapToObj(Largest::of).toList();
    if (scans.isEmpty()) {
      return List.of();
    }
    List<Long> gross =
        Scan.run(rows, fit, Scan.all(scans)).stream()
            .filter(Largest::dominates)
            .filter(found -> found.leverageOne || fit.terms().position(found.column) < 0)
            .map(found -> found.row)
            .toList();
    List<Long> partners =
        gross.isEmpty() || fit.model().absorbed().isEmpty()
            ? List.of()
            : Scan.run(rows, fit, Scan.where(AliasingRows::isPartner));
    return Stream.concat(gross.stream(), partners.stream()).toList();
  }

  /** Returns the rows without which a nearly aliased column may become aliased. */
  private static List<Long> tipping(Estimate fit, Rows rows) {
    int[] near = solution(fit).nearlyAliased(), lone = solution(fit).soleRowColumns();
    Scan.Condition tips =
        (tile, i) ->
            tile.rootFree[i] > 0
                ? tile.rootFree[i] < 0.7 && Arrays.stream(near).anyMatch(j -> mayTip(tile, i, j))
                : tile.weight(i) > 0
                    && Arrays.stream(lone).allMatch(column -> tile.input(column, i) == 0)
                    && Arrays.stream(near).anyMatch(j -> mayTakeAlong(tile, i, j));
    return near.length == 0 ? List.of() : Scan.run(rows, fit, Scan.where(tips));
  }

  private static boolean mayTip(RowEffects rows, int i, int j) {
    double after = Math.hypot(rows.estimate.unitError(j), rows.direction(j, i) / rows.rootFree[i]);
    return rows.step().fit.solution.mayBeAliasedAt(j, after);
  }

  /** Among such columns, only a refit tells which ones go with a row of leverage one. */
  private static boolean mayTakeAlong(RowEffects rows, int i, int j) {
    return Math.abs(rows.direction(j, i)) > 1e-13 * rows.estimate.unitError(j);
  }

  /**
   * Tells whether only a refit can say what deleting any row does. The formulas keep the fit's
   * columns, but a deletion can change which ones are aliased.
   */
  public static boolean needRefits(Estimate fit) {
    return fit.facet(ExactDeletions.class).isEmpty()
        || fit.terms().rank() < fit.terms().width()
        || solution(fit).nearlyAliased().length > 0;
  }

  /** Without its only partner a gross row is fitted by the effects, which is as good as deleted. */
  private static boolean isPartner(RowEffects rows, int i) {
    return rows.hat[i] > 0.999 && rows.step().stage.partialHat(i) > 1 - rows.hat[i] + 1e-9;
  }

  /** A column's weighted norm, and its largest entry. */
  private static final class Largest implements Serializable {
    private static final long serialVersionUID = 1;

    private final int column;
    private double norm, size;
    private long row, nonZero;
    private boolean leverageOne;

    Largest(int column) {
      this.column = column;
    }

    static Scan<Largest> of(int column) {
      return new Scan<>(() -> new Largest(column), Largest::add, Largest::merge);
    }

    boolean dominates() {
      return nonZero > 1 && Math.pow(size / norm, 2) > LEAST_SHARE;
    }

    void add(RowEffects rows) {
      double[] sizes = new double[rows.size()];
      for (int i = 0; i < sizes.length; i++) {
        double weight = rows.weight(i);
        sizes[i] = weight > 0 ? Math.abs(rows.input(column, i)) * Math.sqrt(weight) : 0;
        nonZero += sizes[i] > 0 ? 1 : 0;
        if (sizes[i] > size) {
          size = sizes[i];
          row = rows.position(i);
          leverageOne = !(rows.rootFree[i] > 0);
        }
      }
      norm = Math.hypot(norm, Columns.norm(sizes));
    }

    static Largest merge(Largest earlier, Largest later) {
      Largest larger = later.size > earlier.size ? later : earlier;
      larger.norm = Math.hypot(earlier.norm, later.norm);
      larger.nonZero = earlier.nonZero + later.nonZero;
      return larger;
    }
  }
}

package org.hatstand.internal.covariance;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Semidefinite;
import org.hatstand.internal.model.AliasingRows;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Effects;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.Wald;

/**
 * Makes a {@link Pivot} for each group whose deletion is mild: it is small, it takes no parameter
 * but the effects of one factor's levels, and it leaves much of everything else. The rest need
 * refits.
 */
final class GroupPivots {
  /** The work grows with the cube of a group's rows. */
  static final int MOST_ROWS = 200;

  /** The least pivot of I − H, and the least share of the RSS or of an error, that is left. */
  static final double LEAST_LEFT = 0.05;

  private final Analysis analysis;
  private final Estimate fit;
  private final int[] positions;
  private final Optional<Effects> effects;
  private final List<int[]> levelSizes;
  private final long[] aliasing;

  /** A row in the fit, with its residual in units of s. */
  private record Member(long row, double[] whitened, double residual, boolean alone)
      implements Serializable {
    static Member of(RowEffects tile, int i) {
      double[] whitened = new double[tile.estimate.terms().rank()];
      Arrays.setAll(whitened, j -> tile.whitened(j, i));
      double residual = tile.residual[i] / tile.estimate.scale();
      return new Member(tile.position(i), whitened, residual, !tile.hasScore(i));
    }
  }

  GroupPivots(Analysis analysis, int[] positions) {
    this.analysis = analysis;
    this.positions = positions;
    fit = analysis.estimate();
    effects = fit.facet(Effects.class);
    levelSizes =
        fit.model().absorbed().stream().map(factor -> effects.orElseThrow().sizes(factor)).toList();
    aliasing = AliasingRows.of(fit, analysis.rows());
  }

  /**
   * Tells whether a fit is so far from losing a column, or its digits, that no mild deletion does.
   */
  static boolean suit(Estimate fit) {
    return fit.require(HatMatrix.class, "This").step().solution.nearlyAliased().length == 0
        && Noise.floor(fit) < 1e-9
        && fit.require(HatMatrix.class, "This").step().cancellation() < 1e5;
  }

  /** Takes the rows of some small groups, by unit. */
  List<Pivot> of(Map<Long, long[]> groups) {
    long[] wanted =
        groups.values().stream().flatMapToLong(Arrays::stream).sorted().distinct().toArray();
    Map<Long, Member> byRow = new HashMap<>();
    analysis.scan(Scan.at(wanted, Member::of)).forEach(member -> byRow.put(member.row, member));
    List<Pivot> pivots = new ArrayList<>();
    groups.forEach(
        (unit, rows) ->
            pivot(
                    unit,
                    Arrays.stream(rows).boxed().filter(byRow::containsKey).map(byRow::get).toList())
                .ifPresent(pivots::add));
    return pivots;
  }

  private Optional<Pivot> pivot(long unit, List<Member> members) {
    int size = members.size(), rank = fit.terms().rank();
    int[] rows = members.stream().mapToInt(member -> (int) member.row).toArray();
    double[][] free =
        effects.map(own -> own.hatAmong(rows)).orElseGet(() -> new double[size][size]);
    for (int i = 0; i < size; i++) {
      for (int k = 0; k <= i; k++) {
        double hat =
            free[i][k] + Columns.dot(members.get(i).whitened, members.get(k).whitened, rank);
        free[i][k] = (i == k ? 1 : 0) - hat;
      }
    }
    Semidefinite factor = new Semidefinite(free);
    double[] residuals = members.stream().mapToDouble(Member::residual).toArray();
    long df = fit.counts().df();
    if (factor.nullity() != wholeLevels(rows)
        || factor.leastPivot() < LEAST_LEFT
        || !(factor.inverseForm(residuals) < (1 - LEAST_LEFT) * df)
        || df - size + factor.nullity() < 2
        || members.stream()
            .anyMatch(one -> one.alone || Arrays.binarySearch(aliasing, one.row) >= 0)) {
      return Optional.empty();
    }
    List<Pivot.Move> moves = new ArrayList<>(List.of(move(factor.solve(residuals), members)));
    double[] estimates = new double[positions.length];
    for (int k = 0; k < positions.length; k++) {
      int j = positions[k];
      double[] direction = Wald.Whitened.direction(fit, j, 1 / fit.unitError(j));
      double[] reach =
          members.stream().mapToDouble(one -> Columns.dot(direction, one.whitened, rank)).toArray();
      moves.add(move(factor.solve(reach), members));
      double change = Columns.dot(reach, moves.get(0).values(), size);
      estimates[k] = fit.coefficient(j) - fit.scale() * fit.unitError(j) * change;
    }
    long[] deleted = Arrays.stream(rows).asLongStream().toArray();
    return Optional.of(
        new Pivot(unit, deleted, 1, moves, estimates, factor.nullity(), false, true));
  }

  private Pivot.Move move(double[] values, List<Member> members) {
    double[] whitened = new double[fit.terms().rank()];
    for (int i = 0; i < values.length; i++) {
      Columns.addMultiple(values[i], members.get(i).whitened, whitened, whitened.length);
    }
    return new Pivot.Move(1, values, whitened);
  }

  /** Returns the most levels of any one factor that lie wholly in some rows. */
  private int wholeLevels(int[] rows) {
    int most = 0;
    for (int k = 0; k < levelSizes.size(); k++) {
      int[] codes = fit.model().absorbed().get(k).codes(), sizes = levelSizes.get(k);
      Map<Integer, Integer> met = new HashMap<>();
      int whole = 0;
      for (int row : rows) {
        whole += met.merge(codes[row], 1, Integer::sum) == sizes[codes[row]] ? 1 : 0;
      }
      most = Math.max(most, whole);
    }
    return most;
  }
}

package org.hatstand.internal.model;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Facet.Refits;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.rows.Parallel;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/**
 * Deletes each group of rows in turn: by the model's shortcut where that holds, else by a refit.
 */
public final class GroupFits {
  private static final int GROUPS_PER_TASK = 64;

  /** A model's own way to a fit without a group. Any thread may use it. */
  @FunctionalInterface
  public interface Shortcut {
    /** Completes a result that has its size and leverage, or returns false to ask for a refit. */
    boolean complete(GroupFit fit);

    /** Sets Cook's distance once a result has taken a refit to the other rows. */
    default void measureMove(GroupFit fit, Estimate full, Estimate refit) {
      fit.measureMove(full);
    }
  }

  private GroupFits() {}

  /** Takes each row's group, numbered from 0. A row outside the fit may have −1. */
  public static List<GroupFit> of(Estimate full, Rows rows, int[] groupOfRow) {
    full.require(Refits.class, "Deleting groups");
    return completed(measured(full, rows, groupOfRow, true), full, rows, groupOfRow);
  }

  /** Does the same without the partial leverages, which take longer than all the rest. */
  public static List<GroupFit> estimated(Estimate full, Rows rows, int[] groupOfRow) {
    return completed(measured(full, rows, groupOfRow), full, rows, groupOfRow);
  }

  private static List<GroupFit> completed(
      List<GroupFit> fits, Estimate full, Rows rows, int[] groupOfRow) {
    Refits refits = full.require(Refits.class, "Deleting groups");
    int count = fits.size();
    Shortcut shortcut = refits.groups(rows, new Grouping("", groupOfRow, count));
    Set<Integer> aliasing =
        Arrays.stream(AliasingRows.of(full, rows))
            .mapToObj(row -> groupOfRow[(int) row])
            .collect(Collectors.toSet());
    int step = Math.max(1, Math.min(GROUPS_PER_TASK, count / 16));
    Parallel.forEach(
        (count + step - 1) / step,
        rows.threads(),
        task -> {
          for (GroupFit fit : fits.subList(task * step, Math.min(count, (task + 1) * step))) {
            try {
              if (fit.size > 0
                  && (aliasing.contains(fit.group)
                      || !shortcut.complete(fit)
                      || fit.retractIfNearlyAliased(full))) {
                Rows rest = rows.without(members(groupOfRow, fit.group));
                Estimate refit = refits.refit(rest);
                fit.take(full, refit, rest);
                shortcut.measureMove(fit, full, refit);
              }
            } catch (InputException nothingLeftToFit) {
              // The rows were sound in the full fit, so every coefficient has gone with the group.
              fit.rankLost = full.counts().parameters();
            }
          }
        });
    return fits;
  }

  /**
   * Returns the groups with only their sizes and their leverages, which are NaN for a model without
   * any.
   */
  public static List<GroupFit> measured(Estimate full, Rows rows, int[] groupOfRow) {
    return measured(full, rows, groupOfRow, false);
  }

  private static List<GroupFit> measured(
      Estimate full, Rows rows, int[] groupOfRow, boolean partial) {
    ArrayRows.checkLength("The group", groupOfRow.length, rows.count());
    int count = Arrays.stream(groupOfRow).max().orElse(-1) + 1;
    int rank = full.terms().rank();
    Limits.checkHeap(count * (160 + 56L * rank), "The table of " + Words.count(count, "group"));
    List<GroupFit> fits = IntStream.range(0, count).mapToObj(g -> new GroupFit(g, rank)).toList();
    Scan.stream(
        rows,
        full,
        tile -> Hats.of(tile, partial ? rank : 0),
        hats -> hats.addTo(fits, groupOfRow));
    return fits;
  }

  public static long[] members(int[] groupOfRow, int group) {
    LongStream.Builder rows = LongStream.builder();
    for (int i = 0; i < groupOfRow.length; i++) {
      if (groupOfRow[i] == group) {
        rows.add(i);
      }
    }
    return rows.build().toArray();
  }

  /**
   * Returns √((G−1)/G)·(β₍g₎ − their mean), whose norm is the jackknife's standard error. It is NaN
   * if some group takes the coefficient along.
   */
  public static double[] jackknifeSpread(double[] changes) {
    double mean = Arrays.stream(changes).average().orElse(Double.NaN);
    return Arrays.stream(changes)
        .map(change -> Math.sqrt(1 - 1.0 / changes.length) * (change - mean))
        .toArray();
  }

  /** A tile's leverages, and its shares in each coefficient. */
  private record Hats(int first, BitSet used, double[] values, double[][] shares) {
    static Hats of(RowEffects tile, int terms) {
      BitSet used = new BitSet();
      double[] values = new double[tile.size()];
      double[][] shares = new double[terms][values.length];
      for (int i = 0; i < values.length; i++) {
        used.set(i, tile.weight(i) > 0);
        // A row that separation predicts perfectly has no weight left.
        values[i] = tile.hat == null ? Double.NaN : Double.isNaN(tile.hat[i]) ? 0 : tile.hat[i];
      }
      for (int j = 0; j < shares.length; j++) {
        if (tile.hat == null) {
          Arrays.fill(shares[j], Double.NaN);
        } else {
          Columns.multiple(
              1 / tile.estimate.unitError(j), tile.directions(j), shares[j], values.length);
        }
      }
      return new Hats((int) tile.position(0), used, values, shares);
    }

    void addTo(List<GroupFit> fits, int[] groupOfRow) {
      for (int i = used.nextSetBit(0); i >= 0; i = used.nextSetBit(i + 1)) {
        GroupFit fit = fits.get(require(groupOfRow, first + i));
        fit.size++;
        fit.leverage += values[i];
        for (int j = 0; j < shares.length; j++) {
          fit.partialLeverage[j] += shares[j][i] * shares[j][i];
        }
      }
    }
  }

  private static int require(int[] groupOfRow, int row) {
    if (groupOfRow[row] < 0) {
      throw new InputException(
          "The group is missing", row, "every row in the fit must belong to a group.");
    }
    return groupOfRow[row];
  }
}

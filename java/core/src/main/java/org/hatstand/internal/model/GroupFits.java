package org.hatstand.internal.model;

import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.rows.ArrayRows;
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
    ArrayRows.checkLength("The group", groupOfRow.length, rows.count());
    int count = Arrays.stream(groupOfRow).max().orElse(-1) + 1;
    int rank = full.terms().rank();
    Limits.checkHeap(count * (160 + 56L * rank), "The table of " + Words.count(count, "group"));
    List<GroupFit> fits = IntStream.range(0, count).mapToObj(g -> new GroupFit(g, rank)).toList();
    measure(full, rows, groupOfRow, fits);
    Shortcut shortcut = full.groupShortcut(rows, groupOfRow, count);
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
            if (fit.size > 0) {
              complete(
                  fit,
                  shortcut,
                  aliasing.contains(fit.group),
                  full,
                  () -> rows.without(members(groupOfRow, fit.group)));
            }
          }
        });
    return fits;
  }

  private static void complete(
      GroupFit fit, Shortcut shortcut, boolean mustRefit, Estimate full, Supplier<Rows> others) {
    try {
      if (mustRefit || !shortcut.complete(fit) || fit.retractIfNearlyAliased(full)) {
        Rows rest = others.get();
        Estimate refit = full.refit(rest);
        fit.take(full, refit, rest);
        shortcut.measureMove(fit, full, refit);
      }
    } catch (InputException nothingLeftToFit) {
      // The rows were sound in the full fit, so every coefficient has gone with the group.
      fit.rankLost = full.counts().parameters();
    }
  }

  /** Returns the positions of a group's rows. */
  public static long[] members(int[] groupOfRow, int group) {
    return IntStream.range(0, groupOfRow.length)
        .filter(i -> groupOfRow[i] == group)
        .asLongStream()
        .toArray();
  }

  /** Returns √[(G−1)/G·Σ(β₍g₎ − their mean)²], or NaN if some group takes the coefficient along. */
  public static double jackknifeError(DoubleStream changes) {
    double[] all = changes.toArray();
    double mean = Arrays.stream(all).average().orElse(Double.NaN);
    return Math.sqrt(1 - 1.0 / all.length)
        * Columns.norm(Arrays.stream(all).map(change -> change - mean).toArray());
  }

  private record Hats(int first, double[] values, double[][] directions) {}

  private static void measure(Estimate full, Rows rows, int[] groupOfRow, List<GroupFit> fits) {
    Scan.stream(
        rows,
        full,
        tile ->
            new Hats(
                (int) tile.position(0),
                IntStream.range(0, tile.size())
                    .mapToDouble(
                        i -> tile.weight(i) > 0 && Double.isNaN(tile.hat[i]) ? 0 : tile.hat[i])
                    .toArray(),
                IntStream.range(0, full.terms().rank())
                    .mapToObj(j -> tile.directions(j).clone())
                    .toArray(double[][]::new)),
        hats -> {
          for (int i = 0; i < hats.values.length; i++) {
            if (!Double.isNaN(hats.values[i])) {
              GroupFit fit = fits.get(require(groupOfRow, hats.first + i));
              fit.size++;
              fit.leverage += hats.values[i];
              for (int j = 0; j < hats.directions.length; j++) {
                double share = hats.directions[j][i] / full.unitError(j);
                fit.partialLeverage[j] += share * share;
              }
            }
          }
        });
  }

  private static int require(int[] groupOfRow, int row) {
    if (groupOfRow[row] < 0) {
      throw new InputException(
          "The group is missing", row, "every row in the fit must belong to a group.");
    }
    return groupOfRow[row];
  }
}

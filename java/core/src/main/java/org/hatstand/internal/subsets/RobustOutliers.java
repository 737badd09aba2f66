package org.hatstand.internal.subsets;

import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import org.hatstand.internal.text.Words;
import org.hatstand.subsets.MaskedOutlier;

/**
 * The outliers from a robust fit.
 *
 * @param all every row that fails the test against the clean rows, in row order
 * @param apart those that form a group apart from the rest, and are no mere tail
 */
public record RobustOutliers(List<MaskedOutlier> all, List<MaskedOutlier> apart) {
  public static final RobustOutliers NONE = new RobustOutliers(List.of(), List.of());

  /** The nearest row of a group lies this many times as far out as the next row. */
  private static final double LEAST_GAP = 1.35;

  /**
   * Rows that all lie this many times as far out as any clean row are no tail, however scattered.
   */
  private static final double WIDE_GAP = 3;

  /** The middle 80% of normal errors span 2.6 standard deviations; this allows for chance. */
  private static final double USUAL_SCATTER = 3.2;

  /** More rows than this share are a second population, which the model should have a term for. */
  private static final double LARGEST_SHARE = 0.25;

  /**
   * Looks for a group apart. A tail runs on from the clean rows and thins out over a long way. A
   * group lies beyond a gap, is no more scattered than the clean rows or than the gap is wide, and
   * leaves no tail behind. {@code edge} is the largest |t| among the clean rows.
   */
  static RobustOutliers of(List<MaskedOutlier> all, double edge, double rows) {
    DoubleStream outside =
        all.stream().mapToDouble(row -> Math.min(Double.MAX_VALUE, Math.abs(row.statistic())));
    double[] sizes = DoubleStream.concat(DoubleStream.of(edge), outside.sorted()).toArray();
    for (int first = 1; first < all.size() && first <= 1 + all.size() / 4; first++) {
      int count = sizes.length - first;
      int trimmed = Math.round(0.1f * (count - 1));
      double scatter = sizes[sizes.length - 1 - trimmed] - sizes[first + trimmed];
      double nearest = sizes[first];
      if (count <= LARGEST_SHARE * rows
          && nearest > LEAST_GAP * sizes[first - 1]
          && (scatter <= Math.max(USUAL_SCATTER, nearest - sizes[first - 1])
              || (first == 1 && nearest > WIDE_GAP * edge))) {
        return new RobustOutliers(
            all, all.stream().filter(row -> Math.abs(row.statistic()) >= nearest).toList());
      }
    }
    return new RobustOutliers(all, List.of());
  }

  /** Returns the same outliers, with none taken for a group apart. */
  public RobustOutliers asTail() {
    return new RobustOutliers(all, List.of());
  }

  /** Returns the positions of the rows apart that the single-row test misses, in order. */
  public long[] hidden() {
    return apart.stream().filter(MaskedOutlier::masked).mapToLong(MaskedOutlier::row).toArray();
  }

  /** Returns a warning if several of the rows are not a group apart. */
  public Optional<String> caution() {
    int tail = all.size() - apart.size();
    if (tail < 3) {
      return Optional.empty();
    }
    String rows = Words.count(tail, "row");
    return Optional.of(
        (apart.isEmpty() ? "These " + rows : rows + " among these")
            + " are not a group apart from the rest. They are the tail of a skewed,"
            + " heavy-tailed or discrete distribution, which points to the model and not to the"
            + " rows: see the checks.");
  }
}

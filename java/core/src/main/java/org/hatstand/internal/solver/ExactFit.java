package org.hatstand.internal.solver;

import java.io.Serializable;
import java.math.BigInteger;
import java.nio.DoubleBuffer;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;

/**
 * A fit held in so many bits that the closed deletion formulas are right for any row, however much
 * they cancel. Arrays follow the kept columns, with the response last.
 */
public final class ExactFit implements Serializable {
  private static final long serialVersionUID = 1;

  final int bits;
  final Wide toleranceSquared;
  final int[] kept;
  final boolean hasIntercept;

  /** The rows of L⁻¹ and the pivots D, from G = L·D·L'. */
  final Wide[][] inverse;

  final Wide[] pivots;
  final Wide[] coefficients;

  /** Σw·x² of each column. */
  final Wide[] squares;

  final Wide[] means;
  final Wide weightSum;
  final Wide rss;
  final Wide total;
  final Wide explained;
  final long used;
  final boolean perfect;
  final double cancellation;

  private final int[] typicalMagnitudes;
  private final double[] high;
  private final double[] low;

  /** On small data every pass evaluates every row, so the results are kept. Otherwise null. */
  private final transient Map<DoubleBuffer, ExactRow> evaluated;

  ExactFit(
      PartialSolution fit, ExactGram.Products sums, WideFactor factor, double tolerance, int bits) {
    this.bits = bits;
    toleranceSquared = Wide.of(tolerance).squared();
    kept = fit.kept;
    used = fit.used;
    hasIntercept = fit.hasIntercept();
    int rank = kept.length;
    evaluated = Solution.isSmall(used, rank) ? new ConcurrentHashMap<>() : null;
    inverse = new Wide[rank + 1][];
    Arrays.setAll(inverse, factor::inverseRow);
    pivots = factor.pivots;
    coefficients = new Wide[rank];
    Arrays.setAll(coefficients, j -> inverse[rank][j].negate());
    high = Arrays.stream(coefficients).mapToDouble(Wide::toDouble).toArray();
    if (!Arrays.stream(high).allMatch(Double::isFinite)) {
      throw new InputException(
          "A coefficient is beyond 1e308. Rescale the response or the predictors.");
    }
    low = TwoDoubles.split(coefficients)[1];
    squares = new Wide[rank + 1];
    Arrays.setAll(squares, j -> sums.gram[factor.order[j]][factor.order[j]]);
    typicalMagnitudes = Arrays.stream(factor.order).map(sums::typicalMagnitude).toArray();

    int k = fit.origin.intercept();
    Wide constant = Wide.of(fit.origin.constant());
    weightSum = k < 0 ? Wide.ZERO : sums.gram[k][k].over(constant.squared(), bits);
    means = new Wide[rank + 1];
    Arrays.fill(means, Wide.ZERO);
    for (int j = 0; j <= rank && hasIntercept; j++) {
      Wide product = sums.gram[Math.max(k, factor.order[j])][Math.min(k, factor.order[j])];
      means[j] = product.times(constant).over(sums.gram[k][k], bits);
    }
    rss = pivots[rank];
    total = difference(squares[rank], means[rank].squared().times(weightSum));
    explained = difference(total, rss);
    cancellation = cancellation(coefficients, squares, rss, used);
    perfect = used == rank || isRounding(cancellation, rss, total);
  }

  /** Returns a − b, or zero if they agree in all their trustworthy bits. */
  Wide difference(Wide a, Wide b) {
    return new Wide.Sum(bits).add(a).add(b.negate()).value();
  }

  /**
   * Returns how many times larger y and the terms βⱼxⱼ are than the residuals. A column counts for
   * at most 1024 times its median, so one gross row cannot make real noise look like rounding.
   */
  double cancellation(Wide[] beta, Wide[] columnSquares, Wide residualSquares, long rows) {
    Wide sum = Wide.ZERO;
    for (int j = 0; j < columnSquares.length; j++) {
      Wide cap = new Wide(BigInteger.valueOf(rows), 2 * (typicalMagnitudes[j] + 10));
      Wide size = (cap.isBelow(columnSquares[j]) ? cap : columnSquares[j]).round(64);
      sum = sum.plus(j < beta.length ? size.times(beta[j].round(64).squared()) : size);
    }
    return residualSquares.signum() <= 0
        ? Double.POSITIVE_INFINITY
        : sum.root().ratio(residualSquares.root());
  }

  /**
   * Tells whether residuals are only the rounding of the input: to the last bit, or to the 15
   * digits that R and spreadsheets write if R² is also within 1e-20 of one.
   */
  static boolean isRounding(double cancellation, Wide residualSquares, Wide totalSquares) {
    double ulps = 1 / (cancellation * Solution.ROUNDOFF);
    return ulps <= 1.5 || (ulps <= 64 && !(residualSquares.ratio(totalSquares) > 1e-20));
  }

  /** Evaluates one row of positive weight in full precision, in time proportional to rank². */
  public ExactRow evaluate(RowBlock block, int row) {
    if (evaluated == null) {
      return new ExactDeletion(this, block, row).result();
    }
    DoubleBuffer values = DoubleBuffer.wrap(block.row(row));
    return evaluated.computeIfAbsent(values, key -> new ExactDeletion(this, block, row).result());
  }

  /**
   * Computes the unweighted residuals and fitted values in twice double precision. Each of {@code
   * sizes} is the size of the terms in that row's sum, whose error is about 2⁻¹⁰⁶ of it.
   */
  public void predict(
      RowBlock block, int from, int count, double[] residuals, double[] fitted, double[] sizes) {
    double[] errors = residuals;
    Arrays.fill(fitted, 0);
    Arrays.fill(errors, 0);
    Arrays.fill(sizes, 0);
    for (int j = 0; j < kept.length; j++) {
      double[] column = block.array(kept[j]);
      int start = block.start(kept[j]) + from;
      for (int i = 0; i < count; i++) {
        double x = column[start + i];
        double term = x * high[j];
        double sum = fitted[i] + term;
        double part = sum - fitted[i];
        errors[i] +=
            (fitted[i] - (sum - part))
                + (term - part)
                + TwoDoubles.productError(x, high[j], term)
                + x * low[j];
        fitted[i] = sum;
        sizes[i] += Math.abs(term);
      }
    }
    for (int i = 0; i < count; i++) {
      double error = errors[i];
      residuals[i] = (RowCheck.response(block, from + i) - fitted[i]) - error;
      fitted[i] += error;
    }
  }
}

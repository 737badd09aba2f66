package org.hatstand.generated.reference;

import java.util.Arrays;
import java.util.BitSet;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.commons.numbers.core.DD;

/** Fisher scoring with step halving. It gives up on anything but a plain optimum or separation. */
final class Scoring {
  private static final int MOST_STEPS = 100;
  private static final double ALIASING = 1e-11;

  /** By row: the linear predictor without the offset, the working weight and working residual. */
  final double[] eta, weight, residual;

  /** The predictors whose coefficients run off. */
  final BitSet running = new BitSet();

  DenseFit step;
  boolean converged;

  private final double firstDeviance;

  private final Design design;
  private final TextbookFamily family;
  private final int[] rows;

  /** Starts from another fit, or else from the mean. */
  static Scoring of(Design design, int[] rows, Scoring start) {
    // Past the inverse link's pole a normal mean is still possible, so the start decides too much.
    boolean hasPole =
        design.family.name().equals("gaussian") && design.family.link().equals("inverse");
    if (start != null && !hasPole) {
      return new Scoring(design, rows, scoring -> start.eta.clone());
    }
    // A likelihood that is not concave can have several optima, of which any is a right answer,
    // unless it comes from a start that was worse from first to last than one with positive means.
    Scoring one = new Scoring(design, rows, Scoring::flat),
        other = new Scoring(design, rows, Scoring::nearResponse);
    boolean strayed =
        hasPole
            && Arrays.stream(rows).allMatch(i -> one.mean(i) > 0)
            && other.firstDeviance > one.firstDeviance
            && other.deviance(other.eta) > one.deviance(one.eta);
    one.converged &=
        other.step == null
            || strayed
            || Math.abs(other.deviance(other.eta) / one.deviance(one.eta) - 1) < 1e-6;
    return one;
  }

  private Scoring(Design design, int[] rows, Function<Scoring, double[]> start) {
    this.design = design;
    this.rows = rows;
    family = design.family;
    weight = new double[design.y.length];
    residual = weight.clone();
    eta = new double[weight.length];
    System.arraycopy(start.apply(this), 0, eta, 0, eta.length);
    firstDeviance = deviance(eta);
    DenseFit before = null;
    for (int steps = 0; steps < MOST_STEPS && Double.isFinite(deviance(eta)); steps++) {
      linearize();
      step = solve();
      double[] move = new double[eta.length];
      Arrays.stream(rows).forEach(i -> move[i] = -step.miss(i, DD.of(eta[i])));
      double length = Arrays.stream(rows).mapToDouble(i -> weight[i] * move[i] * move[i]).sum();
      double furthest = Arrays.stream(move).map(Math::abs).max().orElse(0);
      boolean atEdge = Arrays.stream(rows).anyMatch(this::isAtEdge);
      // One row can inflate the dispersion, so the predictors must have settled too.
      double size = Arrays.stream(eta).map(Math::abs).max().orElse(0);
      if (length < 1e-18 * step.rss / rows.length && (atEdge || furthest <= 1e-8 * size + 1e-14)) {
        converged = !atEdge;
        return;
      }
      if (atEdge && length < 1e-9 && furthest > 0.05 && before != null && needsTheEdge()) {
        findRunning(before, furthest);
        return;
      }
      before = advance(move) ? step : null;
    }
  }

  /** Starts with the same mean in every row. The first whole step enters the model. */
  private double[] flat() {
    double total = Arrays.stream(rows).mapToDouble(i -> design.weight[i]).sum();
    double sum = Arrays.stream(rows).mapToDouble(i -> design.weight[i] * design.y[i]).sum();
    double[] start = new double[weight.length];
    if (family.allows(sum / total)) {
      Arrays.fill(start, family.link(sum / total));
      step = new DenseFit(design, rows, design.weight, i -> DD.of(start[i]), ALIASING, j -> true);
      Arrays.stream(rows).forEach(i -> start[i] = step.times(i, step.beta).doubleValue());
    } else {
      Arrays.fill(start, Double.NaN);
    }
    return start;
  }

  /** Starts as R does, with one whole step from about the response. */
  private double[] nearResponse() {
    for (int i : rows) {
      double y = design.y[i], w = design.weight[i];
      eta[i] =
          family.link(family.isShare() ? (w * y + 0.5) / (w + 1) : family.isCount() ? y + 0.1 : y)
              - design.offset[i];
    }
    linearize();
    DenseFit first = solve();
    return IntStream.range(0, eta.length)
        .mapToDouble(i -> first.times(i, first.beta).doubleValue())
        .toArray();
  }

  private DenseFit solve() {
    return new DenseFit(
        design, rows, weight, i -> DD.ofSum(eta[i], residual[i]), ALIASING, j -> true);
  }

  double mean(int i) {
    return family.mean(eta[i] + design.offset[i]);
  }

  private boolean isAtEdge(int i) {
    return (family.isShare() || family.isCount()) && family.variance(mean(i)) < 1e-6;
  }

  /** If the other rows identify every coefficient, none can run off. */
  private boolean needsTheEdge() {
    int[] others = Arrays.stream(rows).filter(i -> !isAtEdge(i)).toArray();
    return new DenseFit(design, others, weight, i -> DD.ZERO, ALIASING, step::keeps).kept.length
        < step.kept.length;
  }

  private void linearize() {
    for (int i : rows) {
      double slope = family.slope(eta[i] + design.offset[i]);
      weight[i] = design.weight[i] * slope * slope / family.variance(mean(i));
      residual[i] = (design.y[i] - mean(i)) / slope;
    }
  }

  double deviance(double[] at) {
    double sum = 0;
    for (int i : rows) {
      double mu = family.mean(at[i] + design.offset[i]);
      sum += family.allows(mu) ? design.weight[i] * family.deviance(design.y[i], mu) : Double.NaN;
    }
    return sum;
  }

  /** Returns whether the whole step was taken. */
  private boolean advance(double[] move) {
    double limit = deviance(eta) * (1 + 1e-12);
    double[] trial = new double[eta.length];
    for (double share = 1; share > 1e-6; share /= 2) {
      for (int i : rows) {
        trial[i] = eta[i] + share * move[i];
      }
      if (deviance(trial) <= limit) {
        System.arraycopy(trial, 0, eta, 0, eta.length);
        return share == 1;
      }
    }
    Arrays.fill(eta, Double.NaN);
    return false;
  }

  /** The deviance has settled, but some rows' predictors still move as fast as ever. */
  private void findRunning(DenseFit before, double furthest) {
    for (int j : step.kept) {
      double change = Math.abs(step.beta[j].subtract(before.beta[j]).doubleValue());
      double size = Arrays.stream(rows).mapToDouble(i -> Math.abs(design.x[i][j])).max().orElse(0);
      // A collinear column also moves far in the last steps, but its error does not grow.
      running.set(
          j,
          change * size > 0.1 * furthest
              && before.keeps(j)
              && step.unitError(j) > 1.01 * before.unitError(j));
    }
  }
}

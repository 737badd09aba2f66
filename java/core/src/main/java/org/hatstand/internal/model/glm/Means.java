package org.hatstand.internal.model.glm;

import org.hatstand.internal.kernel.Columns;

/** What a family makes of some rows' linear predictors. One thread reuses one instance. */
final class Means {
  /** Beyond this a weight's square root would overflow in the cross products. */
  private static final double LARGEST_ROOT = 1e90;

  /** μ and 1 − μ. */
  final double[] mean, rest;

  /** The root of the working weight. */
  final double[] root;

  /** The Pearson residual, signed as the row pulls on the linear predictor. */
  final double[] pull;

  private final Family family;
  private final double[] precision;

  Means(Family family, int capacity) {
    this.family = family;
    mean = new double[capacity];
    rest = new double[capacity];
    root = new double[capacity];
    pull = new double[capacity];
    precision = new double[capacity];
  }

  /** Fills in the arrays, given each row's response and prior weight. */
  void evaluate(double[] eta, double[] y, double[] prior, int size) {
    family.link().invert(eta, size, mean, rest, root);
    family.precisions(mean, rest, prior, size, precision);
    Columns.scale(root, precision, size);
    double side = family.link().falls() ? -1 : 1;
    if (family.isBinomial()) {
      for (int i = 0; i < size; i++) {
        pull[i] = side * (y[i] * rest[i] - (1 - y[i]) * mean[i]);
      }
    } else {
      for (int i = 0; i < size; i++) {
        pull[i] = side * (y[i] - mean[i]);
      }
    }
    Columns.scale(pull, precision, size);
  }

  /** Tells whether a row of positive weight has a mean that the family allows. */
  boolean isValid(int i) {
    return root[i] > 0 && root[i] < LARGEST_ROOT && Math.abs(pull[i]) < Double.MAX_VALUE;
  }
}

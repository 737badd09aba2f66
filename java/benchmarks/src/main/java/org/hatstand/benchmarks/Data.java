package org.hatstand.benchmarks;

import java.util.Arrays;
import java.util.SplittableRandom;
import org.hatstand.Diagnosis;
import org.hatstand.Flat;
import org.hatstand.Regression;
import org.hatstand.internal.rows.ArrayRows;

/** Standard normal predictors after a column of ones, unit coefficients and unit noise. */
final class Data {
  static final String[] FIVE = {"hat", "rstandard", "rstudent", "dffits", "cooks_distance"};

  final int n;
  final int p;
  final double[] x;
  final double[] y;

  /** Takes a shape such as "1e6x10", whose columns include the intercept's. */
  Data(String shape) {
    n = (int) Double.parseDouble(shape.substring(0, shape.indexOf('x')));
    p = Integer.parseInt(shape.substring(shape.indexOf('x') + 1));
    SplittableRandom random = new SplittableRandom(1);
    x = new double[n * p];
    y = new double[n];
    Arrays.setAll(x, k -> k < n ? 1 : random.nextGaussian());
    Arrays.setAll(y, i -> random.nextGaussian());
    for (int k = 0; k < x.length; k++) {
      y[k % n] += x[k];
    }
  }

  double[] measures(String... names) {
    return Flat.measures(x, y, n, p, new double[0], names);
  }

  Diagnosis diagnose() {
    return Regression.of(
            new ArrayRows(ArrayRows.defaultNames(p), x, y, new double[0], new double[0]))
        .diagnose();
  }
}

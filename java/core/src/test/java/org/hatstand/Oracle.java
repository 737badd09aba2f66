package org.hatstand;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.FDistribution;
import org.apache.commons.math3.distribution.TDistribution;

/**
 * Every measure from its meaning, by deleting the row and refitting in BigDecimal. It shares no
 * code and no closed formula with the core.
 */
final class Oracle {
  private final BigDecimal[][] x;
  private final BigDecimal[] y;
  private final BigDecimal[] weights;
  private final MathContext mc;
  private final int n;
  private final int p;
  private final boolean intercept;
  private final NaiveFit full;

  Oracle(Problem data, int digits) {
    x = Arrays.stream(data.x).map(Oracle::big).toArray(BigDecimal[][]::new);
    y = big(data.y);
    weights = big(data.w);
    mc = new MathContext(digits);
    n = data.n();
    p = data.p();
    intercept = Arrays.stream(data.x).allMatch(row -> row[0] == 1);
    full = new NaiveFit(-1);
  }

  /** The normal equations of all rows but one, solved by Gauss-Jordan elimination. */
  private final class NaiveFit {
    final BigDecimal[][] gram = new BigDecimal[p][p];
    final BigDecimal[][] inverse = new BigDecimal[p][];
    final BigDecimal[] beta = new BigDecimal[p];
    final BigDecimal rss;
    final BigDecimal sst;
    final BigDecimal weight;
    BigDecimal determinant = BigDecimal.ONE;

    NaiveFit(int without) {
      BigDecimal[][] a = new BigDecimal[p][2 * p + 1];
      for (int j = 0; j < p; j++) {
        int row = j;
        for (int k = 0; k < p; k++) {
          int column = k;
          gram[j][k] = k < j ? gram[k][j] : sum(without, i -> x(i, row).multiply(x(i, column)));
          a[j][k] = gram[j][k];
          a[j][p + k] = j == k ? BigDecimal.ONE : BigDecimal.ZERO;
        }
        a[j][2 * p] = sum(without, i -> x(i, row).multiply(y(i)));
      }
      for (int j = 0; j < p; j++) {
        BigDecimal pivot = a[j][j];
        determinant = determinant.multiply(pivot, mc);
        for (int k = 0; k <= 2 * p; k++) {
          a[j][k] = a[j][k].divide(pivot, mc);
        }
        for (int r = 0; r < p; r++) {
          BigDecimal factor = a[r][j];
          for (int k = 0; k <= 2 * p && r != j; k++) {
            a[r][k] = a[r][k].subtract(factor.multiply(a[j][k]), mc);
          }
        }
      }
      for (int j = 0; j < p; j++) {
        inverse[j] = Arrays.copyOfRange(a[j], p, 2 * p);
        beta[j] = a[j][2 * p];
      }
      rss = sum(without, i -> y(i).subtract(predict(i), mc).pow(2, mc));
      weight = sum(without, i -> BigDecimal.ONE);
      BigDecimal mean =
          intercept ? sum(without, Oracle.this::y).divide(weight, mc) : BigDecimal.ZERO;
      sst = sum(without, i -> y(i).subtract(mean, mc).pow(2, mc));
    }

    BigDecimal predict(int i) {
      return IntStream.range(0, p)
          .mapToObj(j -> x(i, j).multiply(beta[j]))
          .reduce(BigDecimal.ZERO, (a, b) -> a.add(b, mc));
    }

    BigDecimal rSquared() {
      return BigDecimal.ONE.subtract(rss.divide(sst, mc));
    }
  }

  /** Returns one row's measures by column heading, with terms called x1, x2 and so on. */
  Map<String, Double> row(int i) {
    NaiveFit less = new NaiveFit(i);
    BigDecimal w = weights[i];
    BigDecimal[] row = IntStream.range(0, p).mapToObj(j -> x(i, j)).toArray(BigDecimal[]::new);
    BigDecimal[] change =
        IntStream.range(0, p)
            .mapToObj(j -> full.beta[j].subtract(less.beta[j], mc))
            .toArray(BigDecimal[]::new);
    BigDecimal s2 = over(full.rss, big(n - p));
    BigDecimal deleted2 = over(less.rss, big(n - p - 1));
    BigDecimal hat = w.multiply(form(full.inverse, row), mc);
    BigDecimal free = BigDecimal.ONE.subtract(hat);
    BigDecimal e = y(i).subtract(full.predict(i), mc).multiply(root(w));
    BigDecimal miss = y(i).subtract(less.predict(i), mc).multiply(root(w));
    BigDecimal t =
        over(
            miss, root(deleted2.multiply(BigDecimal.ONE.add(w.multiply(form(less.inverse, row))))));
    BigDecimal moved = full.predict(i).subtract(less.predict(i), mc).multiply(root(w));
    BigDecimal dffits = over(moved, root(deleted2.multiply(hat)));
    BigDecimal covratio =
        over(over(deleted2, s2).pow(p, mc).multiply(full.determinant), less.determinant);
    BigDecimal shift = form(full.gram, change);
    BigDecimal variances = over(over(less.rss, big(n - 1)), over(full.rss, big(n)));
    BigDecimal share = over(e.pow(2), full.rss);

    Map<String, BigDecimal> all = new LinkedHashMap<>();
    all.put("fitted", full.predict(i));
    all.put("residual", over(e, root(w)));
    all.put("sigma_deleted", root(deleted2));
    all.put("resid_normalized", over(e, root(full.rss)));
    all.put("resid_standardized", over(e, root(s2)));
    all.put("rstandard", over(e, root(s2.multiply(free))));
    all.put("rstudent", t);
    all.put("resid_deleted", miss);
    all.put("hat", hat);
    all.put("cooks_distance", over(shift, s2.multiply(big(p))));
    all.put("covratio", covratio);
    all.put("dffits", dffits);
    all.put("dffits_internal", over(moved, root(s2.multiply(hat))));
    all.put(
        "andrews_pregibon",
        over(less.determinant.multiply(less.rss), full.determinant.multiply(full.rss)));
    all.put("welsch", dffits.multiply(root(over(big(n - 1), free))));
    all.put("atkinson", dffits.multiply(root(over(big(n - p), big(p)))));
    all.put(
        "hadi",
        over(hat, free)
            .add(over(big(p).multiply(share), free.multiply(BigDecimal.ONE.subtract(share)))));
    for (int j = 0; j < p; j++) {
      String term = "[x" + (j + 1) + "]";
      all.put("dfbeta" + term, change[j]);
      all.put("dfbetas" + term, over(change[j], root(deleted2.multiply(full.inverse[j][j]))));
      all.put("dfbetas_internal" + term, over(change[j], root(s2.multiply(full.inverse[j][j]))));
      all.put("dfbeta_relative" + term, over(change[j], full.beta[j]));
      all.put("coef_deleted" + term, less.beta[j]);
    }
    Map<String, Double> values = new LinkedHashMap<>();
    all.forEach((name, value) -> values.put(name, value.doubleValue()));
    values.put(
        "cdr",
        intercept && p == 1 ? Double.NaN : over(less.rSquared(), full.rSquared()).doubleValue());
    values.put(
        "p_bonferroni",
        Math.min(
            1,
            2.0
                * n
                * new TDistribution(null, n - p - 1)
                    .cumulativeProbability(-Math.abs(t.doubleValue()))));
    values.put(
        "cook_weisberg",
        -log(covratio) / 2 + p / 2.0 * Math.log(quantile(n - p) / quantile(n - p - 1)));
    // Twice the fall in the full data's log-likelihood when an estimate is replaced by the refit's.
    BigDecimal inverseRatio = over(BigDecimal.ONE, variances);
    values.put("ld_beta", n * log(BigDecimal.ONE.add(over(shift, full.rss))));
    values.put(
        "ld_sigma", n * (log(variances) + inverseRatio.subtract(BigDecimal.ONE).doubleValue()));
    BigDecimal joint = inverseRatio.multiply(over(full.rss.add(shift), full.rss));
    values.put("ld_joint", n * (log(variances) + joint.subtract(BigDecimal.ONE).doubleValue()));
    addDistances(i, values);
    return values;
  }

  private void addDistances(int i, Map<String, Double> values) {
    BigDecimal[] centred = new BigDecimal[p];
    Arrays.setAll(centred, j -> x(i, j).subtract(over(sum(-1, r -> x(r, j)), full.weight), mc));
    BigDecimal scale = over(big(n - 1).multiply(full.weight), big(n));
    BigDecimal weighted =
        IntStream.range(0, p)
            .mapToObj(j -> full.beta[j].multiply(centred[j]).pow(2, mc))
            .reduce(BigDecimal.ZERO, BigDecimal::add);
    values.put(
        "mahalanobis",
        intercept ? root(scale.multiply(form(full.inverse, centred))).doubleValue() : Double.NaN);
    values.put(
        "wssd", intercept ? over(weighted.multiply(scale), full.sst).doubleValue() : Double.NaN);
  }

  double coefficient(int j) {
    return full.beta[j].doubleValue();
  }

  double standardError(int j) {
    return root(over(full.rss.multiply(full.inverse[j][j]), big(n - p))).doubleValue();
  }

  private double quantile(int df) {
    return new FDistribution(null, p, df, 1e-13).inverseCumulativeProbability(0.95);
  }

  /** Rounds once, at the end, because rounding costs far more than adding. */
  private BigDecimal sum(int without, IntFunction<BigDecimal> term) {
    return IntStream.range(0, n)
        .filter(i -> i != without)
        .mapToObj(i -> weights[i].multiply(term.apply(i)))
        .reduce(BigDecimal.ZERO, BigDecimal::add)
        .round(mc);
  }

  private BigDecimal form(BigDecimal[][] matrix, BigDecimal[] v) {
    BigDecimal sum = BigDecimal.ZERO;
    for (int j = 0; j < p; j++) {
      for (int k = 0; k < p; k++) {
        sum = sum.add(v[j].multiply(matrix[j][k]).multiply(v[k]), mc);
      }
    }
    return sum;
  }

  private static double log(BigDecimal value) {
    double excess = value.subtract(BigDecimal.ONE).doubleValue();
    int power = value.precision() - value.scale();
    return Math.abs(excess) < 0.5
        ? Math.log1p(excess)
        : Math.log(value.scaleByPowerOfTen(-power).doubleValue()) + power * Math.log(10);
  }

  private BigDecimal over(BigDecimal a, BigDecimal b) {
    return a.divide(b, mc);
  }

  private static BigDecimal root(BigDecimal value) {
    return value.round(MathContext.DECIMAL128).sqrt(MathContext.DECIMAL128);
  }

  private BigDecimal x(int i, int j) {
    return x[i][j];
  }

  private BigDecimal y(int i) {
    return y[i];
  }

  private static BigDecimal[] big(double[] values) {
    return Arrays.stream(values).mapToObj(BigDecimal::new).toArray(BigDecimal[]::new);
  }

  private static BigDecimal big(double value) {
    return new BigDecimal(value);
  }
}

package org.hatstand.internal.checks;

import java.io.Serializable;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Facet.SumsOfSquares;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.text.Words;

/** How alike the residuals of neighbouring rows are. */
final class Neighbours {
  /**
   * The least that matters of the residuals' correlation times the predictors'. It makes a slope's
   * variance half as large again as it seems.
   */
  private static final double LEAST_PRODUCT = 0.2;

  /**
   * The order of the rows may mean nothing, so the evidence must be stronger than for other checks.
   */
  private static final double LEVEL = 0.001;

  private Neighbours() {}

  /**
   * A run of rows in the fit, with the squared steps of its residuals and of its whitened columns,
   * and how often y rises and falls.
   */
  private record Stretch(
      long start,
      double[] first,
      double[] last,
      double steps,
      double columnSteps,
      long rises,
      long falls)
      implements Serializable {
    Stretch then(Stretch next) {
      double step = next.first[0] - last[0], rise = next.first[1] - last[1];
      return new Stretch(
          start,
          first,
          next.last,
          steps + next.steps + step * step,
          columnSteps + next.columnSteps,
          rises + next.rises + (rise > 0 ? 1 : 0),
          falls + next.falls + (rise < 0 ? 1 : 0));
    }
  }

  /** Durbin and Watson's statistic, with their beta approximation to its lower tail. */
  static Sign sign(Analysis analysis, Remedies remedies) {
    Stretch all =
        analysis.scan(Scan.collect(Neighbours::add)).stream()
            .sorted(Comparator.comparingLong(Stretch::start))
            .reduce(Stretch::then)
            .orElseThrow();
    double n = (double) analysis.counts().used(), df = (double) analysis.counts().df();
    // Slow predictors raise the statistic's mean. What absorbed effects do to it is not worked out.
    boolean absorbs = analysis.counts().parameters() > analysis.terms().rank();
    double mean = absorbs ? 2 : (2 * (n - 1) - all.columnSteps) / df;
    double statistic = all.steps / df, correlation = 1 - statistic / mean;
    int slopes = analysis.terms().rank() - (analysis.terms().hasIntercept() ? 1 : 0);
    double ofPredictors = 1 - all.columnSteps / 2 / Math.max(1, slopes);
    double p = lowerTail(statistic / 4, mean / 4, (n - 2) / (n * n - 1) / 4);
    // Rows that were sorted by the response have residuals in order too.
    boolean sorted =
        (all.rises == 0 || all.falls == 0)
            && SumsOfSquares.of(analysis.estimate()).rSquared() < 0.9;
    String advice =
        "Neighbouring rows have similar residuals (Durbin-Watson "
            + Words.significant(statistic, 2)
            + "). If the rows follow each other in time or come in groups, these p values are too"
            + " small."
            + remedies.clustering();
    return new Sign(
        "serial_correlation",
        statistic,
        p,
        sorted || p > LEVEL ? 0 : correlation * ofPredictors / LEAST_PRODUCT,
        advice);
  }

  /** Of the beta distribution with this mean and variance, by way of F. */
  private static double lowerTail(double x, double mean, double variance) {
    double size = Math.max(1, mean * (1 - mean) / variance - 1);
    double f = mean / (1 - mean) * (1 - x) / x;
    return f > 0 && mean > 0 && mean < 1
        ? Distributions.upperF(f, 2 * size * (1 - mean), 2 * size * mean)
        : 1;
  }

  /** Rows in the order of a predictor have similar residuals along a curve that the fit misses. */
  static Sign besideACurve(Sign sign) {
    String advice = sign.advice().replace("). If", "), perhaps only through the missed curve. If");
    return new Sign(sign.name(), sign.statistic(), sign.pValue(), sign.size(), advice);
  }

  private static void add(RowEffects rows, List<Stretch> found) {
    double scale = rows.estimate.scale(), steps = 0, e = 0, y = 0;
    double[] first = null;
    long rises = 0, falls = 0;
    for (int i = 0; i < rows.size(); i++) {
      if (rows.weight(i) > 0) {
        double nextE = rows.residual[i] / scale, nextY = rows.observed(i);
        if (first == null) {
          first = new double[] {nextE, nextY};
        } else {
          steps += (nextE - e) * (nextE - e);
          rises += nextY > y ? 1 : 0;
          falls += nextY < y ? 1 : 0;
        }
        e = nextE;
        y = nextY;
      }
    }
    if (first != null) {
      found.add(
          new Stretch(
              rows.position(0),
              first,
              new double[] {e, y},
              steps,
              columnSteps(rows),
              rises,
              falls));
    }
  }

  /** Leaves out the step between two tiles, which is one in 512. */
  private static double columnSteps(RowEffects rows) {
    int[] used = IntStream.range(0, rows.size()).filter(i -> rows.weight(i) > 0).toArray();
    double sum = 0;
    for (int j = 0; j < rows.estimate.terms().rank(); j++) {
      double[] column = rows.whitened(j);
      for (int k = 1; k < used.length; k++) {
        double step = column[used[k]] - column[used[k - 1]];
        sum += step * step;
      }
    }
    return sum;
  }
}

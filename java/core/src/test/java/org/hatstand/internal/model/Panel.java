package org.hatstand.internal.model;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.hatstand.internal.model.absorbed.Absorbed;
import org.hatstand.internal.model.gaussian.Gaussian;
import org.hatstand.internal.model.glm.Family;
import org.hatstand.internal.model.glm.Glm;
import org.hatstand.internal.model.plain.Plain;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.LocalRows;
import org.hatstand.internal.rows.Rows;

/** A small weighted panel of counts, whose firms can be absorbed or given as dummies. */
public record Panel(double[][] x, double[] y, double[] weights, int[] firm, int[] year) {
  public static final int FIRMS = 8, YEARS = 6, ROWS = FIRMS * YEARS;

  /** The last row is missing, and the one before has no weight. */
  public static Panel of(long seed) {
    Random random = new Random(seed);
    Panel panel =
        new Panel(
            new double[][] {random.doubles(ROWS).toArray(), random.doubles(ROWS).toArray()},
            new double[ROWS],
            random.ints(ROWS, 1, 4).asDoubleStream().toArray(),
            IntStream.range(0, ROWS).map(i -> i / YEARS).toArray(),
            IntStream.range(0, ROWS).map(i -> i % YEARS).toArray());
    Arrays.setAll(
        panel.y,
        i -> Math.rint(Math.exp(1 + panel.x[0][i] + 0.1 * panel.firm[i] + random.nextDouble())));
    panel.y[ROWS - 1] = Double.NaN;
    panel.weights[ROWS - 2] = 0;
    return panel;
  }

  public Grouping firms() {
    return Grouping.of("firm", firm);
  }

  public LinearStep absorbing() {
    return new Absorbed(List.of(firms()), Plain.DEFAULT);
  }

  /** Returns the two slopes, followed by a dummy for each firm if asked. */
  public Rows rows(boolean dummies) {
    int p = dummies ? 2 + FIRMS : 2;
    double[] matrix =
        IntStream.range(0, p * ROWS)
            .mapToDouble(
                k -> k / ROWS < 2 ? x[k / ROWS][k % ROWS] : firm[k % ROWS] == k / ROWS - 2 ? 1 : 0)
            .toArray();
    return new LocalRows(
        new ArrayRows(ArrayRows.defaultNames(p), matrix, y, weights, new double[0]), 1);
  }

  /** Takes "gaussian" for the linear model. */
  public static Model model(String family, LinearStep step) {
    return family.equals("gaussian")
        ? new Gaussian(step)
        : Glm.of(Family.named(family, "log", Double.NaN), step, null, false);
  }

  public static Analysis fit(Model model, Rows rows, Covariance covariance) {
    return Analysis.scanning(rows, model, covariance, Scan.each(tile -> {})).analysis();
  }
}

package org.hatstand.internal.model.glm;

import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.hatstand.internal.model.LinearStep;
import org.hatstand.internal.rows.Pass;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.step.Predictor;
import org.hatstand.rows.RowBlock;

/**
 * Starts that give every row about the same η, for when the first step goes astray.
 *
 * @param columns any solution of these rows, which knows the intercept
 */
record FlatStarts(Rows rows, LinearStep solver, Solution columns) {
  /**
   * Returns those to try in turn, each made when it is reached. The first takes out as much of an
   * offset as the columns can, so a combination, whose value is an offset, starts where its model
   * does. The last two keep every η on one side of the level, so one suits a link with one limit.
   */
  Stream<Predictor> around(double level) {
    double[] offsets = offsetRange();
    if (offsets[0] == 0 && offsets[1] == 0) {
      return Stream.of(constant(level));
    }
    return Stream.concat(
        Stream.of(nearest((block, i) -> level - block.get(Role.OFFSET, i))),
        DoubleStream.of(0, offsets[0], offsets[1]).mapToObj(offset -> constant(level - offset)));
  }

  private Predictor constant(double value) {
    if (!columns.terms().hasIntercept()) {
      return nearest((block, i) -> value);
    }
    double[] coefficients = new double[columns.terms().width()];
    coefficients[columns.terms().intercept()] = value / columns.interceptValue();
    return new Predictor(coefficients);
  }

  private Predictor nearest(Rows.Value target) {
    Rows aimed = rows.withResponse(target);
    return solver.solve(aimed).predictor(aimed);
  }

  /** Returns the least and the greatest offset of the rows that are used. */
  private double[] offsetRange() {
    List<String> names = rows.columnNames();
    return rows.reduce(
        Pass.<double[]>of(
            () -> block -> offsetRange(block, names),
            (one, other) -> new double[] {Math.min(one[0], other[0]), Math.max(one[1], other[1])}));
  }

  private static double[] offsetRange(RowBlock block, List<String> names) {
    double least = Double.POSITIVE_INFINITY, greatest = Double.NEGATIVE_INFINITY;
    for (int i = 0; i < block.size(); i++) {
      if (RowCheck.weight(block, i, names) > 0) {
        least = Math.min(least, block.get(Role.OFFSET, i));
        greatest = Math.max(greatest, block.get(Role.OFFSET, i));
      }
    }
    return new double[] {least, greatest};
  }
}

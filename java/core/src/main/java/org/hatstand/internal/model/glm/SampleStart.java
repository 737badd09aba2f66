package org.hatstand.internal.model.glm;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import org.hatstand.internal.rows.LocalRows;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.step.Predictor;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;
import org.hatstand.rows.RowSource;

/**
 * Fits a seeded sample of many rows, as a start that saves the first few passes over all of them.
 * Only where the deviance has one minimum, so that the start cannot change where the fit ends.
 */
final class SampleStart {
  /** One row in so many is drawn. */
  private static final int LEAST_STRIDE = 16;

  /** The sample's rows for each column, and in all. */
  private static final int ROWS_PER_COLUMN = 500, LEAST_ROWS = 10_000, MOST_COLUMNS = 30;

  private SampleStart() {}

  static Optional<Predictor> of(Glm model, Rows rows) {
    int columns = rows.columnNames().size();
    long stride = rows.count() / Math.max(LEAST_ROWS, ROWS_PER_COLUMN * columns);
    if (stride < LEAST_STRIDE
        || columns > MOST_COLUMNS
        || rows.passCost() > 0
        || !model.absorbed().isEmpty()
        || !model.family().hasOneOptimum()) {
      return Optional.empty();
    }
    try {
      List<double[]> drawn = new ArrayList<>();
      rows.stream(block -> draw(model, block, stride), drawn::addAll);
      Rows sample =
          new LocalRows(
              new Held(rows.columnNames(), rows.block(drawn), drawn.get(0).length),
              rows.roles(),
              rows.threads());
      Irls.Ending ending = new Irls(model, sample).run();
      boolean sound = ending.converged() && ending.last().sums().atEdge == 0;
      return sound ? Optional.of(ending.last().next()) : Optional.empty();
    } catch (InputException faultOrBadSample) {
      // The usual start names any fault by its own row.
      return Optional.empty();
    }
  }

  /** Also checks every response, as only the usual start does. */
  private static List<double[]> draw(Glm model, RowBlock block, long stride) {
    int size = block.size();
    double[] y = new double[size], prior = new double[size];
    model.layout().read(block, 0, size, y, prior);
    for (int i = 0; i < size; i++) {
      model.family().check(y[i], block.position(i));
    }
    SplittableRandom random = new SplittableRandom(block.firstRow());
    List<double[]> drawn = new ArrayList<>();
    for (long from = 0; from < size; from += stride) {
      long row = from + random.nextLong(stride);
      if (row < size) {
        drawn.add(block.row((int) row));
      }
    }
    return drawn;
  }

  private record Held(List<String> columnNames, RowBlock all, int slots) implements RowSource {
    @Override
    public long rowCount() {
      return all.size();
    }

    @Override
    public void read(RowBlock block) {
      for (int j = 0; j < slots; j++) {
        block.view(j, all.array(j), (int) block.firstRow());
      }
    }
  }
}

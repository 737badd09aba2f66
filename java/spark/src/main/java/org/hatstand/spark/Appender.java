package org.hatstand.spark;

import java.io.Serializable;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.rules.Judge;
import org.hatstand.internal.solver.RowTile;
import org.hatstand.rules.Finding;

/**
 * The map over partitions that appends each row's status and measures, and if asked its findings.
 */
record Appender(
    Extractor extractor,
    Estimate fit,
    List<Column> columns,
    Judge judge,
    boolean withFindings,
    List<Fingerprint> expected)
    implements Serializable {
  /**
   * Returns the new columns' names. Plain ones keep only letters, digits and underscores of a term.
   */
  static List<String> names(
      List<Column> columns, List<String> terms, String prefix, boolean plain) {
    return Stream.of(
            Stream.of("status"),
            columns.stream().map(column -> column.name(terms)),
            Arrays.stream(Finding.values()).map(Finding::label))
        .flatMap(names -> names)
        .map(name -> plain ? name.replaceAll("[^\\p{L}\\p{N}]+", "_").replaceAll("_$", "") : name)
        .map(name -> prefix + name)
        .toList();
  }

  Dataset<Row> apply(Dataset<Row> data, JavaRDD<Row> input, List<String> names) {
    StructType schema = data.schema();
    for (int k = 0; k < added(); k++) {
      schema =
          schema.add(
              names.get(k),
              k == 0
                  ? DataTypes.StringType
                  : k <= columns.size() ? DataTypes.DoubleType : DataTypes.BooleanType,
              k > 0 && k <= columns.size());
    }
    // Each partition is checked whole before its first row is given out, or a limit() that stops
    // early could show measures for rows that have changed since the fit.
    JavaRDD<Integer> checked = input.mapPartitionsWithIndex(this::check, true);
    return data.sparkSession()
        .createDataFrame(
            checked.zipPartitions(input, (index, rows) -> append(rows, index.next())), schema);
  }

  /** Spark ranks NaN above every number, so an undefined measure would pass for the largest. */
  static Double orNull(double value) {
    return Double.isNaN(value) ? null : Double.valueOf(value);
  }

  private int added() {
    return 1 + columns.size() + (withFindings ? Finding.values().length : 0);
  }

  private Iterator<Integer> check(Integer index, Iterator<Row> rows) {
    Fingerprint seen = new Fingerprint();
    ClusterRows.batches(rows, extractor).forEachRemaining(seen::add);
    seen.requireSame(expected.get(index));
    return List.of(index).iterator();
  }

  private Iterator<Row> append(Iterator<Row> rows, int index) {
    RowEffects tile = new RowEffects(fit);
    Fingerprint seen = new Fingerprint();
    Deque<Row> ready = new ArrayDeque<>();
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        if (ready.isEmpty() && rows.hasNext()) {
          List<Row> taken = extractor.take(rows);
          Batch batch = extractor.batch(taken);
          seen.add(batch);
          for (int from = 0; from < taken.size(); from += RowTile.ROWS) {
            tile.evaluate(batch.block(fit.terms().width(), 0), from);
            extend(taken.subList(from, from + tile.size()), tile, ready);
          }
        }
        if (ready.isEmpty()) {
          seen.requireSame(expected.get(index));
        }
        return !ready.isEmpty();
      }

      @Override
      public Row next() {
        if (!hasNext()) {
          throw new NoSuchElementException();
        }
        return ready.remove();
      }
    };
  }

  private void extend(List<Row> rows, RowEffects tile, Deque<Row> out) {
    int width = rows.get(0).length();
    Object[][] cells = new Object[rows.size()][width + added()];
    for (int c = 0; c < columns.size(); c++) {
      double[] values = judge.evaluator().values(columns.get(c), tile);
      for (int i = 0; i < cells.length; i++) {
        cells[i][width + 1 + c] = orNull(values[i]);
      }
    }
    List<Finding> kinds = List.of(Finding.values());
    int[] findings = withFindings ? judge.findings(tile) : null;
    for (int i = 0; i < cells.length; i++) {
      for (int j = 0; j < width; j++) {
        cells[i][j] = rows.get(i).get(j);
      }
      cells[i][width] = tile.status(i).label();
      for (int k = 1 + columns.size(); k < added(); k++) {
        cells[i][width + k] = kinds.get(k - 1 - columns.size()).isIn(findings[i]);
      }
      out.add(RowFactory.create(cells[i]));
    }
  }
}

package org.hatstand.spark;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.UserDefinedType;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.rows.LocalRows;
import org.hatstand.internal.text.Choices;
import org.hatstand.rows.InputException;

/** Picks a model's numbers out of a DataFrame's rows. Null is a missing value. */
final class Extractor implements Serializable {
  private static final long serialVersionUID = 1;
  private static final int MOST_ROWS = 4096;

  /** The model matrix's columns. */
  final List<String> names = new ArrayList<>();

  private final boolean intercept;
  private final int[] features;

  /** The length of each feature that is a vector; 0 for a plain number. */
  private final int[] lengths;

  private final int label;
  private final int weights;
  private final int offset;
  private final int id;

  Extractor(
      Dataset<Row> data,
      String label,
      List<String> features,
      String weights,
      String offset,
      String id,
      boolean intercept) {
    List<String> columns = List.of(data.columns());
    this.intercept = intercept;
    this.label = numeric(data, label);
    this.weights = weights == null ? -1 : numeric(data, weights);
    this.offset = offset == null ? -1 : numeric(data, offset);
    this.id = id == null ? -1 : Choices.index("column", id, columns);
    this.features = new int[features.size()];
    lengths = new int[features.size()];
    if (intercept) {
      names.add("(Intercept)");
    }
    for (int f = 0; f < lengths.length; f++) {
      String name = features.get(f);
      int index = Choices.index("column", name, columns);
      if (data.schema().fields()[index].dataType() instanceof UserDefinedType<?> type
          && type.userClass() == Vector.class) {
        this.features[f] = index;
        lengths[f] = vectorLength(data, name);
        IntStream.range(0, lengths[f]).forEach(k -> names.add(name + "_" + k));
      } else {
        this.features[f] = numeric(data, name);
        names.add(name);
      }
    }
    Limits.checkShape(1, names.size());
  }

  private static int numeric(Dataset<Row> data, String name) {
    int index = Choices.index("column", name, List.of(data.columns()));
    if (Collections.frequency(List.of(data.columns()), name) > 1) {
      throw new InputException(
          "The DataFrame has several columns called '" + name + "'. Give each its own name.");
    }
    DataType type = data.schema().fields()[index].dataType();
    if (!(type instanceof NumericType) && !type.equals(DataTypes.BooleanType)) {
      throw new InputException(
          "Column '"
              + name
              + "' has the type "
              + type.simpleString()
              + ". Cast it to a number, or encode categories with RFormula or OneHotEncoder.");
    }
    return index;
  }

  private static int vectorLength(Dataset<Row> data, String name) {
    org.apache.spark.sql.Column column = data.col("`" + name.replace("`", "``") + "`");
    List<Row> first = data.select(column).where(column.isNotNull()).takeAsList(1);
    if (first.isEmpty()) {
      throw new InputException("There is no usable row: column '" + name + "' holds no vector.");
    }
    int length = first.get(0).<Vector>getAs(0).size();
    Limits.checkShape(1, length);
    return length;
  }

  /** Takes the next few thousand rows. */
  List<Row> take(Iterator<Row> rows) {
    int limit = Math.min(MOST_ROWS, LocalRows.chunkRows(names.size()));
    List<Row> taken = new ArrayList<>();
    while (taken.size() < limit && rows.hasNext()) {
      taken.add(rows.next());
    }
    return taken;
  }

  /** Converts rows that {@link #take} gave. */
  Batch batch(List<Row> rows) {
    int p = names.size();
    double[][] columns = new double[p + (offset >= 0 ? 3 : weights >= 0 ? 2 : 1)][rows.size()];
    for (int i = 0; i < rows.size(); i++) {
      Row row = rows.get(i);
      int j = 0;
      if (intercept) {
        columns[j++][i] = 1;
      }
      for (int f = 0; f < features.length; f++) {
        if (lengths[f] == 0) {
          columns[j++][i] = number(row.get(features[f]));
        } else {
          double[] values = vector(row.getAs(features[f]), lengths[f]);
          for (double value : values) {
            columns[j++][i] = value;
          }
        }
      }
      columns[p][i] = number(row.get(label));
      if (columns.length > p + 1) {
        columns[p + 1][i] = weights < 0 ? 1 : number(row.get(weights));
      }
      if (offset >= 0) {
        columns[p + 2][i] = number(row.get(offset));
      }
    }
    return new Batch(
        columns,
        id < 0 ? null : rows.stream().map(row -> text(row.get(id))).toArray(String[]::new));
  }

  /** An array of bytes would print its address, which differs at each reading. */
  private static String text(Object value) {
    return value instanceof byte[] bytes ? HexFormat.of().formatHex(bytes) : String.valueOf(value);
  }

  private static double number(Object value) {
    return value instanceof Number number
        ? number.doubleValue()
        : value == null ? Double.NaN : (Boolean) value ? 1 : 0;
  }

  private static double[] vector(Vector vector, int length) {
    if (vector == null) {
      return DoubleStream.generate(() -> Double.NaN).limit(length).toArray();
    }
    if (vector.size() != length) {
      throw new IllegalArgumentException(
          "The feature vectors differ in length: " + length + " and " + vector.size() + ".");
    }
    return vector.toArray();
  }
}

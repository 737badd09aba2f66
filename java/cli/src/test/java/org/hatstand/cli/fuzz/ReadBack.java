package org.hatstand.cli.fuzz;

import com.fasterxml.jackson.core.JsonEncoding;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.hatstand.cli.input.DataFile;
import org.hatstand.cli.input.columns.DataColumn;
import org.hatstand.cli.input.columns.ReadOptions;
import org.hatstand.cli.input.columns.Use;
import org.hatstand.rows.InputException;

/**
 * Writes the cells of many tables exactly as they are read, for tests/files/test_written_tables.py.
 * The arguments are files; beside each lies a list of its columns, and the cells go beside it as
 * JSON. A column called label is read as --id reads it.
 */
public final class ReadBack {
  private ReadBack() {}

  public static void main(String[] files) throws IOException {
    for (String file : files) {
      Path answer = Path.of(file + ".json");
      try (JsonGenerator json =
          new JsonFactory().createGenerator(Files.newOutputStream(answer), JsonEncoding.UTF8)) {
        try {
          write(Path.of(file), Files.readAllLines(Path.of(file + ".columns")), json);
        } catch (InputException refused) {
          json.writeString(refused.getMessage());
        }
      }
    }
  }

  private static void write(Path path, List<String> names, JsonGenerator json) throws IOException {
    ReadOptions options =
        new ReadOptions(null, null, null, null, null, null, 0, ReadOptions.USUAL_MISSING);
    try (InputStream in =
            Files.isDirectory(path) ? InputStream.nullInputStream() : Files.newInputStream(path);
        DataFile file = new DataFile(in, path, options, Set.copyOf(names))) {
      List<Use> uses =
          names.stream()
              .map(
                  name ->
                      new Use(
                          file.find(name),
                          name.equals("label") ? Use.Purpose.LABEL : Use.Purpose.INFERRED))
              .toList();
      file.load(uses, 1);
      json.writeStartObject();
      for (int k = 0; k < uses.size(); k++) {
        json.writeArrayFieldStart(names.get(k));
        for (Object cell : cells(file.column(uses.get(k)), (int) file.rows()).toList()) {
          json.writeObject(cell);
        }
        json.writeEndArray();
      }
      json.writeEndObject();
    }
  }

  private static Stream<?> cells(DataColumn column, int rows) {
    if (column.labels() != null) {
      return column.labels().of(LongStream.range(0, rows).toArray()).stream();
    }
    double[] values = new double[rows];
    column.read(0, values, rows);
    List<String> texts = column.texts();
    return java.util.Arrays.stream(values)
        .mapToObj(
            value ->
                Double.isNaN(value)
                    ? null
                    : column.isText() ? texts.get((int) value) : (Object) value);
  }
}

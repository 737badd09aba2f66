package org.hatstand.cli.input.parquet;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.parquet.format.KeyValue;

/** What pandas notes in a Parquet footer: which columns are its index, and which categorical. */
final class PandasNotes {
  /** An index of evenly spaced whole numbers, which no column holds. */
  record RangeIndex(String name, long start, long stop, long step) {
    boolean hasLength(long rows) {
      return step != 0
          && Math.ceil(((double) stop - (double) start) / (double) step) == (double) rows;
    }
  }

  final List<RangeIndex> ranges = new ArrayList<>();
  final Set<String> index = new HashSet<>();
  final Set<String> categorical = new HashSet<>();

  /** {@code notes} is null if the footer has none. */
  PandasNotes(List<KeyValue> notes) throws IOException {
    for (KeyValue note : notes == null ? List.<KeyValue>of() : notes) {
      if (note.getKey().equals("pandas") && note.isSetValue()) {
        JsonFactory factory =
            JsonFactory.builder().enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS).build();
        try (JsonParser json = factory.createParser(note.getValue())) {
          read(json);
        } catch (IOException | NumberFormatException e) {
          throw new IOException("the description that pandas left in it cannot be decoded", e);
        }
      }
    }
  }

  private void read(JsonParser json) throws IOException {
    Map<String, String> column = new HashMap<>();
    for (JsonToken token = json.nextToken(); token != null; token = json.nextToken()) {
      String path = json.getParsingContext().pathAsPointer().toString();
      if (token == JsonToken.VALUE_STRING && path.matches("/index_columns/\\d+")) {
        index.add(json.getText());
      } else if (token.isScalarValue() && path.matches("/(index_)?columns/\\d+/\\w+")) {
        column.put(json.currentName(), token == JsonToken.VALUE_NULL ? null : json.getText());
      } else if (token == JsonToken.END_OBJECT && path.matches("/index_columns/\\d+")) {
        if ("range".equals(column.get("kind")) && column.get("name") != null) {
          ranges.add(
              new RangeIndex(
                  column.get("name"),
                  Long.parseLong(column.get("start")),
                  Long.parseLong(column.get("stop")),
                  Long.parseLong(column.get("step"))));
        }
        column.clear();
      } else if (token == JsonToken.END_OBJECT && path.matches("/columns/\\d+")) {
        if ("categorical".equals(column.get("pandas_type"))) {
          categorical.add(column.getOrDefault("field_name", column.get("name")));
        }
        column.clear();
      }
    }
  }
}

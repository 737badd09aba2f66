package org.hatstand.cli.input.parquet;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.parquet.format.KeyValue;

/** What pandas notes in a Parquet footer: which columns are its index, and which categorical. */
final class PandasNotes {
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
        } catch (IOException e) {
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
      } else if (token == JsonToken.VALUE_STRING && path.matches("/columns/\\d+/\\w+")) {
        column.put(json.currentName(), json.getText());
      } else if (token == JsonToken.END_OBJECT && path.matches("/columns/\\d+")) {
        if ("categorical".equals(column.get("pandas_type"))) {
          categorical.add(column.getOrDefault("field_name", column.get("name")));
        }
        column.clear();
      }
    }
  }
}

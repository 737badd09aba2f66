package org.hatstand.internal.query;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.robustness.Cell;
import org.hatstand.internal.robustness.PaperTable;
import org.hatstand.internal.robustness.TableFormat;
import org.hatstand.rows.InputException;

/** Writes the columns that {@link RobustnessQuery} gave as one table. It needs no data. */
public record RobustnessTableQuery(PaperTable table) implements Query<PaperTable> {
  static RobustnessTableQuery from(Request request) {
    List<String> terms = request.list("label_of"), texts = request.list("label");
    if (terms.size() != texts.size()) {
      throw new InputException("Give one label_of for each label.");
    }
    Map<String, String> labels = new HashMap<>();
    IntStream.range(0, terms.size()).forEach(k -> labels.put(terms.get(k), texts.get(k)));
    return new RobustnessTableQuery(
        new PaperTable(request.list("heading"), Cell.from(request), labels));
  }

  @Override
  public PaperTable run(Study study) {
    return table;
  }

  @Override
  public Answer present(PaperTable written, Study study) {
    Table formats = new Table(1);
    for (TableFormat format : TableFormat.values()) {
      String text = format.write(written);
      formats.text(format.label(), i -> text);
    }
    return new Answer().table("robustness_table", formats);
  }
}

package org.hatstand.internal.robustness;

import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.text.Choices;
import org.hatstand.rows.InputException;

/**
 * One entry in a model's column. Models are examined one at a time, so a front end carries their
 * cells back to be set side by side. All text is plain.
 *
 * @param asked the name that the term was asked for by, or "" for an entry about the whole model
 * @param unit what was deleted, or ""
 * @param notes what a reader must know about the entry, or why it is blank, a sentence on each line
 */
public record Cell(String asked, String term, Line line, String unit, String text, String notes) {
  /** The kinds of entry, in the order of the table. */
  public enum Line {
    RESPONSE,
    ESTIMATOR,
    /** A term that the model lacks. Its text is the error to give if every model does. */
    ABSENT,
    ESTIMATE,
    P_VALUE,
    ESTIMATES,
    P_VALUES,
    DELETED,
    WITHOUT,
    LOST,
    SIGN,
    BOUND,
    SIGNIFICANCE,
    EFFECTS,
    FIRST_STAGE,
    ROWS,
    CLUSTERS,
    /** These three go into the note. */
    ERRORS,
    LEVEL,
    UNEXAMINED;

    String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** Returns cells as a table, whose columns {@link #from} takes back as settings. */
  public static Table table(List<Cell> cells) {
    return new Table(cells.size())
        .text("cell_asked", i -> cells.get(i).asked)
        .text("cell_term", i -> cells.get(i).term)
        .text("cell_line", i -> cells.get(i).line.key())
        .text("cell_unit", i -> cells.get(i).unit)
        .text("cell_text", i -> cells.get(i).text)
        .text("cell_notes", i -> cells.get(i).notes);
  }

  /** Reads the cells of all models, one after another. */
  public static List<Cell> from(Request request) {
    List<List<String>> parts =
        List.of("asked", "term", "line", "unit", "text", "notes").stream()
            .map(part -> request.list("cell_" + part))
            .toList();
    if (parts.stream().map(List::size).distinct().count() > 1) {
      throw new InputException("Give every column of robustness_cells, for each model in turn.");
    }
    return IntStream.range(0, parts.get(0).size())
        .mapToObj(
            i ->
                new Cell(
                    parts.get(0).get(i),
                    parts.get(1).get(i),
                    Choices.find("line", parts.get(2).get(i), List.of(Line.values()), Line::key),
                    parts.get(3).get(i),
                    parts.get(4).get(i),
                    parts.get(5).get(i)))
        .toList();
  }
}

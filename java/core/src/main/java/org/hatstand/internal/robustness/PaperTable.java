package org.hatstand.internal.robustness;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.robustness.Cell.Line;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/** Sets the models' cells side by side, and gathers their notes. All text is plain. */
public final class PaperTable {
  /** A cell's text, with the letters of its notes. Only in numbers is a hyphen a minus sign. */
  record Entry(String text, boolean numbers, String marks) {
    boolean isExplainedBlank() {
      return text.isEmpty() && !marks.isEmpty();
    }
  }

  /** A line of the table. Depth 0 is a term or a fact about the model, and more is indented. */
  record Row(String label, int depth, List<Entry> entries) {}

  /** A note, whose mark is "" if it is about the whole table. */
  record Note(String mark, String text) {}

  final List<String> models;
  final Row responses;

  /** The lines of each term. */
  final List<List<Row>> terms = new ArrayList<>();

  final List<Row> facts = new ArrayList<>();
  final List<Note> notes = new ArrayList<>();

  private final Map<String, String> labels;
  private final List<List<Cell>> columns = new ArrayList<>();
  private final Map<String, String> marks = new LinkedHashMap<>();

  /** Takes each model's cells in turn, which start with its response, and labels for some terms. */
  public PaperTable(List<String> models, List<Cell> cells, Map<String, String> labels) {
    this.labels = labels;
    this.models = models;
    for (Cell cell : cells) {
      if (cell.line() == Line.RESPONSE || columns.isEmpty()) {
        columns.add(new ArrayList<>());
      }
      columns.get(columns.size() - 1).add(cell);
    }
    if (columns.size() != models.size() || models.isEmpty()) {
      throw new InputException("Give at least one model, and a heading for each.");
    }
    responses = fact("Response", Line.RESPONSE);
    for (String asked : distinct(cells.stream().map(Cell::asked).filter(name -> !name.isEmpty()))) {
      List<Cell> own = cells.stream().filter(cell -> cell.asked().equals(asked)).toList();
      List<Cell> present = own.stream().filter(cell -> cell.line() != Line.ABSENT).toList();
      if (present.isEmpty() && own.stream().noneMatch(cell -> cell.text().isEmpty())) {
        throw new InputException(refusal(asked));
      }
      for (String term : distinct((present.isEmpty() ? own : present).stream().map(Cell::term))) {
        terms.add(
            term(asked, term, present.stream().filter(cell -> cell.term().equals(term)).toList()));
      }
    }
    Stream.of(
            fact("Estimator", Line.ESTIMATOR),
            fact("Fixed effects", Line.EFFECTS),
            fact("First-stage F", Line.FIRST_STAGE),
            fact("Observations", Line.ROWS),
            fact("Clusters", Line.CLUSTERS))
        .filter(row -> row.entries.stream().anyMatch(entry -> !entry.text.equals("none")))
        .forEach(facts::add);
    notes.add(new Note("", method(cells)));
    marks.forEach((text, mark) -> notes.add(new Note(mark, text)));
  }

  /** One model may lack a coefficient where another shows what is wrong with the text. */
  private String refusal(String asked) {
    Map<String, List<String>> byCause = new LinkedHashMap<>();
    for (int k = 0; k < columns.size(); k++) {
      String model = models.get(k);
      find(columns.get(k), cell -> cell.asked().equals(asked))
          .ifPresent(
              cell -> byCause.computeIfAbsent(cell.text(), any -> new ArrayList<>()).add(model));
    }
    return byCause.keySet().stream()
        .map(
            cause ->
                byCause.size() == 1
                    ? cause
                    : "In " + Words.list(byCause.get(cause), 5) + ": " + cause)
        .collect(Collectors.joining("\n"));
  }

  private static Set<String> distinct(Stream<String> texts) {
    return texts.collect(Collectors.toCollection(LinkedHashSet::new));
  }

  private Row fact(String label, Line line) {
    List<Entry> entries = new ArrayList<>();
    for (List<Cell> column : columns) {
      Optional<Cell> cell = find(column, one -> one.line() == line);
      String text = cell.map(Cell::text).filter(own -> !own.isEmpty()).orElse("none");
      entries.add(new Entry(text, false, marked(cell.map(Cell::notes).orElse(""))));
    }
    return new Row(label, 0, entries);
  }

  private List<Row> term(String asked, String term, List<Cell> cells) {
    List<Row> rows = new ArrayList<>();
    rows.add(row(asked, term, Line.ESTIMATE, ""));
    List<String> units =
        distinct(cells.stream().map(Cell::unit).filter(unit -> !unit.isEmpty())).stream()
            .sorted(Comparator.comparing(unit -> unit.equals("row")))
            .toList();
    Predicate<Line> shown = line -> cells.stream().anyMatch(cell -> cell.line() == line);
    Stream.of(Line.P_VALUE).filter(shown).forEach(line -> rows.add(row(asked, term, line, "")));
    for (String unit : units) {
      Stream.of(Line.ESTIMATES, Line.P_VALUES, Line.DELETED, Line.WITHOUT)
          .forEach(line -> rows.add(row(asked, term, line, unit)));
      if (cells.stream().anyMatch(cell -> cell.line() == Line.LOST && cell.unit().equals(unit))) {
        rows.add(row(asked, term, Line.LOST, unit));
      }
    }
    Stream.of(Line.SIGN, Line.BOUND, Line.SIGNIFICANCE)
        .filter(shown)
        .forEach(line -> rows.add(row(asked, term, line, "")));
    return rows;
  }

  private Row row(String asked, String term, Line line, String unit) {
    List<Entry> entries = new ArrayList<>();
    for (List<Cell> column : columns) {
      Predicate<Cell> ofTerm = one -> one.asked().equals(asked) && one.term().equals(term);
      Optional<Cell> cell =
          find(column, ofTerm.and(one -> one.line() == line && one.unit().equals(unit)));
      String notes = cell.map(Cell::notes).orElse("");
      if (cell.isEmpty() && line == Line.ESTIMATE) {
        // This one mark stands for all the term's lines.
        notes =
            find(column, one -> one.asked().equals(asked) && one.line() == Line.ABSENT)
                .map(Cell::notes)
                .orElse(ModelColumn.NO_SUCH_TERM);
      } else if (cell.isEmpty()
          && line == Line.ESTIMATES
          && find(column, ofTerm.and(one -> one.line() == Line.ESTIMATE)).isPresent()) {
        notes = "Not examined: the model has no clusters or panel units by " + unit + ".";
      }
      entries.add(
          new Entry(
              cell.map(Cell::text).orElse(""),
              line != Line.DELETED && line != Line.LOST,
              marked(notes)));
    }
    return switch (line) {
      case P_VALUE -> new Row("p value", 1, entries);
      case ESTIMATES -> new Row("Without one " + unit, 1, entries);
      case P_VALUES -> new Row("p value", 2, entries);
      case DELETED -> new Row("Most influential", 2, entries);
      case WITHOUT -> new Row("Estimate without it", 2, entries);
      case LOST -> new Row("No estimate without", 2, entries);
      case SIGN -> new Row("Sign flips without", 1, entries);
      case BOUND -> new Row("Proven lower bound", 2, entries);
      case SIGNIFICANCE -> new Row("Test changes without", 1, entries);
      default -> new Row(label(asked, term), 0, entries);
    };
  }

  /** The label of a whole factor stands before each of its coefficients. */
  private String label(String asked, String term) {
    if (asked.equals(term) || !labels.containsKey(asked)) {
      return labels.getOrDefault(term, term);
    }
    return labels.get(asked)
        + ": "
        + (term.startsWith(asked) ? term.substring(asked.length()) : term);
  }

  private static Optional<Cell> find(List<Cell> column, Predicate<Cell> wanted) {
    return column.stream().filter(wanted).findFirst();
  }

  private String marked(String notes) {
    return notes
        .lines()
        .map(note -> marks.computeIfAbsent(note, key -> letters(marks.size())))
        .collect(Collectors.joining(","));
  }

  private static String letters(int number) {
    return (number < 26 ? "" : letters(number / 26 - 1)) + (char) ('a' + number % 26);
  }

  private String method(List<Cell> cells) {
    List<String> unexamined = new ArrayList<>(distinct(texts(Line.UNEXAMINED).stream()));
    unexamined.remove("");
    distinct(cells.stream().map(Cell::unit).filter(unit -> !unit.matches("|row"))).stream()
        .findAny()
        .ifPresentOrElse(
            any -> unexamined.add("the deletion of several groups at once"),
            () -> unexamined.add("the deletion of groups"));
    if (cells.stream().noneMatch(cell -> cell.line() == Line.SIGN)) {
      unexamined.add("sets of rows");
    }
    unexamined.add("the choice of model");
    boolean searched =
        cells.stream()
            .filter(cell -> !cell.text().isEmpty())
            .anyMatch(cell -> cell.line() == Line.SIGN || cell.line() == Line.SIGNIFICANCE);
    return ("Standard errors, in parentheses, are %s. They are computed again after each deletion,"
                + " and tests are at %s. Ranges are over the deletion of each unit in turn. The"
                + " most influential unit moves t furthest, among those that change the test if any"
                + " do.")
            .formatted(byModel(Line.ERRORS), byModel(Line.LEVEL))
        + (searched
            ? " A number of rows that flips the sign or changes the test is the fewest that a"
                + " search found, and fewer may do."
            : "")
        + " Not examined: "
        + Words.list(unexamined, 9)
        + ".";
  }

  private List<String> texts(Line line) {
    return columns.stream()
        .map(column -> find(column, cell -> cell.line() == line).map(Cell::text).orElse(""))
        .toList();
  }

  /** Gives "HC1" if all models agree, or else "HC1 in A and B; classical in C". */
  private String byModel(Line line) {
    List<String> texts = texts(line);
    Set<String> kinds = distinct(texts.stream());
    return kinds.size() == 1
        ? texts.get(0)
        : kinds.stream()
            .map(
                kind -> {
                  List<String> own =
                      IntStream.range(0, texts.size())
                          .filter(k -> texts.get(k).equals(kind))
                          .mapToObj(models::get)
                          .toList();
                  return kind
                      + (kind.contains(",") ? ", in " : " in ")
                      + Words.list(own, own.size());
                })
            .collect(Collectors.joining("; "));
  }

  /** Returns every line below the models' headings. */
  List<Row> rows() {
    return Stream.of(Stream.of(responses), terms.stream().flatMap(List::stream), facts.stream())
        .flatMap(rows -> rows)
        .toList();
  }
}

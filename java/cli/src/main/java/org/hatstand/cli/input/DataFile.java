package org.hatstand.cli.input;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hatstand.cli.input.columns.ColumnSource;
import org.hatstand.cli.input.columns.DataColumn;
import org.hatstand.cli.input.columns.FileText;
import org.hatstand.cli.input.columns.ReadOptions;
import org.hatstand.cli.input.columns.SpoolSpace;
import org.hatstand.cli.input.columns.Use;
import org.hatstand.internal.text.Choices;
import org.hatstand.rows.InputException;

/**
 * A table in a file. Opening it finds its columns; the used ones are then parsed once, and spooled.
 */
public final class DataFile implements AutoCloseable {
  private final TableFinder finder;
  private final ColumnSource source;
  private final List<String> choices;
  private final List<String> names;
  private final SpoolSpace space = new SpoolSpace();
  private final Map<Use, DataColumn> columns = new LinkedHashMap<>();

  /** Reads the top of the file. The names that the user typed help to find the header. */
  public DataFile(InputStream in, ReadOptions options, Set<String> wanted) throws IOException {
    this(in, null, options, wanted);
  }

  /** Also takes the path that the stream comes from, or null. A folder has only its path. */
  public DataFile(InputStream in, Path path, ReadOptions options, Set<String> wanted)
      throws IOException {
    finder = new TableFinder(options, wanted, space);
    try {
      FoundTable found = finder.find(in, path);
      source = found.source();
      choices = found.choices();
    } catch (IOException | RuntimeException e) {
      close();
      throw e;
    }
    List<String> headings = source.headings();
    Map<String, Integer> seen = new HashMap<>();
    Map<String, Long> counts =
        headings.stream().collect(Collectors.groupingBy(name -> name, Collectors.counting()));
    names =
        headings.stream()
            .map(
                name ->
                    counts.get(name) > 1 ? name + "." + seen.merge(name, 1, Integer::sum) : name)
            .toList();
  }

  /** Returns the column names. A name that the file repeats becomes name.1, name.2 and so on. */
  public List<String> names() {
    return names;
  }

  /** Tells whether a column holds row names, or has neither a heading nor any value at the top. */
  public boolean isIncidental(int column) {
    return source.isIncidental(column, names.get(column));
  }

  /** Returns a column's index. A name that differs only in case will do, if only one does. */
  public int find(String name) {
    if (names.contains(name) && names.indexOf(name) == names.lastIndexOf(name)) {
      return names.indexOf(name);
    }
    if (source.headings().contains(name)) {
      throw new InputException(
          "The file has several columns called '"
              + name
              + "'. Call them "
              + name
              + ".1, "
              + name
              + ".2 and so on.");
    }
    int[] alike =
        IntStream.range(0, names.size())
            .filter(j -> FileText.fold(names.get(j)).equals(FileText.fold(name)))
            .toArray();
    if (alike.length != 1) {
      throw new InputException(
          Choices.unknown("column", name, names)
              + (source.hasHeader()
                  ? ""
                  : " The file seems to have no header; if it has, give --header.")
              + whereRead());
    }
    return alike[0];
  }

  /** Parses the rest of the file. */
  public void load(List<Use> uses, int threads) {
    try {
      columns.putAll(source.load(uses, names, threads));
    } catch (InputException e) {
      throw choices.isEmpty() ? e : new InputException(e.getMessage() + whereRead());
    }
  }

  /** A line's number is of no use without its sheet or file. */
  private String whereRead() {
    return choices.stream().map(choice -> " " + choice).collect(Collectors.joining());
  }

  /** Returns the number of data rows. */
  public long rows() {
    return source.rows();
  }

  /** Returns a loaded column. */
  public DataColumn column(Use use) {
    return columns.get(use);
  }

  /** Returns every loaded column. */
  public List<DataColumn> columns() {
    return List.copyOf(columns.values());
  }

  /** Returns every choice made in reading that the user might not expect. */
  public List<String> notices() {
    List<String> notices = new ArrayList<>(choices);
    notices.addAll(source.notices());
    for (Use use : columns.keySet()) {
      String heading = source.headings().get(use.column());
      if (!heading.equals(names.get(use.column()))) {
        notices.add(
            "Several columns are called '%s', and '%s' is column %d of the table."
                .formatted(heading, names.get(use.column()), use.column() + 1));
      }
    }
    columns.values().forEach(column -> notices.addAll(column.notices()));
    return notices.stream().distinct().toList();
  }

  /** Returns the signs that the file may not mean what was read. */
  public List<String> warnings() {
    return List.copyOf(source.warnings());
  }

  @Override
  public void close() {
    space.close();
    finder.close();
  }
}

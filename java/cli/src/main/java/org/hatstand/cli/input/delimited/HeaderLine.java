package org.hatstand.cli.input.delimited;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.hatstand.cli.input.columns.NumberSyntax;
import org.hatstand.cli.input.columns.ReadOptions;

/** The signs by which one line is taken for the header. */
final class HeaderLine {
  private HeaderLine() {}

  /**
   * Returns the last line before the numbers that holds every wanted name; failing that, a comment.
   */
  static Optional<Line> findNamed(List<Line> lines, char separator, Set<String> wanted) {
    boolean anyWanted = wanted.stream().anyMatch(name -> !name.equals(Dialect.ROW_NAMES));
    Line found = null;
    boolean commented = false;
    for (Line line : lines) {
      Line plain = line.isComment() ? uncommented(line, separator) : line;
      if (anyWanted && Heading.holdsAll(plain.cells(), wanted)) {
        if (found == null || commented || !line.isComment()) {
          found = plain;
          commented = line.isComment();
        }
      } else if (found != null
          && !line.isComment()
          && line.cells().stream().anyMatch(NumberSyntax::isNumber)) {
        break;
      }
    }
    return Optional.ofNullable(found);
  }

  private static Line uncommented(Line line, char separator) {
    List<String> cells = new ArrayList<>(line.cells());
    String first = cells.get(0).substring(1).strip();
    if (!first.isEmpty()) {
      cells.set(0, first);
    } else if (separator == Splitter.BLANKS && cells.size() > 1) {
      cells.remove(0);
    }
    // Marked as quoted, so that it no longer counts as a comment.
    return new Line(line.number(), cells, BitSet.valueOf(new long[] {1}));
  }

  /** Notes below the last line of numbers may have more words than the table has columns. */
  static int usualWidth(List<Line> all) {
    int last = all.size() - 1;
    while (last >= 0 && 2 * all.get(last).numbers() < all.get(last).filled()) {
      last--;
    }
    int cells = last < 0 ? Integer.MAX_VALUE : all.get(last).cells().size();
    boolean notes =
        last > 0
            && all.get(last - 1).cells().size() == cells
            && all.subList(last + 1, all.size()).stream()
                .noneMatch(line -> line.cells().size() == cells);
    List<Line> lines = notes ? all.subList(0, last + 1) : all;
    return lines.subList(lines.size() / 2, lines.size()).stream()
        .mapToInt(Line::width)
        .max()
        .orElse(1);
  }

  /** A title has one or two cells; a header, or a row with missing values, has most of them. */
  static boolean fillsTable(Line line, int width) {
    long filled = line.cells().stream().filter(cell -> !cell.isEmpty()).count();
    return line.cells().stream().anyMatch(NumberSyntax::isNumber)
        ? line.cells().size() >= width
        : line.width() >= width - 1 && (filled > 1 || width == 1 || line.firstQuoted());
  }

  /** A header has a word above some column of numbers. */
  static boolean looksLikeHeader(
      Line first, List<Line> below, ReadOptions options, Set<String> wanted) {
    boolean anyNumber = first.cells().stream().anyMatch(NumberSyntax::isNumber);
    if (anyNumber && wanted.stream().allMatch(name -> name.matches("[Vv]\\d+"))) {
      return false;
    }
    return !anyNumber
        || IntStream.range(0, first.cells().size())
            .filter(
                j ->
                    !first.cell(j).isEmpty()
                        && !options.missing().contains(first.cell(j))
                        && !NumberSyntax.isNumber(first.cell(j)))
            .anyMatch(
                j -> below.stream().limit(5).anyMatch(line -> NumberSyntax.isNumber(line.cell(j))));
  }
}

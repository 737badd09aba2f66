package org.hatstand.cli.input.delimited;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hatstand.cli.input.columns.FileText;

/**
 * A header as a printed table has it: stacked over several lines, or with names of several words
 * set above their columns.
 *
 * @param lines the header's lines, without the rule under them
 * @param names a name for each column, or an empty text
 */
record Heading(List<Line> lines, List<String> names) {
  private static final int JUDGED_ROWS = 20;

  /**
   * Finds such a header among lines that are not comments. It needs a rule under it, or else the
   * wanted names must be found only by reading it so.
   */
  static Optional<Heading> find(
      List<Line> lines,
      Optional<Line> named,
      Optional<Alignment> alignment,
      Set<String> wanted,
      Set<String> missing) {
    int start = firstRow(lines, named.map(Line::number).orElse(0L));
    boolean ruled = start > 0 && lines.get(start - 1).isRule();
    if (start <= 0 || wanted.isEmpty() || (!ruled && named.isPresent())) {
      return Optional.empty();
    }
    List<Line> rows =
        lines.subList(start, lines.size()).stream()
            .filter(line -> !line.isRule())
            .takeWhile(line -> line.numbers() > 0 && sameSize(line, lines.get(start)))
            .limit(JUDGED_ROWS)
            .toList();
    int width = rows.stream().mapToInt(Line::width).max().orElseThrow();
    List<Line> stack = new ArrayList<>();
    List<List<String>> tiers = new ArrayList<>();
    for (int k = start - (ruled ? 2 : 1); k >= 0; k--) {
      Line line = lines.get(k);
      boolean adjoins = stack.isEmpty() || stack.get(0).number() == line.number() + 1;
      Optional<List<String>> tier =
          alignment.isPresent()
              ? alignment.get().above(rows, line, stack)
              : Optional.of(line.cells()).filter(cells -> isTier(line, width));
      if (!adjoins
          || tier.isEmpty()
          || line.isRule()
          || line.numbers() > 0
          || line.cells().stream().anyMatch(missing::contains)) {
        break;
      }
      stack.add(0, line);
      tiers.add(0, tier.get());
    }
    if (ruled && named.isEmpty() && wanted.stream().allMatch(name -> name.matches("[Vv]\\d+"))) {
      return Optional.of(
          new Heading(
              stack.isEmpty() ? List.of(lines.get(start - 1)) : stack, numbered(rows, width)));
    }
    if (stack.isEmpty()
        || (stack.size() == 1 && tiers.get(0).equals(stack.get(0).cells()))
        || named.filter(line -> line.number() < stack.get(0).number()).isPresent()) {
      return Optional.empty();
    }
    return choose(tiers, ruled, wanted).map(names -> new Heading(stack, names));
  }

  /** Returns the index of the first line of numbers under a rule or like the next two, or -1. */
  private static int firstRow(List<Line> lines, long below) {
    for (int k = 0; k < lines.size(); k++) {
      Line first = lines.get(k);
      boolean underRule =
          k > 0 && lines.get(k - 1).isRule() && 2 * first.numbers() > first.filled();
      if (first.number() > below
          && lines.subList(k, lines.size()).stream()
              .filter(line -> line.number() == first.number() || !line.isRule())
              .limit(underRule ? 1 : 3)
              .allMatch(line -> line.numbers() > 0 && sameSize(line, first))) {
        return k;
      }
    }
    return -1;
  }

  private static boolean sameSize(Line one, Line other) {
    return one.cells().size() == other.cells().size();
  }

  /** A line with only its first cell filled is a title. */
  private static boolean isTier(Line line, int width) {
    return line.cells().size() >= width && (line.width() > 1 || width == 1);
  }

  /** The empty column before a leading bar gets no number. */
  private static List<String> numbered(List<Line> rows, int width) {
    int margin = rows.stream().allMatch(row -> row.cell(0).isEmpty()) ? 1 : 0;
    return IntStream.range(0, width)
        .mapToObj(j -> j < margin ? "" : "V" + (j + 1 - margin))
        .toList();
  }

  /** Takes one line's words if they are the wanted names, and otherwise joins the lines. */
  private static Optional<List<String>> choose(
      List<List<String>> tiers, boolean ruled, Set<String> wanted) {
    List<String> whole = join(tiers);
    List<List<String>> readings = new ArrayList<>();
    // Without a rule, a line below the names may be a row.
    for (int k = tiers.size() - 1; k >= (ruled ? 0 : tiers.size() - 1); k--) {
      List<String> tier = tiers.get(k);
      readings.add(
          IntStream.range(0, whole.size())
              .mapToObj(j -> j < tier.size() && !tier.get(j).isEmpty() ? tier.get(j) : whole.get(j))
              .toList());
    }
    IntStream.range(0, tiers.size())
        .forEach(k -> readings.add(join(tiers.subList(k, tiers.size()))));
    return readings.stream()
        .filter(names -> holdsAll(names, wanted))
        .findFirst()
        .or(() -> Optional.of(whole).filter(names -> ruled));
  }

  boolean holds(Set<String> wanted) {
    return holdsAll(names, wanted);
  }

  static boolean holdsAll(List<String> names, Set<String> wanted) {
    Map<String, Long> folded =
        names.stream().collect(Collectors.groupingBy(FileText::fold, Collectors.counting()));
    return wanted.stream()
        .map(FileText::fold)
        .allMatch(
            name ->
                name.equals(Dialect.ROW_NAMES)
                    || folded.containsKey(name)
                    || (name.contains(".")
                        && folded.getOrDefault(name.replaceFirst("\\.\\d+$", ""), 0L) > 1));
  }

  private static List<String> join(List<List<String>> tiers) {
    List<String> names = new ArrayList<>();
    for (int j = 0; j < tiers.stream().mapToInt(List::size).max().orElseThrow(); j++) {
      int column = j;
      names.add(
          tiers.stream()
              .filter(tier -> column < tier.size() && !tier.get(column).isEmpty())
              .map(tier -> tier.get(column))
              .collect(Collectors.joining(" ")));
    }
    while (names.get(names.size() - 1).isEmpty()) {
      names.remove(names.size() - 1);
    }
    return names;
  }
}

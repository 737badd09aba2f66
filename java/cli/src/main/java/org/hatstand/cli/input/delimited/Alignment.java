package org.hatstand.cli.input.delimited;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Tells which column a word stands above, in a file whose cells are set out with blanks. */
final class Alignment {
  private static final Pattern WORD = Pattern.compile("\\S+");
  private static final Pattern PHRASE = Pattern.compile("\\S++(?: \\S++)*+");

  private final List<String> text;

  /** Takes the top of the file, and the last line that will be asked about. */
  Alignment(String sample, long lastLine) {
    text = sample.lines().limit(lastLine).toList();
  }

  /** Returns a line's words by column, given the rows and the header's lines below it. */
  Optional<List<String>> above(List<Line> rows, Line line, List<Line> below) {
    int width = rows.get(0).cells().size();
    Optional<List<String>> oneEach =
        Optional.of(line.cells()).filter(cells -> cells.size() == width);
    if (!isPlain(line) || !rows.stream().allMatch(this::isPlain)) {
      return oneEach;
    }
    int[] starts = new int[width];
    int[] ends = new int[width];
    Arrays.fill(starts, Integer.MAX_VALUE);
    List<Line> guides = new ArrayList<>(rows);
    below.stream()
        .filter(this::isPlain)
        .filter(tier -> find(PHRASE, tier).size() == width)
        .forEach(guides::add);
    for (Line guide : guides) {
      List<MatchResult> cells = find(guide.number() < rows.get(0).number() ? PHRASE : WORD, guide);
      for (int j = 0; j < Math.min(width, cells.size()); j++) {
        starts[j] = Math.min(starts[j], cells.get(j).start());
        ends[j] = Math.max(ends[j], cells.get(j).end());
      }
    }
    List<MatchResult> phrases = find(PHRASE, line);
    if (phrases.size() == width) {
      return Optional.of(phrases.stream().map(MatchResult::group).toList());
    }
    boolean apart = IntStream.range(1, width).allMatch(j -> ends[j - 1] < starts[j]);
    return apart
        ? place(phrases, starts, ends)
            .or(() -> place(find(WORD, line), starts, ends))
            .or(() -> oneEach)
        : oneEach;
  }

  /** Tells whether the header starts to the right of every row's first cell. */
  boolean clearsFirstColumn(Line header, List<Line> rows) {
    return isPlain(header)
        && rows.stream()
            .allMatch(
                row ->
                    isPlain(row)
                        && find(WORD, row).get(0).end() <= find(WORD, header).get(0).start());
  }

  /** Each piece must stand above one column, and no two above the same. */
  private static Optional<List<String>> place(List<MatchResult> pieces, int[] starts, int[] ends) {
    List<String> cells = new ArrayList<>(Collections.nCopies(starts.length, ""));
    for (MatchResult piece : pieces) {
      int[] under =
          IntStream.range(0, starts.length)
              .filter(j -> piece.start() < ends[j] && starts[j] < piece.end())
              .toArray();
      if (under.length != 1 || !cells.set(under[0], piece.group()).isEmpty()) {
        return Optional.empty();
      }
    }
    return Optional.of(cells);
  }

  /** Tabs and quotes make positions meaningless. */
  private boolean isPlain(Line line) {
    return line.quoted().isEmpty() && text.get((int) line.number() - 1).indexOf('\t') < 0;
  }

  private List<MatchResult> find(Pattern pattern, Line line) {
    return pattern.matcher(text.get((int) line.number() - 1)).results().toList();
  }
}

package org.hatstand.internal.document;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;

/** Writes a document for a terminal. */
final class TextWriter {
  private static final int WIDEST_CELL = 40;

  private TextWriter() {}

  static String write(Document document) {
    StringBuilder out = new StringBuilder();
    for (Document.Block block : document.blocks) {
      if (block instanceof Document.Title heading) {
        out.append(out.isEmpty() ? "" : "\n").append(Words.printable(heading.text())).append('\n');
      } else if (block instanceof Document.Paragraph paragraph) {
        out.append(
                (paragraph.tone() == Document.Tone.LEAD || paragraph.tone() == Document.Tone.LABEL)
                        && !out.isEmpty()
                    ? "\n"
                    : "")
            .append(paragraph.tone() == Document.Tone.WARNING ? "Warning: " : "")
            .append(Words.printable(paragraph.text()))
            .append('\n');
      } else if (block instanceof Document.Items items) {
        items.lines().forEach(line -> out.append("  ").append(Words.printable(line)).append('\n'));
      } else if (block instanceof Document.Grid grid) {
        writeGrid(grid, out);
      }
    }
    return out.toString();
  }

  private static void writeGrid(Document.Grid grid, StringBuilder out) {
    List<List<String>> given = Lists.concat(List.of(grid.headings()), grid.rows());
    List<List<String>> columns =
        IntStream.range(0, grid.headings().size())
            .mapToObj(
                c ->
                    Words.shortenApart(
                        given.stream().map(line -> Words.printable(line.get(c))).toList(),
                        WIDEST_CELL))
            .toList();
    int[] widths = new int[grid.headings().size()];
    Arrays.setAll(widths, c -> columns.get(c).stream().mapToInt(String::length).max().orElse(0));
    for (int k = 0; k < given.size(); k++) {
      StringBuilder text = new StringBuilder();
      for (int c = 0; c < widths.length; c++) {
        String cell = columns.get(c).get(k);
        String padding = " ".repeat(widths[c] - cell.length());
        text.append("  ").append(grid.isText(c) ? cell + padding : padding + cell);
      }
      out.append(text.toString().stripTrailing()).append('\n');
    }
  }
}

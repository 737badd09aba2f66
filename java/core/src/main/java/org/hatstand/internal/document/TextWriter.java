package org.hatstand.internal.document;

import java.util.ArrayList;
import java.util.List;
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
        Document.Tone tone = paragraph.tone();
        boolean opens = tone == Document.Tone.LEAD || tone == Document.Tone.LABEL;
        out.append(opens && !out.isEmpty() ? "\n" : "");
        out.append(tone == Document.Tone.WARNING ? "Warning: " : "");
        out.append(Words.printable(paragraph.text())).append('\n');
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
    List<List<String>> columns = new ArrayList<>();
    int[] widths = new int[grid.headings().size()];
    for (int c = 0; c < widths.length; c++) {
      int column = c;
      List<String> cells = given.stream().map(line -> Words.printable(line.get(column))).toList();
      columns.add(Words.shortenApart(cells, WIDEST_CELL));
      widths[c] = columns.get(c).stream().mapToInt(String::length).max().orElse(0);
    }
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

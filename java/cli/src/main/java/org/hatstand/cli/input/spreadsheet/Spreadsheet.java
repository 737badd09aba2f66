package org.hatstand.cli.input.spreadsheet;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.util.Enumeration;
import javax.xml.stream.XMLStreamException;
import org.hatstand.rows.InputException;

/** Turns one sheet of an xlsx workbook into tab-separated lines, one per row of the sheet. */
@SuppressWarnings("JdkObsolete") // SequenceInputStream takes nothing newer than an Enumeration.
final class Spreadsheet implements Enumeration<InputStream> {
  private static final int LONGEST_ROW = 1 << 25;

  private final SheetRows rows;
  private final MergedCells merged;
  private boolean more;
  private int line;

  Spreadsheet(SheetRows rows, MergedCells merged) {
    this.rows = rows;
    this.merged = merged;
    advance();
  }

  private void advance() {
    try {
      // An empty row with a style may lie a million rows below the table.
      do {
        more = rows.next();
      } while (more && rows.cells.stream().allMatch(String::isEmpty));
    } catch (XMLStreamException | RuntimeException e) {
      throw Workbook.unreadable(e);
    }
  }

  /** Each of a row's cells may refer to the same long text. */
  private void checkLength() {
    if (rows.cells.stream().mapToLong(String::length).sum() > LONGEST_ROW) {
      throw new InputException(
          "Row " + rows.number + " of the sheet is longer than 32 MB, the limit for a line.");
    }
  }

  @Override
  public boolean hasMoreElements() {
    return more;
  }

  @Override
  public InputStream nextElement() {
    merged.fill(rows);
    checkLength();
    String text =
        "\n".repeat(Math.max(0, rows.number - line - 1)) + String.join("\t", rows.cells) + "\n";
    line = Math.max(line + 1, rows.number);
    advance();
    return new ByteArrayInputStream(text.getBytes(UTF_8));
  }
}

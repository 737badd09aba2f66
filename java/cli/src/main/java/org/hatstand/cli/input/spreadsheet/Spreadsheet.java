package org.hatstand.cli.input.spreadsheet;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.util.ArrayList;
import java.util.Enumeration;
import java.util.List;
import java.util.Objects;
import javax.xml.stream.XMLStreamException;
import org.hatstand.cli.input.columns.ReadOptions;
import org.hatstand.cli.input.columns.SheetCells;
import org.hatstand.cli.input.spreadsheet.Workbook.Worksheet;
import org.hatstand.internal.text.Choices;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/** Turns one sheet of an xlsx workbook into tab-separated lines, one per row of the sheet. */
@SuppressWarnings("JdkObsolete") // SequenceInputStream takes nothing newer than an Enumeration.
public final class Spreadsheet implements Enumeration<InputStream> {
  private final SheetRows rows;
  private boolean more;
  private int line;

  private Spreadsheet(SheetRows rows) {
    this.rows = rows;
    advance();
  }

  public static InputStream asText(InputStream in, ReadOptions options) {
    try {
      Workbook workbook = new Workbook(in);
      return new SequenceInputStream(
          new Spreadsheet(new SheetRows(workbook, choose(workbook, options.sheet()))));
    } catch (InputException e) {
      throw e;
    } catch (IOException | XMLStreamException | RuntimeException e) {
      throw unreadable(e);
    }
  }

  private static InputException unreadable(Exception cause) {
    return new InputException(
        "This workbook is damaged ("
            + Objects.toString(cause.getMessage(), "it ends too early").replace('\n', ' ')
            + "). Get a new copy, or let a spreadsheet program repair it and save it again.");
  }

  private static Worksheet choose(Workbook workbook, String wanted)
      throws IOException, XMLStreamException {
    List<Worksheet> sheets = workbook.sheets;
    if (sheets.isEmpty()) {
      throw new InputException("This zip archive is not an xlsx workbook: it has no sheets.");
    }
    if (wanted != null) {
      boolean byNumber =
          sheets.stream().noneMatch(sheet -> sheet.name().equals(wanted))
              && wanted.matches("[1-9][0-9]{0,3}");
      return byNumber && Integer.parseInt(wanted) <= sheets.size()
          ? sheets.get(Integer.parseInt(wanted) - 1)
          : Choices.find("sheet", wanted, sheets, Worksheet::name);
    }
    List<Worksheet> filled = new ArrayList<>();
    for (Worksheet sheet : sheets) {
      if (hasData(new SheetRows(workbook, sheet))) {
        filled.add(sheet);
      }
    }
    if (filled.size() > 1) {
      throw new InputException(
          "The workbook has data on the sheets "
              + Words.list(filled.stream().map(Worksheet::name).toList(), 20)
              + ". Choose one with --sheet.");
    }
    return filled.isEmpty() ? sheets.get(0) : filled.get(0);
  }

  /** A sheet of nothing but uncalculated formulas has no data to offer. */
  private static boolean hasData(SheetRows rows) throws XMLStreamException {
    while (rows.next()) {
      if (rows.cells.stream()
          .anyMatch(cell -> !cell.isEmpty() && !cell.equals(SheetCells.UNCALCULATED))) {
        return true;
      }
    }
    return false;
  }

  private void advance() {
    try {
      more = rows.next();
    } catch (XMLStreamException | RuntimeException e) {
      throw unreadable(e);
    }
  }

  @Override
  public boolean hasMoreElements() {
    return more;
  }

  @Override
  public InputStream nextElement() {
    String text =
        "\n".repeat(Math.max(0, rows.number - line - 1)) + String.join("\t", rows.cells) + "\n";
    line = rows.number;
    advance();
    return new ByteArrayInputStream(text.getBytes(UTF_8));
  }
}

package org.hatstand.cli.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Enumeration;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.dhatim.fastexcel.reader.Cell;
import org.dhatim.fastexcel.reader.CellType;
import org.dhatim.fastexcel.reader.ExcelReaderException;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.Row;
import org.dhatim.fastexcel.reader.Sheet;
import org.hatstand.rows.Choices;
import org.hatstand.rows.InputException;
import org.hatstand.rows.Words;

/** Turns one sheet of an xlsx workbook into tab-separated lines, one per row of the sheet. */
@SuppressWarnings("JdkObsolete") // SequenceInputStream takes nothing newer than an Enumeration.
final class Spreadsheet implements Enumeration<InputStream> {
  private final Iterator<Row> rows;
  private final char decimal;
  private int line;

  private Spreadsheet(Iterator<Row> rows, char decimal) {
    this.rows = rows;
    this.decimal = decimal;
  }

  static InputStream asText(InputStream in, ReadOptions options) {
    try {
      ReadableWorkbook workbook = new ReadableWorkbook(in, new ReadingOptions(false, true));
      Sheet sheet = choose(workbook.getSheets().toList(), options.sheet());
      return new SequenceInputStream(
          new Spreadsheet(
              sheet.openStream().iterator(), options.decimal() == null ? '.' : options.decimal()));
    } catch (InputException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      throw unreadable(e);
    }
  }

  private static InputException unreadable(Exception cause) {
    return new InputException(
        "This zip archive cannot be read as an xlsx workbook ("
            + cause.getMessage()
            + "). Save it again as .xlsx or as CSV.");
  }

  private static Sheet choose(List<Sheet> sheets, String wanted) throws IOException {
    if (wanted != null) {
      boolean byNumber =
          sheets.stream().noneMatch(sheet -> sheet.getName().equals(wanted))
              && wanted.matches("[1-9][0-9]{0,3}");
      return byNumber && Integer.parseInt(wanted) <= sheets.size()
          ? sheets.get(Integer.parseInt(wanted) - 1)
          : Choices.find("sheet", wanted, sheets, Sheet::getName);
    }
    List<Sheet> filled = new ArrayList<>();
    for (Sheet sheet : sheets) {
      try (Stream<Row> rows = sheet.openStream()) {
        if (rows.anyMatch(row -> row.getFirstNonEmptyCell().isPresent())) {
          filled.add(sheet);
        }
      }
    }
    if (filled.size() > 1) {
      throw new InputException(
          "The workbook has data on the sheets "
              + Words.list(filled.stream().map(Sheet::getName).toList(), 20)
              + ". Choose one with --sheet.");
    }
    return filled.isEmpty() ? sheets.get(0) : filled.get(0);
  }

  @Override
  public boolean hasMoreElements() {
    try {
      return rows.hasNext();
    } catch (ExcelReaderException | NumberFormatException e) {
      throw unreadable(e);
    }
  }

  @Override
  public InputStream nextElement() {
    Row row = rows.next();
    StringBuilder text = new StringBuilder("\n".repeat(Math.max(0, row.getRowNum() - line - 1)));
    line = row.getRowNum();
    for (int c = 0; c < row.getCellCount(); c++) {
      text.append(c == 0 ? "" : "\t").append(row.getCell(c) == null ? "" : cell(row.getCell(c)));
    }
    return new ByteArrayInputStream(text.append('\n').toString().getBytes(UTF_8));
  }

  private String cell(Cell cell) {
    Object value = cell.getValue();
    if (value instanceof BigDecimal number) {
      return number.toString().replace('.', decimal);
    }
    String text = value != null ? value.toString() : Objects.toString(cell.getRawValue(), "");
    if (text.isEmpty() && cell.getType() == CellType.FORMULA && cell.getRawValue() == null) {
      text = "=" + cell.getFormula() + " (never calculated)";
    }
    return "\"" + Words.printable(text).replace("\"", "\"\"") + "\"";
  }
}

package org.hatstand.cli.input.spreadsheet;

import static org.hatstand.cli.input.spreadsheet.Workbook.attribute;
import static org.hatstand.cli.input.spreadsheet.Workbook.nextElement;
import static org.hatstand.cli.input.spreadsheet.Workbook.nextInside;

import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.hatstand.cli.input.columns.IsoDate;
import org.hatstand.cli.input.columns.SheetCells;
import org.hatstand.internal.text.Words;

/**
 * The rows of one sheet, with each cell spelled so that its type survives: text is quoted, and a
 * number or a date is bare, with a decimal point.
 */
final class SheetRows {
  private static final int MOST_COLUMNS = 16_384;

  /** The cells that an uncalculated array formula would fill. Only the first holds the formula. */
  private record Spill(int firstColumn, int lastColumn, int lastRow) {}

  /** The current row's cells, and its number from 1. */
  final List<String> cells = new ArrayList<>();

  int number;

  private final Workbook workbook;
  private final XMLStreamReader xml;
  private final List<Spill> spills = new ArrayList<>();
  private boolean inData;

  SheetRows(Workbook workbook, Workbook.Worksheet sheet) throws IOException, XMLStreamException {
    this.workbook = workbook;
    xml = workbook.open(sheet.part());
    while (!inData && nextElement(xml)) {
      inData = xml.getLocalName().equals("sheetData");
    }
  }

  /** Moves to the next row, and returns false after the last. */
  boolean next() throws XMLStreamException {
    inData = inData && nextInside(xml, "sheetData");
    if (!inData) {
      return false;
    }
    String stated = attribute(xml, "r");
    number = stated.isEmpty() ? number + 1 : Integer.parseInt(stated);
    cells.clear();
    for (int column = -1; nextInside(xml, "row"); ) {
      if (xml.getLocalName().equals("c")) {
        String address = attribute(xml, "r");
        column = address.isEmpty() ? column + 1 : column(address);
        set(column, readCell(column));
      }
    }
    spills.removeIf(spill -> spill.lastRow < number);
    for (Spill spill : spills) {
      for (int column = spill.firstColumn; column <= spill.lastColumn; column++) {
        set(column, SheetCells.UNCALCULATED);
      }
    }
    return true;
  }

  private void set(int column, String cell) {
    while (cells.size() <= column) {
      cells.add("");
    }
    cells.set(column, cell);
  }

  private String readCell(int column) throws XMLStreamException {
    String type = attribute(xml, "t");
    String value = null;
    String filledRange = null;
    while (nextInside(xml, "c")) {
      switch (xml.getLocalName()) {
        case "v" -> value = xml.getElementText();
        case "is" -> value = Workbook.richText(xml);
        case "f" -> filledRange = attribute(xml, "t").equals("array") ? attribute(xml, "ref") : "";
        default -> {}
      }
    }
    if (filledRange != null && isPlaceholder(type, value)) {
      if (filledRange.contains(":")) {
        String last = filledRange.substring(filledRange.indexOf(':') + 1);
        spills.add(new Spill(column, column(last), Integer.parseInt(last.replaceAll("\\D", ""))));
      }
      return SheetCells.UNCALCULATED;
    }
    return value == null || value.isEmpty() ? "" : spell(type, value);
  }

  /** Empty text and zero are true results, unless the workbook says that it was not calculated. */
  private boolean isPlaceholder(String type, String value) {
    if (value == null || value.isEmpty()) {
      boolean text = type.equals("str") || type.equals("inlineStr");
      return value == null || !text || workbook.awaitsCalculation;
    }
    return workbook.awaitsCalculation
        && !type.equals("b")
        && !type.equals("s")
        && (value.equals("0") || value.equals("0.0"));
  }

  private String spell(String type, String value) {
    return switch (type) {
      case "", "n" -> number(value);
      case "d" ->
          IsoDate.days(value.strip(), workbook.countsFrom1904)
              .map(days -> BigDecimal.valueOf(days).stripTrailingZeros().toPlainString())
              .orElseGet(() -> quoted(value));
      case "s" -> quoted(workbook.strings.get(Integer.parseInt(value.strip())));
      case "b" -> quoted(value.equals("1") ? "true" : value.equals("0") ? "false" : value);
      default -> quoted(value);
    };
  }

  private static String number(String value) {
    try {
      return new BigDecimal(value.strip()).toString();
    } catch (NumberFormatException notANumber) {
      return quoted(value);
    }
  }

  private static String quoted(String text) {
    return text.isEmpty() ? "" : "\"" + Words.printable(text).replace("\"", "\"\"") + "\"";
  }

  private static int column(String address) throws XMLStreamException {
    int column = 0;
    for (int at = 0; at < address.length() && column <= MOST_COLUMNS; at++) {
      char c = Character.toUpperCase(address.charAt(at));
      column = c >= 'A' && c <= 'Z' ? 26 * column + c - 'A' + 1 : column;
    }
    if (column < 1 || column > MOST_COLUMNS) {
      throw new XMLStreamException("there is no cell " + address);
    }
    return column - 1;
  }
}

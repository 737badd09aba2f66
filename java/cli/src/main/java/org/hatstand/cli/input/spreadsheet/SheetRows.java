package org.hatstand.cli.input.spreadsheet;

import static org.hatstand.cli.input.spreadsheet.SheetXml.attribute;
import static org.hatstand.cli.input.spreadsheet.SheetXml.column;
import static org.hatstand.cli.input.spreadsheet.SheetXml.nextElement;
import static org.hatstand.cli.input.spreadsheet.SheetXml.nextInside;

import ch.randelshofer.fastdoubleparser.JavaDoubleParser;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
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
  /** A double keeps this many decimal digits. */
  private static final int SURE_DIGITS = 15;

  /** The cells that an uncalculated array formula would fill. Only the first holds the formula. */
  private record Spill(int firstColumn, int lastColumn, int lastRow) {}

  /** The current row's cells, and its number from 1. */
  final List<String> cells = new ArrayList<>();

  int number;

  private final Workbook workbook;
  private final XMLStreamReader xml;
  private final List<Spill> spills = new ArrayList<>();
  private boolean inData;

  SheetRows(Workbook workbook, String part) throws IOException, XMLStreamException {
    this.workbook = workbook;
    xml = workbook.open(part);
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
    number = stated.isEmpty() ? number + 1 : SheetXml.row(stated);
    cells.clear();
    for (int column = -1; nextInside(xml, "row"); ) {
      if (xml.getLocalName().equals("c")) {
        String address = attribute(xml, "r");
        column = address.isEmpty() ? column + 1 : column(address);
        set(column, readCell(column));
      }
    }
    spills.removeIf(spill -> spill.lastRow < number);
    // A few bytes can name a cell far to the right.
    workbook.limit.spend(cells.size());
    for (Spill spill : spills) {
      workbook.limit.spend(1 + Math.max(0, spill.lastColumn - spill.firstColumn));
      for (int column = spill.firstColumn; column <= spill.lastColumn; column++) {
        set(column, SheetCells.UNCALCULATED);
      }
    }
    return true;
  }

  /** Reads on until it finds a value. Uncalculated formulas are no data to offer. */
  boolean hasData() throws XMLStreamException {
    while (next()) {
      if (hasValue()) {
        return true;
      }
    }
    return false;
  }

  boolean hasValue() {
    return cells.stream()
        .anyMatch(cell -> !cell.isEmpty() && !cell.equals(SheetCells.UNCALCULATED));
  }

  void set(int column, String cell) {
    while (cells.size() <= column) {
      cells.add("");
    }
    cells.set(column, cell);
  }

  private String readCell(int column) throws XMLStreamException {
    String type = attribute(xml, "t");
    boolean date = workbook.dates.shows(xml);
    String value = null;
    String filledRange = null;
    while (nextInside(xml, "c")) {
      switch (xml.getLocalName()) {
        case "v" -> value = xml.getElementText();
        case "is" -> value = SheetXml.richText(xml);
        case "f" -> filledRange = attribute(xml, "t").equals("array") ? attribute(xml, "ref") : "";
        default -> {}
      }
    }
    if (filledRange != null && isPlaceholder(type, value)) {
      if (filledRange.contains(":")) {
        String last = filledRange.substring(filledRange.indexOf(':') + 1);
        spills.add(new Spill(column, column(last), SheetXml.row(last)));
      }
      return SheetCells.UNCALCULATED;
    }
    return value == null || value.isEmpty() ? "" : spell(type, value, date);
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

  private String spell(String type, String value, boolean date) throws XMLStreamException {
    return switch (type) {
      case "", "n" -> number(value, date);
      case "d" ->
          IsoDate.days(value.strip(), workbook.countsFrom1904)
              .map(days -> number(days.toString(), !value.contains("P")))
              .orElseGet(() -> quoted(value));
      case "s" -> sharedString(value);
      case "b" -> quoted(value.equals("1") ? "true" : value.equals("0") ? "false" : value);
      case "e" -> quoted(SheetCells.ERRORS.contains(value) ? value : SheetCells.ANY_ERROR);
      default -> quoted(value);
    };
  }

  private String sharedString(String index) throws XMLStreamException {
    try {
      return workbook.strings.get(Integer.parseInt(index.strip()));
    } catch (NumberFormatException | IndexOutOfBoundsException e) {
      throw new XMLStreamException("a cell in row " + number + " refers to a text that it lacks");
    }
  }

  /** Spells a number as a sheet shows it, so that 2020.0 and 2.02E3 name the column 2020. */
  private String number(String value, boolean date) {
    BigDecimal exact;
    try {
      exact = new BigDecimal(value.length() > 400 ? "" : value.strip());
    } catch (NumberFormatException notANumber) {
      return quoted(value);
    }
    if (Math.abs((long) exact.scale()) > 2 * SURE_DIGITS) {
      return exact.toString();
    }
    // Excel stores 2.3 as 2.2999999999999998. The digits of a long id are all kept.
    if (exact.scale() > 0 && exact.precision() > SURE_DIGITS) {
      BigDecimal rounded = exact.round(new MathContext(SURE_DIGITS));
      exact = parse(rounded) == parse(exact) ? rounded : exact;
    }
    String plain = exact.stripTrailingZeros().toPlainString();
    return date ? SheetCells.date(plain, workbook.countsFrom1904) : plain;
  }

  private static double parse(BigDecimal number) {
    return JavaDoubleParser.parseDouble(number.toString());
  }

  static String quoted(String text) {
    return text.isEmpty() ? "" : "\"" + Words.printable(text).replace("\"", "\"\"") + "\"";
  }
}

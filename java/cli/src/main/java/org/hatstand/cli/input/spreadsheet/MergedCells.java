package org.hatstand.cli.input.spreadsheet;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.hatstand.cli.input.columns.SheetCells;
import org.hatstand.internal.text.Words;

/** The cells of a sheet that span several rows. Only the top one holds the value. */
final class MergedCells {
  private static final String TAG = "mergeCell";

  private record Span(int column, int firstRow, int lastRow) {
    String address() {
      return SheetCells.letters(column) + firstRow + ":" + SheetCells.letters(column) + lastRow;
    }
  }

  private record Carried(String value, int lastRow) {}

  private final List<Span> spans = new ArrayList<>();
  private final Map<Integer, Carried> byColumn = new TreeMap<>();
  private int next;

  MergedCells(Workbook workbook, String part) throws IOException, XMLStreamException {
    if (!mentionsAny(workbook.bytes(part))) {
      return;
    }
    for (XMLStreamReader xml = workbook.open(part); SheetXml.nextElement(xml); ) {
      if (xml.getLocalName().equals(TAG)) {
        String[] corners = SheetXml.attribute(xml, "ref").split(":", -1);
        if (corners.length == 2 && SheetXml.row(corners[0]) < SheetXml.row(corners[1])) {
          spans.add(
              new Span(
                  SheetXml.column(corners[0]), SheetXml.row(corners[0]), SheetXml.row(corners[1])));
        }
      }
    }
    spans.sort(Comparator.comparingInt(Span::firstRow).thenComparingInt(Span::column));
  }

  /**
   * They are listed below the rows, and a search of the bytes spares most sheets a second parse.
   */
  private static boolean mentionsAny(InputStream in) throws IOException {
    String text = "";
    boolean found = false;
    // To the very end, where the archive's checksum is compared.
    for (byte[] block = in.readNBytes(1 << 16); block.length > 0; block = in.readNBytes(1 << 16)) {
      text =
          text.substring(Math.max(0, text.length() - TAG.length())) + new String(block, ISO_8859_1);
      found |= text.contains(TAG) || text.indexOf('\0') >= 0;
    }
    return found;
  }

  /** A row with nothing of its own stays blank: it is spacing, and no second observation. */
  void fill(SheetRows row) {
    byColumn.values().removeIf(carried -> carried.lastRow < row.number);
    if (!byColumn.isEmpty() && row.hasValue()) {
      byColumn.forEach((column, carried) -> row.set(column, carried.value));
    }
    for (; next < spans.size() && spans.get(next).firstRow <= row.number; next++) {
      Span span = spans.get(next);
      if (span.firstRow == row.number && span.column < row.cells.size()) {
        byColumn.put(span.column, new Carried(marked(row.cells.get(span.column)), span.lastRow));
      }
    }
  }

  private static String marked(String cell) {
    int end = cell.length() - (cell.startsWith("\"") ? 1 : 0);
    return cell.isEmpty() ? "" : cell.substring(0, end) + SheetCells.CARRIED + cell.substring(end);
  }

  List<String> notices() {
    return spans.isEmpty()
        ? List.of()
        : List.of(
            "A merged cell's value counts on each of its rows that has a used value of its own: "
                + Words.listFirst(spans.stream().limit(3).map(Span::address).toList(), spans.size())
                + ".");
  }
}

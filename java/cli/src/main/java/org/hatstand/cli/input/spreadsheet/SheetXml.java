package org.hatstand.cli.input.spreadsheet;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/** Steps through a workbook's XML, and reads its strings and the addresses of its cells. */
final class SheetXml {
  private static final int MOST_COLUMNS = 16_384;

  /** Excel has a sixteenth as many, but other writers go beyond that. */
  private static final int MOST_ROWS = 1 << 24;

  private static final Pattern ESCAPE = Pattern.compile("_x(\\p{XDigit}{4})_");

  private SheetXml() {}

  /** Moves to the next start tag at any depth, and returns false at the end of the part. */
  static boolean nextElement(XMLStreamReader xml) throws XMLStreamException {
    while (xml.hasNext()) {
      if (xml.next() == XMLStreamConstants.START_ELEMENT) {
        return true;
      }
    }
    return false;
  }

  /** Moves to the next start tag inside {@code parent}, and returns false at that one's end. */
  static boolean nextInside(XMLStreamReader xml, String parent) throws XMLStreamException {
    while (xml.next() != XMLStreamConstants.START_ELEMENT) {
      if (xml.isEndElement() && xml.getLocalName().equals(parent)) {
        return false;
      }
    }
    return true;
  }

  /** Returns an attribute of the current tag, or "" if there is none. */
  static String attribute(XMLStreamReader xml, String name) {
    for (int k = 0; k < xml.getAttributeCount(); k++) {
      if (xml.getAttributeLocalName(k).equals(name)) {
        return xml.getAttributeValue(k);
      }
    }
    return "";
  }

  /** Joins the runs of the current string, without its guide to pronunciation. */
  static String richText(XMLStreamReader xml) throws XMLStreamException {
    String parent = xml.getLocalName();
    StringBuilder text = new StringBuilder();
    while (nextInside(xml, parent)) {
      if (xml.getLocalName().equals("t")) {
        text.append(xml.getElementText());
      } else if (xml.getLocalName().equals("rPh")) {
        while (nextInside(xml, "rPh")) {}
      }
    }
    return text.indexOf("_x") < 0
        ? text.toString()
        : ESCAPE
            .matcher(text)
            .replaceAll(
                m ->
                    Matcher.quoteReplacement(Character.toString(Integer.parseInt(m.group(1), 16))));
  }

  /** Returns the column of an address such as B7, from 0. */
  static int column(String address) throws XMLStreamException {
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

  /** Returns the row of an address, from 1. */
  static int row(String address) throws XMLStreamException {
    int row = 0;
    for (int at = 0; at < address.length() && row <= MOST_ROWS; at++) {
      char c = address.charAt(at);
      row = c >= '0' && c <= '9' ? 10 * row + c - '0' : row;
    }
    if (row > MOST_ROWS) {
      throw new XMLStreamException("there is no row " + address);
    }
    return row;
  }
}

package org.hatstand.cli.input.spreadsheet;

import static org.hatstand.cli.input.spreadsheet.SheetXml.attribute;
import static org.hatstand.cli.input.spreadsheet.SheetXml.nextElement;
import static org.hatstand.cli.input.spreadsheet.SheetXml.nextInside;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/** The styles that show a number as a date or a time. Nothing else marks one in a workbook. */
final class DateStyles {
  private static final Pattern BUILT_IN = Pattern.compile("1[4-9]|2[0-27-9]|3[0-6]|4[57]|5[0-8]");

  /** Literal text, and colours or locales in brackets, whose letters say nothing of dates. */
  private static final Pattern LITERAL = Pattern.compile("\"[^\"]*+\"|[\\\\_*].|\\[[^\\]\\[]*+]");

  private static final Pattern DATE_PART = Pattern.compile("(?i)[dmyhs]");
  private static final Pattern ELAPSED = Pattern.compile("(?i)\\[(h++|m++|s++)]");

  private final Set<String> styles = new HashSet<>();

  void read(XMLStreamReader xml) throws XMLStreamException {
    Map<String, Boolean> custom = new HashMap<>();
    while (nextElement(xml)) {
      if (xml.getLocalName().equals("numFmt")) {
        custom.put(attribute(xml, "numFmtId"), isDate(attribute(xml, "formatCode")));
      } else if (xml.getLocalName().equals("cellXfs")) {
        for (int style = 0; nextInside(xml, "cellXfs"); ) {
          if (xml.getLocalName().equals("xf")) {
            String format = attribute(xml, "numFmtId");
            if (custom.getOrDefault(format, BUILT_IN.matcher(format).matches())) {
              styles.add(Integer.toString(style));
            }
            style++;
          }
        }
        return;
      }
    }
  }

  private static boolean isDate(String format) {
    return !ELAPSED.matcher(format).find()
        && DATE_PART.matcher(LITERAL.matcher(format).replaceAll("")).find();
  }

  /** Tells whether the cell at the cursor has such a style. */
  boolean shows(XMLStreamReader cell) {
    return !styles.isEmpty() && styles.contains(attribute(cell, "s"));
  }
}

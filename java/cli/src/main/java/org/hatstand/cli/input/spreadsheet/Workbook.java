package org.hatstand.cli.input.spreadsheet;

import com.fasterxml.aalto.stax.InputFactoryImpl;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.apache.commons.compress.utils.SeekableInMemoryByteChannel;
import org.apache.commons.io.FilenameUtils;
import org.hatstand.rows.InputException;

/**
 * The parts of an xlsx archive that its sheets share. Names are matched without their namespace,
 * which is all that sets a Strict workbook apart. The XML is read here because fastexcel fails on
 * ISO dates and hides whether formulas were calculated, and POI is many times this program's size.
 */
final class Workbook {
  private static final Pattern ESCAPE = Pattern.compile("_x(\\p{XDigit}{4})_");
  private static final String XLSXWRITER_CALCULATION_ID = "124519";

  record Worksheet(String name, String part) {}

  private record Relationship(String type, String part) {}

  final List<Worksheet> sheets = new ArrayList<>();
  final List<String> strings = new ArrayList<>();
  boolean countsFrom1904;

  /** Whether the writer left the formulas for a spreadsheet program to calculate. */
  boolean awaitsCalculation;

  private final XMLInputFactory factory = new InputFactoryImpl();
  private final Map<String, ZipArchiveEntry> entries = new HashMap<>();
  private final ZipFile zip;

  Workbook(InputStream in) throws IOException, XMLStreamException {
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    zip =
        ZipFile.builder()
            .setSeekableByteChannel(new SeekableInMemoryByteChannel(in.readAllBytes()))
            .get();
    Collections.list(zip.getEntries()).forEach(entry -> entries.put(key(entry.getName()), entry));
    String main = Objects.toString(partOfType(links(""), "/officeDocument"), "xl/workbook.xml");
    if (!entries.containsKey(key(main)) || !key(main).endsWith(".xml")) {
      throw new InputException(
          "This zip archive is not an xlsx workbook. Unpack it if it holds a text file; save an"
              + " .ods, .xlsb or .numbers spreadsheet as .xlsx or as CSV.");
    }
    Map<String, Relationship> links = links(main);
    readSettings(open(main), links);
    String shared = partOfType(links, "/sharedStrings");
    if (shared != null && entries.containsKey(key(shared))) {
      for (XMLStreamReader xml = open(shared); nextElement(xml); ) {
        if (xml.getLocalName().equals("si")) {
          strings.add(richText(xml));
        }
      }
    }
  }

  private void readSettings(XMLStreamReader xml, Map<String, Relationship> links)
      throws XMLStreamException {
    while (nextElement(xml)) {
      switch (xml.getLocalName()) {
        case "sheet" -> {
          Relationship link = links.get(attribute(xml, "id"));
          sheets.add(new Worksheet(attribute(xml, "name"), link == null ? "a sheet" : link.part));
        }
        case "workbookPr" -> countsFrom1904 |= attribute(xml, "date1904").matches("1|true");
        // In manual mode XlsxWriter does not ask for a calculation, but still stores zeros.
        case "calcPr" ->
            awaitsCalculation =
                attribute(xml, "fullCalcOnLoad").matches("1|true")
                    || (attribute(xml, "calcOnSave").matches("0|false")
                        && attribute(xml, "calcId").equals(XLSXWRITER_CALCULATION_ID));
        default -> {}
      }
    }
  }

  /** Returns the parts that a part refers to, by id. The archive itself is the part "". */
  private Map<String, Relationship> links(String part) throws IOException, XMLStreamException {
    String folder = part.substring(0, part.lastIndexOf('/') + 1);
    String list = folder + "_rels/" + part.substring(folder.length()) + ".rels";
    Map<String, Relationship> links = new HashMap<>();
    if (entries.containsKey(key(list))) {
      for (XMLStreamReader xml = open(list); nextElement(xml); ) {
        String target = attribute(xml, "Target").replace('\\', '/');
        links.put(
            attribute(xml, "Id"),
            new Relationship(
                attribute(xml, "Type"), target.startsWith("/") ? target : folder + target));
      }
    }
    return links;
  }

  private static String partOfType(Map<String, Relationship> links, String type) {
    return links.values().stream()
        .filter(link -> link.type.endsWith(type))
        .map(Relationship::part)
        .findFirst()
        .orElse(null);
  }

  private static String key(String part) {
    String path = FilenameUtils.normalize("/" + part.replaceFirst("^[/\\\\]+", ""), true);
    return Objects.toString(path, part).toLowerCase(Locale.ROOT);
  }

  XMLStreamReader open(String part) throws IOException, XMLStreamException {
    ZipArchiveEntry entry = entries.get(key(part));
    if (entry == null) {
      throw new IOException(part + " is missing");
    }
    return factory.createXMLStreamReader(zip.getInputStream(entry));
  }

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
        richText(xml);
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
}

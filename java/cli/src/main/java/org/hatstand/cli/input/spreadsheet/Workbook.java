package org.hatstand.cli.input.spreadsheet;

import static org.hatstand.cli.input.spreadsheet.SheetXml.attribute;
import static org.hatstand.cli.input.spreadsheet.SheetXml.nextElement;
import static org.hatstand.cli.input.spreadsheet.SheetXml.richText;

import com.fasterxml.aalto.stax.InputFactoryImpl;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.apache.commons.io.FilenameUtils;
import org.hatstand.cli.input.archive.UnpackLimit;
import org.hatstand.cli.input.archive.ZipArchive;
import org.hatstand.internal.text.Choices;
import org.hatstand.rows.InputException;

/**
 * The parts of an xlsx archive that its sheets share. Names are matched without their namespace,
 * which is all that sets a Strict workbook apart. The XML is read here because fastexcel fails on
 * ISO dates and hides whether formulas were calculated, and POI is many times this program's size.
 */
public final class Workbook {
  private static final String XLSXWRITER_CALCULATION_ID = "124519";

  /** A sheet as tab-separated lines, one for each of its rows, and what was done to get them. */
  public record SheetText(InputStream lines, List<String> notices) {}

  /** A chart or a macro module is listed among the sheets, but has no {@code part} with cells. */
  private record Worksheet(String name, boolean hidden, Optional<String> part) {}

  private record Relationship(String type, String part) {}

  private interface Reading<T> {
    T get() throws IOException, XMLStreamException;
  }

  /** The shared texts, spelt as cells. */
  final List<String> strings = new ArrayList<>();

  final DateStyles dates = new DateStyles();
  final UnpackLimit limit;
  boolean countsFrom1904;

  /** Whether the writer left the formulas for a spreadsheet program to calculate. */
  boolean awaitsCalculation;

  private final List<Worksheet> sheets = new ArrayList<>();
  private final XMLInputFactory factory = new InputFactoryImpl();
  private final Map<String, String> entries = new HashMap<>();
  private final ZipArchive zip;

  private Workbook(ZipArchive zip, UnpackLimit limit) {
    this.limit = limit;
    this.zip = zip;
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    zip.names().forEach(name -> entries.put(key(name), name));
  }

  /** Returns the workbook, if the archive is one. */
  public static Optional<Workbook> in(ZipArchive zip, UnpackLimit limit) {
    Workbook workbook = new Workbook(zip, limit);
    return attempt(workbook::readSharedParts) ? Optional.of(workbook) : Optional.empty();
  }

  private boolean readSharedParts() throws IOException, XMLStreamException {
    String main = Objects.toString(partOfType(links(""), "/officeDocument"), "xl/workbook.xml");
    if (!entries.containsKey(key(main)) && !entries.containsKey("/xl/_rels/workbook.xml.rels")) {
      return false;
    }
    Map<String, Relationship> links = links(main);
    readSettings(open(main), links);
    String shared = partOfType(links, "/sharedStrings");
    if (shared != null && entries.containsKey(key(shared))) {
      for (XMLStreamReader xml = open(shared); nextElement(xml); ) {
        if (xml.getLocalName().equals("si")) {
          strings.add(SheetRows.quoted(richText(xml)));
        }
      }
    }
    String styles = partOfType(links, "/styles");
    if (styles != null && entries.containsKey(key(styles))) {
      dates.read(open(styles));
    }
    return true;
  }

  private void readSettings(XMLStreamReader xml, Map<String, Relationship> links)
      throws XMLStreamException {
    while (nextElement(xml)) {
      switch (xml.getLocalName()) {
        case "sheet" -> {
          String id = attribute(xml, "id");
          Relationship link = links.getOrDefault(id, new Relationship("/worksheet", "a sheet"));
          sheets.add(
              new Worksheet(
                  attribute(xml, "name"),
                  attribute(xml, "state").matches("hidden|veryHidden"),
                  Optional.of(link.part)
                      .filter(part -> !id.isEmpty() && link.type.endsWith("/worksheet"))));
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

  /** Returns the name of the sheet that the user gave by its name or its number. */
  public String sheetCalled(String wanted) {
    boolean byNumber =
        sheets.stream().noneMatch(sheet -> sheet.name.equals(wanted))
            && wanted.matches("[1-9][0-9]{0,3}")
            && Integer.parseInt(wanted) <= sheets.size();
    return byNumber ? sheets.get(Integer.parseInt(wanted) - 1).name : sheet(wanted).name;
  }

  private Worksheet sheet(String name) {
    return Choices.find("sheet", name, sheets, Worksheet::name);
  }

  /** Names the hidden sheets that hold anything, or the visible ones. */
  public List<String> sheetsWithData(boolean hidden) {
    return sheets.stream()
        .filter(sheet -> sheet.hidden == hidden && sheet.part.isPresent())
        .filter(sheet -> attempt(() -> new SheetRows(this, sheet.part.get()).hasData()))
        .map(Worksheet::name)
        .toList();
  }

  public SheetText text(String name) {
    String part =
        sheet(name)
            .part
            .orElseThrow(() -> new InputException("The sheet '" + name + "' has no cells."));
    return attempt(
        () -> {
          MergedCells merged = new MergedCells(this, part);
          return new SheetText(
              limit.guard(
                  new SequenceInputStream(new Spreadsheet(new SheetRows(this, part), merged))),
              merged.notices());
        });
  }

  private static <T> T attempt(Reading<T> reading) {
    try {
      return reading.get();
    } catch (IOException | XMLStreamException | RuntimeException e) {
      throw unreadable(e);
    }
  }

  static InputException unreadable(Exception cause) {
    if (cause instanceof InputException own) {
      return own;
    }
    Throwable root = cause.getCause() instanceof IOException inner ? inner : cause;
    String problem =
        root instanceof RuntimeException
            ? "its XML cannot be understood"
            : Objects.toString(root.getMessage(), "it ends too early").replace('\n', ' ');
    return new InputException(
        "This workbook is damaged ("
            + problem
            + "). Get a new copy, or let a spreadsheet program repair it and save it again.");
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
    String path = FilenameUtils.normalize("/" + part.replaceAll("^[/\\\\]+|\0", ""), true);
    return Objects.toString(path, part).toLowerCase(Locale.ROOT);
  }

  InputStream bytes(String part) throws IOException {
    String name = entries.get(key(part));
    if (name == null) {
      throw new IOException(part + " is missing");
    }
    return zip.open(name);
  }

  XMLStreamReader open(String part) throws IOException, XMLStreamException {
    return factory.createXMLStreamReader(bytes(part));
  }
}

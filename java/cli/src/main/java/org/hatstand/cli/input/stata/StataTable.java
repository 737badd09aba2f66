package org.hatstand.cli.input.stata;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.hatstand.cli.input.binary.FileCursor;
import org.hatstand.cli.input.binary.TypedTable;
import org.hatstand.cli.input.columns.FileText;
import org.hatstand.cli.input.columns.SpoolSpace;
import org.hatstand.cli.input.columns.Storage;
import org.hatstand.cli.input.columns.TypedColumn;
import org.hatstand.cli.input.stata.StataHeader.StataVariable;
import org.hatstand.rows.InputException;

/** The rows of a Stata .dta file, read a block at a time. */
public final class StataTable implements TypedTable {
  private static final int BLOCK_BYTES = 1 << 18;
  private static final long DAYS_FROM_1960_TO_1970 = 3653;
  private static final long MILLISECONDS_A_DAY = 86_400_000;
  private static final Map<Character, String> PERIODS =
      Map.of('w', "weeks", 'm', "months", 'q', "quarters", 'h', "half-years");

  private final FileCursor data;
  private final StataHeader header;
  private final StataStrings strings;
  private final StataLabels labels;
  private final Charset encoding;
  private final List<String> names;
  private final List<String> warnings = new ArrayList<>();
  private boolean notUtf8;

  /** Checks the whole file's structure. {@code encoding} is null unless the user gave one. */
  public StataTable(FileChannel channel, Charset encoding, SpoolSpace space) throws IOException {
    this.encoding = encoding;
    FileCursor in = new FileCursor(channel, 0, channel.size(), "its header");
    header = new StataHeader(in);
    if (encoding != null && header.release >= 118) {
      throw new InputException(
          "--encoding does not apply to a file of Stata 14 or later, which is UTF-8. Leave it"
              + " out.");
    }
    strings = new StataStrings(in, header, space);
    labels = new StataLabels(in, header);
    data = new FileCursor(channel, header.dataStart, channel.size(), "its rows");
    data.order = in.order;
    names = header.variables.stream().map(variable -> decode(variable.name())).toList();
  }

  /** Tells whether a file that starts with these bytes is Stata's. */
  public static boolean recognises(byte[] head) {
    return StataHeader.recognises(head);
  }

  private String decode(byte[] text) {
    if (encoding == null) {
      return FileText.decode(text, () -> notUtf8 = true);
    }
    try {
      return encoding.newDecoder().decode(ByteBuffer.wrap(text)).toString();
    } catch (CharacterCodingException e) {
      throw FileText.unreadable(e);
    }
  }

  @Override
  public List<String> names() {
    return names;
  }

  @Override
  public long rows() {
    return header.rows;
  }

  /** Only the display format marks a date: this is the d of %td, or a space if there is none. */
  private static char calendar(StataVariable variable) {
    String format = variable.format().replaceFirst("^%-", "%");
    return format.startsWith("%d")
        ? 'd'
        : format.startsWith("%t") && format.length() > 2 ? format.charAt(2) : ' ';
  }

  @Override
  public Storage storage(int column) throws IOException {
    StataVariable variable = header.variables.get(column);
    boolean single = variable.type() == StataHeader.Type.FLOAT;
    char calendar = calendar(variable);
    if (calendar == 'C') {
      throw new InputException(
          "Column '"
              + names.get(column)
              + "' holds times that count leap seconds (%tC). Convert it in Stata with cofC().");
    }
    if (calendar == 'd' || calendar == 'c') {
      return new Storage(Storage.DAYS, false, false, Map.of());
    }
    String unit = PERIODS.containsKey(calendar) ? PERIODS.get(calendar) + " since 1960" : "";
    String table = variable.labelTable();
    if (table.isEmpty()
        || variable.type() == StataHeader.Type.STR
        || variable.type() == StataHeader.Type.STRL) {
      return new Storage(unit, single, false, Map.of());
    }
    if (labels.has(table)) {
      return new Storage(unit, single, false, labels.load(table, this::decode));
    }
    // Stata allows this, but a file without closing tags also looks so when it is cut short.
    if (!header.tagged) {
      warnings.add(
          "Column '"
              + names.get(column)
              + "' refers to value labels that the file does not hold, so it was read as numbers."
              + " The file may be cut short.");
    }
    return new Storage(unit, single, false, Map.of());
  }

  @Override
  public void read(List<TypedColumn> columns) throws IOException {
    int width = header.rowWidth;
    int step = Math.max(1, BLOCK_BYTES / Math.max(1, width));
    char[] calendars = new char[columns.size()];
    for (int k = 0; k < calendars.length; k++) {
      calendars[k] = calendar(header.variables.get(columns.get(k).column));
    }
    for (long first = 0; first < header.rows; first += step) {
      int count = (int) Math.min(step, header.rows - first);
      ByteBuffer block = ByteBuffer.wrap(data.bytes((long) count * width)).order(data.order);
      for (int k = 0; k < calendars.length; k++) {
        TypedColumn column = columns.get(k);
        StataVariable variable = header.variables.get(column.column);
        for (int i = 0; i < count; i++) {
          cell(block, i * width + variable.offset(), variable, calendars[k], column);
        }
      }
    }
  }

  private void cell(
      ByteBuffer block, int at, StataVariable variable, char calendar, TypedColumn into)
      throws IOException {
    switch (variable.type()) {
      case STR ->
          into.text(
              decode(
                  StataHeader.terminated(
                      block.array(), block.arrayOffset() + at, variable.width())));
      case STRL -> into.text(decode(strings.of(block, at)));
      case BYTE -> whole(block.get(at), Byte.MAX_VALUE, calendar, into);
      case INT -> whole(block.getShort(at), Short.MAX_VALUE, calendar, into);
      case LONG -> whole(block.getInt(at), Integer.MAX_VALUE, calendar, into);
      case FLOAT -> {
        float value = block.getFloat(at);
        if (value >= 0x1p127f) {
          missing((block.getInt(at) - 0x7f00_0000) >> 11, into);
        } else {
          number(value, true, calendar, into);
        }
      }
      case DOUBLE -> {
        double value = block.getDouble(at);
        if (value >= 0x1p1023) {
          missing((block.getLong(at) - 0x7fe0_0000_0000_0000L) >> 40, into);
        } else {
          number(value, false, calendar, into);
        }
      }
    }
  }

  /** The top 27 values of each type are missing, and before format 113 only the very top. */
  private void whole(int value, int largest, char calendar, TypedColumn into) {
    int firstMissing = header.release >= 113 ? largest - 26 : largest;
    if (value >= firstMissing) {
      missing(value - firstMissing, into);
    } else {
      number(value, false, calendar, into);
    }
  }

  private static void missing(long code, TypedColumn into) {
    into.missing(code >= 1 && code <= 26 ? "'." + (char) ('a' + code - 1) + "'" : "'.'");
  }

  private static void number(double value, boolean single, char calendar, TypedColumn into) {
    if (calendar == 'd') {
      double days = value - DAYS_FROM_1960_TO_1970;
      into.number(
          days,
          () ->
              days == (int) days
                  ? LocalDate.ofEpochDay((int) days).toString()
                  : Double.toString(days));
    } else if (calendar == 'c') {
      double milliseconds = value - (double) (DAYS_FROM_1960_TO_1970 * MILLISECONDS_A_DAY);
      into.number(
          milliseconds / MILLISECONDS_A_DAY,
          () -> Instant.ofEpochMilli(Math.round(milliseconds)).toString().replace("Z", ""));
    } else {
      into.number(value, () -> TypedColumn.spell(value, single));
    }
  }

  @Override
  public List<String> notices() {
    return notUtf8
        ? List.of(
            "The file's text is not UTF-8, and was read as Windows-1252."
                + (header.release < 118 ? " If names look wrong, give --encoding." : ""))
        : List.of();
  }

  @Override
  public List<String> warnings() {
    return warnings;
  }
}

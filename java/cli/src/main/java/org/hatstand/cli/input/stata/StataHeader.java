package org.hatstand.cli.input.stata;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.hatstand.cli.input.binary.FileCursor;
import org.hatstand.rows.InputException;

/**
 * Everything above the rows of a .dta file. From format 117 on, each section sits between tags. The
 * sections are walked and the file's map of them is ignored, so that every size gets checked.
 */
final class StataHeader {
  private static final String OPENING = "<stata_dta>";

  /** More than any edition of Stata can hold. */
  private static final int MOST_VARIABLES = 1 << 17;

  enum Type {
    BYTE,
    INT,
    LONG,
    FLOAT,
    DOUBLE,
    STR,
    STRL
  }

  /** The texts are undecoded, and {@code offset} counts bytes from the start of a row. */
  record StataVariable(
      byte[] name, Type type, int offset, int width, String format, String labelTable) {}

  private record Slot(Type type, int width) {}

  private static final List<Slot> NUMBERS =
      List.of(
          new Slot(Type.BYTE, 1),
          new Slot(Type.INT, 2),
          new Slot(Type.LONG, 4),
          new Slot(Type.FLOAT, 4),
          new Slot(Type.DOUBLE, 8));

  final boolean tagged;
  final int release;
  final long rows;
  final List<StataVariable> variables = new ArrayList<>();
  final int nameWidth;
  final long dataStart;
  int rowWidth;

  private final FileCursor in;

  /** Leaves the cursor behind the rows. */
  StataHeader(FileCursor in) throws IOException {
    this.in = in;
    tagged = in.unsigned(1) == '<';
    in.seek(0);
    expect(OPENING + "<header><release>");
    release = readRelease();
    nameWidth = release >= 118 ? 129 : release >= 110 ? 33 : 9;
    expect("</release><byteorder>");
    String order = tagged ? ascii(3) : in.unsigned(1) == 1 ? "MSF" : "LSF";
    if (!order.matches("[LM]SF")) {
      throw new IOException("its header names no byte order");
    }
    in.order = order.equals("MSF") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
    in.pass(tagged ? 0 : 2);
    expect("</byteorder><K>");
    long count = in.unsigned(release == 119 ? 4 : 2);
    if (count > MOST_VARIABLES) {
      throw new IOException("its header claims " + count + " variables");
    }
    expect("</K><N>");
    rows = in.unsigned(release >= 118 ? 8 : 4);
    expect("</N><label>");
    in.pass(tagged ? in.unsigned(release == 117 ? 1 : 2) : 81);
    expect("</label><timestamp>");
    in.pass(tagged ? in.unsigned(1) : 18);
    expect("</timestamp></header><map>");
    in.pass(tagged ? 14 * 8 : 0);
    expect("</map>");
    in.part = "the descriptions of its " + count + " variables";
    in.require(count * nameWidth);
    readVariables((int) count);
    passCharacteristics();
    expect("<data>");
    dataStart = in.position();
    passRows();
  }

  static boolean recognises(byte[] head) {
    return new String(head, ISO_8859_1).startsWith(OPENING)
        || (head.length > 2
            && head[0] >= 102
            && head[0] <= 115
            && (head[1] == 1 || head[1] == 2)
            && head[2] == 1);
  }

  private int readRelease() throws IOException {
    String found = tagged ? ascii(3) : Long.toString(in.unsigned(1));
    if (!found.matches("\\d+")) {
      throw new IOException("its header names no format");
    }
    if (!found.matches(tagged ? "11[789]" : "108|11[01345]")) {
      throw new InputException(
          "This Stata file has format "
              + found
              + ", and Hatstand reads 108 to 119. Save it again in Stata with saveold.");
    }
    return Integer.parseInt(found);
  }

  private void readVariables(int count) throws IOException {
    expect("<variable_types>");
    List<Slot> slots = new ArrayList<>();
    for (int j = 0; j < count; j++) {
      slots.add(slot((int) in.unsigned(tagged ? 2 : 1)));
    }
    expect("</variable_types><varnames>");
    List<byte[]> names = texts(count, nameWidth);
    expect("</varnames><sortlist>");
    in.pass((count + 1L) * (release == 119 ? 4 : 2));
    expect("</sortlist><formats>");
    List<byte[]> formats = texts(count, release >= 118 ? 57 : release >= 114 ? 49 : 12);
    expect("</formats><value_label_names>");
    List<byte[]> tables = texts(count, nameWidth);
    expect("</value_label_names><variable_labels>");
    in.pass(count * (release >= 118 ? 321L : 81L));
    expect("</variable_labels>");
    for (int j = 0; j < count; j++) {
      Slot slot = slots.get(j);
      variables.add(
          new StataVariable(
              names.get(j),
              slot.type,
              rowWidth,
              slot.width,
              new String(formats.get(j), ISO_8859_1),
              new String(tables.get(j), ISO_8859_1)));
      rowWidth += slot.width;
    }
  }

  private Slot slot(int code) throws IOException {
    boolean lettered = release <= 110;
    int number = tagged ? 65530 - code : lettered ? "bilfd".indexOf(code) : code - 251;
    if (number >= 0 && number < NUMBERS.size()) {
      return NUMBERS.get(number);
    }
    if (code == 32768) {
      return new Slot(Type.STRL, 8);
    }
    int width = lettered ? code - 127 : code;
    if (width < 0 || width > (tagged ? 2045 : 244)) {
      throw new IOException("a variable has the unknown type " + code);
    }
    return new Slot(Type.STR, width);
  }

  private List<byte[]> texts(int count, int width) throws IOException {
    List<byte[]> texts = new ArrayList<>();
    for (int j = 0; j < count; j++) {
      texts.add(terminated(in.bytes(width), 0, width));
    }
    return texts;
  }

  /** Returns a field up to its first zero. What follows that is left over from earlier values. */
  static byte[] terminated(byte[] bytes, int from, int width) {
    int to = from;
    while (to < from + width && bytes[to] != 0) {
      to++;
    }
    return Arrays.copyOfRange(bytes, from, to);
  }

  private void passCharacteristics() throws IOException {
    in.part = "its notes";
    if (tagged) {
      expect("<characteristics>");
      while (accept("<ch>")) {
        in.pass(in.unsigned(4));
        expect("</ch>");
      }
      expect("</characteristics>");
      return;
    }
    for (boolean more = true; more; ) {
      more = in.unsigned(1) != 0;
      in.pass(in.unsigned(release == 108 ? 2 : 4));
    }
  }

  private void passRows() throws IOException {
    long room = in.remaining() / Math.max(1, rowWidth);
    String claim = Long.toUnsignedString(rows) + " rows";
    if (rows < 0 || rows > room) {
      throw new EOFException("its header claims " + claim + ", but it has room for " + room);
    }
    in.pass(rows * rowWidth);
    in.part = "what follows the " + claim + " that its header claims";
    expect("</data>");
  }

  /** Passes tags that the newer formats must have here. */
  void expect(String tags) throws IOException {
    if (tagged && !ascii(tags.length()).equals(tags)) {
      throw new IOException(tags + " is not in its place in " + in.part);
    }
  }

  /** Passes a tag if it comes next. */
  boolean accept(String tag) throws IOException {
    long start = in.position();
    boolean found = ascii(tag.length()).equals(tag);
    if (!found) {
      in.seek(start);
    }
    return found;
  }

  private String ascii(int length) throws IOException {
    return new String(in.bytes(length), ISO_8859_1);
  }
}

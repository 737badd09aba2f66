package org.hatstand.cli.input.stata;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;
import org.hatstand.cli.input.binary.FileCursor;
import org.hatstand.cli.input.columns.TypedColumn;

/** The tables of value labels that end a .dta file. A table is loaded only if it is used. */
final class StataLabels {
  private record Place(long start, int count, long textBytes) {}

  private final FileCursor in;
  private final Map<String, Place> tables = new HashMap<>();

  /** Walks from the cursor to the end of the file. */
  StataLabels(FileCursor in, StataHeader header) throws IOException {
    this.in = in;
    // In the older formats, only these checks show that a header claims too few rows.
    in.part = "the value labels that follow its " + header.rows + " rows";
    header.expect("<value_labels>");
    while (header.tagged ? header.accept("<lbl>") : in.remaining() > 0) {
      long length = in.unsigned(4);
      byte[] name = StataHeader.terminated(in.bytes(header.nameWidth), 0, header.nameWidth);
      in.pass(3);
      long count = in.unsigned(4);
      long textBytes = in.unsigned(4);
      if (length != 8 + 8 * count + textBytes) {
        throw new IOException("the sizes do not add up in " + in.part);
      }
      tables.put(new String(name, ISO_8859_1), new Place(in.position(), (int) count, textBytes));
      in.pass(length - 8);
      header.expect("</lbl>");
    }
    header.expect("</value_labels></stata_dta>");
  }

  boolean has(String table) {
    return tables.containsKey(table);
  }

  Map<Double, String> load(String table, Function<byte[], String> decoder) throws IOException {
    Place place = tables.get(table);
    in.part = "a table of value labels";
    in.seek(place.start);
    ByteBuffer starts = ByteBuffer.wrap(in.bytes(4L * place.count)).order(in.order);
    ByteBuffer codes = ByteBuffer.wrap(in.bytes(4L * place.count)).order(in.order);
    byte[] text = in.bytes(place.textBytes);
    Map<Double, String> labels = new HashMap<>();
    for (int k = 0; k < place.count; k++) {
      int start = starts.getInt();
      double code = codes.getInt();
      if (start < 0 || start >= text.length) {
        throw new IOException("a value label lies outside its table");
      }
      String label = decoder.apply(StataHeader.terminated(text, start, text.length - start));
      labels.put(code, label.isEmpty() ? TypedColumn.spell(code, false) : label);
    }
    return labels;
  }
}

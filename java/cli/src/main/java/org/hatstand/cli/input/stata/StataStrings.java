package org.hatstand.cli.input.stata;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.hatstand.cli.input.binary.FileCursor;
import org.hatstand.cli.input.columns.Spool;
import org.hatstand.cli.input.columns.SpoolSpace;

/**
 * The long strings (strL) of a .dta file. A cell names the variable and the row that first had its
 * text, and the texts follow the rows. Their places are spooled, since every row may have its own.
 */
final class StataStrings {
  /** Pairs of a row and a place in the file, by ascending row. */
  private static final class Places {
    final Spool pairs;
    long count;
    long lastRow = -1;
    long lastFound = -1;

    Places(SpoolSpace space) {
      pairs = new Spool(space);
    }
  }

  private final FileCursor in;
  private final Map<Long, Places> byVariable = new HashMap<>();
  private final double[] pair = new double[2];
  private int variableBits;

  /** Walks the section at the cursor. */
  StataStrings(FileCursor in, StataHeader header, SpoolSpace space) throws IOException {
    this.in = in;
    variableBits = header.release == 117 ? 32 : header.release == 118 ? 16 : 24;
    if (!header.tagged) {
      return;
    }
    in.part = "its long strings";
    header.expect("<strls>");
    while (header.accept("GSO")) {
      long variable = in.unsigned(4);
      long row = in.unsigned(header.release == 117 ? 4 : 8);
      if (variable > header.variables.size()) {
        throw new IOException("a long string belongs to no variable");
      }
      if (header.release == 119 && byVariable.isEmpty() && isSplitAsIn118(header, variable, row)) {
        variableBits = 16;
      }
      Places places = byVariable.computeIfAbsent(variable, key -> new Places(space));
      if (row <= places.lastRow) {
        throw new IOException("its long strings are out of order");
      }
      in.pass(1);
      places.pairs.append(new double[] {(double) row, (double) in.position()}, 2);
      places.lastRow = row;
      places.count++;
      in.pass(in.unsigned(4));
    }
    header.expect("</strls>");
  }

  /**
   * R's haven splits the cells of format 119 as those of 118 are split. The cell that first had a
   * text refers to itself, which shows the split.
   */
  private boolean isSplitAsIn118(StataHeader header, long variable, long row) throws IOException {
    if (variable < 1 || row < 1 || row > header.rows) {
      return false;
    }
    long place = in.position();
    int offset = header.variables.get((int) variable - 1).offset();
    in.seek(header.dataStart + (row - 1) * header.rowWidth + offset);
    boolean found = in.unsigned(2) == variable && in.unsigned(6) == row;
    in.seek(place);
    return found;
  }

  /** Returns the text that the cell at {@code at} refers to. */
  byte[] of(ByteBuffer rows, int at) throws IOException {
    long cell = rows.getLong(at);
    if (cell == 0) {
      return new byte[0];
    }
    boolean big = rows.order() == ByteOrder.BIG_ENDIAN;
    int lowBits = big ? 64 - variableBits : variableBits;
    long low = cell & ((1L << lowBits) - 1);
    long high = cell >>> lowBits;
    Places places = byVariable.get(big ? high : low);
    if (places == null || !find(places, big ? low : high)) {
      throw new IOException("a cell refers to a long string that it does not hold");
    }
    in.part = "a long string";
    in.seek((long) pair[1]);
    byte[] text = in.bytes(in.unsigned(4));
    boolean terminated = text.length > 0 && text[text.length - 1] == 0;
    return terminated ? Arrays.copyOf(text, text.length - 1) : text;
  }

  /** A binary search, whose first guess is the next string, as it is in a column of names. */
  private boolean find(Places places, long row) {
    long from = 0;
    long to = places.count - 1;
    for (long guess = Math.min(places.lastFound + 1, to); from <= to; guess = (from + to) >>> 1) {
      places.pairs.read(2 * guess, pair, 2);
      if ((long) pair[0] == row) {
        places.lastFound = Math.max(places.lastFound, guess);
        return true;
      }
      if ((long) pair[0] < row) {
        from = guess + 1;
      } else {
        to = guess - 1;
      }
    }
    return false;
  }
}

package org.hatstand.cli.input.columns;

/** What the reader of text must know about cells that came from a workbook. */
public final class SheetCells {
  /** A formula without a result. It looks like a number, but no stored one is given a plus sign. */
  public static final String UNCALCULATED = "+0";

  private SheetCells() {}

  /** Returns the letters of a column that is counted from 0. */
  public static String letters(int column) {
    return (column < 26 ? "" : letters(column / 26 - 1)) + (char) ('A' + column % 26);
  }
}

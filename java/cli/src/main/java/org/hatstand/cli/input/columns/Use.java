package org.hatstand.cli.input.columns;

/** A column of the file, and how it is to be read. One column may be read in several ways. */
public record Use(int column, Purpose kind) {
  /** The ways to read a column. */
  public enum Purpose {
    /** All numbers or all text; a mixture is an error. */
    INFERRED,
    /** Every cell is a level, even if it looks like a number. */
    FACTOR,
    /** Like a factor, but with any number of levels. */
    GROUP,
    /** Text that is kept as it is. */
    LABEL
  }
}

package org.hatstand.internal.rows;

import org.hatstand.rows.InputException;

/** The sizes that Hatstand refuses at once, rather than running out of memory later. */
public final class Limits {
  /** The widest model matrix: the work grows with the cube of the width. */
  public static final int MAX_COLUMNS = 2000;

  /** How to get a larger heap, in each front end. */
  public static final String MORE_HEAP =
      "Give Java more memory: -Xmx4g in Java, HATSTAND_JAVA_OPTIONS=-Xmx4g for the command line and"
          + " Python, options(java.parameters = \"-Xmx4g\") at the start of an R session.";

  private static final long MAX_ARRAY = Integer.MAX_VALUE - 8;

  private Limits() {}

  /** Refuses a model matrix that is empty or too wide. */
  public static void checkShape(long rows, long columns) {
    if (rows <= 0) {
      throw new InputException("There is no usable row: the data is empty.");
    }
    if (columns <= 0) {
      throw new InputException(
          "The model has no columns: give it a predictor, or an intercept if it absorbs no"
              + " effects.");
    }
    if (columns > MAX_COLUMNS) {
      String message =
          "The model has %s columns and the limit is %s. Drop terms, or merge the levels of a"
              + " factor that has many; an identifier column should not be a predictor.";
      throw new InputException(message.formatted(columns, MAX_COLUMNS));
    }
    checkHeap(64 * columns * columns, "A model with " + columns + " columns");
  }

  /** Refuses work that needs more than the heap can give. */
  public static void checkHeap(long bytes, String work) {
    long heap = Runtime.getRuntime().maxMemory();
    if (bytes > 0.8 * heap) {
      String message = "%s needs about %s MB, and Java has %s MB. %s";
      throw new InputException(message.formatted(work, bytes >> 20, heap >> 20, MORE_HEAP));
    }
  }

  /** Returns the length of a {@code double} array, if Java can hold one that long. */
  public static int arrayLength(long values, String what) {
    if (values > MAX_ARRAY) {
      String message =
          "%s would hold %s values, and a Java array holds at most %s. Ask for fewer measures at a"
              + " time, or take them block by block.";
      throw new InputException(message.formatted(what, values, MAX_ARRAY));
    }
    checkHeap(8 * values, what);
    return (int) values;
  }
}

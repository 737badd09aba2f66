package org.hatstand.rows;

/**
 * Input that cannot be diagnosed. The message names the cause and, where there is one, the cure.
 */
public final class InputException extends IllegalArgumentException {
  private static final long serialVersionUID = 1;

  private final String subject;
  private final long row;
  private final String advice;

  /** A problem that is not tied to one row. */
  public InputException(String message) {
    super(message);
    this.subject = message;
    this.row = -1;
    this.advice = "";
  }

  /** A problem in one row, counted from 0: "{@code subject} in row N: {@code advice}". */
  public InputException(String subject, long row, String advice) {
    super(subject + " in row " + (row + 1) + ": " + advice);
    this.subject = subject;
    this.row = row;
    this.advice = advice;
  }

  /** Returns the message with the row called by the user's own label. */
  public String describe(RowLabels labels) {
    return naming(labels).getMessage();
  }

  /**
   * Returns this problem with its row called by the user's own label.
   *
   * @hidden
   */
  public InputException naming(RowLabels labels) {
    return row < 0
        ? this
        : new InputException(subject + " in row " + labels.of(row) + ": " + advice);
  }
}

package org.hatstand.internal.report;

import org.hatstand.rows.RowLabels;

/**
 * The user's words for a model and its rows.
 *
 * @param title what the model is called, such as its formula
 * @param groups the names of groups of rows, by their number
 */
public record Naming(String title, String response, RowLabels rows, RowLabels groups) {
  /** For a model that nobody has named. */
  public static final Naming PLAIN =
      new Naming("Regression", "y", RowLabels.NUMBERS, RowLabels.NUMBERS);

  /** Returns these names with others for the rows. */
  public Naming withRows(RowLabels labels) {
    return new Naming(title, response, labels, groups);
  }
}

package org.hatstand.rows;

import java.util.List;

/** The columns of a {@link RowBlock} that follow the model matrix. */
public enum Slot {
  RESPONSE(0, Double.NaN),
  WEIGHTS(1, 1),
  OFFSET(2, 0),
  /** The weight that a row had before it was held out of the fit; 0 for any other row. */
  HELD_OUT(3, 0),
  /** A generalized linear model's own deviance residual. */
  DEVIANCE(4, Double.NaN),
  /** A generalized linear model's own Pearson residual. */
  PEARSON(5, Double.NaN),
  /** A generalized linear model's fitted mean. */
  MEAN(6, Double.NaN),
  /** A generalized linear model's response, where {@link #RESPONSE} holds the working one. */
  OBSERVED(7, Double.NaN);

  static final List<Slot> ALL = List.of(values());

  private final int position;
  private final double whenAbsent;

  Slot(int position, double whenAbsent) {
    this.position = position;
    this.whenAbsent = whenAbsent;
  }

  int position() {
    return position;
  }

  double whenAbsent() {
    return whenAbsent;
  }
}

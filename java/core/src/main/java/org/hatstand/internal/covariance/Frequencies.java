package org.hatstand.internal.covariance;

import java.io.Serializable;
import org.hatstand.internal.request.Request;

/**
 * How many observations each row stands for, which makes a sandwich that of the repeated rows.
 *
 * @param ofRow by position; empty if each row is one observation
 * @param counted whether n in the small-sample factor is the observations. statsmodels takes the
 *     rows.
 */
record Frequencies(double[] ofRow, boolean counted) implements Serializable {
  static final Frequencies NONE = new Frequencies(new double[0], false);

  /** Only a fitted generalized model has frequencies, and only that has Pearson residuals. */
  static Frequencies from(Request request, boolean usuallyCounted) {
    boolean counted = request.flag("count_repeats").orElse(usuallyCounted);
    return request.has("pearson") && request.has("frequency")
        ? new Frequencies(request.array("frequency"), counted)
        : NONE;
  }

  boolean isEmpty() {
    return ofRow.length == 0;
  }

  double of(long row) {
    return isEmpty() ? 1 : ofRow[(int) row];
  }
}

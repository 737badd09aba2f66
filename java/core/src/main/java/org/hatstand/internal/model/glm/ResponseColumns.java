package org.hatstand.internal.model.glm;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;

/**
 * Where the rows hold a generalized linear model's response and weights.
 *
 * @param fitted whether the usual roles hold a fitter's working values, and others the data
 * @param failures whether the response counts successes, beside a count of failures
 * @param frequencies whether a row stands for several observations
 */
record ResponseColumns(boolean fitted, boolean failures, boolean frequencies)
    implements Serializable {
  static final Role FAILURES = new Role("failures", 0);
  static final Role FREQUENCY = new Role("frequency", 1);
  static final Role PRIOR = new Role("prior_weights", 1);

  List<Role> roles() {
    List<Role> roles =
        new ArrayList<>(fitted ? List.of(PRIOR) : failures ? List.of(FAILURES) : List.of());
    if (frequencies) {
      roles.add(FREQUENCY);
    }
    return roles;
  }

  static void copy(RowBlock block, Role role, int from, int size, double[] to) {
    int slot = block.slot(role);
    if (block.array(slot) == null) {
      Arrays.fill(to, 0, size, role.whenAbsent());
    } else {
      System.arraycopy(block.array(slot), block.start(slot) + from, to, 0, size);
    }
  }

  /**
   * Reads each row's response, and its prior weight with any trials and frequency multiplied in.
   */
  void read(RowBlock block, int from, int size, double[] y, double[] prior) {
    copy(block, fitted ? ImportedGlm.OBSERVED : Role.RESPONSE, from, size, y);
    copy(block, Role.WEIGHTS, from, size, prior);
    for (int i = 0; i < size && fitted; i++) {
      prior[i] = prior[i] > 0 ? block.get(PRIOR, from + i) : prior[i];
    }
    for (int i = 0; i < size && failures; i++) {
      double other = block.get(FAILURES, from + i);
      double trials = y[i] + other;
      if (y[i] < 0 || other < 0 || Double.isInfinite(trials)) {
        String counts = Words.number(y[i]) + " successes and " + Words.number(other) + " failures";
        throw new InputException(
            "There are " + counts,
            block.position(from + i),
            "both must be finite, and zero or more.");
      }
      y[i] = trials == 0 ? 0 : y[i] / trials;
      prior[i] *= trials;
    }
  }

  /** Returns the number of observations that a row stands for. */
  double frequency(RowBlock block, int row) {
    return frequencies ? block.get(FREQUENCY, row) : 1;
  }
}

package org.hatstand.internal.rows;

import java.io.Serializable;
import java.util.List;
import java.util.stream.Stream;

/**
 * A column that travels with the model matrix. Every block has room for the four declared here, and
 * a model or a covariance may ask for others by name.
 *
 * @param name what the column is called in a request
 * @param whenAbsent each row's value if the column was not given
 */
public record Role(String name, double whenAbsent) implements Serializable {
  public static final Role RESPONSE = new Role("y", Double.NaN);

  public static final Role WEIGHTS = new Role("weights", 1);

  /** What is subtracted from the response. */
  public static final Role OFFSET = new Role("offset", 0);

  /** The weight that a row had before it was held out of the fit; 0 for any other row. */
  public static final Role HELD_OUT = new Role("held_out", 0);

  /** The roles of every block, in their order there. */
  public static final List<Role> USUAL = List.of(RESPONSE, WEIGHTS, OFFSET, HELD_OUT);

  /** Returns the usual roles followed by these. */
  public static List<Role> usualAnd(List<Role> others) {
    return Stream.concat(USUAL.stream(), others.stream()).distinct().toList();
  }

  /** Returns the role of an excluded instrument, counted from 0. */
  public static Role instrument(int index) {
    return new Role("instrument_" + (index + 1), Double.NaN);
  }
}

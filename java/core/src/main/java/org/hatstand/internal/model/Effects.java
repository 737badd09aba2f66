package org.hatstand.internal.model;

import java.util.List;
import org.hatstand.internal.rows.Grouping;

/** The effects that a fit has absorbed. Rows go by their position, and vectors are scaled by √w. */
public interface Effects {
  /** Returns the factors. */
  List<Grouping> factors();

  /** Returns the part of a vector, with a value for every input row, that the effects explain. */
  double[] project(double[] vector);

  /** Returns the lower triangle of the effects' own hat matrix among some rows in the fit. */
  double[][] hatAmong(int[] rows);
}

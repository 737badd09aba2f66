package org.hatstand.internal.model;

import java.io.Serializable;
import java.util.List;
import java.util.Set;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.Rows;

/** A kind of regression with its settings. Immutable. */
public interface Model extends Serializable {
  /** Returns what to call it in a sentence, such as "a linear model". */
  String kind();

  /** Returns what its estimates can give. */
  Set<Quantity> offers();

  /** Returns the quantities whose measures are meant by "all". */
  default Set<Quantity> listed() {
    return offers();
  }

  /** Returns the columns that it reads beside the usual ones. */
  default List<Role> roles() {
    return List.of();
  }

  /** Returns the factors whose effects it absorbs. */
  default List<Grouping> absorbed() {
    return List.of();
  }

  /** Fits the rows, well enough to evaluate every one of them. */
  Estimate fit(Rows rows);

  /**
   * Fits the rows and scans them. A model that checks its fit in a pass of its own can scan in that
   * one, and may have to repeat it, so a scan with side effects must overwrite, not append.
   */
  default <A> Scanned<A> fit(Rows rows, Scan<A> scan) {
    Estimate estimate = fit(rows);
    return new Scanned<>(estimate, Scan.run(rows, estimate, scan));
  }

  /** Refuses, by name, what needs a quantity that this model does not offer. */
  default void require(String what, Set<Quantity> needs) {
    for (Quantity quantity : Quantity.values()) {
      if (needs.contains(quantity) && !offers().contains(quantity)) {
        throw quantity.refusal(what, kind());
      }
    }
  }

  /** An estimate, and the result of a scan of its rows. */
  record Scanned<A>(Estimate estimate, A result) {}
}

package org.hatstand.internal.model;

import java.io.Serializable;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.hatstand.internal.model.Facet.ExactDeletions;
import org.hatstand.internal.model.Facet.Instruments;
import org.hatstand.internal.model.Facet.SumsOfSquares;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/** A kind of regression with its settings. Immutable. */
public interface Model extends Serializable {
  /** Returns what to call it in a sentence, such as "a linear model". */
  String kind();

  /** Returns what its estimates can give. */
  Facets<? extends Estimate> facets();

  /** Returns the facets whose measures are not meant by "all". */
  default Set<Class<? extends Facet>> unlisted() {
    return Set.of();
  }

  /** Returns the columns that it reads beside the usual ones. */
  default List<Role> roles() {
    return List.of();
  }

  /** Returns the factors whose effects it absorbs. */
  default List<Grouping> absorbed() {
    return List.of();
  }

  /** Returns the user's rows as the model takes them, once and for all its fits. */
  default Rows prepared(Rows rows) {
    return rows;
  }

  /** Refuses a fit to the user's own rows for a fault that in a refit would be a finding. */
  default void confirm(Estimate fit) {}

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

  /** Refuses, by name, what needs a facet that this model does not offer. */
  default void require(String what, Collection<Class<? extends Facet>> needs) {
    if (facets().hasAll(needs)) {
      return;
    }
    Set<Class<? extends Facet>> lacking = new HashSet<>(needs);
    lacking.removeIf(facet -> facets().hasAll(Set.of(facet)));
    List<String> names =
        lacking.stream()
            .map(facet -> facet.getAnnotation(Facet.Called.class).value())
            .sorted()
            .toList();
    String verdict =
        lacking.contains(ExactDeletions.class)
                && !facets().hasAll(Set.of(SumsOfSquares.class))
                && !facets().hasAll(Set.of(Instruments.class))
            ? "is for linear models only"
            : "is not offered here";
    throw new InputException(
        "%s %s: it needs %s, which %s does not have."
            .formatted(what, verdict, Words.list(names, 3), kind()));
  }

  /** An estimate, and the result of a scan of its rows. */
  record Scanned<A>(Estimate estimate, A result) {}
}

package org.hatstand.internal.query;

import java.util.Set;
import org.hatstand.internal.model.Quantity;

/**
 * One question about a study, with its settings. Immutable.
 *
 * @param <R> the result, as the typed API gives it
 */
public interface Query<R> {
  /** Returns what a request, and a refusal, call it. */
  String name();

  /** Returns what the model must offer. */
  default Set<Quantity> needs() {
    return Set.of();
  }

  /** Tells whether the result is small, costly, and of use to a later request. */
  default boolean isLasting() {
    return false;
  }

  /** Works out the result. Front ends call {@link Study#run}, which checks the needs first. */
  R run(Study study);

  /** Turns the result into tables, whose names no other query uses, and words. */
  Answer present(R result, Study study);
}

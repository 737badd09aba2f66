package org.hatstand.internal.query;

import org.hatstand.internal.document.Answer;

/**
 * One question about a study, with its settings. Immutable. Its line in {@link Queries} gives its
 * name and what it needs.
 *
 * @param <R> the result, as the typed API gives it
 */
public interface Query<R> {

  /** Tells whether the result is small, costly, and of use to a later request. */
  default boolean isLasting() {
    return false;
  }

  /** Works out the result. Front ends call {@link Study#run}, which checks the needs first. */
  R run(Study study);

  /** Turns the result into tables, whose names no other query uses, and words. */
  Answer present(R result, Study study);
}

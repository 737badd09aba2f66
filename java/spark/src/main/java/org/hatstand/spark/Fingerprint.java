package org.hatstand.spark;

import java.io.Serializable;

/** What a partition held when it was read, so that a later reading can be checked against it. */
final class Fingerprint implements Serializable {
  private static final long serialVersionUID = 1;

  static final String CHANGED =
      "The DataFrame gave different rows when it was read again, so the fit would not belong to"
          + " them. Write it to storage or checkpoint() it first, and diagnose that.";

  long rows;
  long contents;
  long order;

  Fingerprint add(Batch batch) {
    rows += batch.size();
    contents += batch.contents;
    order = Batch.mix(order + batch.order);
    return this;
  }

  /** Rows may come in another order, as they do after a shuffle, but must be the same rows. */
  boolean matches(Fingerprint first) {
    return rows == first.rows && contents == first.contents;
  }

  /** Throws a JDK exception, because the driver may be unable to load one of ours from a task. */
  void requireSame(Fingerprint first) {
    if (!matches(first)) {
      throw new IllegalStateException(CHANGED);
    }
  }
}

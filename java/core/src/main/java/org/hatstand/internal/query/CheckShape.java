package org.hatstand.internal.query;

import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.Limits;

/** Refuses a model matrix that is too large, before a front end spends memory on building it. */
public record CheckShape(long rows, long columns) implements Query<Boolean> {
  static final String NAME = "check_shape";

  static CheckShape from(Request request) {
    return new CheckShape(request.whole("n", 0), request.whole("p", 0));
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public Boolean run(Study study) {
    Limits.checkShape(rows, columns);
    return true;
  }

  @Override
  public Answer present(Boolean fits, Study study) {
    return new Answer();
  }
}

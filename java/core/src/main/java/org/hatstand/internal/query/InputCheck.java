package org.hatstand.internal.query;

import org.hatstand.internal.document.Answer;
import org.hatstand.internal.request.InputRules;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.Limits;

/**
 * Refuses input before a front end spends memory on its model matrix. Needs no data, so reading the
 * request is all the work.
 */
public record InputCheck() implements Query<Boolean> {
  static InputCheck shape(Request request) {
    Limits.checkShape(request.whole("n", 0), request.whole("p", 0));
    return new InputCheck();
  }

  static InputCheck factor(Request request) {
    InputRules.requireSeveralLevels(request.text("column"), request.list("level"));
    return new InputCheck();
  }

  static InputCheck text(Request request) {
    InputRules.refuseStrayWords(request);
    return new InputCheck();
  }

  @Override
  public Boolean run(Study study) {
    return true;
  }

  @Override
  public Answer present(Boolean passed, Study study) {
    return new Answer();
  }
}

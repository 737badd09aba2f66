package org.hatstand.internal.query;

import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.glm.FittedGlm;
import org.hatstand.internal.model.linear.LeastSquares;
import org.hatstand.internal.request.Registry;
import org.hatstand.internal.request.Request;

/** The kinds of model that a request can name. */
public final class Models {
  /** One line per kind. */
  public static final Registry<Model> REGISTRY =
      new Registry<Model>("model")
          .add("linear", LeastSquares::from)
          .add("fitted_glm", FittedGlm::from);

  private Models() {}

  /** Reads "model". Saved results lack that key, and mark a GLM by its "definition". */
  public static Model from(Request request) {
    String implied =
        request.optional("model").isEmpty() && request.optional("definition").isPresent()
            ? "fitted_glm"
            : "linear";
    return REGISTRY.read(request.optional("model").orElse(implied), request);
  }
}

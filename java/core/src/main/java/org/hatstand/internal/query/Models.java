package org.hatstand.internal.query;

import java.util.List;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.absorbed.AbsorbedLeastSquares;
import org.hatstand.internal.model.glm.FittedGlm;
import org.hatstand.internal.model.linear.LeastSquares;
import org.hatstand.internal.request.Registry;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.solver.FitOptions;

/** The kinds of model that a request can name. */
public final class Models {
  /** One line per kind. */
  public static final Registry<Model> REGISTRY =
      new Registry<Model>("model")
          .add(
              "linear",
              request -> linear(LeastSquares.from(request).options(), request.groupings("absorb")))
          .add("fitted_glm", FittedGlm::from);

  private Models() {}

  /** Returns least squares, with the effects of any factors absorbed. */
  public static Model linear(FitOptions options, List<Grouping> absorbed) {
    return absorbed.isEmpty()
        ? new LeastSquares(options)
        : new AbsorbedLeastSquares(options, absorbed);
  }

  /** Reads "model". Saved results lack that key, and mark a GLM by its "definition". */
  public static Model from(Request request) {
    String implied =
        request.optional("model").isEmpty() && request.optional("definition").isPresent()
            ? "fitted_glm"
            : "linear";
    return REGISTRY.read(request.optional("model").orElse(implied), request);
  }
}

package org.hatstand.internal.query;

import java.util.List;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.absorbed.AbsorbedLeastSquares;
import org.hatstand.internal.model.glm.Family;
import org.hatstand.internal.model.glm.FittedGlm;
import org.hatstand.internal.model.glm.Glm;
import org.hatstand.internal.model.linear.LeastSquares;
import org.hatstand.internal.request.Registry;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.solver.FitOptions;
import org.hatstand.rows.InputException;

/** The kinds of model that a request can name. */
public final class Models {
  /** One line per kind. */
  public static final Registry<Model> REGISTRY =
      new Registry<Model>("model")
          .add(
              "linear",
              request -> linear(LeastSquares.from(request).options(), request.groupings("absorb")))
          .add("glm", request -> withoutEffects(Glm.from(request), request.groupings("absorb")))
          .add("fitted_glm", FittedGlm::from);

  private Models() {}

  /**
   * What a user says of the response's distribution. Null and NaN stand for what was not said.
   *
   * @param definition the residuals that the measures are built on
   */
  public record Distribution(String family, String link, double theta, String definition) {
    /** The linear model's. */
    public static final Distribution NONE = new Distribution(null, null, Double.NaN, null);

    /** Refuses a name that is unknown, or a setting that lacks its family. */
    public Distribution checked() {
      of(FitOptions.DEFAULT, List.of(), this, false);
      return this;
    }

    /** Tells whether the response is a share of successes. */
    public boolean isBinomial() {
      return Models.isBinomial(this);
    }
  }

  private static boolean isBinomial(Distribution given) {
    return given.family != null && Family.named(given.family, given.link, given.theta).isBinomial();
  }

  /**
   * Returns the model that a user has described. {@code failures} says that the rows count them.
   */
  public static Model of(
      FitOptions options, List<Grouping> absorbed, Distribution given, boolean failures) {
    if (given.family != null) {
      return withoutEffects(
          Glm.of(
              Family.named(given.family, given.link, given.theta),
              options,
              given.definition,
              failures),
          absorbed);
    }
    if (!given.equals(Distribution.NONE) || failures) {
      throw new InputException(
          "A link, theta, a definition, and a response of successes and failures each need a"
              + " family.");
    }
    return linear(options, absorbed);
  }

  private static Model linear(FitOptions options, List<Grouping> absorbed) {
    return absorbed.isEmpty()
        ? new LeastSquares(options)
        : new AbsorbedLeastSquares(options, absorbed);
  }

  private static Model withoutEffects(Model model, List<Grouping> absorbed) {
    if (!absorbed.isEmpty()) {
      throw new InputException(
          "Absorbed effects are not offered in "
              + model.kind()
              + ". Put "
              + absorbed.get(0).name()
              + " before the bar as a factor.");
    }
    return model;
  }

  /** Reads "model". Without it, a fitted GLM has a "coefficient", and one to fit a "family". */
  public static Model from(Request request) {
    return REGISTRY.read(
        request
            .optional("model")
            .orElseGet(
                () ->
                    !request.list("coefficient").isEmpty()
                        ? "fitted_glm"
                        : request.optional("family").isPresent() ? "glm" : "linear"),
        request);
  }
}

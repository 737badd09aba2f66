package org.hatstand.internal.specification;

import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.hatstand.internal.model.LinearStep;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.absorbed.Absorbed;
import org.hatstand.internal.model.gaussian.Gaussian;
import org.hatstand.internal.model.glm.Family;
import org.hatstand.internal.model.glm.Glm;
import org.hatstand.internal.model.glm.ImportedGlm;
import org.hatstand.internal.model.instrumented.Instrumented;
import org.hatstand.internal.model.instrumented.TwoStage;
import org.hatstand.internal.model.plain.Plain;
import org.hatstand.internal.request.Registry;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.Centring;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.solver.FitOptions;
import org.hatstand.internal.solver.SolverMethod;
import org.hatstand.rows.InputException;

/** The one place where a kind of model is chosen. */
public final class Models {
  /** One line for each kind that no {@link Specification} describes. */
  public static final Registry<Model> REGISTRY =
      new Registry<Model>("model").add("fitted_glm", Models::fittedGlm);

  private Models() {}

  private static Model fittedGlm(Request request) {
    double tolerance = request.number("tol", FitOptions.DEFAULT.tolerance());
    FitOptions options =
        new FitOptions(tolerance, !request.isTrue("no_intercept"), SolverMethod.GRAM);
    return ImportedGlm.from(request, new Plain(options));
  }

  /**
   * Returns the one that "model" names, unless a specification describes it. Without that, a
   * "coefficient" means a fitted GLM.
   */
  static Optional<Model> named(Request request) {
    // Reading "family" for another model would let it pass unused.
    Predicate<String> specified =
        name ->
            name.matches("linear|glm")
                && name.equals("glm") == request.optional("family").isPresent();
    return request
        .optional("model")
        .filter(specified.negate())
        .or(() -> request.list("coefficient").stream().findAny().map(any -> "fitted_glm"))
        .map(name -> REGISTRY.read(name, request));
  }

  /** Takes a request that may say how to scale a family's residuals, or null. */
  static Model of(Specification given, Request request) {
    boolean instrumented = !given.endogenous.isEmpty() || !given.instruments.isEmpty();
    if (given.family == null) {
      if (given.link != null
          || !Double.isNaN(given.theta)
          || given.definition != null
          || given.failures) {
        throw new InputException(
            "A link, theta, a definition, and a response of successes and failures each need a"
                + " family.");
      }
      LinearStep plain = new Plain(given.options);
      LinearStep step = given.effects.isEmpty() ? plain : new Absorbed(given.effects, plain);
      Centring centring = request == null ? null : centring(request, given.effects);
      if (instrumented && centring != null) {
        throw new InputException("Instruments are not offered with averages over cohorts.");
      }
      return instrumented
          ? new TwoStage(Instrumented.of(given.endogenous, given.instruments, step))
          : new Gaussian(step, centring);
    }
    Glm glm = Glm.of(family(given), new Plain(given.options), given.definition, given.failures);
    if (instrumented) {
      throw new InputException(
          "Instruments are not offered in "
              + glm.kind()
              + ". Leave the family out, for two-stage least squares.");
    }
    if (!given.effects.isEmpty()) {
      throw new InputException(
          "Absorbed effects are not offered in %s. Put %s before the bar as a factor."
              .formatted(glm.kind(), given.effects.get(0).name()));
    }
    return request == null ? glm : glm.scaledBy(request);
  }

  private static Centring centring(Request request, List<Grouping> effects) {
    List<String> cells = request.list("centred");
    return cells.isEmpty()
        ? null
        : new Centring(
            cells,
            request.list("centred_in"),
            request.isTrue("program_drop_singletons") ? effects : List.of());
  }

  static boolean isBinomial(Specification given) {
    return given.family != null && family(given).isBinomial();
  }

  private static Family family(Specification given) {
    return Family.named(given.family, given.link, given.theta);
  }
}

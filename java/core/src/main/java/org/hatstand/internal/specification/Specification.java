package org.hatstand.internal.specification;

import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hatstand.internal.covariance.Covariances;
import org.hatstand.internal.model.Covariance;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.Subject;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.request.RequestRows;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.LocalRows;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.rows.WithIntercept;
import org.hatstand.internal.solver.FitOptions;
import org.hatstand.internal.text.Lists;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowSource;

/**
 * What a user says of a model and its standard errors, in any front end. Null and NaN stand for
 * what was not said. Immutable: each {@code with} method returns a new specification.
 */
public final class Specification implements Cloneable {
  /** Least squares on the columns as they are, with classical errors. */
  public static final Specification LINEAR = new Specification();

  String family, link, definition;
  double theta = Double.NaN;
  boolean failures;
  List<Grouping> effects = List.of();
  List<String> endogenous = List.of(), instruments = List.of();
  FitOptions options = FitOptions.DEFAULT;
  private String vcov;
  private List<Grouping> clusters = List.of();
  private String intercept;
  private boolean unlessConstant;

  private Specification() {}

  /** Returns this as a generalized linear model. */
  public Specification withFamily(String name) {
    return copy(s -> s.family = name);
  }

  /** Returns this with another link than its family's usual one. */
  public Specification withLink(String name) {
    return copy(s -> s.link = name);
  }

  /** Returns this with the negative binomial's θ. */
  public Specification withTheta(double value) {
    return copy(s -> s.theta = value);
  }

  /** Returns this with the residuals that its family's measures are built on. */
  public Specification withDefinition(String name) {
    return copy(s -> s.definition = name);
  }

  /** Returns this for rows that do or do not count failures beside the successes. */
  public Specification withFailures(boolean counted) {
    return copy(s -> s.failures = counted);
  }

  /** Returns this with more factors whose effects are absorbed. */
  public Specification withEffects(List<Grouping> more) {
    return copy(s -> s.effects = Stream.concat(effects.stream(), more.stream()).toList());
  }

  /** Returns this with more columns of the model matrix taken for endogenous, by name. */
  public Specification withEndogenous(List<String> more) {
    return copy(s -> s.endogenous = Lists.concat(endogenous, more));
  }

  /** Returns this with more excluded instruments, whose values the rows give by {@link Role}. */
  public Specification withInstruments(List<String> more) {
    return copy(s -> s.instruments = Lists.concat(instruments, more));
  }

  /** Returns this with more ways of clustering. */
  public Specification withClusters(List<Grouping> more) {
    return copy(s -> s.clusters = Stream.concat(clusters.stream(), more.stream()).toList());
  }

  /** Returns this with other standard errors than CR1 for clusters and the classical without. */
  public Specification withVcov(String name) {
    return copy(s -> s.vcov = name == null ? null : Covariances.checked(name));
  }

  /** Returns this with another tolerance for aliased columns. */
  public Specification withTolerance(double tolerance) {
    return copy(s -> s.options = options.withTolerance(tolerance));
  }

  /** Returns this adding a column of ones by this name, unless a column is constant. */
  public Specification withIntercept(String name) {
    return copy(
        s -> {
          s.intercept = name;
          s.unlessConstant = true;
        });
  }

  /** Returns this with a constant column taken for the intercept or, as after R's − 1, not. */
  public Specification findingIntercept(boolean find) {
    return copy(s -> s.options = new FitOptions(options.tolerance(), find, options.fastest()));
  }

  /** Returns this with the "family", "link", "theta", "definition" and "tol" of a request. */
  public Specification withFamilyAndToleranceOf(Request request) {
    return withFamily(request.optional("family").orElse(null))
        .withLink(request.optional("link").orElse(null))
        .withTheta(request.number("theta", Double.NaN))
        .withDefinition(request.optional("definition").orElse(null))
        .withTolerance(request.number("tol", options.tolerance()));
  }

  /** Tells whether the response is a share of successes. */
  public boolean isBinomial() {
    return Models.isBinomial(this);
  }

  /** Returns the model, or refuses a name that is unknown or settings that do not go together. */
  public Model model() {
    return Models.of(this, null);
  }

  /** Returns the model on rows whose model matrix is complete. */
  public Subject on(Rows rows) {
    return Subject.of(rows, model(), Covariances.named(vcov, clusters));
  }

  /** Returns the model on rows that some threads of this machine read. */
  public Subject on(RowSource source, int threads) {
    return on(source, threads, model(), Covariances.named(vcov, clusters));
  }

  /**
   * Returns the model of a flat request on its rows. That may also be a model from the registry,
   * which reads its own settings, or have the dispersion and conventions of the user's own fit.
   */
  public static Subject subject(Request request, int threads) {
    Specification given =
        LINEAR
            .withVcov(request.optional("vcov").orElse(null))
            .withClusters(request.groupings("cluster"))
            .withIntercept(request.optional("add_intercept").orElse(null))
            .copy(s -> s.unlessConstant = request.isTrue("unless_constant"));
    Model model = Models.named(request).orElseGet(() -> given.modelOf(request));
    Covariance covariance = Covariances.from(request, given.vcov, given.clusters, model.absorbed());
    return request.has(Role.RESPONSE.name())
        ? given.on(
            new RequestRows(request, Role.usualAnd(model.roles())), threads, model, covariance)
        : Subject.none(model);
  }

  private Model modelOf(Request request) {
    List<String> named = request.list("instrument");
    for (int k = 0; k < named.size(); k++) {
      if (!request.has(Role.instrument(k).name())) {
        throw new InputException("The array " + Role.instrument(k).name() + " is missing.");
      }
    }
    return Models.of(
        withFamilyAndToleranceOf(request)
            .findingIntercept(!request.isTrue("no_intercept"))
            .withFailures(request.has("failures"))
            .withEffects(request.groupings("absorb"))
            .withEndogenous(request.list("endogenous"))
            .withInstruments(named),
        request);
  }

  private Subject on(RowSource source, int threads, Model model, Covariance covariance) {
    Function<RowSource, Rows> reader =
        rows -> new LocalRows(rows, Role.usualAnd(model.roles()), threads);
    if (intercept != null && unlessConstant) {
      return Subject.withIntercept(source, intercept, reader, model, covariance);
    }
    RowSource whole = intercept == null ? source : new WithIntercept(source, intercept);
    return Subject.of(reader.apply(whole), model, covariance);
  }

  private Specification copy(Consumer<Specification> change) {
    try {
      Specification copy = (Specification) clone();
      change.accept(copy);
      return copy;
    } catch (CloneNotSupportedException e) {
      throw new AssertionError(e);
    }
  }
}

package org.hatstand.internal.model.glm;

import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.linear.LeastSquares;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.FitOptions;
import org.hatstand.rows.InputException;

/**
 * A generalized linear model that is fitted here.
 *
 * @param start a coefficient for each column to start from, or none
 */
public record Glm(
    Family family,
    FitOptions options,
    Definition definition,
    ResponseColumns layout,
    List<Double> start)
    implements GeneralizedModel {
  /** R's glm keeps more columns than its lm, since tiny weights can make one look aliased. */
  private static final double USUAL_TOLERANCE = 1e-11;

  /** Takes glm's tolerance in place of lm's. */
  public Glm {
    options =
        options.tolerance() == FitOptions.DEFAULT.tolerance()
            ? options.withTolerance(USUAL_TOLERANCE)
            : options;
    if (layout.failures() && !family.isBinomial()) {
      throw new InputException(
          "A response of successes and failures needs the family binomial or quasibinomial.");
    }
  }

  /**
   * Takes the name of a definition or null, and whether the rows count failures beside successes.
   */
  public static Glm of(Family family, FitOptions options, String definition, boolean failures) {
    return new Glm(
        family,
        options,
        Definition.named(definition, family.hasUnitDispersion() ? 1 : Double.NaN),
        new ResponseColumns(false, failures, false),
        List.of());
  }

  /** Returns this scaling its residuals as a request says. */
  public Glm scaledBy(Request request) {
    return new Glm(
        family, options, Definition.from(request, family.hasUnitDispersion()), layout, start);
  }

  Glm startingFrom(double[] coefficients) {
    return new Glm(
        family, options, definition, layout, Arrays.stream(coefficients).boxed().toList());
  }

  @Override
  public Set<Quantity> offers() {
    return definition.offers(true);
  }

  @Override
  public List<Role> roles() {
    return layout.roles();
  }

  @Override
  public Estimate fit(Rows rows) {
    return fit(rows, Scan.each(tile -> {})).estimate();
  }

  @Override
  public <A> Scanned<A> fit(Rows rows, Scan<A> scan) {
    Irls.Ending ending = new Irls(this, rows).run();
    LeastSquares.Step step =
        new LeastSquares.Step(
            new WorkingRows(rows, this, ending.last().at(), Working.Weights.EXPECTED),
            last -> new IrlsEstimate(this, last, ending),
            tile -> ((GlmRows) tile).step);
    return new LeastSquares(options).check(rows, step, ending.last().step(), scan);
  }

  /** Fits the rows for the coefficients and the statistics alone. */
  IrlsEstimate solve(Rows rows) {
    Irls.Ending ending = new Irls(this, rows).run();
    return new IrlsEstimate(
        this, new LeastSquares(options).unchecked(ending.last().step()), ending);
  }

  /** Returns about the size of a Pearson residual, even where the fit tends to a perfect one. */
  double unit(GlmSums sums, int rank) {
    if (!family.isBinomial() && !family.isCount()) {
      return Math.sqrt(sums.pearsonSquares / Math.max(1, sums.observations - rank));
    }
    double mean = sums.responseSum / sums.priorSum;
    return Math.sqrt(
        sums.priorSum / sums.observations * (family.isCount() && mean > 0 ? Math.min(1, mean) : 1));
  }
}

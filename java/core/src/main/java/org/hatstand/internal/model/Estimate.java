package org.hatstand.internal.model;

import java.io.Serializable;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.FitOptions;
import org.hatstand.internal.solver.Fitter;
import org.hatstand.internal.solver.Terms;

/**
 * A model fitted to some rows. Immutable. Whatever else a model can give is a {@link Facet}. Unless
 * it has absorbed effects, it holds nothing of the rows' size, so it can be sent to a cluster.
 */
public interface Estimate extends Serializable {
  /** Returns the model that was fitted. */
  Model model();

  /** Returns the columns, and which of them have a coefficient. */
  Terms terms();

  /** Returns the numbers of rows and of parameters. */
  Counts counts();

  /** Returns the coefficient at a position among the kept columns. */
  double coefficient(int position);

  /** Returns s, or the root of the dispersion. It is zero for a perfect fit. */
  double scale();

  /** Returns the degrees of freedom behind the scale, which are endless if it is known. */
  double scaleDf();

  /** Returns two coefficients' model-based covariance for a scale of one. */
  double unitCovariance(int j, int k);

  /** Tells whether the fit has reached its optimum, or under separation its limit. */
  boolean converged();

  /** Returns a coefficient's model-based standard error for a scale of one. */
  default double unitError(int position) {
    return Math.sqrt(unitCovariance(position, position));
  }

  /** Tells whether the residuals are nothing but the rounding of the input. */
  default boolean perfect() {
    return scale() == 0;
  }

  /** Tells whether a column has a coefficient to show. */
  default boolean hasEstimate(int column) {
    return terms().position(column) >= 0;
  }

  /**
   * Returns the columns whose coefficient this refit to {@code rows} lacks, or has with another
   * meaning than in the full fit. That depends on the columns alone.
   */
  default BitSet unidentified(Rows rows, Terms full) {
    BitSet columns = new BitSet();
    if (!terms().keepsTheSame(full)) {
      columns.or(Fitter.fit(rows, FitOptions.DEFAULT).unidentified(rows, full));
      full.kept().filter(column -> terms().position(column) < 0).forEach(columns::set);
    }
    return columns;
  }

  /** Returns the statistics that belong to this model, in the order to show them. */
  default Map<String, Double> statistics() {
    return Map.of();
  }

  /** Returns what the user should know about this fit. */
  default List<Caveat> caveats() {
    return List.of();
  }

  /** Returns a facet, if the model offers it. */
  default <F extends Facet> Optional<F> facet(Class<F> type) {
    return model().facets().find(type, this);
  }

  /** Returns a facet, or refuses by name what needs it. */
  default <F extends Facet> F require(Class<F> type, String what) {
    Optional<F> facet = facet(type);
    if (facet.isEmpty()) {
      model().require(what, Set.of(type));
    }
    return facet.orElseThrow();
  }
}

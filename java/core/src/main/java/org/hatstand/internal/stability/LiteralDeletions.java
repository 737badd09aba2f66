package org.hatstand.internal.stability;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.Followed;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.model.Refitter;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.model.Scan;

/**
 * Follows a combination by refits of the model's own columns, where recombined ones are delicate.
 */
record LiteralDeletions(Hypothesis hypothesis, Optional<int[]> groupOfRow, Criticals criticals) {
  Sensitivity run() {
    Analysis given = hypothesis.given();
    Sensitivity sensitivity = Sensitivity.of(hypothesis, fitted(-1, given), criticals);
    groupOfRow.ifPresent(groups -> sensitivity.keepEvery());
    List<Long> rows = given.scan(Scan.where((tile, i) -> tile.weight(i) > 0));
    List<Long> units =
        groupOfRow
            .map(
                groups ->
                    GroupFits.measured(given.estimate(), given.rows(), groups).stream()
                        .filter(fit -> fit.size > 0)
                        .map(fit -> (long) fit.group)
                        .toList())
            .orElse(rows);
    if (units.size() * new Refitter(given, new Followed(new int[0], List.of())).cost()
        > RowDeleter.BUDGET) {
      units = leading();
      sensitivity.markPartial();
    }
    for (long unit : units) {
      sensitivity.offer(without(unit), 0);
    }
    return sensitivity;
  }

  boolean survives(long unit) {
    return Double.isFinite(without(unit).estimates()[0]);
  }

  private RowDeleter.Deletion without(long unit) {
    long[] rows =
        groupOfRow.map(groups -> GroupFits.members(groups, (int) unit)).orElse(new long[] {unit});
    return hypothesis
        .given()
        .ifFittedWithout(rows)
        .map(rest -> outcome(unit, rest))
        .orElse(lost(unit, Double.NaN, true));
  }

  /** Returns the units that matter most to any of its coefficients. */
  private List<Long> leading() {
    List<Hypothesis> parts =
        hypothesis.involved().mapToObj(j -> Hypothesis.of(hypothesis.given(), j)).toList();
    double alpha = criticals.alpha();
    return groupOfRow
        .map(groups -> SingleDeletions.ofGroups(parts, groups, alpha))
        .orElseGet(() -> SingleDeletions.ofRows(parts, alpha))
        .stream()
        .flatMap(
            part ->
                Stream.concat(
                    part.notable().stream().map(Sensitivity.Deleted::unit),
                    Stream.of(part.lostWithout())))
        .filter(unit -> unit >= 0)
        .distinct()
        .toList();
  }

  private RowDeleter.Deletion outcome(long unit, Analysis rest) {
    Estimate refit = rest.estimate();
    if (hypothesis.involved().anyMatch(Separation.of(refit)::has)) {
      return lost(unit, Double.POSITIVE_INFINITY, true);
    } else if (!refit.converged()
        || hypothesis
            .involved()
            .anyMatch(refit.unidentified(rest.rows(), hypothesis.given().terms())::get)) {
      return lost(unit, Double.NaN, refit.converged());
    }
    Sensitivity.Deleted one = fitted(unit, rest);
    return new RowDeleter.Deletion(
        unit, new double[] {one.estimate()}, new double[] {one.error()}, one.df());
  }

  private Sensitivity.Deleted fitted(long unit, Analysis fit) {
    double[] test = hypothesis.test(fit);
    double df =
        hypothesis
            .involved()
            .mapToDouble(j -> fit.inference().df(fit.terms().position(j)))
            .min()
            .orElseThrow();
    return new Sensitivity.Deleted(unit, test[0], test[1], df, 0);
  }

  private static RowDeleter.Deletion lost(long unit, double estimate, boolean converged) {
    double[] none = {Double.NaN};
    return new RowDeleter.Deletion(unit, new double[] {estimate}, none, none, converged);
  }
}

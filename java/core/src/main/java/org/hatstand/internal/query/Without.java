package org.hatstand.internal.query;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.summary.SubsetText;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.ModelSummary;
import org.hatstand.subsets.Comparison;

/** The fit beside a refit without some rows. */
public final class Without implements Query<Comparison> {

  private final long[] positions;

  /** Takes the rows' positions, from 0. */
  public Without(long[] positions) {
    this.positions = positions.clone();
  }

  static Without from(Request request) {
    return new Without(
        Arrays.stream(request.array("without"))
            .mapToLong(row -> Request.whole("A row in without", row))
            .toArray());
  }

  @Override
  public Comparison run(Study study) {
    return Comparison.of(study.analysis(), positions, study.alpha());
  }

  @Override
  public Answer present(Comparison comparison, Study study) {
    List<Comparison.Change> changes = comparison.changes();
    List<Coefficient> with = comparison.with().coefficients();
    ModelSummary refit = comparison.without();
    Table coefficients = CoefficientColumns.add(CoefficientColumns.terms(with), with, "");
    CoefficientColumns.add(coefficients, refit.coefficients(), "_without")
        .bool("sign_changed", i -> changes.get(i).signChanged())
        .bool("significance_changed", i -> changes.get(i).significanceChanged())
        .bool("lost", i -> changes.get(i).lost());
    Optional<Separation> separation = refit.estimate().facet(Separation.class);
    separation.ifPresent(columns -> coefficients.bool("separation", columns::has));
    Table fits = new Table(2).text("fit", i -> i == 0 ? "with" : "without");
    List<Map<String, Double>> both = List.of(comparison.with().statistics(), refit.statistics());
    for (String name : List.of("n", "rank", "sigma", "r_squared", "dispersion", "deviance")) {
      if (both.get(0).containsKey(name)) {
        fits.number(name, i -> both.get(i).get(name));
      }
    }
    long[] rows = comparison.rows();
    Comparison.OutlierTest test = comparison.outlierTest();
    Table tested =
        new Table(1)
            .number("statistic", i -> test.statistic())
            .number("df1", i -> test.df1())
            .number("df2", i -> test.df2())
            .number("p_value", i -> test.pValue())
            .number("p_bonferroni", i -> test.pBonferroni());
    boolean failed = !refit.estimate().converged() && comparison.with().estimate().converged();
    Document section = SubsetText.comparison(comparison, study.naming().rows());
    return new Answer()
        .cautions(failed ? List.of("The fit without these rows did not converge.") : List.of())
        .table("without", coefficients)
        .table("without_fits", fits)
        .table("without_rows", new Table(rows.length).row(i -> (double) rows[i]))
        .table("without_test", tested)
        .section(section.append(SubsetText.advice()));
  }
}

package org.hatstand.internal.model;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.model.Facet.AllCoefficients;
import org.hatstand.internal.model.Facet.Effects;
import org.hatstand.internal.model.Facet.Scores;
import org.hatstand.internal.model.gaussian.Gaussian;
import org.hatstand.internal.model.plain.Plain;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Terms;
import org.hatstand.measures.Measure;
import org.hatstand.measures.ModelSummary;
import org.hatstand.rows.InputException;
import org.hatstand.subsets.Comparison;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class FacetsTest {
  private static final Panel PANEL = Panel.of(3);

  private static final List<Class<? extends Facet>> ALL =
      Arrays.stream(Facet.class.getClasses())
          .filter(Facet.class::isAssignableFrom)
          .<Class<? extends Facet>>map(type -> type.asSubclass(Facet.class))
          .toList();

  static Stream<Model> models() {
    return Stream.of("gaussian", "poisson")
        .flatMap(
            family ->
                Stream.of(Plain.DEFAULT, PANEL.absorbing()).map(step -> Panel.model(family, step)));
  }

  @ParameterizedTest
  @MethodSource("models")
  void aFacetIsEitherGivenOrRefusedByName(Model model) {
    Estimate fit = model.fit(PANEL.rows(false));
    for (Class<? extends Facet> type : ALL) {
      if (model.facets().hasAll(Set.of(type))) {
        assertInstanceOf(type, fit.require(type, "It"));
      } else {
        String message =
            assertThrows(InputException.class, () -> fit.require(type, "It")).getMessage();
        assertTrue(
            message.contains(
                type.getAnnotation(Facet.Called.class).value() + ", which " + model.kind()),
            message);
      }
    }
  }

  @ParameterizedTest
  @MethodSource("models")
  void aStepsFacetsComeWithAnyModelOnIt(Model model) {
    assertEquals(!model.absorbed().isEmpty(), model.facets().hasAll(Set.of(Effects.class)));
    assertEquals(model.absorbed().isEmpty(), model.facets().hasAll(Set.of(AllCoefficients.class)));
  }

  @ParameterizedTest
  @MethodSource("models")
  void theScoresOfAnOptimumSumToZeroAndItsDirectionsGiveTheBread(Model model) {
    Analysis fit = Panel.fit(model, PANEL.rows(false), Classical.COVARIANCE);
    Scores scores = fit.estimate().require(Scores.class, "It");
    assertEquals(0, fit.sum(rows -> i -> rows.directions(0)[i] * scores.residuals(rows)[i]), 1e-9);
    assertEquals(
        scores.bread(0, 1),
        fit.sum(rows -> i -> rows.directions(0)[i] * rows.directions(1)[i]),
        1e-12);
  }

  @Test
  void whatAMeasureSaysItAppliesToIsWhatTheModelsOffer() {
    for (Measure measure : Measure.values()) {
      assertEquals(
          measure.isOfferedBy(Panel.model("gaussian", Plain.DEFAULT)),
          measure.appliesTo(false),
          measure.label());
      assertEquals(
          measure.isOfferedBy(Panel.model("poisson", Plain.DEFAULT)),
          measure.appliesTo(true),
          measure.label());
    }
  }

  /** An estimate that leaves all that it can to the defaults. */
  private record Bare(Estimate fit, boolean converged) implements Estimate {
    @Override
    public Model model() {
      return new BareModel(converged);
    }

    @Override
    public Terms terms() {
      return fit.terms();
    }

    @Override
    public Counts counts() {
      return fit.counts();
    }

    @Override
    public double coefficient(int position) {
      return fit.coefficient(position);
    }

    @Override
    public double scale() {
      return fit.scale();
    }

    @Override
    public double scaleDf() {
      return fit.scaleDf();
    }

    @Override
    public double unitCovariance(int j, int k) {
      return fit.unitCovariance(j, k);
    }
  }

  private record BareModel(boolean converges) implements Model {
    @Override
    public String kind() {
      return "a bare model";
    }

    @Override
    public Facets<Bare> facets() {
      return Facets.refitting(Bare.class);
    }

    @Override
    public Estimate fit(Rows rows) {
      return new Bare(Panel.model("gaussian", Plain.DEFAULT).fit(rows), converges);
    }
  }

  @Test
  void aModelThatOnlyRefitsLosesJustTheColumnsThatGoWithAGroup() {
    Rows rows = PANEL.rows(true);
    GroupFit third = GroupFits.of(new BareModel(true).fit(rows), rows, PANEL.firm()).get(3);
    Estimate literal =
        new Gaussian(PANEL.absorbing())
            .fit(PANEL.rows(false).without(GroupFits.members(PANEL.firm(), 3)));
    assertEquals(literal.coefficient(0), third.coefficients[0], 1e-10);
    assertArrayEquals(
        new int[] {2 + 3},
        IntStream.range(0, 2 + Panel.FIRMS)
            .filter(j -> Double.isNaN(third.coefficients[j]))
            .toArray());
  }

  @Test
  void fitsThatDidNotConvergeShowNoChange() {
    Panel gross = Panel.of(3);
    gross.y()[0] = -1e6;
    for (boolean converges : new boolean[] {true, false}) {
      Analysis fit = Panel.fit(new BareModel(converges), gross.rows(true), Classical.COVARIANCE);
      List<Comparison.Change> changes = Comparison.of(fit, new long[] {0}, 0.05).changes();
      assertEquals(
          converges,
          changes.stream().anyMatch(one -> one.signChanged() || one.significanceChanged()));
    }
  }

  @Test
  void aGeneralizedModelHasNoSumsOfSquares() {
    ModelSummary summary =
        new ModelSummary(
            Panel.fit(
                Panel.model("poisson", Plain.DEFAULT), PANEL.rows(true), Classical.COVARIANCE));
    assertEquals(Double.NaN, summary.rSquared());
    assertEquals(Double.NaN, summary.anova().get(0).pValue());
  }
}

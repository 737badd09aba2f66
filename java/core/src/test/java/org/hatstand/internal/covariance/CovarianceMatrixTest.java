package org.hatstand.internal.covariance;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntUnaryOperator;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.hatstand.internal.flat.ArrayTransport;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.model.Panel;
import org.hatstand.internal.model.gaussian.Gaussian;
import org.hatstand.internal.model.plain.Plain;
import org.hatstand.internal.request.Request;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each covariance's whole matrix, against the textbook's formulas on the dummies. */
class CovarianceMatrixTest {
  private static final Panel PANEL = Panel.of(4);
  private static final int N = Panel.ROWS - 2, K = 2 + Panel.FIRMS;

  private static Analysis fit(String family, boolean absorb, String settings) {
    Map<String, double[]> arrays = new HashMap<>();
    if (settings.contains("CR")) {
      arrays.put("cluster_1", Arrays.stream(PANEL.year()).asDoubleStream().toArray());
    }
    if (settings.contains("firm")) {
      arrays.put("cluster_2", Arrays.stream(PANEL.firm()).asDoubleStream().toArray());
    }
    Request request = new Request(List.of(settings.split(" ", -1)), new ArrayTransport(arrays));
    return Panel.fit(
        Panel.model(family, absorb ? PANEL.absorbing() : Plain.DEFAULT),
        PANEL.rows(!absorb),
        Covariances.from(
            request,
            request.text("vcov"),
            request.groupings("cluster"),
            absorb ? List.of(PANEL.firms()) : List.of()));
  }

  /**
   * The design times the root of the weights, and the residuals that go with it, under a log link.
   */
  private record Textbook(RealMatrix x, double[] e, RealMatrix bread) {
    static Textbook of(String family, boolean observed) {
      Estimate fit = Panel.model(family, Plain.DEFAULT).fit(PANEL.rows(true));
      RealMatrix x = MatrixUtils.createRealMatrix(N, K);
      double[] e = new double[N];
      for (int i = 0; i < N; i++) {
        double eta =
            fit.coefficient(0) * PANEL.x()[0][i]
                + fit.coefficient(1) * PANEL.x()[1][i]
                + fit.coefficient(2 + PANEL.firm()[i]);
        double y = PANEL.y()[i], mean = family.equals("gaussian") ? eta : Math.exp(eta);
        double score = family.equals("gamma") ? y / mean - 1 : y - mean;
        double root =
            Math.sqrt(
                PANEL.weights()[i] * (family.equals("poisson") ? mean : observed ? y / mean : 1));
        e[i] = PANEL.weights()[i] * score / root;
        x.setEntry(i, 0, root * PANEL.x()[0][i]);
        x.setEntry(i, 1, root * PANEL.x()[1][i]);
        x.setEntry(i, 2 + PANEL.firm()[i], root);
      }
      return new Textbook(x, e, MatrixUtils.inverse(x.transpose().multiply(x)));
    }

    /** Divides each score by (1 − h) to half a power, and sums them by unit. */
    RealMatrix sandwich(int power, IntUnaryOperator unit) {
      RealMatrix sums = MatrixUtils.createRealMatrix(N, K);
      for (int i = 0; i < N; i++) {
        double h = x.getRowVector(i).dotProduct(bread.operate(x.getRowVector(i)));
        int g = unit.applyAsInt(i);
        sums.setRowVector(
            g,
            sums.getRowVector(g)
                .add(x.getRowVector(i).mapMultiply(e[i] / Math.pow(1 - h, power / 2.0))));
      }
      return bread.multiply(sums.transpose()).multiply(sums).multiply(bread);
    }
  }

  private static void assertSlopes(RealMatrix expected, double df, Analysis fit) {
    double[][] actual = fit.covariances();
    for (int j = 0; j < 2; j++) {
      // Two ways of clustering can give a negative variance, which must be left undefined.
      for (int k = 0; k < 2; k++) {
        double scale = Math.sqrt(expected.getEntry(j, j)) * Math.sqrt(expected.getEntry(k, k));
        assertEquals(
            expected.getEntry(j, k) / scale,
            actual[j][k] / (Double.isNaN(scale) ? 1 : scale),
            1e-7);
      }
      assertEquals(Math.sqrt(expected.getEntry(j, j)), fit.inference().error(j), 1e-7);
      assertEquals(df, fit.inference().df(j));
    }
  }

  @ParameterizedTest
  @CsvSource({"gaussian,false", "gaussian,true", "poisson,false", "poisson,true", "gamma,true"})
  void everySandwichIsBreadTimesMeatTimesBread(String family, boolean absorb) {
    Textbook book = Textbook.of(family, false);
    double df = family.equals("poisson") ? Distributions.NORMAL_DF : N - K, years = Panel.YEARS;
    double dispersion =
        family.equals("poisson") ? 1 : Arrays.stream(book.e).map(e -> e * e).sum() / (N - K);
    assertSlopes(book.bread.scalarMultiply(dispersion), df, fit(family, absorb, "vcov classical"));
    assertSlopes(
        book.sandwich(0, i -> i).scalarMultiply((double) N / (N - K)),
        df,
        fit(family, absorb, "vcov HC1"));
    assertSlopes(book.sandwich(1, i -> i), df, fit(family, absorb, "vcov HC2"));
    assertSlopes(book.sandwich(2, i -> i), df, fit(family, absorb, "vcov HC3"));
    RealMatrix byYear = book.sandwich(0, i -> PANEL.year()[i]);
    assertSlopes(
        byYear.scalarMultiply(years / (years - 1) * (N - 1) / (N - K)),
        years - 1,
        fit(family, absorb, "vcov CR1 cluster year"));
    assertSlopes(
        byYear.add(book.sandwich(0, i -> PANEL.firm()[i])).subtract(book.sandwich(0, i -> i)),
        years - 1,
        fit(family, absorb, "vcov CR0 cluster year cluster firm"));
  }

  @ParameterizedTest
  @CsvSource({"gaussian,true", "poisson,false"})
  void theJackknifeIsTheSpreadOfLiteralRefits(String family, boolean absorb) {
    RealMatrix slopes = MatrixUtils.createRealMatrix(Panel.YEARS, 2);
    for (int year = 0; year < Panel.YEARS; year++) {
      Estimate rest =
          Panel.model(family, Plain.DEFAULT)
              .fit(PANEL.rows(true).without(GroupFits.members(PANEL.year(), year)));
      slopes.setRow(year, new double[] {rest.coefficient(0), rest.coefficient(1)});
    }
    RealMatrix spread =
        new org.apache.commons.math3.stat.correlation.Covariance(slopes, false)
            .getCovarianceMatrix();
    assertSlopes(
        spread.scalarMultiply(Panel.YEARS - 1),
        Panel.YEARS - 1,
        fit(family, absorb, "vcov CR3 cluster year"));
  }

  @Test
  void theObservedInformationReplacesTheBread() {
    Textbook observed = Textbook.of("gamma", true);
    double dispersion =
        Arrays.stream(Textbook.of("gamma", false).e).map(e -> e * e).sum() / (N - K);
    assertSlopes(
        observed.bread.scalarMultiply(dispersion),
        N - K,
        fit("gamma", false, "vcov classical observed_information true"));
    assertSlopes(
        observed.sandwich(0, i -> i),
        N - K,
        fit("gamma", false, "vcov HC0 observed_information true"));
  }

  @Test
  void aCoefficientWithoutAnErrorHasNoCovarianceWithAnother() {
    Analysis fit =
        Panel.fit(
            new Gaussian(Plain.DEFAULT),
            PANEL.rows(true),
            Covariances.named("CR3", List.of(PANEL.firms())));
    assertTrue(fit.covariances()[0][0] > 0);
    assertEquals(Double.NaN, fit.covariances()[0][2]);
  }
}

package org.hatstand.internal.covariance;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.hatstand.Flat;
import org.hatstand.FlatAnswer;
import org.hatstand.rows.InputException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The figures are from statsmodels 0.15.0, pyfixest 0.60.0, linearmodels 7.1 and estimatr 1.0.0.
 */
class PresetTest {
  private static final double[] FIRM = {0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3};
  private static final Map<String, double[]> COLUMNS =
      Map.of(
          "x", new double[] {1, 4, 2, 8, 5, 7, 3, 9, 6, 2, 5, 1},
          "y", new double[] {2, 5, 1, 9, 4, 9, 7, 8, 9, 1, 6, 4},
          "instrument_1", new double[] {2, 3, 1, 6, 6, 4, 1, 7, 3, 4, 5, 2});

  /** Takes the arrays that hold the firms, and returns the slope's error and p value. */
  private static List<Double> slope(String firms, String settings) {
    String[] arrays = ("x y " + firms).strip().split(" ", -1);
    String intercept = firms.contains("absorb") ? "" : "add_intercept one ";
    FlatAnswer answer =
        Flat.ask(
            ("query model name x " + intercept + settings).split(" ", -1),
            arrays,
            Stream.of(arrays)
                .map(name -> COLUMNS.getOrDefault(name, FIRM))
                .toArray(double[][]::new));
    return Stream.of("std_error", "p_value")
        .map(name -> answer.numbers("coefficients", name)[intercept.isEmpty() ? 0 : 1])
        .toList();
  }

  @ParameterizedTest
  @CsvSource({
    "statsmodels, '', HC1, 0.186349364157, 6.752355362e-07",
    "statsmodels, cluster_1, cluster use_t=true, 0.161482828932, 0.01053414954",
    "statsmodels, cluster_1, cluster use_correction=false, 0.133340057508, 3.824426777e-12",
    "pyfixest, absorb_1, hetero k_adj=true k_fixef=nonnested G_df=min, 0.312100939003,"
        + " 0.07645379561",
    "pyfixest, absorb_1 cluster_1, CRV1 k_adj=true k_fixef=full G_df=min, 0.364749988134,"
        + " 0.1736462375",
    "PanelOLS, absorb_1, robust debiased=true extra_df=4 nvar=1 df_model=5, 0.312100939003,"
        + " 0.07645379561",
    "PanelOLS, absorb_1 cluster_1, clustered debiased=true nvar=1 df_model=5, 0.303908078247,"
        + " 0.07038783952",
    "AbsorbingLS, absorb_1, robust, 0.238371029575, 0.006546522678",
    "estimatr, absorb_1 cluster_1, stata, 0.421177007672, 0.2214519048"
  })
  void aPresetGivesItsProgramsErrorAndTest(
      String program, String firms, String options, double error, double p) {
    String own = options.replace(" ", " program_").replace('=', ' ');
    List<Double> found = slope(firms, "program " + program + " program_errors " + own);
    assertEquals(error, found.get(0), 1e-10);
    assertEquals(p, found.get(1), 1e-7 * p);
  }

  @ParameterizedTest
  @CsvSource({
    "'', homoskedastic, false, 0.269605718172, 0.0278794603",
    "'', homoskedastic, true, 0.29533826695, 0.07249032467",
    "'', heteroskedastic, false, 0.257906448071, 0.02152030817",
    "'', heteroskedastic, true, 0.282522358669, 0.06223987518",
    "cluster_1, clustered, false, 0.2922349067, 0.04248879047",
    "cluster_1, clustered, true, 0.3539140475, 0.1248442451"
  })
  void twoStageLeastSquaresHasTheErrorAndTestOfIv2sls(
      String firms, String kind, boolean debiased, double error, double p) {
    String settings =
        "endogenous x instrument z program IV2SLS program_errors %s program_debiased %s";
    List<Double> found = slope("instrument_1 " + firms, settings.formatted(kind, debiased));
    assertEquals(error, found.get(0), 1e-10);
    assertEquals(p, found.get(1), 1e-7 * p);
  }

  @Test
  void theKeysInSavedResultsStillSpellOutAConvention() {
    String firms = "absorb_1 cluster_1";
    assertEquals(
        slope(firms, "program estimatr program_errors stata"),
        slope(firms, "vcov CR1 counted levels drop_singletons false"));
  }

  @ParameterizedTest
  @CsvSource({
    "statsmodels, HAC",
    "pyfixest, NW",
    "PanelOLS, kernel",
    "IV2SLS, Kernel",
    "estimatr, CR2"
  })
  void errorsWithoutAPresetAreRefusedByName(String program, String kind) {
    String settings = "program " + program + " program_errors " + kind;
    String said = assertThrows(InputException.class, () -> slope("", settings)).getMessage();
    assertTrue(said.startsWith(kind + " standard errors are not offered"), said);
  }
}

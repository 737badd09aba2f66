package org.hatstand.cli;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Formulas with instruments, against both stages solved afresh from their normal equations. */
class InstrumentFormulasTest {
  private static final int N = 48;
  private static final String MODEL = "y ~ w | x ~ z + v";
  private static final List<Line> LINES = lines();
  private static final String DATA = csv(LINES);

  /** The factor f is endogenous, and g is its instrument. */
  private record Line(
      double y, double x, double w, double z, double v, double k, int firm, int f, int g) {}

  private static List<Line> lines() {
    Random random = new Random(3);
    List<Line> lines = new ArrayList<>();
    for (int i = 0; i < N; i++) {
      double w = random.nextGaussian(), z = random.nextGaussian(), v = random.nextGaussian();
      double u = random.nextGaussian(), x = z + v / 2 + w / 2 + u / 2 + random.nextGaussian();
      int g = i % 3, f = u > 1 ? (g + 1) % 3 : g;
      lines.add(new Line(x + w + u, x, w, z, v, 0.5 + random.nextDouble(), i / 6, f, g));
    }
    return lines;
  }

  private static String csv(List<Line> lines) {
    return lines.stream()
        .map(
            r ->
                "%s,%s,%s,%s,%s,%s,%d,L%d,L%d\n"
                    .formatted(r.y, r.x, r.w, r.z, r.v, r.k, r.firm, r.f, r.g))
        .collect(Collectors.joining("", "y,x,w,z,v,k,firm,f,g\n", ""));
  }

  private static double is(int level, int wanted) {
    return level == wanted ? 1 : 0;
  }

  private static double[] of(double... values) {
    return values;
  }

  /** Weighted least squares, by Gauss-Jordan elimination. */
  private static double[] solve(
      List<Line> rows,
      Function<Line, double[]> x,
      ToDoubleFunction<Line> y,
      ToDoubleFunction<Line> weight) {
    int p = x.apply(rows.get(0)).length;
    double[][] a = new double[p][p + 1];
    for (Line row : rows) {
      double[] values = Arrays.copyOf(x.apply(row), p + 1);
      values[p] = y.applyAsDouble(row);
      for (int j = 0; j < p; j++) {
        for (int k = 0; k <= p; k++) {
          a[j][k] += weight.applyAsDouble(row) * values[j] * values[k];
        }
      }
    }
    for (int j = 0; j < p; j++) {
      for (int other = 0; other < p; other++) {
        double ratio = other == j ? 0 : a[other][j] / a[j][j];
        for (int k = 0; k <= p; k++) {
          a[other][k] -= ratio * a[j][k];
        }
      }
    }
    return IntStream.range(0, p).mapToDouble(j -> a[j][p] / a[j][j]).toArray();
  }

  private static double dot(double[] a, double[] b) {
    return IntStream.range(0, a.length).mapToDouble(j -> a[j] * b[j]).sum();
  }

  private static double[] twoStages(
      List<Line> rows,
      Function<Line, double[]> x,
      Function<Line, double[]> z,
      ToDoubleFunction<Line> y,
      ToDoubleFunction<Line> weight) {
    List<double[]> first =
        IntStream.range(0, x.apply(rows.get(0)).length)
            .mapToObj(j -> solve(rows, z, r -> x.apply(r)[j], weight))
            .toList();
    return solve(
        rows, r -> first.stream().mapToDouble(b -> dot(b, z.apply(r))).toArray(), y, weight);
  }

  private static double[] refit(List<Line> rows) {
    return twoStages(rows, r -> of(1, r.x, r.w), r -> of(1, r.w, r.z, r.v), Line::y, r -> 1);
  }

  private static double firstStageF(List<Line> rows) {
    double all = squares(rows, r -> of(1, r.w, r.z, r.v));
    return (squares(rows, r -> of(1, r.w)) - all) / 2 / (all / (rows.size() - 4));
  }

  private static double squares(List<Line> rows, Function<Line, double[]> z) {
    double[] b = solve(rows, z, Line::x, r -> 1);
    return rows.stream().mapToDouble(r -> Math.pow(r.x - dot(b, z.apply(r)), 2)).sum();
  }

  private static List<Line> without(IntPredicate gone) {
    return IntStream.range(0, N).filter(gone.negate()).mapToObj(LINES::get).toList();
  }

  private static void assertFits(
      String formula, String terms, Function<Line, double[]> x, Function<Line, double[]> z) {
    Exit table = Exit.on(DATA, formula, "--table", "coefficients");
    assertEquals(terms, String.join(" ", table.column("term")));
    assertArrayEquals(twoStages(LINES, x, z, Line::y, r -> 1), table.numbers("estimate"), 1e-9);
  }

  @Test
  void everyRowIsDeletedFromBothStagesWithWeightsAnOffsetAndEffects() {
    Function<double[], Function<Line, double[]>> withFirms =
        slopes ->
            r -> {
              double[] row = Arrays.copyOf(slopes, slopes.length + N / 6);
              row[slopes.length + r.firm] = 1;
              return row;
            };
    Exit table =
        Exit.on(
            DATA,
            "y ~ w + offset(k) | firm | x ~ z + v",
            "--weights=k",
            "--measures=coef_deleted",
            "--format=csv");
    for (int i = 0; i < N; i++) {
      int row = i;
      double[] b =
          twoStages(
              without(other -> other == row),
              r -> withFirms.apply(of(r.x, r.w)).apply(r),
              r -> withFirms.apply(of(r.w, r.z, r.v)).apply(r),
              r -> r.y - r.k,
              Line::k);
      assertEquals(b[0], table.numbers("coef_deleted[x]")[i], 1e-9);
      assertEquals(b[1], table.numbers("coef_deleted[w]")[i], 1e-9);
    }
  }

  @Test
  void termsKeepTheirTypedNamesWithTheEndogenousOnesFirst() {
    assertFits(
        "y ~ w | x + x:w ~ z + z:w + I(v^2)",
        "(Intercept) x x:w w",
        r -> of(1, r.x, r.x * r.w, r.w),
        r -> of(1, r.w, r.z, r.z * r.w, r.v * r.v));
    assertFits(
        "y ~ 1 | X ~ poly(z, 2)", "(Intercept) x", r -> of(1, r.x), r -> of(1, r.z, r.z * r.z));
    assertFits("y ~ w | x ~ x", "(Intercept) x w", r -> of(1, r.x, r.w), r -> of(1, r.x, r.w));
    assertFits("y ~ w | x ~ z + w", "(Intercept) x w", r -> of(1, r.x, r.w), r -> of(1, r.z, r.w));
  }

  @Test
  void factorsAreCodedBesideTheExogenousTerms() {
    Function<Line, double[]> levels = r -> of(1, r.w, is(r.g, 1), is(r.g, 2));
    assertFits(
        "y ~ w | f ~ g", "(Intercept) fL1 fL2 w", r -> of(1, is(r.f, 1), is(r.f, 2), r.w), levels);
    assertFits(
        "y ~ 0 + w | f ~ g",
        "fL0 fL1 fL2 w",
        r -> of(is(r.f, 0), is(r.f, 1), is(r.f, 2), r.w),
        levels);
    assertFits(
        "y ~ 0 + g | x ~ z:g",
        "x gL0 gL1 gL2",
        r -> of(r.x, is(r.g, 0), is(r.g, 1), is(r.g, 2)),
        r -> of(1, is(r.g, 1), is(r.g, 2), r.z, r.z * is(r.g, 1), r.z * is(r.g, 2)));
    assertFalse(Exit.on(DATA, "y ~ w | x ~ z + w:g").err().contains("Left out"));
  }

  @Test
  void aRowThatLacksAnInstrumentIsLeftOutAndSoIsALevelThatOnlyItHas() {
    String data = DATA + "1,2,3,NA,4,1,0,L0,Lone\n" + "1,NA,3,5,4,1,0,L0,L0\n";
    assertArrayEquals(
        refit(LINES), Exit.on(data, MODEL, "--table=coefficients").numbers("estimate"), 1e-9);
    assertEquals(
        List.of("missing", "missing"),
        Exit.on(data, MODEL, "--format=csv").column("status").subList(N, N + 2));
    assertEquals(
        List.of("(Intercept)", "x", "gL1", "gL2"),
        Exit.on(data, "y ~ g | x ~ z", "--table=coefficients").column("term"));
    Exit.on(DATA + "1,2,3,Inf,4,1,0,L0,L0\n", MODEL).isRefused("z", "Inf", "row 49");
  }

  @Test
  void theDotTakesInNoEndogenousRegressorAndNoInstrument() {
    String dot = "y ~ . - k - firm - f - g";
    assertFits(
        dot + " | x ~ z + I(v^2)",
        "(Intercept) x w",
        r -> of(1, r.x, r.w),
        r -> of(1, r.w, r.z, r.v * r.v));
    Exit.on(DATA, dot + " | x + x:w ~ z + z:w").notes("The dot leaves out 'w'");
  }

  @Test
  void theFirstStageIsFollowedOverRowsOrGroups() {
    for (int size : List.of(1, 6)) {
      Exit table =
          size == 1
              ? Exit.on(DATA, MODEL, "--table=first_stage")
              : Exit.on(DATA, MODEL, "--table=first_stage", "--group=firm");
      List<Double> f =
          IntStream.range(0, N / size)
              .mapToObj(unit -> firstStageF(without(i -> i / size == unit)))
              .toList();
      List<Double> sorted = f.stream().sorted().toList();
      assertEquals(firstStageF(LINES), table.numbers("f")[0], 1e-9);
      assertEquals(sorted.get(0), table.numbers("f_min")[0], 1e-9);
      assertEquals(sorted.get(f.size() - 1), table.numbers("f_max")[0], 1e-9);
      assertEquals(
          f.indexOf(sorted.get(0)),
          size == 1 ? table.numbers("row")[0] - 1 : table.numbers("group")[0]);
    }
  }

  @Test
  void theFirstStageIsInTextInJsonAndInTheReport(@TempDir Path folder) throws IOException {
    Exit.on(DATA, MODEL, "--table=first_stage", "--format=text").says("stage without each row");
    Exit.on(DATA, MODEL, "--group=firm").says("stage without each group");
    String line = "\"first_stage\":[\n{\"term\":\"x\",\"f\":" + (int) firstStageF(LINES) + ".";
    Exit.on(DATA, MODEL, "--format=json").says(line);
    Exit.on(DATA, MODEL, "--table=first_stage", "--format=json").says(line);
    Path report = folder.resolve("report.html");
    Exit.on(DATA, MODEL, "--table=first_stage", "--report=" + report).says("f_effective");
    assertTrue(Files.readString(report).contains("stage without each row"));
    Exit.on(DATA, "y ~ x", "--format=json").neverSays("first_stage");
    Exit.on(DATA, "y ~ x", "--table=first_stage").isRefused("first_stage", "instruments");
    Exit.on(DATA, MODEL, "--table=first_stage", "--format=latex").isRefused("--format csv");
  }

  @ParameterizedTest
  @ValueSource(strings = {"classical", "HC0", "HC1", "HC2", "HC3", "CR0", "CR1", "CR3"})
  void everyCovarianceGivesTheErrorOfAFitToTheOtherRows(String vcov) {
    Function<String, String[]> options =
        more ->
            ("--vcov=" + vcov + (vcov.startsWith("CR") ? " --cluster=firm " : " ") + more)
                .split(" ");
    List<Line> rest = without(i -> i == 4);
    Exit table = Exit.on(DATA, MODEL, options.apply("--without=5 --table=without"));
    assertArrayEquals(refit(rest), table.numbers("estimate_without"), 1e-9);
    assertArrayEquals(
        Exit.on(csv(rest), MODEL, options.apply("--table=coefficients")).numbers("std_error"),
        table.numbers("std_error_without"),
        1e-9);
  }

  @Test
  void aGroupIsDeletedFromBothStages() {
    double[] b = refit(without(i -> i / 6 == 2));
    assertEquals(
        b[1],
        Exit.on(DATA, MODEL, "--group=firm", "--format=csv").numbers("coef_deleted[x]")[2],
        1e-9);
    assertArrayEquals(
        b,
        Exit.on(DATA, MODEL, "--cluster=firm", "--without-group=2", "--format=csv")
            .numbers("estimate_without"),
        1e-9);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          --family=gaussian   ; Instruments are not offered
          --measures=covratio ; covratio
          --masked            ; masked_outliers
          --table=masked      ; masked_outliers
          --table=anova       ; anova
          """)
  void whatHasNoMeaningWithInstrumentsIsRefusedByName(String option, String words) {
    Exit.on(DATA, MODEL, option).isRefused(words);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '"',
      textBlock =
          """
          y ~ 1 | x + w ~ z             ; only 1 instrument
          y ~ w | f ~ z                 ; 2 endogenous regressors
          y ~ w | x ~ 1                 ; no instrument
          y ~ w | 1 ~ 1                 ; no endogenous regressor
          y ~ w | g | x ~ g             ; The effects absorb the instrument
          y ~ w | x ~ I(2 * w)          ; adds nothing
          y ~ x + w | x ~ z             ; both an exogenous and an endogenous
          y ~ w | x ~ z + y             ; response cannot also be an instrument
          y ~ w | y ~ z                 ; response cannot also be an endogenous
          y ~ w | x ~ .                 ; without a dot
          y ~ w | x ~ z + offset(k)     ; offset belongs before
          y ~ w | x ~ z - 1             ; intercept before
          y ~ x ~ z                     ; y ~ 1 | x ~ z
          y ~ w | x ~ z | firm          ; Instruments come last
          y ~ w | firm | (x ~ z)        ; without parentheses
          y ~ w | x | z                 ; ivreg's
          y ~ w | x ~                   ; ends too early
          y ~ x + w | z + w             ; write y ~ w | x ~ z.
          y ~ x + w | g + W             ; write y ~ w | x ~ g.
          y ~ x + w | . - x + z         ; write y ~ w | x ~ z, for x
          y ~ x * w | z * w             ; two-part formula for AER
          y ~ x + log(k) | z + log(k)   ; write y ~ log(k) | x ~ z.
          y ~ x + g | z + g             ; write y ~ g | x ~ z.
          y ~ x - 1 + offset(k) | z     ; two-part formula for AER
          y ~ x | z                     ; write y ~ 1 | x ~ z. To absorb it all the same
          y ~ . | log(k)                ; write y ~ w | x ~ z, for x
          y ~ I(firm^2) | firm          ; two-part formula
          """)
  void aBadModelGetsItsTrueCause(String formula, String words) {
    Exit.on(DATA, formula).isRefused(words);
  }

  @Test
  void whatCannotBeATwoPartFormulaStillAbsorbsEffects() {
    String halves = csv(LINES).replaceAll("(\\d),L(\\d),L", "$1.5,L$2,L");
    double[] expected = Exit.on(DATA, "y ~ x | firm", "--table=coefficients").numbers("estimate");
    assertArrayEquals(
        expected,
        Exit.on(halves, "y ~ x | factor(firm)", "--table=coefficients").numbers("estimate"));
    assertArrayEquals(
        expected, Exit.on(halves, "y ~ x | firm", "--table=coefficients").numbers("estimate"));
    Exit.on(halves, "y ~ x | firm | w ~ z").notes("effects of firm");
    Exit.on(DATA, "y ~ x + firm | firm").notes("the effects absorb it: firm");
    Exit.on(DATA, "y ~ x + g | firm + g").notes("the effects absorb them");
    Exit.on(DATA, "y ~ x + g | firm + g").notes("g is on both sides of the bar");
    Exit.on(DATA, "y ~ x + firm | g + factor(firm)").notes("the effects absorb it: firm");
  }
}

package org.hatstand.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.abort;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hatstand.cli.formula.Formula;
import org.hatstand.cli.formula.ModelMatrix;
import org.hatstand.cli.formula.ModelPlan;
import org.hatstand.cli.input.DataFile;
import org.hatstand.cli.input.columns.ReadOptions;
import org.hatstand.internal.rows.LocalRows;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FormulaTest {
  private static final String DATA =
      IntStream.range(0, 40)
          .mapToObj(
              i ->
                  String.join(
                      ",",
                      i == 7 ? "NA" : "" + (2 + Math.sin(i * i)),
                      "" + (3 + Math.cos(i)),
                      "" + (1 + i % 7),
                      "" + Math.sin(3 * i),
                      i == 7 ? "only" : List.of("low", "High", "mid way", "mid").get(i % 4),
                      i % 3 == 0 ? "u" : "v",
                      i % 5 < 2 ? "TRUE" : "FALSE",
                      "" + (8 + i / 14),
                      i % 9 == 4 ? "NA" : "" + Math.max(0, 10 * Math.sin(i + 0.5)),
                      LocalDate.of(1969, 12, 1).plusDays((long) i * i).toString()))
          .collect(Collectors.joining("\n", "y,a,b,my c,g,h,flag,k,m,day\n", "\n"));

  private static final List<String> FORMULAS =
      List.of(
          "y ~ a + b",
          "y ~ 1",
          "y ~ 0 + a",
          "y ~ a - 1",
          "y ~ -1 + g + h",
          "y ~ .",
          "y ~ . - g - flag",
          "y ~ a * g",
          "y ~ g * h",
          "y ~ g:h",
          "y ~ a:g",
          "y ~ g + g:h",
          "y ~ g/a",
          "y ~ (g + h)/a",
          "y ~ 0 + a + a:g",
          "y ~ 0 + g:h",
          "y ~ b:a + a",
          "y ~ (a + b + h)^2",
          "y ~ (a + b + h)^3 - a:b",
          "y ~ (a + b):(g + h)",
          "y ~ a * b * h",
          "y ~ a + a",
          "y ~ a + (b - a)",
          "y ~ 0 + 1 + a",
          "y ~ `my c` * flag",
          "y ~ 0 + flag",
          "y ~ 0 + I(flag) + a",
          "log(y) ~ . - g",
          "y ~ log(a) + log10(b) + sqrt(a) + exp(`my c`)",
          "y ~ log(a, 2) + log1p(b) + abs(`my c`)",
          "y ~ I(a^2) + I(a*b) + I(1/a) + I(-a^2 + (b-1)/2.50)",
          "y ~ I(2^-a)",
          "y ~ poly(a, 3)",
          "y ~ poly(a, 2):h + poly(b, 1)",
          "y ~ poly(log(a), degree=2, raw=TRUE)",
          "y ~ factor(k) + factor(b)",
          "y ~ k + factor(k):a",
          "y ~ a + offset(b) + offset(log(a))",
          "flag ~ a",
          "I(y/a) ~ b",
          "y ~ day + I(day >= '1971-01-05')",
          "y ~ scale(a) + scale(m) * g",
          "y ~ scale(a, center = FALSE) + scale(b, scale = F) + scale(m, 2, 0.0001)",
          "scale(y) ~ scale(log(a), center = -1) + I(scale(m)^2) + poly(scale(b), 2)",
          "y ~ I(a > 3) + I(b<=2) + I(m != 0) + I(k == 9) + I(b >= 100000) + I(a < -1 + b)",
          "y ~ I(m > 1 & a > 3) + I(m > 1 | !b < 4 & flag) + I(!(a > 3 | flag))",
          "y ~ I(g == 'mid way') + I(\"u\" != h) + I(factor(k) == '9') + I(flag == TRUE)",
          "y ~ I(a > 3) * b + I(m > 0):g",
          "y ~ 0 + I(a > 3) + h",
          "y ~ 0 + b:I(a > 3) + I(m > 0):h",
          "y ~ I((a > 3) * (a - 3)) + I(-(b > 2))",
          "I(y > 2) ~ a",
          "y ~ ns(a) + bs(b)",
          "y ~ ns(a, 2) + ns(b, df = 3) + splines::ns(`my c`, df = 12)",
          "y ~ 0 + ns(a, df = 4, intercept = TRUE) + ns(b, intercept = T)",
          "y ~ ns(m, df = 4) + bs(m, df = 6)",
          "y ~ ns(m, df = 5, intercept = TRUE)",
          "y ~ ns(a, knots = c(3.5, 2.5, 3)) * h",
          "y ~ ns(`my c`, df = 4, Boundary.knots = c(0.5, -0.7))",
          "y ~ ns(log(a), knots = 1, Boundary.knots = c(0, 2))",
          "y ~ bs(a, 5) + bs(b, degree = 1) + bs(`my c`, df = 7, degree = 2, intercept = TRUE)",
          "y ~ bs(a, knots = c(3, 3, 7/2), degree = 4):flag",
          "y ~ bs(a, df = 5, Boundary.knots = c(2.3, 3.8))",
          "y ~ bs(b, knots = c(2, 5), degree = 1)");

  @TempDir Path folder;

  @Test
  void modelMatricesEqualRs() throws Exception {
    Files.writeString(folder.resolve("data.csv"), DATA);
    Files.write(folder.resolve("formulas"), FORMULAS);
    // Levels are given in an English locale's order, whichever locale R runs in.
    String script =
        """
        d <- read.csv("data.csv", check.names = FALSE)
        library(splines)
        d$day <- as.Date(d$day)
        d$g <- factor(d$g, c("High", "low", "mid", "mid way", "only"))
        for (f in readLines("formulas")) {
          fit <- suppressWarnings(lm(as.formula(f), d)); x <- model.matrix(fit)
          cat(colnames(x), sep = "\\t"); cat("\\n")
          y <- model.response(fit$model) - if (is.null(fit$offset)) 0 else fit$offset
          cat(sprintf("%.17g", t(cbind(x, y))), sep = "\\t"); cat("\\n")
        }
        """;
    Files.writeString(folder.resolve("matrices.R"), script);
    Process r = startR("matrices.R");
    List<String> lines = new String(r.getInputStream().readAllBytes(), UTF_8).lines().toList();
    assertEquals(2 * FORMULAS.size(), lines.size());
    for (int k = 0; k < FORMULAS.size(); k++) {
      ModelMatrix matrix = matrix(FORMULAS.get(k));
      assertEquals(
          List.of(lines.get(2 * k).split("\t", -1)), matrix.columnNames(), FORMULAS.get(k));
      RowBlock block = new LocalRows(matrix).head(40);
      double[] values =
          IntStream.range(0, 40)
              .filter(i -> RowCheck.weight(block, i, matrix.columnNames()) > 0)
              .boxed()
              .flatMapToDouble(
                  i ->
                      DoubleStream.concat(
                          Arrays.stream(block.row(i)).limit(block.columns()),
                          DoubleStream.of(RowCheck.response(block, i))))
              .toArray();
      assertArrayEquals(
          Arrays.stream(lines.get(2 * k + 1).split("\t", -1))
              .mapToDouble(Double::parseDouble)
              .toArray(),
          values,
          1e-12,
          FORMULAS.get(k));
    }
  }

  private Process startR(String script) {
    try {
      return new ProcessBuilder("Rscript", script)
          .directory(folder.toFile())
          .redirectError(ProcessBuilder.Redirect.INHERIT)
          .start();
    } catch (IOException absent) {
      return abort("It needs R, and Rscript is not on the PATH.");
    }
  }

  private static ModelMatrix matrix(String text) throws IOException {
    Formula formula = new Formula(text);
    DataFile file =
        new DataFile(
            new ByteArrayInputStream(DATA.getBytes(UTF_8)),
            new ReadOptions(',', '.', null, null, null, true, 0, Set.of("NA")),
            Set.of());
    ModelPlan plan = new ModelPlan(formula, file, Set.of());
    file.load(plan.uses(), 1);
    return new ModelMatrix(plan, Optional.empty(), List.of(), false);
  }

  @Test
  void aMistakeGetsItsPositionAndTheNearestName() {
    Exit.on(DATA, "y ~ a + flg").isRefused("position 9", "Did you mean 'flag'", "\n          ^");
    Exit.on(DATA, "y ~ a +").isRefused("position 8", "ends too early");
    Exit.on(DATA, "y ~ a + (1 | b)").isRefused("Random effects are not offered");
    Exit.on(DATA, "y = a").isRefused("position 3", "needs '~'");
    Exit.on(DATA, "y ~ my c").isRefused("position 8", "backticks");
    Exit.on(DATA, "y ~ (a + b").isRefused("')' is missing");
    Exit.on(DATA, "y ~ a + a^2").isRefused("write I(a^2)");
    Exit.on(DATA, "y ~ 2 * a").isRefused("inside I()");
    Exit.on(DATA, "y ~ sqr(a)").isRefused("Did you mean 'sqrt'");
    Exit.on(DATA, "y ~ system(a)").isRefused("no function 'system'");
    Exit.on(DATA, "y ~ log(g)").isRefused("'g' must hold numbers");
    Exit.on(DATA, "y ~ log(`my c`)").isRefused("log(`my c`) is undefined in row 3");
    Exit.on(DATA, "y ~ g:log(b - 1)").isRefused("-Inf in row 1");
    Exit.on(DATA, "y ~ poly(k, 3)").isRefused("Lower the degree");
    Exit.on(DATA, "y ~ a + y").isRefused("response cannot also be");
  }

  @Test
  void whatAFunctionOrAConditionCannotDoIsRefusedByName() {
    Exit.on(DATA, "y ~ ns(a, degree = 2)").isRefused("ns() has no argument 'degree'");
    Exit.on(DATA, "y ~ scale(a, centre = 1)").isRefused("no argument 'centre'", "center");
    Exit.on(DATA, "y ~ bs(a, df = 2)").isRefused("'df' to be a whole number from 3");
    Exit.on(DATA, "y ~ bs(a, df = 4, df = 5)").isRefused("'df' twice");
    Exit.on(DATA, "y ~ bs(a, knots = b)").isRefused("'knots' to be written out");
    Exit.on(DATA, "y ~ ns(a, knots = 9)").isRefused("a knot at 9");
    Exit.on(DATA, "y ~ ns(a, Boundary.knots = 1)").isRefused("two different numbers");
    Exit.on(DATA, "y ~ log(ns(a, 2))").isRefused("a term of its own");
    Exit.on(DATA, "y ~ scale(0 * a + 0.1)").isRefused("do not vary");
    Exit.on(DATA, "y ~ a > 3").isRefused("inside I()");
    Exit.on(DATA, "y ~ I(a = 3)").isRefused("write ==");
    Exit.on(DATA, "y ~ I(a<-3)").isRefused("space between");
    Exit.on(DATA, "y ~ I(2 < a < 3)").isRefused("with &");
    Exit.on(DATA, "y ~ I(g == 'lov')").isRefused("no level 'lov'", "'low'");
    Exit.on(DATA, "y ~ I(g < 'low')").isRefused("== or !=");
    Exit.on(DATA, "y ~ I(a == '3')").isRefused("holds numbers");
    Exit.on(DATA, "y ~ I(" + "!".repeat(10_000) + "a)").isRefused("nested more than");
  }

  @Test
  void aNameInAnotherCaseIsAcceptedOnlyIfUnambiguous() throws IOException {
    assertEquals(List.of("(Intercept)", "a"), matrix("Y ~ A + a").columnNames());
    Exit.on("y,ab,AB\n1,2,3\n2,4,1\n", "y ~ Ab").isRefused("no column 'Ab'");
  }

  @Test
  void nestingAndExpansionAreLimited() throws IOException {
    Exit.on(DATA, "y ~ " + "(".repeat(10_000) + "a").isRefused("nested more than");
    Exit.on(DATA, "y ~ " + "-".repeat(10_000) + "a").isRefused("nested more than");
    Exit.on(DATA, "y ~ a" + "+a".repeat(100_000)).isRefused("operators");
    Exit.on(DATA, "y ~ I(a" + "+a".repeat(3000) + ")").isRefused("operations deep");
    Exit.on(DATA, "y ~ a" + ":a".repeat(3000)).isRefused("operations deep");
    Exit.on(
            DATA,
            IntStream.range(1, 40)
                .mapToObj(k -> "I(a^" + k + ")")
                .collect(Collectors.joining("*", "y ~ ", "")))
        .isRefused("more than 2000 terms");
    Exit.on(DATA, "y ~ factor(a):factor(`my c`):g").isRefused("the limit is 2000");
    assertEquals(2, matrix("y ~ a" + "+a".repeat(3000)).columnNames().size());
  }

  @Test
  void anyTextIsEitherAModelOrAClearError() throws IOException {
    String[] tokens =
        "y a b g h flag . 0 1 2 1e999 + + + - : * ^ / ( ) ) ~ , = ` log( I( poly( factor( offset( ns( bs( scale( c( df > == & | ! 'u' \" raw TRUE \u00e9 \0 \ud83d +a +g :h *b +I(a) +ns(a,2) +bs(b) +scale(a) :I(a>3) +I(!flag) (a+g) ,2)"
            .split(" ", -1);
    Random random = new Random(1);
    int models = 0;
    for (int trial = 0; trial < 6000; trial++) {
      String text =
          random
              .ints(1 + random.nextInt(7), 0, tokens.length)
              .mapToObj(k -> tokens[k])
              .collect(
                  Collectors.joining(
                      " ", trial % 9 == 0 ? "" : trial % 2 == 0 ? "y ~ " : "y ~ a ", ""));
      try {
        new LocalRows(matrix(text)).head(40);
        models++;
      } catch (InputException refused) {
        assertFalse(refused.getMessage().isBlank(), text);
      }
    }
    assertTrue(models > 200);
  }
}

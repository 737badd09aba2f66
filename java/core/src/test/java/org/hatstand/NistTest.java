package org.hatstand;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.ModelSummary;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** NIST's Statistical Reference Datasets for linear regression. Prints the manual's table. */
class NistTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "Norris",
        "Pontius",
        "NoInt1",
        "NoInt2",
        "Filip",
        "Longley",
        "Wampler1",
        "Wampler2",
        "Wampler3",
        "Wampler4",
        "Wampler5"
      })
  void coefficientsHaveAtLeastRsCorrectDigits(String name) throws Exception {
    List<String[]> lines =
        Files.readAllLines(LiveR.referenceFile("nist/" + name + ".dat")).stream()
            .map(line -> line.strip().split("\\s+", -1))
            .toList();
    List<String[]> certified =
        lines.stream().skip(30).filter(cells -> cells[0].matches("B\\d+")).toList();
    List<double[]> data =
        lines.stream()
            .skip(60)
            .filter(cells -> cells.length > 1)
            .map(cells -> Arrays.stream(cells).mapToDouble(Double::parseDouble).toArray())
            .toList();
    double[][] x = new double[data.size()][certified.size()];
    for (int i = 0; i < x.length; i++) {
      for (int j = 0; j < certified.size(); j++) {
        int power = Integer.parseInt(certified.get(j)[0].substring(1));
        x[i][j] =
            data.get(i).length > 2 && power > 0
                ? data.get(i)[power]
                : Math.pow(data.get(i)[1], power);
      }
    }
    Problem problem =
        new Problem(
            x,
            data.stream().mapToDouble(row -> row[0]).toArray(),
            data.stream().mapToDouble(row -> 1).toArray());
    ModelSummary model =
        Regression.of(x, problem.y).withoutIntercept().withTolerance(1e-12).diagnose().model();
    // R's last digit is luck: it moves by a whole digit with the order of the rows and the BLAS
    // kernel. So its digits are the median over row orders, of which the first is the file's.
    List<double[]> inR =
        LiveR.numbers(
            "x <- matrix("
                + vector(problem.columnMajor())
                + ", "
                + x.length
                + ")\ny <- "
                + vector(problem.y)
                + "\n"
                + "set.seed(1)\n"
                + "for (i in c(list(seq_along(y)), replicate(200, sample(length(y)), FALSE)))"
                + " show(lm.fit(x[i, , drop = FALSE], y[i], tol = 1e-12)$coefficients)");

    double ours =
        digits(
            certified, model.coefficients().stream().mapToDouble(Coefficient::estimate).toArray());
    double theirs = inR.stream().mapToDouble(fit -> digits(certified, fit)).sorted().toArray()[100];
    System.out.printf(
        Locale.ROOT,
        "| %s | %.1f | %.1f | %.1f |%n",
        name,
        ours,
        theirs,
        digits(certified, inR.get(0)));
    Oracle exact = new Oracle(problem, 100);
    for (int j = 0; j < certified.size(); j++) {
      assertEquals(
          exact.coefficient(j),
          model.coefficients().get(j).estimate(),
          1e-14 * Math.abs(exact.coefficient(j)));
    }
    // On Filip, rounding the powers of x to doubles sets the limit.
    assertTrue(
        ours >= theirs - (name.equals("Filip") ? 0.5 : 0), ours + " digits against R's " + theirs);
    assertTrue(ours >= 12 || !name.startsWith("Wampler"));
    assertEquals(name.equals("Filip"), !model.warnings().isEmpty(), "a warning about good digits");
  }

  private static String vector(double[] values) {
    return Arrays.stream(values)
        .mapToObj(Double::toHexString)
        .collect(Collectors.joining(",\n", "c(", ")"));
  }

  /** The fewest correct digits of any coefficient, to one decimal. NIST certifies 15. */
  private static double digits(List<String[]> certified, double[] estimates) {
    double digits = 15;
    for (int j = 0; j < estimates.length; j++) {
      double value = Double.parseDouble(certified.get(j)[1]);
      digits = Math.min(digits, -Math.log10(Math.abs((estimates[j] - value) / value)));
    }
    return Math.round(10 * digits) / 10.0;
  }
}

package org.hatstand.generated;

import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.FlatAnswer;
import org.hatstand.generated.reference.Range;
import org.hatstand.generated.reference.Refit;
import org.hatstand.generated.reference.RowMeasures;

/** Judges the fit to all rows: its coefficients, its statistics and each row's measures. */
record FitJudge(Trial trial, Refit fit) {
  void coefficients() {
    FlatAnswer answer = trial.ask("query", "model", "query", "intervals", "query", "remarks");
    for (int term = 0; term < trial.terms.size(); term++) {
      trial.checkLine(answer, "coefficients", term, "", fit, term);
      if (fit.error(term).isKnown()) {
        double reach =
            answer.numbers("intervals", "high")[term]
                - answer.numbers("coefficients", "estimate")[term];
        double p =
            Refit.twoSided(reach / answer.numbers("coefficients", "std_error")[term], fit.testDf());
        trial.check("interval's level", term, Range.around(Trial.ALPHA, 100 * fit.tolerance()), p);
      }
    }
    if (fit.isSound()) {
      Map<String, Range> expected = new HashMap<>();
      expected.put("n", Range.exactly(fit.rows.length));
      expected.put("rank", Range.exactly(fit.rank()));
      if (trial.data.isLinear()) {
        expected.put("sigma", fit.sigma());
        expected.put(
            "r_squared",
            fit.isPerfect() ? Range.UNKNOWN : Range.around(fit.rSquared(), fit.tolerance()));
      } else {
        expected.put(
            "deviance", Range.around(fit.deviance(), fit.tolerance() * (1e-3 + fit.deviance())));
      }
      expected.forEach(
          (name, range) ->
              trial.check(name, "the fit", range, answer.numbers("statistics", name)[0]));
    }
  }

  void covariances() {
    double[] matrix = trial.ask("query", "covariances").numbers("covariances", "covariance");
    int last = fit.terms()[fit.terms().length - 1], width = trial.terms.size();
    for (int term : fit.terms()) {
      for (int entry : new int[] {term * width + last, last * width + term}) {
        trial.check("covariance", trial.terms.get(term), fit.covariance(term, last), matrix[entry]);
      }
    }
  }

  void measures() {
    FlatAnswer answer = trial.ask("query", "measures", "measure", "all", "measure", "fitted");
    Map<String, double[]> columns = new HashMap<>();
    Stream.of(answer.columns("measures"))
        .forEach(name -> columns.put(name, answer.numbers("measures", name)));
    String[] statuses = answer.texts("rows", "status");
    Set<Integer> refitted =
        IntStream.concat(
                Arrays.stream(trial.sample(fit.rows)),
                Stream.of("hat", "rstudent", "cooks_distance")
                    .mapToInt(name -> largest(columns.get(name))))
            .boxed()
            .collect(Collectors.toSet());
    // In long data every seventh row still meets each tile, at every place in a vector.
    for (int i :
        trial.data.where(row -> statuses.length < 400 || row % 7 == 0 || refitted.contains(row))) {
      RowMeasures expected = new RowMeasures(fit, i, refitted.contains(i));
      if (expected.status != null) {
        trial.require(
            expected.status.equals(statuses[i]),
            "status",
            "row " + (i + 1) + " is " + statuses[i] + ", and should be " + expected.status);
      }
      expected.values.forEach(
          (heading, range) -> {
            String[] parts = heading.split("[\\[\\]]", -1);
            int term = parts.length > 1 ? trial.terms.indexOf(parts[1]) : 0;
            trial.check(
                parts[0],
                heading + " of row " + (i + 1),
                range,
                columns.get(parts[0])[term * statuses.length + i]);
          });
    }
  }

  private int largest(double[] values) {
    return Arrays.stream(fit.rows)
        .boxed()
        .max(Comparator.comparingDouble(i -> Double.isNaN(values[i]) ? 0 : Math.abs(values[i])))
        .orElseThrow();
  }
}

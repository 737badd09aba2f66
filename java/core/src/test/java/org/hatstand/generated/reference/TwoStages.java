package org.hatstand.generated.reference;

import java.util.Arrays;
import java.util.List;
import org.apache.commons.numbers.core.DD;

/** Literal two-stage least squares: each endogenous column is fitted, and replaced by its fit. */
final class TwoStages {
  final Design given;
  final List<Refit> first;

  /** The second stage, whose response leaves the residuals y − Xb. */
  final Design second;

  final boolean identified, borderline;
  private final int[] columns;

  TwoStages(Design given, int[] rows, List<Refit> first) {
    this.given = given;
    this.first = first;
    columns =
        given.data.endogenous().stream()
            .mapToInt(name -> given.effects + given.terms.indexOf(name))
            .toArray();
    double[][] fitted = Arrays.stream(given.x).map(double[]::clone).toArray(double[][]::new);
    boolean doubtful = false;
    for (int k = 0; k < columns.length; k++) {
      DenseFit stage = first.get(k).step;
      double explained = Math.sqrt(stage.squares(stage.beta, given.effects) / stage.rss);
      doubtful |= stage.borderline || (explained > 1e-13 && explained < 1e-6);
      for (int i : rows) {
        double value = given.x[i][columns[k]] - first.get(k).miss(i);
        // The rounding of 32 digits would pass for a column.
        fitted[i][columns[k]] =
            explained < 1e-7 || Math.abs(value) < 1e-25 * stage.norm(stage.beta.length) ? 0 : value;
      }
    }
    DenseFit rough = new Aliasing(new Design(given, fitted, null), rows).fit();
    DenseFit plain = new Aliasing(given, rows).fit();
    DD[] lost = new DD[fitted.length];
    Arrays.fill(lost, DD.ZERO);
    for (int i : rows) {
      for (int j : columns) {
        lost[i] = lost[i].add(DD.ofDifference(given.x[i][j], fitted[i][j]).multiply(rough.beta[j]));
      }
    }
    second = new Design(given, fitted, lost);
    identified = rough.kept.length >= plain.kept.length;
    borderline = doubtful || rough.borderline || plain.borderline;
  }

  static List<Refit> firstStages(Case data) {
    return data.endogenous().stream()
        .map(name -> new Refit(new Design(data.stage(i -> data.value(name, i, 0)))))
        .toList();
  }

  /** Adds what rounding does through the first stages. A change in b reaches the residuals by V. */
  double noise(DenseFit step, double own) {
    double sum = own, growth = 1;
    for (int k = 0; k < columns.length; k++) {
      if (step.keeps(columns[k])) {
        double unit = step.unitError(columns[k]);
        sum +=
            first.get(k).noise()
                * (Math.abs(step.beta[columns[k]].doubleValue()) + unit * Math.sqrt(step.rss));
        growth += unit * Math.sqrt(first.get(k).step.rss);
      }
    }
    return sum * growth;
  }
}

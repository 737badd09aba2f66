package org.hatstand.generated.reference;

import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** Chooses the columns of a linear model on some rows, by the manual's rule, and fits them. */
record Aliasing(Design design, int[] rows) {
  private static final double TOLERANCE = 1e-7;

  DenseFit fit() {
    return fit(j -> true);
  }

  /** The rows that the effects fit exactly have no say in which predictors are aliased. */
  DenseFit fit(IntPredicate allowed) {
    DenseFit all = dense(rows, TOLERANCE, allowed);
    if (design.effects == 0
        || IntStream.range(design.effects, design.width)
            .noneMatch(j -> !all.keeps(j) && hasGrossRow(j, all.norm(j)))) {
      return all;
    }
    DenseFit rest = withoutExactRows(allowed);
    DenseFit fit = keeping(j -> (j < design.effects ? all : rest).keeps(j));
    fit.relations = rest;
    fit.borderline |=
        rest.borderline
            || IntStream.range(design.effects, design.width)
                .anyMatch(j -> rest.keeps(j) != fit.keeps(j));
    return fit;
  }

  /** Fits some columns, however little the earlier ones leave of them. */
  DenseFit keeping(IntPredicate columns) {
    DenseFit fit = dense(rows, 0, columns);
    fit.borderline = fit.lacksDigits();
    return fit;
  }

  DenseFit withoutExactRows(IntPredicate allowed) {
    return dense(
        Arrays.stream(rows).filter(fittedByEffects().negate()).toArray(), TOLERANCE, allowed);
  }

  IntPredicate fittedByEffects() {
    DenseFit effects = dense(rows, TOLERANCE, j -> j < design.effects);
    return i -> effects.spread(i).multiply(design.weight[i]).doubleValue() >= 1 - 1e-14;
  }

  private boolean hasGrossRow(int column, double norm) {
    return Arrays.stream(rows)
        .anyMatch(i -> Math.sqrt(design.weight[i]) * Math.abs(design.x[i][column]) > norm / 2);
  }

  private DenseFit dense(int[] some, double tolerance, IntPredicate allowed) {
    return new DenseFit(design, some, design.weight, design::response, tolerance, allowed);
  }
}

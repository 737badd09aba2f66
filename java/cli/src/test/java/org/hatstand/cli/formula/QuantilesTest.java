package org.hatstand.cli.formula;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Arrays;
import java.util.Random;
import org.apache.commons.math3.stat.descriptive.rank.Percentile;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class QuantilesTest {
  @ParameterizedTest
  @ValueSource(ints = {2, 7, 40})
  void passesFindWhatSortingFinds(int parts) {
    Random random = new Random(parts);
    // Ties, both signs, and neighbours that differ in their last bits.
    double[] values =
        random
            .ints(20_001, 0, 3)
            .mapToDouble(
                kind ->
                    kind == 0
                        ? random.nextInt(3) - 1
                        : kind == 1 ? random.nextGaussian() : 0.5 + random.nextInt(999) * 0x1p-44)
            .toArray();
    double[] cuts = Quantiles.cuts(() -> Arrays.stream(values), values.length, parts);
    Percentile sorted = new Percentile().withEstimationType(Percentile.EstimationType.R_7);
    for (int k = 1; k < parts; k++) {
      assertEquals(sorted.evaluate(values, 100.0 * k / parts), cuts[k - 1], 1e-14);
    }
  }
}

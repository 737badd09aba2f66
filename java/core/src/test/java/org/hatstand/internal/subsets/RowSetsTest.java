package org.hatstand.internal.subsets;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.commons.math3.stat.regression.SimpleRegression;
import org.hatstand.internal.flat.ArrayTransport;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.query.Studies;
import org.hatstand.internal.request.Request;
import org.hatstand.subsets.MaskedOutlier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The searches on a straight line, beside commons-math's regression. */
class RowSetsTest {
  private static final int N = 60, PLANTED = 12;

  private final Random random = new Random(3);
  private final double[] x =
      IntStream.range(0, N).mapToDouble(i -> random.nextGaussian()).toArray();

  private double[] line(double slope, double noise) {
    return Arrays.stream(x)
        .map(value -> slope * value + random.nextDouble(-noise, noise))
        .toArray();
  }

  private Analysis analyse(double[] y) {
    double[] matrix = IntStream.range(0, 2 * N).mapToDouble(k -> k < N ? 1 : x[k - N]).toArray();
    return Studies.from(new Request(List.of(), new ArrayTransport(Map.of("x", matrix, "y", y))))
        .analysis();
  }

  private SimpleRegression without(double[] y, List<Long> rows) {
    SimpleRegression fit = new SimpleRegression();
    IntStream.range(0, N)
        .filter(i -> !rows.contains((long) i))
        .forEach(i -> fit.addData(x[i], y[i]));
    return fit;
  }

  /** Moves the first rows far out together, where each hides the others. */
  private double[] contaminated() {
    double[] y = line(2, 1);
    for (int i = 0; i < PLANTED; i++) {
      x[i] += 20;
      y[i] = -20 + y[i] / 10;
    }
    return y;
  }

  @Test
  void theSetThatIsFoundFlipsTheSignAndNeedsEachOfItsRows() {
    double[] y = line(0.4, 2);
    double slope = without(y, List.of()).getSlope();
    GreedyRemoval.Attempt found = GreedyRemoval.find(analyse(y), 1, true, 0.05, 30, List::of);
    assertTrue(found.reached() && found.rows().size() > 1);
    assertTrue(slope * without(y, found.rows()).getSlope() < 0);
    for (long spared : found.rows()) {
      List<Long> fewer = found.rows().stream().filter(row -> row != spared).toList();
      assertTrue(slope * without(y, fewer).getSlope() > 0);
    }
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 0.8})
  void theSetThatIsFoundChangesTheSignificanceEitherWay(double slope) {
    double[] y = line(slope, 2);
    GreedyRemoval.Attempt found = GreedyRemoval.find(analyse(y), 1, false, 0.05, 30, List::of);
    assertTrue(found.reached());
    assertEquals(slope != 0, without(y, List.of()).getSignificance() < 0.05);
    assertEquals(slope == 0, without(y, found.rows()).getSignificance() < 0.05);
  }

  @Test
  void plantedRowsAreFoundWithTheirResidualsFromTheFitToTheOthers() {
    double[] y = contaminated();
    List<Long> planted = LongStream.range(0, PLANTED).boxed().toList();
    List<MaskedOutlier> found = CleanSet.outliers(analyse(y), 0.05).all();
    assertEquals(planted, found.stream().map(MaskedOutlier::row).toList());
    SimpleRegression clean = without(y, planted);
    for (int i = 0; i < PLANTED; i++) {
      assertEquals(y[i] - clean.predict(x[i]), found.get(i).residual(), 1e-10);
    }
  }
}

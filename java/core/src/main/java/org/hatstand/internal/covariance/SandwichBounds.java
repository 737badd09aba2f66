package org.hatstand.internal.covariance;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Effects;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.rows.Rows;

/**
 * Bounds a sandwich without each row in O(p) a row, in the symbols of {@link SandwichDeleter}. The
 * clusters' scores s change by d, so their squares become s·s + 2s·d + d·d. The part of s·d that is
 * linear in u is two fitted values, of s∘a and of s∘e. By Cauchy and Schwarz, with z = h(1 − h),
 * ‖d‖ ≤ √z(|P|σₐ + |A|σₑ) + |AP|√(z·min(z, hλ)), where σₐ², σₑ² and λ are the largest sums of a²,
 * e² and h in any cluster.
 *
 * <p>Where the clusters hold an absorbed factor's levels whole, most of u is the level's own mean,
 * with the leverage h₁. As a and e sum to zero in a level, that only takes AP(1 − h₁) from the
 * row's own cluster. The rest of u has the squared length z = h − h₁, which in a panel is far less.
 */
final class SandwichBounds implements RowDeleter.Bounds {
  private static final long serialVersionUID = 1;

  private final SandwichErrors errors;
  private final int[] positions;
  private final int ways;

  /**
   * For s∘a and s∘e of each way and coefficient: the whitened coefficients, and the effects' part.
   */
  private final double[][] fitted, ofEffects;

  /** By way: the largest sum of h, of e², and for each coefficient of a², and its largest |s|. */
  private final double[][] largest;

  /** For each way, a factor whose levels lie within its clusters, or null. */
  private final Nested[] nested;

  private record Nested(int[] levels, double[] weights) implements Serializable {}

  SandwichBounds(SandwichErrors errors, Rows rows, int[] positions) {
    this.errors = errors;
    this.positions = positions;
    Estimate fit = errors.fit;
    ways = Math.max(1, errors.sandwich.ways().size());
    int count = 2 * ways * positions.length;
    int rank = fit.terms().rank();
    Optional<Effects> absorbed = fit.facet(Effects.class);
    int held = absorbed.map(effects -> (int) rows.count()).orElse(0);
    Limits.checkHeap(8L * (count + 8) * held, "The stability of so many terms");
    ofEffects = new double[count][held];
    fitted = Scan.run(rows, fit, Scan.sums(count, rank, this::addVectors));
    absorbed.ifPresent(effects -> Arrays.setAll(ofEffects, v -> effects.project(ofEffects[v])));
    nested = new Nested[ways];
    for (int way = 0; way < errors.sandwich.ways().size() && errors.sandwich.power() == 0; way++) {
      nested[way] =
          errors
              .counter
              .nestedIn(way)
              .map(factor -> new Nested(factor.codes(), absorbed.orElseThrow().weights(factor)))
              .orElse(null);
    }
    largest = largest(rows);
  }

  /** Sums each vector against the whitened columns, and keeps it if there are effects. */
  private void addVectors(double[][] sums, RowEffects tile) {
    for (int v = 0; v < sums.length; v++) {
      double[] values = vector(tile, v);
      for (int j = 0; j < sums[v].length; j++) {
        sums[v][j] += Columns.dot(tile.whitened(j), values, tile.size());
      }
      if (ofEffects[v].length > 0) {
        System.arraycopy(values, 0, ofEffects[v], (int) tile.position(0), tile.size());
      }
    }
  }

  private double direction(RowEffects tile, int k, int i) {
    return tile.directions(positions[k])[i] / errors.fit.unitError(positions[k]);
  }

  private double[] vector(RowEffects tile, int v) {
    int k = v / 2 % positions.length;
    double[] values = new double[tile.size()];
    for (int i = 0; i < values.length; i++) {
      double inflation = errors.sandwich.inflation(tile.rootFree[i]);
      if (inflation > 0) {
        double part = v % 2 == 0 ? direction(tile, k, i) : tile.residual[i] / errors.fit.scale();
        values[i] =
            inflation * part * errors.clusterScore(tile, v / 2 / positions.length, positions[k], i);
      }
    }
    return values;
  }

  /** Returns each row's h, e², and a² for each coefficient, with their share of any inflation. */
  private double[][] sizes(RowEffects tile) {
    double[][] sizes = new double[2 + positions.length][tile.size()];
    for (int i = 0; i < tile.size(); i++) {
      double inflation = errors.sandwich.inflation(tile.rootFree[i]);
      if (inflation > 0) {
        double e = inflation * (tile.residual[i] / errors.fit.scale());
        sizes[0][i] = tile.hat[i];
        sizes[1][i] = e * e;
        for (int k = 0; k < positions.length; k++) {
          double a = inflation * direction(tile, k, i);
          sizes[2 + k][i] = a * a;
        }
      } else if (tile.weight(i) > 0 && Arrays.stream(nested).anyMatch(Objects::nonNull)) {
        // Without a row of leverage one, a would not sum to zero in its level.
        for (int k = 0; k < positions.length; k++) {
          sizes[2 + k][i] = Math.pow(direction(tile, k, i), 2);
        }
      }
    }
    return sizes;
  }

  private double[][] largest(Rows rows) {
    int count = 2 + positions.length;
    double[][] found = new double[ways][count + positions.length];
    if (errors.sandwich.ways().isEmpty()) {
      Scan<List<double[]>> byTile = Scan.collect((tile, all) -> all.add(largestIn(tile)));
      Scan.run(rows, errors.fit, byTile)
          .forEach(one -> Arrays.setAll(found[0], k -> Math.max(found[0][k], one[k])));
      return found;
    }
    double[][][] sums =
        Meat.of(rows, errors.fit, errors.sandwich.ways(), count, this::sizes).sums();
    for (int way = 0; way < ways; way++) {
      for (int k = 0; k < found[way].length; k++) {
        found[way][k] =
            largestSize(k < count ? sums[way][k] : errors.meat.sums()[way][positions[k - count]]);
      }
    }
    return found;
  }

  private double[] largestIn(RowEffects tile) {
    DoubleStream ofSizes = Arrays.stream(sizes(tile)).mapToDouble(SandwichBounds::largestSize);
    DoubleStream ofScores = Arrays.stream(positions).mapToDouble(j -> largestScore(tile, j));
    return DoubleStream.concat(ofSizes, ofScores).toArray();
  }

  private double largestScore(RowEffects tile, int j) {
    IntStream rows = IntStream.range(0, tile.size());
    return rows.mapToDouble(i -> Math.abs(errors.score(tile, j, i))).max().orElse(0);
  }

  private static double largestSize(double[] values) {
    return Arrays.stream(values).map(Math::abs).max().orElse(0);
  }

  private double[] fittedValues(RowEffects tile, int v) {
    double[] values = new double[tile.size()];
    if (ofEffects[v].length > 0) {
      System.arraycopy(ofEffects[v], (int) tile.position(0), values, 0, values.length);
    }
    for (int j = 0; j < fitted[v].length; j++) {
      Columns.addMultiple(fitted[v][j], tile.whitened(j), values, values.length);
    }
    return values;
  }

  @Override
  public void fill(RowEffects tile, int k, double[] low, double[] high) {
    Sandwich sandwich = errors.sandwich;
    int j = positions[k];
    Arrays.fill(low, 0);
    Arrays.fill(high, 0);
    double[] directions = tile.directions(j);
    double unitError = errors.fit.unitError(j), scale = errors.fit.scale();
    Sizes full = errors.counter.full;
    Sizes fewer = new Sizes(full.rows() - 1, full.parameters(), full.clusters());
    for (int way = 0; way < ways; way++) {
      double factor = (way == 2 ? -1 : 1) * sandwich.convention().factor(fewer, way);
      double[] ofDirections = fittedValues(tile, 2 * (way * positions.length + k));
      double[] ofResiduals = fittedValues(tile, 2 * (way * positions.length + k) + 1);
      double[] most = largest[way];
      double mostInflation = sandwich.power() == 0 ? 1 : sandwich.inflation(Math.sqrt(1 - most[0]));
      double squares = errors.meat.squares()[way][j], largestScore = most[2 + positions.length + k];
      double ofA = Math.sqrt(most[2 + k]), ofE = Math.sqrt(most[1]);
      for (int i = 0; i < tile.size(); i++) {
        double centre = squares, below = 1e-12 * squares, above = below;
        if (tile.rootFree[i] > 0) {
          double h = tile.hat[i], free = tile.rootFree[i] * tile.rootFree[i];
          double a = directions[i] / unitError, e = tile.residual[i] / scale;
          double sum = errors.clusterScore(tile, way, j, i);
          double both = Math.abs(a * e) / (free * free) * mostInflation;
          double linear = (Math.abs(e) * ofA + Math.abs(a) * ofE) / free;
          // What leaves the row's own cluster for certain, and a bound on the rest of d.
          double own, z, step;
          centre += 2 * (e * ofDirections[i] + a * ofResiduals[i]) / free;
          if (nested[way] == null) {
            own = errors.score(tile, j, i);
            centre -= 4 * h * a * e * sandwich.inflation(tile.rootFree[i]) * sum / free;
            z = h * free;
            step = Math.sqrt(z) * linear + both * Math.sqrt(z * Math.min(z, h * most[0]));
          } else {
            double ofLevel =
                tile.weight(i) / nested[way].weights[nested[way].levels[(int) tile.position(i)]];
            own = a * e / (free * free) * (1 - ofLevel);
            z = Math.max(0, h - ofLevel) + 1e-12;
            step = Math.sqrt(z) * linear + both * z;
          }
          centre -= own * (2 * sum - own);
          double slack = 2 * both * z * largestScore;
          if (!sandwich.ways().isEmpty()) {
            slack += 2 * Math.abs(nested[way] == null ? a * e : own) * step;
          }
          below += slack;
          above += slack + step * step;
        }
        low[i] += factor * (factor > 0 ? centre - below : centre + above);
        high[i] += factor * (factor > 0 ? centre + above : centre - below);
      }
    }
    for (int i = 0; i < tile.size(); i++) {
      toErrors(tile, j, i, low, high);
    }
  }

  /** Allows for the other rows' higher leverage under HC2 and HC3, and for other counts. */
  private void toErrors(RowEffects tile, int j, int i, double[] low, double[] high) {
    double widening = 1;
    if (!(tile.rootFree[i] > 0) || errors.counter.isSpecial(tile.position(i))) {
      double t = Math.abs(errors.fit.coefficient(j) / errors.error(j));
      boolean byRows = errors.sandwich.ways().isEmpty();
      double units =
          byRows ? (double) errors.fit.counts().df() : errors.counter.full.fewestClusters();
      widening += (4 + 2 * Math.log1p(t)) / Math.min(errors.df(j), units);
    }
    double growth = 1;
    if (errors.sandwich.power() > 0 && tile.rootFree[i] > 0) {
      double gain =
          tile.hat[i] / (tile.rootFree[i] * tile.rootFree[i]) * largest[0][0] / (1 - largest[0][0]);
      growth =
          gain < 1 ? Math.pow(1 - gain, -errors.sandwich.power() / 2.0) : Double.POSITIVE_INFINITY;
    }
    double unit = errors.unit(j);
    low[i] = Double.isFinite(growth) && low[i] > 0 ? unit * Math.sqrt(low[i]) / widening : 0;
    high[i] =
        high[i] > 0 ? unit * Math.sqrt(high[i]) * widening * growth : Double.POSITIVE_INFINITY;
  }
}

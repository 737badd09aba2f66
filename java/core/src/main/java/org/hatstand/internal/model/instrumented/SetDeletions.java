package org.hatstand.internal.model.instrumented;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.QRDecomposition;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Semidefinite;
import org.hatstand.internal.model.AliasingRows;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Effects;
import org.hatstand.internal.model.Facet.Updated;
import org.hatstand.internal.model.Facet.Updates;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Solution;

/**
 * Deletes any set of rows from both stages. It holds the columns C = [Q | V | e], where Q is an
 * orthonormal basis of all instruments that starts with the whitened X̂. A deletion only takes
 * something from C'C, and the new fit is solved from what is left: with Π the fit of V on Q, and E
 * the endogenous coefficients' directions, X̂ becomes Q([I; 0] + ΠE).
 */
final class SetDeletions implements Updates {
  private final TwoStageEstimate full;
  private final Solution first;
  private final Optional<Effects> effects;

  /** The numbers of coefficients, of columns in Q, and of endogenous columns. */
  private final int p, width, count;

  private Held held;

  /**
   * What is read from the rows once.
   *
   * @param free each row's 1 − h among the effects alone; NaN outside the fit
   * @param dummies the coefficients whose columns hold only −1, 0 and 1 under weights of like size
   */
  private record Held(
      double[][] columns,
      double[][] products,
      double[][] directions,
      double[] free,
      BitSet dummies,
      long[] delicate) {}

  SetDeletions(TwoStageEstimate full) {
    this.full = full;
    first = full.fit.firstSolution();
    effects = full.facet(Effects.class);
    p = full.terms().rank();
    width = first.terms().rank();
    count = full.endogenous().length;
  }

  private boolean isAvailable() {
    return width >= p
        && 8.0 * (width + count + 8) * full.counts().rows() < 2.0 * full.fit.rows.memory();
  }

  @Override
  public double cost(double rows, int vectors) {
    double m = width + count + 1.0, perRow = m / 2 + 4 + effects.map(any -> 15.0).orElse(0.0);
    return isAvailable()
        ? 2e4 + m * m * (rows + m) + vectors * perRow * full.counts().rows()
        : 4 * full.fit.cost();
  }

  private synchronized Held held() {
    if (held == null) {
      int n = (int) full.counts().rows();
      double[][] columns = new double[width + count + 1][n];
      double[] free = new double[n];
      BitSet dummies = new BitSet();
      dummies.set(0, p);
      Scan.stream(full.fit.rows, full, tile -> keep(tile, columns, free), dummies::andNot);
      addSurplus(columns);
      double[][] products = new double[columns.length][columns.length];
      for (int a = 0; a < columns.length; a++) {
        for (int b = a < width ? a : 0; b <= a; b++) {
          products[a][b] = a < width ? 1 : Columns.dot(columns[a], columns[b], n);
        }
      }
      held =
          new Held(
              columns,
              products,
              RowDeletions.directions(full, IntStream.range(0, p).toArray()),
              free,
              dummies,
              AliasingRows.of(full, full.fit.rows));
    }
    return held;
  }

  /** Returns the columns that this tile shows to be no dummies. */
  private BitSet keep(RowEffects tile, double[][] columns, double[] free) {
    int from = (int) tile.position(0), size = tile.size();
    double[][] values = new double[count + 1][size];
    full.fit.deletions().load(tile.step(), values);
    for (int k = 0; k <= count; k++) {
      System.arraycopy(values[k], 0, columns[width + k], from, size);
    }
    double light = 1e-4 * full.fit.weightSum() / full.counts().used();
    BitSet others = new BitSet();
    for (int j = 0; j < p; j++) {
      double[] whitened = tile.whitened(j), x = tile.inputs(full.terms().column(j), values[0]);
      boolean other = false;
      for (int i = 0; i < size; i++) {
        boolean used = tile.weight(i) > 0;
        columns[j][from + i] = used ? whitened[i] : 0;
        other |= used && x[i] != 0 && (Math.abs(x[i]) != 1 || tile.weight(i) < light);
      }
      others.set(j, other);
    }
    for (int i = 0; i < size; i++) {
      free[from + i] =
          effects.isEmpty()
              ? 1 + 0 * tile.hat[i]
              : 1 - tile.hat[i] + tile.step().stage.partialHat(i);
    }
    return others;
  }

  /** Completes Q with the part of the first stage's basis that X̂ leaves. */
  private void addSurplus(double[][] columns) {
    if (width == p) {
      return;
    }
    Rows rows = full.fit.firstRows();
    Estimate stage = full.fit.first.get(0);
    double[][] overlap =
        Scan.run(
            rows,
            stage,
            Scan.sums(
                width,
                p,
                (sums, tile) -> {
                  for (int j = 0, from = (int) tile.position(0); j < p; j++) {
                    double[] part = Arrays.copyOfRange(columns[j], from, from + tile.size());
                    for (int a = 0; a < width; a++) {
                      sums[a][j] += Columns.dot(tile.whitened(a), part, part.length);
                    }
                  }
                }));
    QRDecomposition<DMatrixRMaj> qr = DecompositionFactory_DDRM.qr(width, p);
    qr.decompose(new DMatrixRMaj(overlap));
    DMatrixRMaj rotation = qr.getQ(null, false);
    Scan.run(
        rows,
        stage,
        Scan.each(
            tile -> {
              for (int j = p; j < width; j++) {
                double[] sum = new double[tile.size()];
                for (int a = 0; a < width; a++) {
                  Columns.addMultiple(rotation.get(a, j), tile.whitened(a), sum, sum.length);
                }
                for (int i = 0; i < sum.length; i++) {
                  columns[j][(int) tile.position(i)] = tile.weight(i) > 0 ? sum[i] : 0;
                }
              }
            }));
  }

  @Override
  public Optional<Updated> without(long[] given) {
    if (!isAvailable() || full.perfect()) {
      return Optional.empty();
    }
    Held data = held();
    int[] rows =
        Arrays.stream(given)
            .mapToInt(row -> (int) row)
            .filter(row -> !Double.isNaN(data.free[row]))
            .toArray();
    if (Arrays.stream(data.delicate).anyMatch(row -> Arrays.binarySearch(rows, (int) row) >= 0)) {
      return Optional.empty();
    }
    Update update = new Update(data, rows);
    return update.isSound() ? Optional.of(update) : Optional.empty();
  }

  private final class Update implements Updated {
    private final Held data;
    private final int[] rows;
    private final Optional<Effects.Remaining> remaining;
    private final Effects.Loss loss;

    /** What is left of C'C, and the factors of Q'Q and of X̂'X̂ over its largest entry. */
    private final double[][] left;

    private final Semidefinite basis, regressors;
    private final double largest;

    /** Π and E, by endogenous column. */
    private final double[][] fits, endogenous;

    /** The whitened change in the coefficients, and the multiples of C that are the residuals. */
    private final double[] change, residual;

    private final double squares;
    private final BitSet lost = new BitSet();
    private final double[][] solved = new double[p][];

    Update(Held data, int[] rows) {
      this.data = data;
      this.rows = rows;
      remaining = effects.map(own -> own.without(rows));
      loss = remaining.map(own -> own.loss(data.columns)).orElseGet(this::plainLoss);
      int last = width + count;
      left = new double[last + 1][last + 1];
      for (int a = 0; a <= last; a++) {
        for (int b = 0; b <= a; b++) {
          left[a][b] = left[b][a] = data.products[a][b] - loss.products()[a][b];
        }
      }
      basis = new Semidefinite(Arrays.copyOf(left, width));
      fits =
          IntStream.range(width, last).mapToObj(a -> basis.solve(left[a])).toArray(double[][]::new);
      endogenous =
          Arrays.stream(full.endogenous())
              .mapToObj(j -> data.directions[full.terms().position(j)])
              .toArray(double[][]::new);
      double[][] crossed = new double[p][];
      double[][] ofV =
          IntStream.range(width, last)
              .mapToObj(a -> withRegressors(left[a]))
              .toArray(double[][]::new);
      for (int j = 0; j < p; j++) {
        crossed[j] = withRegressors(left[j]);
        for (int k = 0; k < count; k++) {
          Columns.addMultiple(endogenous[k][j], ofV[k], crossed[j], p);
        }
      }
      largest = Math.max(1, IntStream.range(0, p).mapToDouble(j -> crossed[j][j]).max().orElse(1));
      Arrays.stream(crossed).forEach(line -> Columns.multiple(1 / largest, line, line, p));
      regressors = new Semidefinite(crossed);
      change = solve(withRegressors(left[last]));
      residual = new double[last + 1];
      Columns.multiple(-1, change, residual, p);
      IntStream.range(0, count)
          .forEach(k -> residual[width + k] = -Columns.dot(endogenous[k], change, p));
      residual[last] = 1;
      squares =
          IntStream.rangeClosed(0, last)
              .mapToDouble(a -> residual[a] * Columns.dot(left[a], residual, last + 1))
              .sum();
      IntStream.range(0, p).filter(j -> regressors.mayLose(data.directions[j])).forEach(lost::set);
    }

    private Effects.Loss plainLoss() {
      double[][] parts =
          Arrays.stream(data.columns)
              .map(column -> Arrays.stream(rows).mapToDouble(row -> column[row]).toArray())
              .toArray(double[][]::new);
      double[][] products = new double[parts.length][parts.length];
      for (int a = 0; a < parts.length; a++) {
        for (int b = 0; b <= a; b++) {
          products[a][b] = Columns.dot(parts[a], parts[b], rows.length);
        }
      }
      return new Effects.Loss(products, 0, 1);
    }

    /** Turns a vector's products with Q into those with the new X̂. */
    private double[] withRegressors(double[] products) {
      double[] result = Arrays.copyOf(products, p);
      for (int k = 0; k < count; k++) {
        Columns.addMultiple(Columns.dot(fits[k], products, width), endogenous[k], result, p);
      }
      return result;
    }

    private double[] solve(double[] right) {
      double[] solution = regressors.solve(right);
      Columns.multiple(1 / largest, solution, solution, p);
      return solution;
    }

    /** Only exogenous dummies may go with the rows: another loss may just be a gross value's. */
    boolean isSound() {
      double terms = (double) full.counts().df() + Columns.dot(change, change, p), growth = 1;
      for (int k = 0; k < count; k++) {
        terms += Math.pow(residual[width + k], 2) * data.products[width + k][width + k];
        growth += Math.sqrt(data.products[width + k][width + k]) * (1 + Columns.norm(fits[k]));
      }
      double pivot = loss.pivot() * basis.leastPivot(),
          least = Math.min(pivot, regressors.leastPivot());
      double noise = full.fit.deletions().noise,
          widening = (least < 0.5 ? 10 : 2) / Math.sqrt(least);
      return pivot * regressors.leastPivot() > Math.min(0.01, Math.max(1e-6, 1e8 * noise * growth))
          && pivot * squares > 1e-4 * terms
          && full.counts().df() - rows.length + lost() > 0
          && basis.nullity() == regressors.nullity()
          && lost.stream()
              .allMatch(j -> data.dummies.get(j) && regressors.nullPart(data.directions[j]) > 1e-6)
          && Arrays.stream(endogenous).noneMatch(regressors::mayLose)
          && Stream.of(first, full.fit.solution)
              .filter(any -> least < 0.5 || rows.length > 1)
              .allMatch(
                  stage ->
                      IntStream.range(0, stage.terms().rank())
                          .noneMatch(j -> stage.mayBeAliasedAt(j, widening * stage.unitError(j))));
    }

    @Override
    public long[] rows() {
      return Arrays.stream(rows).asLongStream().toArray();
    }

    @Override
    public int lost() {
      return loss.rank() + regressors.nullity();
    }

    @Override
    public double coefficient(int j) {
      return lost.get(j)
          ? Double.NaN
          : full.coefficient(j)
              + full.scale() * full.unitError(j) * Columns.dot(data.directions[j], change, p);
    }

    @Override
    public double scale() {
      return full.scale() * Math.sqrt(squares / (full.counts().df() - rows.length + lost()));
    }

    private double[] solved(int j) {
      solved[j] = solved[j] == null ? solve(data.directions[j]) : solved[j];
      return solved[j];
    }

    @Override
    public double inflation(int j, int k) {
      return lost.get(j) || lost.get(k)
          ? Double.NaN
          : Columns.dot(solved(j), data.directions[k], p);
    }

    @Override
    public double[] residuals() {
      return combined(residual);
    }

    @Override
    public double[] directions(int j) {
      return lost.get(j) ? new double[data.free.length] : projected(solved(j));
    }

    /** Returns the new X̂ times whitened coefficients. */
    private double[] projected(double[] coefficients) {
      double[] multiples = Arrays.copyOf(coefficients, width);
      for (int k = 0; k < count; k++) {
        Columns.addMultiple(Columns.dot(endogenous[k], coefficients, p), fits[k], multiples, width);
      }
      return combined(multiples);
    }

    private double[] combined(double[] multiples) {
      double[] sum = new double[data.free.length];
      for (int a = 0; a < multiples.length; a++) {
        if (multiples[a] != 0) {
          Columns.addMultiple(multiples[a], data.columns[a], sum, sum.length);
        }
      }
      remaining.ifPresent(own -> own.clear(sum));
      Arrays.stream(rows).forEach(row -> sum[row] = 0);
      return sum;
    }

    @Override
    public double[] freedoms() {
      double[] free = data.free.clone(), spread = new double[free.length];
      spread[rows[0]] = loss.rank() > 0 ? 0 : 1;
      remaining.ifPresent(own -> own.clear(spread));
      Arrays.setAll(free, i -> free[i] - spread[i] * spread[i] * data.free[rows[0]]);
      for (double[] axis : regressors.inverseRoot()) {
        double[] whitened = projected(axis);
        Arrays.setAll(free, i -> free[i] - whitened[i] * whitened[i] / largest);
      }
      free[rows[0]] = 1;
      return free;
    }
  }
}

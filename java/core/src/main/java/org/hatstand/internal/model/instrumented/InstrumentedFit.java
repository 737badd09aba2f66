package org.hatstand.internal.model.instrumented;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.model.Facet.Refits;
import org.hatstand.internal.model.LinearStep;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.gaussian.Gaussian;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.step.Predictor;
import org.hatstand.internal.step.RowTotals;
import org.hatstand.internal.step.StepFit;
import org.hatstand.internal.step.StepRows;
import org.hatstand.rows.RowBlock;

/** An {@link Instrumented} step, solved. It holds a few numbers for each row, by position. */
final class InstrumentedFit extends StepFit {
  private static final long serialVersionUID = 1;

  final Instrumented step;
  final transient Rows rows;

  /** Each endogenous column's first stage. */
  final List<Estimate> first;

  /** √(1 − h) in the first stage; NaN for a row that it fits exactly. */
  final double[] rootFree;

  final Projected projected;

  /** The fit of y − Vb on X̂. */
  final StepFit second;

  /** Whether X̂ has the rank of X. If not, no coefficient means anything. */
  final boolean identified;

  private transient RowDeletions deletions;

  /** The threads that work out the deletions need the lock of this fit itself. */
  private final transient Object lock = new Object();

  /**
   * The second stage's values of the endogenous columns, and last of the response.
   *
   * @param taken the b in that response, which differs from the fit's by rounding
   */
  record Projected(int[] columns, double[][] values, double[] taken) implements Rows.Edit {
    @Override
    public void apply(RowBlock block) {
      for (int k = 0; k < values.length; k++) {
        int slot = k < columns.length ? columns[k] : block.slot(Role.RESPONSE);
        double[] all = values[k];
        if (block.isConsecutive()) {
          block.view(slot, all, (int) block.firstRow());
        } else {
          Arrays.setAll(
              block.column(slot), i -> i < block.size() ? all[(int) block.position(i)] : 0);
        }
      }
      block.view(block.slot(Role.OFFSET), null, 0);
    }

    double[] response() {
      return values[columns.length];
    }
  }

  private InstrumentedFit(
      Instrumented step,
      Rows rows,
      List<Estimate> first,
      double[] rootFree,
      Projected projected,
      StepFit second,
      boolean identified) {
    super(second.solution, second.parameters);
    this.step = step;
    this.rows = rows;
    this.first = first;
    this.rootFree = rootFree;
    this.projected = projected;
    this.second = second;
    this.identified = identified;
  }

  static InstrumentedFit of(Instrumented step, Rows rows) {
    int[] columns = step.columns();
    Limits.checkHeap(16L * (columns.length + 3) * rows.count(), "A model with instruments");
    Projected projected =
        new Projected(
            columns,
            new double[columns.length + 1][(int) rows.count()],
            new double[columns.length]);
    double[] rootFree = new double[(int) rows.count()];
    List<Estimate> first =
        IntStream.range(0, columns.length)
            .mapToObj(k -> firstStage(step, rows, columns[k], projected.values[k], rootFree))
            .toList();
    StepFit second = secondStage(step.inner(), rows, projected);
    int rank = second.solution.terms().rank();
    boolean identified =
        rank == rows.columnNames().size()
            || rank >= step.inner().solve(rows).solution.terms().rank();
    return new InstrumentedFit(step, rows, first, rootFree, projected, second, identified);
  }

  /** Fills in x̂. A row outside the fit keeps its x, and so is predicted from that. */
  private static Estimate firstStage(
      Instrumented step, Rows rows, int column, double[] fitted, double[] rootFree) {
    Scan.Action keep =
        tile -> {
          int from = (int) tile.position(0);
          boolean perfect = tile.estimate.perfect();
          for (int i = 0; i < tile.size(); i++) {
            fitted[from + i] = tile.weight(i) > 0 && !perfect ? tile.fitted(i) : tile.observed(i);
          }
          System.arraycopy(tile.rootFree, 0, rootFree, from, tile.size());
        };
    Rows stage = step.stage(rows, column);
    Estimate fit = new Gaussian(step.inner()).fit(stage, Scan.each(keep)).estimate();
    StepFit solved = fit.require(HatMatrix.class, "A first stage").step();
    // Where nothing at all is explained, x̂ is only rounding, and would pass for a column.
    if (solved.solution.termNorms() < step.options().tolerance() * solved.residualNorm()) {
      Columns.multiple(0, fitted, fitted, fitted.length);
    }
    return fit;
  }

  /** The first solution gives b, and the later ones the residuals. Each also refines b. */
  private static StepFit secondStage(LinearStep inner, Rows rows, Projected projected) {
    Rows seen = rows.changed(projected);
    double[] b = new double[projected.columns.length];
    StepFit fit = null;
    for (int round = 0; round < 4; round++) {
      double[] norms = adjust(rows, projected, b);
      fit = inner.solve(seen);
      double[] next = Predictor.of(fit.solution).coefficients();
      double change = 0, size = 0;
      for (int k = 0; k < b.length; k++) {
        change += norms[k] * Math.abs(next[projected.columns[k]] - b[k]);
        b[k] = next[projected.columns[k]];
        size += norms[k] * Math.abs(b[k]);
      }
      if (round > 0
          && !fit.perfect()
          && fit.residualNorm() < 1e-9 * size
          && inner.solve(rows).perfect()) {
        // All that is left is the rounding of Vb, which the step cannot know of.
        double[] response = projected.response();
        Scan.Action smooth =
            tile ->
                IntStream.range(0, tile.size())
                    .filter(i -> tile.weight(i) > 0)
                    .forEach(i -> response[(int) tile.position(i)] = tile.fitted(i));
        Scan.run(seen, new Gaussian(inner).estimate(fit, RowTotals.unknown()), Scan.each(smooth));
        return inner.solve(seen);
      } else if (change <= 1e-10 * fit.residualNorm() + 1e-15 * size) {
        break;
      }
    }
    return fit;
  }

  /** Sets the response to y − Vb, and returns the weighted norm of each column of V. */
  private static double[] adjust(Rows rows, Projected projected, double[] b) {
    System.arraycopy(b, 0, projected.taken, 0, b.length);
    double[] response = projected.response(), norms = new double[b.length];
    rows.stream(
        block -> {
          int from = (int) block.firstRow(), size = block.size();
          double[] own = new double[b.length], weighted = new double[size];
          for (int i = 0; i < size; i++) {
            response[from + i] = RowCheck.response(block, i);
          }
          for (int k = 0; k < b.length; k++) {
            for (int i = 0; i < size; i++) {
              double v = block.get(projected.columns[k], i) - projected.values[k][from + i];
              response[from + i] -= b[k] * v;
              weighted[i] = Math.abs(v) > 0 ? v * Math.sqrt(block.get(Role.WEIGHTS, i)) : 0;
            }
            own[k] = Columns.norm(weighted);
          }
          return own;
        },
        own -> Arrays.setAll(norms, k -> Math.hypot(norms[k], own[k])));
    return norms;
  }

  /** Returns the endogenous columns that have a coefficient. */
  int[] endogenous() {
    return Arrays.stream(step.columns()).filter(j -> solution.terms().position(j) >= 0).toArray();
  }

  /** Returns the rows of the first of the first stages. */
  Rows firstRows() {
    return step.stage(rows, step.columns()[0]);
  }

  /** Returns the rows of the second stage. */
  Rows seen() {
    return rows.changed(projected);
  }

  Solution firstSolution() {
    return first.get(0).require(HatMatrix.class, "A first stage").step().solution;
  }

  @Override
  public double residualNorm() {
    return second.residualNorm();
  }

  @Override
  public double modelNorm() {
    return second.modelNorm();
  }

  @Override
  public double weightSum() {
    return second.weightSum();
  }

  @Override
  public boolean hasConstant() {
    return second.hasConstant();
  }

  @Override
  public double cancellation() {
    return second.cancellation();
  }

  @Override
  public double cost() {
    return 2 * second.cost()
        + 2 * first.size() * first.get(0).require(Refits.class, "A refit").cost();
  }

  @Override
  public Predictor predictor(Rows others) {
    return second.predictor(others.changed(projected));
  }

  @Override
  public double distance(Predictor from, Predictor to, Rows others) {
    return second.distance(from, to, others.changed(projected));
  }

  @Override
  public BitSet unidentified(Rows others, Terms full) {
    BitSet columns = new BitSet();
    columns.set(0, full.width());
    return identified ? second.unidentified(others.changed(projected), full) : columns;
  }

  @Override
  public StepFit resolving(RowTotals found, Rows others) {
    return new InstrumentedFit(
        step, rows, first, rootFree, projected, second.resolving(found, seen()), identified);
  }

  @Override
  public void prepareRows() {
    second.prepareRows();
  }

  /** Returns what deleting single rows takes, which a refit for its coefficients has no need of. */
  RowDeletions deletions() {
    synchronized (lock) {
      deletions = deletions == null ? new RowDeletions(this) : deletions;
      return deletions;
    }
  }

  @Override
  public StepRows.Stage newStage(StepRows evaluator) {
    return second.newStage(evaluator);
  }

  @Override
  public Optional<Rows.Edit> replacement() {
    return Optional.of(projected);
  }
}

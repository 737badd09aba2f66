package org.hatstand.internal.model.instrumented;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.hatstand.deletion.Status;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.RowResiduals;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.step.StepRows;
import org.hatstand.rows.RowBlock;

/**
 * Each row's exact deletion from both stages, after Phillips (1977), with the measures of R's
 * ivreg. Let q and w be the row's x̂ and V in whitened coordinates, g its 1 − h in the first stage,
 * m the excess of that h over the second stage's, and r what the instruments leave of its residual
 * e. The whitened coefficients fall by αq + γw, where with D = (g − q·w)² + m(g + w·w)
 *
 * <pre>
 * α = [eg − r·q·w + (e − r)w·w]/D        γ = [(e − r)(g − q·w) − rm]/D
 * </pre>
 *
 * <p>With as many instruments as endogenous columns, m and e − r are zero.
 */
final class TwoStageResiduals extends RowResiduals {
  /** A deletion that leaves less than this share of the terms in its RSS is refitted. */
  private static final double LEAST_SHARE = 1e-3;

  private final InstrumentedFit fit;
  private final boolean measured;
  private final Solution solution;
  private final int count;
  private final int[] nearlyAliased;

  /** V, and last e. */
  private final double[][] values;

  private final double[] g, m, qw, ww, determinant, alpha, gamma;

  /** The fall in the row's own prediction, and the squared length of the coefficients'. */
  private final double[] move, squares;

  private final double[] changes, shifts, pulls, reaches;
  private final BitSet doubtful = new BitSet(), unidentified = new BitSet();

  /** Set only for the rows that were refitted. */
  private final Solution[] refits;

  /** Null until the tile's deletions have been worked out. */
  private RowDeletions shared;

  /**
   * Unless rows are {@code measured}, their deletions wait until asked for, and none is refitted.
   */
  TwoStageResiduals(StepRows step, InstrumentedFit fit, boolean measured) {
    super(step, like -> new double[like.length]);
    this.fit = fit;
    this.measured = measured;
    solution = step.fit.solution;
    count = fit.endogenous().length;
    nearlyAliased = solution.nearlyAliased();
    int size = hat.length;
    values = new double[count + 1][size];
    g = new double[size];
    m = new double[size];
    qw = new double[size];
    ww = new double[size];
    determinant = new double[size];
    alpha = new double[size];
    gamma = new double[size];
    move = new double[size];
    squares = new double[size];
    changes = new double[size];
    shifts = new double[count];
    pulls = new double[count];
    reaches = new double[count];
    refits = new Solution[size];
  }

  @Override
  public void evaluate(RowBlock rows, int first, int size) {
    step.evaluate(rows, first, size);
    System.arraycopy(step.hat, 0, hat, 0, size);
    for (double[] copy : List.of(residual, working)) {
      System.arraycopy(step.residual, 0, copy, 0, size);
    }
    for (double[] copy : List.of(rstandard, pearson)) {
      System.arraycopy(step.rstandard, 0, copy, 0, size);
    }
    shared = null;
    if (measured) {
      deleteEach();
    } else {
      System.arraycopy(step.rootShare, 0, rootShare, 0, size);
      for (double[] copy : List.of(rstudent, tested)) {
        System.arraycopy(step.rstudent, 0, copy, 0, size);
      }
    }
  }

  private void deleteEach() {
    if (shared != null) {
      return;
    }
    shared = fit.deletions();
    shared.load(step, values);
    doubtful.clear();
    unidentified.clear();
    Arrays.fill(refits, null);
    double df = (double) step.fit.df(), ratio = df > 1 ? Math.sqrt((df - 1) / df) : Double.NaN;
    double[][] directions =
        Arrays.stream(shared.positions).mapToObj(step::directions).toArray(double[][]::new);
    for (int i = 0; i < step.size(); i++) {
      if (!(step.rootFree[i] > 0) || !fit.identified) {
        blank(i);
      } else if (!delete(i, directions, df)) {
        doubtful.set(i);
        if (measured) {
          refit(i);
        }
      }
      rstudent[i] = tested[i] = rstandard[i] * ratio / rootShare[i];
    }
  }

  private void blank(int i) {
    alpha[i] = gamma[i] = determinant[i] = move[i] = squares[i] = rootShare[i] = Double.NaN;
  }

  /** Returns false if too many digits have cancelled. */
  private boolean delete(int i, double[][] directions, double df) {
    qw[i] = ww[i] = 0;
    for (int k = 0; k < count; k++) {
      pulls[k] = directions[k][i] / solution.unitError(shared.positions[k]);
      reaches[k] = reach(shared.positions[k], i);
      qw[i] += values[k][i] * pulls[k];
      ww[i] += values[k][i] * reaches[k];
    }
    int row = (int) step.position(i);
    double free = step.rootFree[i] * step.rootFree[i],
        e = values[count][i],
        firstFree = fit.rootFree[row];
    // A row that the first stage fits exactly takes an instrument along, and leaves x̂ as it is.
    boolean surplus = shared.unexplained != null && firstFree > 0;
    double r = surplus ? shared.unexplained(row, values, i) : e;
    g[i] = surplus ? firstFree * firstFree : free;
    m[i] = Math.max(0, free - g[i]);
    determinant[i] = (g[i] - qw[i]) * (g[i] - qw[i]) + m[i] * (g[i] + ww[i]);
    alpha[i] = alpha(i, e - r, r);
    gamma[i] = gamma(i, e - r, r);
    double a = alpha[i], c = gamma[i];
    double partial = step.stage.partialHat(i), ofV = c * (2 * a * qw[i] + c * ww[i]);
    squares[i] = a * a * partial + ofV;
    move[i] = a * (hat[i] + qw[i]) + c * (qw[i] + ww[i]);
    double linear = 0, quadratic = 0;
    for (int k = 0; k < count; k++) {
      shifts[k] = a * pulls[k] + c * reaches[k];
    }
    for (int k = 0; k < count; k++) {
      linear += 2 * shifts[k] * shared.products[count][k];
      quadratic += shifts[k] * Columns.dot(shifts, shared.products[k], count);
    }
    double left = shared.products[count][count] + linear + quadratic + ofV - a * a * free;
    boolean scaled = !step.fit.perfect();
    rootShare[i] = scaled ? Math.sqrt(Math.max(0, left) / df) : Double.NaN;
    boolean sound =
        !cancels(i)
            && (!scaled || left > LEAST_SHARE * (df + quadratic + a * a * free))
            && (shared.aliasing.length == 0 || Arrays.binarySearch(shared.aliasing, row) < 0);
    // As in least squares, a row must at least double a variance to tip a column over.
    for (int j : nearlyAliased) {
      double inflation = inflation(j, j, i);
      sound &=
          inflation < 2
              || !solution.mayBeAliasedAt(j, solution.unitError(j) * Math.sqrt(inflation));
    }
    return sound;
  }

  /** Tells whether the deletion leaves too little of the first stage for D to have its digits. */
  private boolean cancels(int i) {
    double least = Math.min(0.01, Math.max(1e-5, 1e8 * shared.noise));
    double ofExcess = shared.unexplained == null ? 0 : least * (1 - g[i]) * (g[i] + ww[i]);
    return !(g[i] > least
        && determinant[i] > Math.pow(least * (1 + Math.abs(qw[i])), 2) + ofExcess);
  }

  private double alpha(int i, double explained, double r) {
    return ((explained + r) * g[i] - r * qw[i] + explained * ww[i]) / determinant[i];
  }

  private double gamma(int i, double explained, double r) {
    return (explained * (g[i] - qw[i]) - r * m[i]) / determinant[i];
  }

  /** Returns the product of w with coefficient j's unit direction. */
  private double reach(int j, int i) {
    double sum = 0;
    for (int k = 0; k < count; k++) {
      sum += shared.correlations[j][k] * values[k][i];
    }
    return sum;
  }

  private double pull(int j, int i) {
    return step.directions(j)[i] / solution.unitError(j);
  }

  /**
   * Returns what the deletion adds to the two coefficients' correlation, and one if they are one.
   */
  double inflation(int j, int k, int i) {
    double pull = pull(j, i), reach = reach(j, i);
    return (j == k ? 1 : 0)
        + alpha(i, pull, reach) * pull(k, i)
        + gamma(i, pull, reach) * reach(k, i);
  }

  private void refit(int i) {
    RowDeletions.Solved rest = shared.refit(step.position(i)).orElse(null);
    boolean same = rest != null && rest.solution().terms().keepsTheSame(solution.terms());
    // The formulas stand where a deletion only tips a nearly aliased column over the tolerance.
    if (rest == null || (!same && cancels(i))) {
      unidentified.set(i);
      blank(i);
    } else if (same) {
      refits[i] = rest.solution();
      double[] fall = new double[solution.terms().rank()];
      Arrays.setAll(
          fall, j -> (solution.coefficient(j) - rest.solution().coefficient(j)) / shared.unit);
      double[] whitened = solution.whiten(fall);
      double ofSlopes = 0, ofEffects = hat[i] - step.stage.partialHat(i);
      for (int j = 0; j < fall.length; j++) {
        ofSlopes += whitened[j] * step.whitened(j)[i];
      }
      for (int k = 0; k < count; k++) {
        ofSlopes +=
            values[k][i] * fall[shared.positions[k]] / solution.unitError(shared.positions[k]);
      }
      squares[i] = Columns.dot(whitened, whitened, fall.length);
      move[i] = (ofSlopes + ofEffects * values[count][i]) / (1 - ofEffects);
      rootShare[i] =
          step.fit.perfect() ? Double.NaN : rest.residualNorm() / step.fit.residualNorm();
    }
  }

  /** A row of leverage one may hold an endogenous column's whole first stage. */
  boolean isDelicate(RowEffects rows, int i) {
    deleteEach();
    return doubtful.get(i)
        || (step.weight(i) > 0
            && !rows.hasScore(i)
            && Arrays.stream(shared.positions).anyMatch(j -> !rows.survives(j, i)));
  }

  @Override
  public Status status(int i) {
    return unidentified.get(i) ? Status.UNIDENTIFIED : step.status(i);
  }

  @Override
  public double observed(int i) {
    return step.input(Role.RESPONSE, i);
  }

  @Override
  public double priorWeight(int i) {
    return step.weight(i);
  }

  @Override
  public double fitted(int i) {
    return observed(i) - step.plainResidual(i);
  }

  @Override
  public double plainResidual(int i) {
    return step.plainResidual(i);
  }

  /** Returns the move of the row's prediction in standard errors, which come from its x, not x̂. */
  private double standardMove(int i) {
    deleteEach();
    double spread = hat[i] + 2 * qw[i] + ww[i];
    return step.fit.perfect()
        ? Double.NaN
        : spread > 1e-12 * (hat[i] + ww[i]) ? move[i] / Math.sqrt(spread) : 0 * move[i];
  }

  @Override
  public void dffits(RowEffects rows, double[] out) {
    for (int i = 0; i < rows.size(); i++) {
      out[i] = standardMove(i) / rows.sigmaRatio(i);
    }
  }

  @Override
  public void cooksDistance(RowEffects rows, double[] out) {
    for (int i = 0; i < rows.size(); i++) {
      out[i] = Math.pow(standardMove(i), 2) / step.fit.parameters;
    }
  }

  @Override
  public double cooksPartial(RowEffects rows, int i) {
    deleteEach();
    return step.fit.perfect() ? Double.NaN : squares[i] / solution.terms().rank();
  }

  @Override
  public double[] dfbeta(int j) {
    for (int i = 0; i < step.size(); i++) {
      changes[i] = likelyChange(j, i);
    }
    return changes;
  }

  @Override
  public double likelyChange(int j, int i) {
    deleteEach();
    return refits[i] != null
        ? solution.coefficient(j) - refits[i].coefficient(j)
        : shared.unit * solution.unitError(j) * (alpha[i] * pull(j, i) + gamma[i] * reach(j, i));
  }

  @Override
  public double coefficientWithout(int j, int i) {
    return refits[i] != null
        ? refits[i].coefficient(j)
        : solution.coefficient(j) - likelyChange(j, i);
  }

  @Override
  public double likelyCoefficient(int j, int i) {
    return coefficientWithout(j, i);
  }

  @Override
  public double likelySigmaRatio(RowEffects rows, int i) {
    return rows.sigmaRatio(i);
  }

  @Override
  public double likelyUnitRatio(RowEffects rows, int j, int i) {
    deleteEach();
    return refits[i] != null
        ? refits[i].unitError(j) / solution.unitError(j)
        : Math.sqrt(inflation(j, j, i));
  }

  /** A row can carry the first stage, and so every score, whatever its own residual. */
  @Override
  public double likelyGain(RowEffects rows, int j, int i) {
    return likelyUnitRatio(rows, j, i);
  }
}

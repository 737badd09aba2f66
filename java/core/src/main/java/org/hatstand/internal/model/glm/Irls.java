package org.hatstand.internal.model.glm;

import java.io.Serializable;
import java.util.BitSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.LinearStep;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.SolverMethod;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.step.Predictor;
import org.hatstand.internal.step.StepFit;
import org.hatstand.rows.InputException;

/**
 * Iteratively reweighted least squares with step halving. Under separation the steps shrink while
 * some rows go to the edge. It is proven when the other rows cannot identify every coefficient.
 */
final class Irls {
  private static final int STEPS_BEFORE_LEAP = 12;
  private static final int MOST_PASSES = 250, PASSES_BEFORE_BARRIER = 40, MOST_HALVINGS = 30;

  /**
   * Steps in standard errors: one short enough to look for separation, one that may be rounding,
   * and the longest that is extrapolated.
   */
  private static final double SHORT = 1e-5, NEARLY_DONE = 1e-6, LONGEST_LEAP = 0.05;

  /** The longest first step from a sample's fit, in standard deviations of a typical row. */
  private static final double NEAR = 0.1;

  private final Glm model;
  private final Rows rows;
  private final LinearStep solver;
  private int passes;

  /** Whether a step was cut because weights that vanish would have made a column look aliased. */
  private boolean blocked;

  /**
   * One iteration.
   *
   * @param at the predictor that gives the weights
   * @param next the one that the step leads to
   * @param length how far the step moves the weighted predictions
   */
  record Iterate(Predictor at, StepFit step, GlmSums sums, Predictor next, double length)
      implements Serializable {
    static Iterate of(Predictor at, LinearStep solver, WorkingRows working) {
      StepFit step = solver.solve(working);
      Predictor next = step.predictor(working);
      boolean dropped =
          at == null
              || IntStream.range(0, next.coefficients().length)
                  .anyMatch(
                      j -> at.coefficients()[j] != 0 && step.solution.terms().position(j) < 0);
      double length = dropped ? Double.POSITIVE_INFINITY : step.distance(at, next, working);
      return new Iterate(at, step, working.sums(), next, length);
    }

    Terms terms() {
      return step.solution.terms();
    }

    /** Returns the predictor at a share of the step. */
    Predictor along(double share) {
      return at.towards(next, share);
    }

    /** Returns R times the change in the coefficients over a step. */
    double[] change(Iterate of) {
      return of.at.change(of.next, step.solution);
    }

    /**
     * Returns how far rounding can move η, whose terms may be far larger, as a year's square is.
     */
    double rounding() {
      return 1e-14 * Math.sqrt(sums.predictorSquares) + 1e-15 * step.solution.termNorms();
    }
  }

  /** The last iteration, and the columns whose coefficients run off. */
  record Ending(Iterate last, boolean converged, BitSet separated, boolean onBoundary)
      implements Serializable {
    Ending(Iterate last, boolean converged, BitSet separated) {
      this(last, converged, separated, false);
    }

    Optimum optimum() {
      Predictor best = converged && !onBoundary ? last.next : last.at;
      return new Optimum(
          best, last.at, last.sums, converged, new Separation(separated, onBoundary));
    }
  }

  Irls(Glm model, Rows rows) {
    this.model = model;
    this.rows = rows;
    // On small data the fast method would hand over to exact arithmetic in most iterations.
    solver =
        Solution.isSmall(rows.count(), rows.columnNames().size())
            ? model.step().with(model.step().options().startingFrom(SolverMethod.QR))
            : model.step();
  }

  /**
   * Returns the length, in standard errors, of a step that leaves about nine digits as they are.
   */
  static double tolerance(long rows) {
    return 1e-11 * Math.pow((double) rows, 0.75);
  }

  Ending run() {
    Iterate start = first();
    if (!Boundary.of(model.family()).exists()) {
      Ending ending = iterate(start, MOST_PASSES);
      return model.family().mayStray() && ending.last.sums.hasMeansOfBothSigns()
          ? bestOfStarts(ending)
          : ending;
    }
    Ending inside = isOnBoundary(start) ? null : iterate(start, PASSES_BEFORE_BARRIER);
    if (inside != null && inside.converged && !isOnBoundary(inside.last)) {
      return inside;
    }
    Iterate best =
        new Barrier(model, rows, solver)
            .from(start.at, unit(start))
            .map(this::evaluate)
            .orElse(null);
    if (best == null || !isOnBoundary(best)) {
      Ending ending = iterate(best == null ? start : best, passes + MOST_PASSES);
      return isOnBoundary(ending.last) ? new Ending(ending.last, false, ending.separated) : ending;
    }
    Rows rest = new WorkingRows(rows, model, best.at, Working.Weights.OFF_EDGE);
    BitSet separated = best.sums.atEdge > 0 ? runaway(best, solveOrNull(rest), rest) : new BitSet();
    return new Ending(best, true, separated, true);
  }

  /**
   * Means on both sides of the inverse link's pole often mark a poor optimum, since a row on the
   * wrong side cannot cross back by small steps.
   */
  private Ending bestOfStarts(Ending first) {
    Ending best = first;
    for (Iterate start : flatStarts(first.last).toList()) {
      Ending other = iterate(start, passes + MOST_PASSES);
      // A lower deviance disproves an optimum even if the steps to it have not settled.
      best = other.last.sums.deviance < (1 - 1e-6) * best.last.sums.deviance ? other : best;
    }
    return best;
  }

  private double unit(Iterate point) {
    return model.unit(point.sums, point.step.parameters);
  }

  private boolean isOnBoundary(Iterate point) {
    return point.sums.leastRoom < Boundary.REACHED * unit(point);
  }

  private Ending iterate(Iterate start, int mostPasses) {
    Iterate point = start;
    long tested = 0;
    double share = 1;
    for (int stalls = 0, steps = 0; passes < mostPasses; ) {
      double unit = unit(point);
      double length = point.length();
      if (point.sums.atEdge > tested && (length < SHORT * unit || blocked)) {
        tested = point.sums.atEdge;
        Rows rest = new WorkingRows(rows, model, point.at, Working.Weights.OFF_EDGE);
        StepFit others = solveOrNull(rest);
        if (others == null || others.parameters < point.step.parameters) {
          return new Ending(point, true, runaway(point, others, rest));
        }
        // A row with a gross predictor holds the others back for many iterations.
        Iterate jump = evaluate(others.predictor(rest));
        if (jump.sums.invalid == 0
            && jump.sums.deviance < point.sums.deviance - SHORT * unit * unit) {
          point = jump;
          tested = 0;
          continue;
        }
      }
      if (length
              <= tolerance(point.step.solution.used()) * unit
                  + 4e-15 * Math.sqrt(point.sums.predictorSquares)
          || stalls > 3) {
        return new Ending(point, true, new BitSet());
      }
      // Under separation the terms grow without end, so a step must be short to count as rounding.
      double rounding = Math.min(point.rounding(), SHORT * unit);
      boolean nearlyDone = length < Math.max(NEARLY_DONE * unit, rounding);
      Iterate next = advance(point, share);
      if (next == null) {
        return new Ending(point, nearlyDone, new BitSet());
      }
      stalls += (nearlyDone && next.length() >= length) || length < 0.1 * rounding ? 1 : 0;
      // Under some links the steps overshoot by turns, too finely for the deviance to show.
      double[] before = next.change(point);
      double repeated =
          Columns.dot(before, next.change(next), before.length)
              / Columns.dot(before, before, before.length);
      share =
          repeated < -0.5 && length < 1e-3 * unit ? Math.max(0.05, share / (1 - repeated)) : share;
      point = next;
      // Under others they fall short by a steady share, so now and then their sum is taken at once.
      if (++steps % STEPS_BEFORE_LEAP == 0
          && repeated > 0.5
          && repeated < 1
          && point.sums.atEdge == 0) {
        // A long leap could land beside another optimum.
        double most = Math.max(1, Math.min(100, LONGEST_LEAP * unit / length));
        point = leap(point, Math.min(most, share / (1 - repeated)));
      }
    }
    return new Ending(point, false, new BitSet());
  }

  /**
   * Takes many steps at once, or stays. Steps towards separation are steady too, but have no sum.
   */
  private Iterate leap(Iterate from, double share) {
    boolean wasBlocked = blocked;
    Iterate to = advance(from, share);
    blocked = wasBlocked;
    return to != null && to.sums.atEdge == 0 && to.terms().keepsTheSame(from.terms()) ? to : from;
  }

  private BitSet runaway(Iterate point, StepFit others, Rows rest) {
    BitSet columns = new BitSet();
    point.terms().kept().forEach(columns::set);
    return others == null ? columns : others.unidentified(rest, point.terms());
  }

  private StepFit solveOrNull(Rows some) {
    try {
      return solver.solve(some);
    } catch (InputException nothingLeftToFit) {
      return null;
    }
  }

  private Iterate first() {
    boolean mayStray = model.family().mayStray();
    if (model.start() != null && !mayStray) {
      Iterate warm = evaluate(model.start());
      if (warm.sums.invalid == 0 && (warm.sums.atEdge == 0 || Double.isFinite(warm.length()))) {
        return warm;
      }
    }
    // A gross value outside the sample shows as a row at the edge, or as a long step.
    Iterate near = SampleStart.of(model, rows).map(this::evaluateOrNull).orElse(null);
    if (near != null
        && near.sums.invalid + near.sums.atEdge == 0
        && near.length() < NEAR * Math.sqrt(near.sums.observations) * unit(near)) {
      return near;
    }
    Iterate cold = evaluate(null);
    Iterate point = cold.sums.invalid == 0 ? evaluate(cold.next) : cold;
    if (point.sums.invalid > 0 || mayStray) {
      Iterate flat = flatStarts(cold).findFirst().orElse(point);
      point = point.sums.invalid > 0 || flat.sums.deviance < point.sums.deviance ? flat : point;
    }
    if (point.sums.invalid > 0) {
      throw new InputException(
          "No coefficients were found that give every row a possible mean under the "
              + model.family().kind().label().replace('_', ' ')
              + " family with the "
              + model.family().link().label()
              + " link. Choose another link"
              + (cold.terms().hasIntercept() ? "." : ", or add an intercept."));
    }
    return point;
  }

  /** Takes any iteration, for the mean of the response and the columns. */
  private Stream<Iterate> flatStarts(Iterate any) {
    double level = model.family().link().of(any.sums.responseSum / any.sums.priorSum);
    return Double.isFinite(level)
        ? new FlatStarts(rows, solver, any.step.solution)
            .around(level)
            .map(this::evaluate)
            .filter(start -> start.sums.invalid == 0)
        : Stream.empty();
  }

  /** Returns the first of ever shorter steps that does not raise the deviance, or null. */
  private Iterate advance(Iterate from, double first) {
    double share = first;
    blocked = false;
    // A start whose column has become aliased may have terms far larger than its step shows.
    double slack = Double.isFinite(from.length()) ? 1e-10 : 1e-6;
    double most =
        (1 + slack) * from.sums.deviance + Math.sqrt(from.sums.deviance) * from.rounding();
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++, share /= 2) {
      Iterate point = evaluateOrNull(from.along(share));
      if (point != null && point.sums.invalid == 0 && point.sums.deviance <= most) {
        Terms before = from.terms(), after = point.terms();
        if (after.keepsTheSame(before)
            || after.rank() > before.rank()
            || (after.rank() == before.rank() && from.sums.atEdge == 0)) {
          return point;
        }
        blocked = true;
      }
    }
    return null;
  }

  /** A step can run so far that every weight vanishes. */
  private Iterate evaluateOrNull(Predictor at) {
    try {
      return evaluate(at);
    } catch (InputException nothingLeftToFit) {
      return null;
    }
  }

  private Iterate evaluate(Predictor at) {
    passes++;
    return Iterate.of(at, solver, new WorkingRows(rows, model, at, Working.Weights.EXPECTED));
  }
}

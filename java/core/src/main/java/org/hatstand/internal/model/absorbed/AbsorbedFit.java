package org.hatstand.internal.model.absorbed;

import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Facet.Effects;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.step.Predictor;
import org.hatstand.internal.step.RowTotals;
import org.hatstand.internal.step.StepFit;
import org.hatstand.internal.step.StepRows;
import org.hatstand.rows.RowBlock;

/** An {@link Absorbed} step, solved: its effects, and the inner step's fit to what they leave. */
final class AbsorbedFit extends StepFit implements Effects {
  private static final long serialVersionUID = 1;

  /** The relative error allowed in one row's 1 − h. */
  static final double ERROR_BUDGET = 1e-8;

  /** The effects fit a row exactly if less than this is left of its 1 − h. */
  static final double NOTHING_FREE = 1e-9;

  final Absorbed step;
  final transient Projection projection;

  /** The few rows whose deletion cancels too many digits, by position. */
  final transient Map<Long, RefittedRow> refitted;

  private final StepFit slopes;

  private final double residualNorm;

  AbsorbedFit(
      Absorbed step, Projection projection, StepFit slopes, Map<Long, RefittedRow> refitted) {
    super(slopes.solution, projection.effects.rank() + slopes.parameters);
    this.step = step;
    this.projection = projection;
    this.slopes = slopes;
    this.refitted = refitted;

    boolean onlyRounding =
        slopes.residualNorm() < 1e-14 * projection.plainNorms[solution.terms().width()]
            || cancellation() * Solution.ROUNDOFF > 0.5;
    residualNorm = df() == 0 || onlyRounding ? 0 : slopes.residualNorm();
  }

  @Override
  public double residualNorm() {
    return residualNorm;
  }

  @Override
  public double modelNorm() {
    double total = projection.totalNorm;
    return Math.sqrt(Math.max(0, (total - residualNorm) * (total + residualNorm)));
  }

  double totalNorm() {
    return Math.hypot(modelNorm(), residualNorm);
  }

  double rSquared() {
    return Math.pow(modelNorm() / totalNorm(), 2);
  }

  @Override
  public double weightSum() {
    return projection.weightSum;
  }

  @Override
  public boolean hasConstant() {
    return true;
  }

  /** Counts y and the terms βⱼxⱼ with their effects. */
  @Override
  public double cancellation() {
    double terms = projection.plainNorms[solution.terms().width()];
    for (int j = 0; j < solution.terms().rank(); j++) {
      terms += Math.abs(solution.coefficient(j)) * plainNorm(j);
    }
    return terms / slopes.residualNorm();
  }

  /**
   * Returns the least share of 1 − h and the RSS that the residuals have the digits to delete down
   * to. In a nearly perfect fit they have few.
   */
  double leastShare() {
    return perfect() ? 0 : Math.min(1e-3, cancellation() * Solution.ROUNDOFF / ERROR_BUDGET);
  }

  @Override
  public double cost() {
    Crossing crossing = projection.effects.crossing;
    return 3 * slopes.cost()
        + 60.0 * solution.rows()
        + 2 * crossing.work()
        + Math.pow(crossing.width(), 3) / 6;
  }

  /** Returns the response less the prediction, for some of a block's rows. */
  double[] misses(RowBlock block, int from, int size) {
    double[] misses = new double[size], column = new double[size];
    projection.fill(block, from, size, solution.terms().width(), misses);
    for (int j = 0; j < solution.terms().rank(); j++) {
      projection.fill(block, from, size, solution.terms().column(j), column);
      Columns.addMultiple(-solution.coefficient(j), column, misses, size);
    }
    return misses;
  }

  @Override
  public Predictor predictor(Rows rows) {
    double[] coefficients = Predictor.of(solution).coefficients();
    double[] effects = new double[(int) rows.count()];
    rows.stream(
        block -> {
          double[] others = misses(block, 0, block.size());
          block.addProducts(coefficients, 0, others.length, others, new double[others.length]);
          for (int i = 0; i < others.length; i++) {
            double effect = RowCheck.response(block, i) - others[i];
            effects[(int) block.position(i)] = Double.isNaN(effect) ? 0 : effect;
          }
          return true;
        },
        done -> {});
    return new Predictor(coefficients, effects);
  }

  @Override
  public double distance(Predictor from, Predictor to, Rows rows) {
    double[] weights = projection.effects.crossing.weights, distance = {0};
    rows.stream(
        block -> {
          double[] moves = new double[block.size()], scratch = new double[block.size()];
          from.addTo(block, 0, moves.length, moves, scratch);
          Columns.multiple(-1, moves, moves, moves.length);
          to.addTo(block, 0, moves.length, moves, scratch);
          for (int i = 0; i < moves.length; i++) {
            double weight = weights[(int) block.position(i)];
            moves[i] = weight > 0 ? Math.sqrt(weight) * moves[i] : 0;
          }
          return Columns.norm(moves);
        },
        part -> distance[0] = Math.hypot(distance[0], part));
    return distance[0];
  }

  @Override
  public BitSet unidentified(Rows rows, Terms full) {
    return slopes.unidentified(projection.of(rows), full);
  }

  @Override
  public StepFit resolving(RowTotals found, Rows rows) {
    Map<Long, RefittedRow> refits = new HashMap<>(refitted);
    refits.putAll(RefittedRow.of(this, rows, List.copyOf(found.doubtful)));
    return new AbsorbedFit(step, projection, slopes, refits);
  }

  @Override
  public void prepareRows() {
    projection.effects.hats();
  }

  @Override
  public StepRows.Stage newStage(StepRows rows) {
    return new AbsorbedStage(this, rows);
  }

  @Override
  public int[] sizes(Grouping factor) {
    int[] sizes = new int[factor.levels()];
    int[] codes = factor.codes();
    double[] weights = projection.effects.crossing.weights;
    for (int row = 0; row < weights.length; row++) {
      if (weights[row] > 0) {
        sizes[codes[row]]++;
      }
    }
    return sizes;
  }

  @Override
  public int[] rowsFittedExactly() {
    double[] hats = projection.effects.hats();
    return IntStream.range(0, hats.length).filter(row -> 1 - hats[row] < NOTHING_FREE).toArray();
  }

  @Override
  public BitSet absorbedColumns() {
    return (BitSet) projection.absorbed.clone();
  }

  @Override
  public double plainNorm(int position) {
    return projection.plainNorms[solution.terms().column(position)];
  }

  @Override
  public double withinRSquared() {
    return solution.rSquared();
  }

  @Override
  public double[] project(double[] vector) {
    return projection.effects.project(vector);
  }

  @Override
  public Explained project(int[] rows, double[] values) {
    FixedEffects.ByLevel solved = projection.effects.effectsOf(rows, k -> values[k]);
    return (out, firstRow, size) -> projection.effects.crossing.add(1, solved, firstRow, out, size);
  }

  @Override
  public double[] weights(Grouping factor) {
    double[] sums = new double[factor.levels()], weights = projection.effects.crossing.weights;
    for (int row : projection.effects.crossing.members.rows()) {
      sums[factor.codes()[row]] += weights[row];
    }
    return sums;
  }

  @Override
  public double[][] hatAmong(int[] rows) {
    return projection.effects.hatAmong(rows);
  }

  @Override
  public Remaining without(int[] rows) {
    return new RemainingEffects(projection.effects, rows);
  }
}

package org.hatstand.internal.model.absorbed;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.hatstand.internal.model.Counts;
import org.hatstand.internal.model.Effects;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.RowBlock;

/** The slopes of a model with absorbed effects, from the columns with the effects taken out. */
final class AbsorbedEstimate implements Estimate {
  private static final long serialVersionUID = 1;

  final transient Projection projection;
  final transient Map<Long, RefittedRow> refitted;
  private final AbsorbedLeastSquares model;
  private final Solution solution;
  private final Census census;
  private final Counts counts;
  private final double residualNorm;

  AbsorbedEstimate(
      AbsorbedLeastSquares model,
      Projection projection,
      Solution solution,
      Map<Long, RefittedRow> refitted,
      Census census) {
    this.model = model;
    this.projection = projection;
    this.solution = solution;
    this.refitted = refitted;
    this.census = census;
    long parameters = projection.effects.rank() + solution.terms().rank();
    counts =
        new Counts(
            solution.rows(),
            solution.used(),
            solution.missing(),
            parameters,
            census.leverageOne,
            0);
    boolean onlyRounding =
        solution.residualNorm() < 1e-14 * projection.plainNorms[terms().width()]
            || cancellation() * Solution.ROUNDOFF > 0.5;
    residualNorm = counts.df() == 0 || onlyRounding ? 0 : solution.residualNorm();
  }

  AbsorbedEstimate with(Map<Long, RefittedRow> rows, Census found) {
    return new AbsorbedEstimate(model, projection, solution, rows, found);
  }

  /** Returns a row's response less its prediction. */
  double miss(RowBlock block, int row) {
    double miss = projection.left(block, row, terms().width());
    for (int j = 0; j < terms().rank(); j++) {
      miss -= coefficient(j) * projection.left(block, row, terms().column(j));
    }
    return miss;
  }

  /** Returns √RSS; zero if that is only rounding. */
  double residualNorm() {
    return residualNorm;
  }

  /**
   * Returns how many times larger y and the terms βⱼxⱼ are, with their effects, than the residuals.
   */
  double cancellation() {
    double terms = projection.plainNorms[terms().width()];
    for (int j = 0; j < terms().rank(); j++) {
      terms += Math.abs(coefficient(j)) * projection.plainNorms[terms().column(j)];
    }
    return terms / solution.residualNorm();
  }

  /**
   * Returns the least share of 1 − h and the RSS that the residuals have the digits to delete down
   * to. In a nearly perfect fit they have few.
   */
  double leastShare() {
    return perfect() ? 0 : Math.min(1e-3, cancellation() * Solution.ROUNDOFF / 1e-8);
  }

  @Override
  public AbsorbedLeastSquares model() {
    return model;
  }

  @Override
  public Terms terms() {
    return solution.terms();
  }

  @Override
  public Counts counts() {
    return counts;
  }

  @Override
  public Solution solution() {
    return solution;
  }

  @Override
  public Optional<Effects> effects() {
    return Optional.of(projection.effects);
  }

  @Override
  public double coefficient(int position) {
    return solution.coefficient(position);
  }

  @Override
  public double scale() {
    return residualNorm() / Math.sqrt((double) counts.df());
  }

  @Override
  public boolean perfect() {
    return residualNorm() == 0;
  }

  @Override
  public double unitError(int position) {
    return solution.unitError(position);
  }

  @Override
  public boolean hasConstant() {
    return true;
  }

  @Override
  public double weightSum() {
    return projection.weightSum;
  }

  @Override
  public double modelNorm() {
    double total = projection.totalNorm;
    return Math.sqrt(Math.max(0, (total - residualNorm()) * (total + residualNorm())));
  }

  @Override
  public double pressRatio() {
    return census.leverageOne > 0 || census.press == 0 ? Double.NaN : census.press / counts.df();
  }

  @Override
  public RowEffects newWorkspace() {
    return new AbsorbedRows(this);
  }

  @Override
  public AbsorbedEstimate refit(Rows changed) {
    return model.solve(changed);
  }

  @Override
  public double refitCost() {
    Crossing crossing = projection.effects.crossing;
    return 3 * Estimate.super.refitCost()
        + 60.0 * counts.rows()
        + 2 * crossing.work()
        + Math.pow(crossing.width(), 3) / 6;
  }

  @Override
  public BitSet unidentified(Rows rows, Terms full) {
    return solution.unidentified(projection.of(rows), full);
  }

  @Override
  public GroupFits.Shortcut groupShortcut(Rows rows, int[] groupOfRow, int groups) {
    return new AbsorbedGroups(this, rows, new Grouping("", groupOfRow, groups));
  }

  @Override
  public Map<String, Double> statistics() {
    return Map.of("within_r_squared", solution.rSquared());
  }

  @Override
  public List<String> figures() {
    return List.of(
        "s = " + Words.significant(scale(), 4),
        "within R-squared = " + Words.significant(solution.rSquared(), 4));
  }

  @Override
  public List<String> notices() {
    List<String> factors =
        model.absorbed().stream()
            .map(
                factor ->
                    factor.name()
                        + " ("
                        + Words.count(
                            Arrays.stream(sizes(factor)).filter(size -> size > 0).count(), "level")
                        + ")")
            .toList();
    return List.of("The effects of " + Words.list(factors, 6) + " are absorbed.");
  }

  private int[] sizes(Grouping factor) {
    int[] sizes = new int[factor.levels()];
    for (int row : projection.effects.crossing.members.rows()) {
      sizes[factor.codes()[row]]++;
    }
    return sizes;
  }

  @Override
  public List<String> aliasNotices(List<String> aliased) {
    List<String> gone = projection.absorbed.stream().mapToObj(terms().names()::get).toList();
    List<String> others = aliased.stream().filter(name -> !gone.contains(name)).toList();
    List<String> notices =
        new ArrayList<>(others.isEmpty() ? List.of() : Estimate.super.aliasNotices(others));
    if (!gone.isEmpty()) {
      notices.add(
          0,
          "Left out because the effects absorb "
              + (gone.size() == 1 ? "it: " : "them: ")
              + Words.list(gone, 10)
              + ".");
    }
    return notices;
  }

  @Override
  public List<String> leverageNotices() {
    List<int[]> sizes = model.absorbed().stream().map(this::sizes).toList();
    double[] hats = projection.effects.hats();
    long singletons =
        Arrays.stream(projection.effects.crossing.members.rows())
            .filter(
                row ->
                    hats[row] > 0.99
                        && IntStream.range(0, sizes.size())
                            .anyMatch(k -> sizes.get(k)[model.absorbed().get(k).codes()[row]] == 1))
            .count();
    List<String> notices = new ArrayList<>();
    String harmless = ": such a row has leverage one and no influence on the slopes.";
    if (singletons > 0) {
      notices.add(Words.count(singletons, "singleton") + ", alone in a level" + harmless);
    }
    long bridges = census.fittedByEffects - singletons;
    if (bridges > 0) {
      notices.add(
          Words.count(bridges, "row")
              + (bridges == 1 ? " that alone connects" : " that alone connect")
              + " parts of the panel"
              + harmless);
    }
    if (census.leverageOne > census.fittedByEffects) {
      notices.add(
          Words.count(census.leverageOne - census.fittedByEffects, "row")
              + " with leverage one: some slope cannot be estimated without such a row.");
    }
    return notices;
  }
}

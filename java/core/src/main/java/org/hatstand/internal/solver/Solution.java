package org.hatstand.internal.solver;

import java.io.Serializable;
import java.util.BitSet;
import java.util.Optional;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Kernel;
import org.hatstand.internal.kernel.TiledMatrix;
import org.hatstand.internal.rows.Rows;
import org.hatstand.rows.RowBlock;

/**
 * One weighted least-squares problem, solved, with what a second pass needs to evaluate a row.
 * Immutable. Sums of squares are kept as norms, which cannot overflow.
 *
 * <p>Below, R is the triangular factor of √w·X over the kept columns, C = (R'R)⁻¹, and j and k are
 * {@linkplain Terms positions}.
 */
public final class Solution implements Serializable {
  private static final long serialVersionUID = 1;

  /** The relative rounding error of one operation on doubles. */
  public static final double ROUNDOFF = 0x1p-53;

  /**
   * A row has leverage one if its deletion makes a column aliased and its 1 − h is below this. With
   * more, it has only tipped a nearly aliased column over the tolerance.
   */
  public static final double LEAST_FREE = 1e-14;

  private final PartialSolution parts;
  private final FitOptions options;
  private final Terms terms;

  Solution(PartialSolution parts, FitOptions options) {
    this.parts = parts;
    this.options = options;
    terms = new Terms(parts.names, parts.kept, parts.origin.intercept());
  }

  /** Returns the columns, and which are kept. */
  public Terms terms() {
    return terms;
  }

  public SolverMethod method() {
    return parts.method;
  }

  /** Returns the number of rows in the input. */
  public long rows() {
    return parts.rows;
  }

  /** Returns the number of rows that were fitted. */
  public long used() {
    return parts.used;
  }

  /** Returns the number of rows with a missing value. */
  public long missing() {
    return parts.missing;
  }

  public double coefficient(int j) {
    return parts.coefficients[j];
  }

  /** Returns √Cⱼⱼ. */
  public double unitError(int j) {
    return parts.unitErrors[j];
  }

  /** Returns an entry of R⁻¹, which takes R⁻ᵀx on to Cx. */
  public double inverse(int j, int k) {
    return parts.inverse[j][k];
  }

  /** Returns R times a change in the coefficients, whose length is how far the predictions move. */
  public double[] whiten(double[] change) {
    double[] step = new double[change.length];
    for (int j = step.length - 1; j >= 0; j--) {
      step[j] = (change[j] - Columns.dot(parts.inverse[j], step, step.length)) / inverse(j, j);
    }
    return step;
  }

  /** Returns R⁻¹ laid out for the kernel. */
  public TiledMatrix tiledInverse() {
    return new TiledMatrix(parts.inverse);
  }

  /** Returns the matrix that takes a shifted row [x | y] to [R⁻ᵀx | residual]. */
  public TiledMatrix tiledWhitening() {
    return new TiledMatrix(parts.whitening);
  }

  /** Returns a coefficient of the fit of the shifted response to the shifted columns. */
  public double shiftedCoefficient(int j) {
    return -parts.whitening[terms.rank()][j];
  }

  /** Returns the weighted mean of a shifted column, or at j = rank of the shifted response. */
  public double shiftedMean(int j) {
    return parts.shiftedMeans[j];
  }

  /** Returns what was subtracted from the response. */
  public double responseShift() {
    return parts.shift(terms.width());
  }

  /** Returns the value that the constant column holds. */
  public double interceptValue() {
    return parts.origin.constant();
  }

  /** Returns √RSS; zero for a perfect fit. */
  public double residualNorm() {
    return parts.residualNorm;
  }

  /** Returns the root of the explained sum of squares, centred if there is an intercept. */
  public double modelNorm() {
    return parts.modelNorm;
  }

  /** Returns √SST. */
  public double totalNorm() {
    return Math.hypot(parts.modelNorm, parts.residualNorm);
  }

  public double rSquared() {
    return Math.pow(parts.modelNorm / totalNorm(), 2);
  }

  /** Tells whether the residuals are nothing but the rounding of the input. */
  public boolean perfect() {
    return parts.residualNorm == 0;
  }

  public double weightSum() {
    return parts.weightSum;
  }

  /** Returns an estimate of the relative error of a typical row's leverage and residual. */
  public double error() {
    return parts.error;
  }

  /** Returns the size of the numbers that cancel to give a residual, in units of s. */
  public double cancellation() {
    return parts.cancellation;
  }

  /** Returns Σ‖√w·xⱼβⱼ‖ over the columns as they were given, however the solver changed them. */
  public double termNorms() {
    return IntStream.range(0, terms.rank())
        .mapToDouble(j -> Math.abs(coefficient(j) * parts.columnLength(j)))
        .sum();
  }

  /** Returns the high-precision factor, which only {@link SolverMethod#EXACT} has. */
  public Optional<ExactFit> exact() {
    return Optional.ofNullable(parts.exact);
  }

  /** Returns a row's deletion in extra precision, if it was fitted apart from the others. */
  public Optional<ExactRow> apart(RowBlock block, int row) {
    return parts.apart == null ? Optional.empty() : parts.apart.find(PickedRow.of(block, row));
  }

  /** Tells whether fitting has proven that a row has leverage one. */
  public boolean isLone(RowBlock block, int row) {
    return !parts.lone.isEmpty() && parts.lone.stream().anyMatch(PickedRow.of(block, row)::isSame);
  }

  /**
   * Returns the multiples of the shifted columns, and last of y, that give entry j of R⁻ᵀx or at j
   * = rank the residual.
   */
  public double[] whitening(int j) {
    double[] multiples = new double[terms.width() + 1];
    for (int k = 0; k <= j; k++) {
      multiples[k < terms.rank() ? terms.column(k) : terms.width()] = parts.whitening[j][k];
    }
    return multiples;
  }

  /** Returns the entries of R⁻ᵀx that are small differences of large terms. */
  public int[] delicate() {
    return Sweep.worst(parts.amplifications);
  }

  /** Returns the kept columns that are zero in all rows but one, as a level with one row is. */
  public int[] soleRowColumns() {
    return terms.kept().filter(j -> parts.nonZero[j] == 1).toArray();
  }

  /** Tells whether a column may be aliased in a fit to fewer rows that has this √Cⱼⱼ. */
  public boolean mayBeAliasedAt(int j, double unitError) {
    return Math.abs(unitError * parts.columnLength(j)) * options.tolerance() > 1;
  }

  /** Returns the positions of the columns that are within four digits of the tolerance. */
  public int[] nearlyAliased() {
    return IntStream.range(0, terms().rank())
        .filter(j -> mayBeAliasedAt(j, 1e4 * unitError(j)))
        .toArray();
  }

  /** Returns the condition number of √w·X with unit-length columns. */
  public double conditionNumber() {
    return ConditionNumber.of(parts);
  }

  /** Makes one thread's tile for these rows. */
  public RowTile newTile(Kernel kernel) {
    return new RowTile(parts.origin, parts.names, kernel, parts.rows);
  }

  /** Solves the same problem for other rows, by this method or a more accurate one. */
  public Solution again(Rows others) {
    return Fitter.fit(others, options.startingFrom(parts.method));
  }

  /** Returns a coefficient less the same one in a refit, with all the digits that both have. */
  public double coefficientMinus(Solution other, int j) {
    ExactFit ours = parts.exact;
    ExactFit theirs = other.parts.exact;
    return ours != null && theirs != null
        ? ours.difference(ours.coefficients[j], theirs.coefficients[j]).toDouble()
        : coefficient(j) - other.coefficient(j);
  }

  /** Returns the digits that are left when the rounding of the input grows by a factor. */
  public static long goodDigits(double amplification) {
    return Math.max(0, Math.round(-Math.log10(ROUNDOFF * amplification)));
  }

  /** Tells whether the exact method takes no more than a few milliseconds on data of this size. */
  public static boolean isSmall(long rows, int columns) {
    return (double) rows * columns * columns <= 50_000;
  }

  /**
   * Returns the columns without a meaning of their own in these rows: those that are aliased but
   * were not in the full fit, and those that have taken over part of their role.
   */
  public BitSet unidentified(Rows rows, Terms full) {
    BitSet columns = new BitSet();
    full.kept().filter(column -> terms.position(column) < 0).forEach(columns::set);
    // A column of zeros leaves no role to take over.
    int[] lost = columns.isEmpty() ? new int[0] : rows.notAllZero(columns.stream().toArray());
    if (lost.length == 0) {
      return columns;
    }
    // A column is aliased with earlier ones, so a later one takes up only what they leave of it.
    int[] later = IntStream.range(lost[lost.length - 1], terms.width()).toArray();
    Solution relation = Fitter.fit(rows.predicting(lost).zeroing(later), options);
    int[] earlier = relation.terms.kept().filter(column -> terms.position(column) >= 0).toArray();
    // Each one's part counts in its own standard errors, and not if it is only rounding or what
    // the tolerance let pass.
    double[] sizes = new double[earlier.length];
    for (int k = 0; k < earlier.length; k++) {
      double part = relation.coefficient(relation.terms.position(earlier[k]));
      sizes[k] = Math.abs(part) / unitError(terms.position(earlier[k]));
    }
    double noise = 10 * relation.residualNorm() + 1e-12 * relation.termNorms();
    double least =
        Math.max(Math.min(noise, 1e-7 * Columns.norm(sizes)), 1e-12 * relation.totalNorm());
    IntStream.range(0, sizes.length)
        .filter(k -> sizes[k] > least)
        .forEach(k -> columns.set(earlier[k]));
    return columns;
  }
}

package org.hatstand.internal.kernel;

/**
 * The loops where the time goes. Columns are separate arrays; {@code length} is a multiple of
 * {@link #ROW_STEP} and padding is zero. Nothing is validated here.
 *
 * <p>All kernels round alike, to the last bit, so one may take over from another at any moment.
 * None fuses a multiplication with an addition, and all add in the same order.
 */
public interface Kernel {
  /** Lengths are padded to a multiple of this: four of the widest vectors. */
  int ROW_STEP = 32;

  /** Columns are handled this many at a time. */
  int TILE = 4;

  /** A sum over rows is kept in this many parts, and row i goes to part i modulo this. */
  int STRANDS = 8;

  /** Returns "vector" or "plain". */
  String name();

  /**
   * Sets {@code to[i] = from[start + i] - shift} for any count, and returns the sum of their
   * squares.
   */
  double subtract(double[] from, int start, double shift, double[] to, int count);

  /**
   * Adds the columns' cross products to the upper triangle of a row-major square matrix. The number
   * of columns is a multiple of {@link #TILE}; entries below the diagonal become unspecified.
   */
  void addCrossProducts(double[][] columns, int length, double[] gram);

  /** Sets {@code out = in × matrix}, where {@code out} has the matrix's padded width. */
  void multiply(double[][] in, TiledMatrix matrix, double[][] out, int length);

  /** Returns the inner product of two columns, of any length. */
  double dot(double[] a, double[] b, int length);

  /** Rounds up to a multiple of {@code step}. */
  static int pad(int count, int step) {
    return (count + step - 1) / step * step;
  }
}

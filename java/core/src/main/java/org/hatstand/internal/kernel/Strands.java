package org.hatstand.internal.kernel;

/**
 * How every kernel ends a sum over rows. The Vector API's own reduction will not do: its order of
 * addition is unspecified, and may change as the JIT warms up.
 */
final class Strands {
  private Strands() {}

  /** Adds up one sum's {@link Kernel#STRANDS} parts. */
  static double sum(double[] parts, int at) {
    return ((parts[at] + parts[at + 1]) + (parts[at + 2] + parts[at + 3]))
        + ((parts[at + 4] + parts[at + 5]) + (parts[at + 6] + parts[at + 7]));
  }

  /** Adds the products of the rows after the last whole round of strands. */
  static double addRest(double sum, double[] a, double[] b, int length) {
    double total = sum;
    for (int i = length - length % Kernel.STRANDS; i < length; i++) {
      total += a[i] * b[i];
    }
    return total;
  }

  /** Adds a square tile of sums, row by row, to a matrix of some width from one entry on. */
  static void addTile(double[] parts, double[] matrix, int corner, int width) {
    for (int c = 0; c < Kernel.TILE * Kernel.TILE; c++) {
      matrix[corner + c / Kernel.TILE * width + c % Kernel.TILE] += sum(parts, c * Kernel.STRANDS);
    }
  }
}

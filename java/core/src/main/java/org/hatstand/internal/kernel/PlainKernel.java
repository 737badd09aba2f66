package org.hatstand.internal.kernel;

import java.util.Arrays;

/**
 * Loops without the Vector API. The JIT vectorizes element-wise loops but never a floating-point
 * sum, so sums keep several independent accumulators instead.
 */
final class PlainKernel implements Kernel {
  @Override
  public String name() {
    return "plain";
  }

  @Override
  public double subtract(double[] from, int start, double shift, double[] to, int count) {
    System.arraycopy(from, start, to, 0, count);
    for (int i = 0; i < count; i++) {
      to[i] -= shift;
    }
    return dot(to, to, count);
  }

  @Override
  public void addCrossProducts(double[][] columns, int length, double[] gram) {
    double[] parts = new double[TILE * TILE * STRANDS];
    for (int j = 0; j < columns.length; j += TILE) {
      for (int k = j; k < columns.length; k += TILE) {
        for (int strand = 0; strand < STRANDS; strand++) {
          crossHalfTile(columns, j, k, strand, length, parts);
          crossHalfTile(columns, j + 2, k, strand, length, parts);
        }
        Strands.addTile(parts, gram, j * columns.length + k, columns.length);
      }
    }
  }

  private static void crossHalfTile(
      double[][] columns, int j, int k, int strand, int length, double[] parts) {
    double[] a0 = columns[j];
    double[] a1 = columns[j + 1];
    double[] b0 = columns[k];
    double[] b1 = columns[k + 1];
    double[] b2 = columns[k + 2];
    double[] b3 = columns[k + 3];
    double s00 = 0, s01 = 0, s02 = 0, s03 = 0, s10 = 0, s11 = 0, s12 = 0, s13 = 0;
    for (int i = strand; i < length; i += STRANDS) {
      s00 += a0[i] * b0[i];
      s01 += a0[i] * b1[i];
      s02 += a0[i] * b2[i];
      s03 += a0[i] * b3[i];
      s10 += a1[i] * b0[i];
      s11 += a1[i] * b1[i];
      s12 += a1[i] * b2[i];
      s13 += a1[i] * b3[i];
    }
    int at = j % TILE * TILE * STRANDS + strand;
    parts[at] = s00;
    parts[at + STRANDS] = s01;
    parts[at + 2 * STRANDS] = s02;
    parts[at + 3 * STRANDS] = s03;
    parts[at + 4 * STRANDS] = s10;
    parts[at + 5 * STRANDS] = s11;
    parts[at + 6 * STRANDS] = s12;
    parts[at + 7 * STRANDS] = s13;
  }

  @Override
  public void multiply(double[][] in, TiledMatrix matrix, double[][] out, int length) {
    for (int t = 0; t < matrix.tiles.length; t++) {
      double[] tile = matrix.tiles[t];
      int first = matrix.firstRows[t];
      int rows = tile.length / TILE;
      for (int c = 0; c < TILE; c++) {
        Arrays.fill(out[t * TILE + c], 0, length, 0);
      }
      int k = 0;
      for (; k + 4 <= rows; k += 4) {
        for (int c = 0; c < TILE; c++) {
          addFourColumns(in, first + k, tile, k * TILE + c, out[t * TILE + c], length);
        }
      }
      for (; k < rows; k++) {
        for (int c = 0; c < TILE; c++) {
          Columns.addMultiple(tile[k * TILE + c], in[first + k], out[t * TILE + c], length);
        }
      }
    }
  }

  private static void addFourColumns(
      double[][] in, int k, double[] tile, int at, double[] out, int length) {
    double[] x0 = in[k];
    double[] x1 = in[k + 1];
    double[] x2 = in[k + 2];
    double[] x3 = in[k + 3];
    double c0 = tile[at];
    double c1 = tile[at + TILE];
    double c2 = tile[at + 2 * TILE];
    double c3 = tile[at + 3 * TILE];
    for (int i = 0; i < length; i++) {
      out[i] = out[i] + c0 * x0[i] + c1 * x1[i] + c2 * x2[i] + c3 * x3[i];
    }
  }

  @Override
  public double dot(double[] a, double[] b, int length) {
    double s0 = 0, s1 = 0, s2 = 0, s3 = 0, s4 = 0, s5 = 0, s6 = 0, s7 = 0;
    for (int i = 0; i + STRANDS <= length; i += STRANDS) {
      s0 += a[i] * b[i];
      s1 += a[i + 1] * b[i + 1];
      s2 += a[i + 2] * b[i + 2];
      s3 += a[i + 3] * b[i + 3];
      s4 += a[i + 4] * b[i + 4];
      s5 += a[i + 5] * b[i + 5];
      s6 += a[i + 6] * b[i + 6];
      s7 += a[i + 7] * b[i + 7];
    }
    return Strands.addRest(
        Strands.sum(new double[] {s0, s1, s2, s3, s4, s5, s6, s7}, 0), a, b, length);
  }
}

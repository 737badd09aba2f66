package org.hatstand.internal.kernel;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * Register-blocked loops on the Vector API. Each tile keeps 16 accumulators in local variables and
 * is written out in full: a vector that is put in an array, or passed to a method that the JIT does
 * not inline, is boxed on the heap.
 */
final class VectorKernel implements Kernel {
  private static final VectorSpecies<Double> SPECIES =
      DoubleVector.SPECIES_PREFERRED.length() > 8
          ? DoubleVector.SPECIES_512
          : DoubleVector.SPECIES_PREFERRED;
  private static final int LANES = SPECIES.length();

  VectorKernel() {
    // Without a fused multiply-add instruction, fma falls back on BigDecimal. AVX2 implies one.
    if (IntVector.SPECIES_PREFERRED.length() < 8
        && !"aarch64".equals(System.getProperty("os.arch"))) {
      throw new UnsupportedOperationException("No fused multiply-add.");
    }
  }

  @Override
  public String name() {
    return "vector";
  }

  @Override
  public double subtract(double[] from, int start, double shift, double[] to, int count) {
    DoubleVector even = DoubleVector.zero(SPECIES);
    DoubleVector odd = even;
    DoubleVector shifts = DoubleVector.broadcast(SPECIES, shift);
    int i = 0;
    for (; i + 2 * LANES <= count; i += 2 * LANES) {
      DoubleVector a = DoubleVector.fromArray(SPECIES, from, start + i).sub(shifts);
      DoubleVector b = DoubleVector.fromArray(SPECIES, from, start + i + LANES).sub(shifts);
      a.intoArray(to, i);
      b.intoArray(to, i + LANES);
      even = a.fma(a, even);
      odd = b.fma(b, odd);
    }
    double[] lanes = new double[LANES];
    even.add(odd).intoArray(lanes, 0);
    double squares = sumLanes(lanes, 0);
    for (; i < count; i++) {
      to[i] = from[start + i] - shift;
      squares += to[i] * to[i];
    }
    return squares;
  }

  @Override
  public void addCrossProducts(double[][] columns, int length, double[] gram) {
    double[] lanes = new double[TILE * TILE * LANES];
    for (int j = 0; j < columns.length; j += TILE) {
      for (int k = j; k < columns.length; k += TILE) {
        crossTile(columns, j, k, length, lanes);
        for (int c = 0; c < TILE * TILE; c++) {
          gram[(j + c / TILE) * columns.length + k + c % TILE] += sumLanes(lanes, c * LANES);
        }
      }
    }
  }

  /** Not reduceLanes: its order of addition is unspecified, and may change as the JIT warms up. */
  private static double sumLanes(double[] lanes, int start) {
    double sum = lanes[start];
    for (int lane = 1; lane < LANES; lane++) {
      sum += lanes[start + lane];
    }
    return sum;
  }

  private static void crossTile(double[][] columns, int j, int k, int length, double[] lanes) {
    double[] a0 = columns[j], a1 = columns[j + 1], a2 = columns[j + 2], a3 = columns[j + 3];
    double[] b0 = columns[k], b1 = columns[k + 1], b2 = columns[k + 2], b3 = columns[k + 3];
    DoubleVector zero = DoubleVector.zero(SPECIES);
    DoubleVector s00 = zero, s01 = zero, s02 = zero, s03 = zero;
    DoubleVector s10 = zero, s11 = zero, s12 = zero, s13 = zero;
    DoubleVector s20 = zero, s21 = zero, s22 = zero, s23 = zero;
    DoubleVector s30 = zero, s31 = zero, s32 = zero, s33 = zero;
    for (int i = 0; i < length; i += LANES) {
      DoubleVector y0 = DoubleVector.fromArray(SPECIES, b0, i);
      DoubleVector y1 = DoubleVector.fromArray(SPECIES, b1, i);
      DoubleVector y2 = DoubleVector.fromArray(SPECIES, b2, i);
      DoubleVector y3 = DoubleVector.fromArray(SPECIES, b3, i);
      DoubleVector x = DoubleVector.fromArray(SPECIES, a0, i);
      s00 = x.fma(y0, s00);
      s01 = x.fma(y1, s01);
      s02 = x.fma(y2, s02);
      s03 = x.fma(y3, s03);
      x = DoubleVector.fromArray(SPECIES, a1, i);
      s10 = x.fma(y0, s10);
      s11 = x.fma(y1, s11);
      s12 = x.fma(y2, s12);
      s13 = x.fma(y3, s13);
      x = DoubleVector.fromArray(SPECIES, a2, i);
      s20 = x.fma(y0, s20);
      s21 = x.fma(y1, s21);
      s22 = x.fma(y2, s22);
      s23 = x.fma(y3, s23);
      x = DoubleVector.fromArray(SPECIES, a3, i);
      s30 = x.fma(y0, s30);
      s31 = x.fma(y1, s31);
      s32 = x.fma(y2, s32);
      s33 = x.fma(y3, s33);
    }
    s00.intoArray(lanes, 0);
    s01.intoArray(lanes, LANES);
    s02.intoArray(lanes, 2 * LANES);
    s03.intoArray(lanes, 3 * LANES);
    s10.intoArray(lanes, 4 * LANES);
    s11.intoArray(lanes, 5 * LANES);
    s12.intoArray(lanes, 6 * LANES);
    s13.intoArray(lanes, 7 * LANES);
    s20.intoArray(lanes, 8 * LANES);
    s21.intoArray(lanes, 9 * LANES);
    s22.intoArray(lanes, 10 * LANES);
    s23.intoArray(lanes, 11 * LANES);
    s30.intoArray(lanes, 12 * LANES);
    s31.intoArray(lanes, 13 * LANES);
    s32.intoArray(lanes, 14 * LANES);
    s33.intoArray(lanes, 15 * LANES);
  }

  @Override
  public void multiply(double[][] in, TiledMatrix matrix, double[][] out, int length) {
    for (int i = 0; i < length; i += 4 * LANES) {
      for (int t = 0; t < matrix.tiles.length; t++) {
        productTile(in, matrix.firstRows[t], matrix.tiles[t], out, t * TILE, i);
      }
    }
  }

  private static void productTile(
      double[][] in, int first, double[] tile, double[][] out, int j, int i) {
    DoubleVector zero = DoubleVector.zero(SPECIES);
    DoubleVector s00 = zero, s01 = zero, s02 = zero, s03 = zero;
    DoubleVector s10 = zero, s11 = zero, s12 = zero, s13 = zero;
    DoubleVector s20 = zero, s21 = zero, s22 = zero, s23 = zero;
    DoubleVector s30 = zero, s31 = zero, s32 = zero, s33 = zero;
    int rows = tile.length / TILE;
    for (int k = 0; k < rows; k++) {
      double[] column = in[first + k];
      DoubleVector x0 = DoubleVector.fromArray(SPECIES, column, i);
      DoubleVector x1 = DoubleVector.fromArray(SPECIES, column, i + LANES);
      DoubleVector x2 = DoubleVector.fromArray(SPECIES, column, i + 2 * LANES);
      DoubleVector x3 = DoubleVector.fromArray(SPECIES, column, i + 3 * LANES);
      DoubleVector c = DoubleVector.broadcast(SPECIES, tile[TILE * k]);
      s00 = x0.fma(c, s00);
      s01 = x1.fma(c, s01);
      s02 = x2.fma(c, s02);
      s03 = x3.fma(c, s03);
      c = DoubleVector.broadcast(SPECIES, tile[TILE * k + 1]);
      s10 = x0.fma(c, s10);
      s11 = x1.fma(c, s11);
      s12 = x2.fma(c, s12);
      s13 = x3.fma(c, s13);
      c = DoubleVector.broadcast(SPECIES, tile[TILE * k + 2]);
      s20 = x0.fma(c, s20);
      s21 = x1.fma(c, s21);
      s22 = x2.fma(c, s22);
      s23 = x3.fma(c, s23);
      c = DoubleVector.broadcast(SPECIES, tile[TILE * k + 3]);
      s30 = x0.fma(c, s30);
      s31 = x1.fma(c, s31);
      s32 = x2.fma(c, s32);
      s33 = x3.fma(c, s33);
    }
    s00.intoArray(out[j], i);
    s01.intoArray(out[j], i + LANES);
    s02.intoArray(out[j], i + 2 * LANES);
    s03.intoArray(out[j], i + 3 * LANES);
    s10.intoArray(out[j + 1], i);
    s11.intoArray(out[j + 1], i + LANES);
    s12.intoArray(out[j + 1], i + 2 * LANES);
    s13.intoArray(out[j + 1], i + 3 * LANES);
    s20.intoArray(out[j + 2], i);
    s21.intoArray(out[j + 2], i + LANES);
    s22.intoArray(out[j + 2], i + 2 * LANES);
    s23.intoArray(out[j + 2], i + 3 * LANES);
    s30.intoArray(out[j + 3], i);
    s31.intoArray(out[j + 3], i + LANES);
    s32.intoArray(out[j + 3], i + 2 * LANES);
    s33.intoArray(out[j + 3], i + 3 * LANES);
  }

  @Override
  public double dot(double[] a, double[] b, int length) {
    DoubleVector even = DoubleVector.zero(SPECIES);
    DoubleVector odd = even;
    for (int i = 0; i < length; i += 2 * LANES) {
      even = DoubleVector.fromArray(SPECIES, a, i).fma(DoubleVector.fromArray(SPECIES, b, i), even);
      odd =
          DoubleVector.fromArray(SPECIES, a, i + LANES)
              .fma(DoubleVector.fromArray(SPECIES, b, i + LANES), odd);
    }
    double[] lanes = new double[LANES];
    even.add(odd).intoArray(lanes, 0);
    return sumLanes(lanes, 0);
  }
}

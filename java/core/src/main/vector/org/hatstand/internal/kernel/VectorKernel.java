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
  private static final Kernel PLAIN = new PlainKernel();

  private final boolean multipliesInTiles;

  /** A tile does not fit in AVX2's sixteen registers, and there the JIT's own loops are faster. */
  VectorKernel() {
    this(LANES != 4);
  }

  VectorKernel(boolean multipliesInTiles) {
    this.multipliesInTiles = multipliesInTiles;
    // Before AVX2 the vectors are too narrow to gain anything.
    if (IntVector.SPECIES_PREFERRED.length() < 8
        && !"aarch64".equals(System.getProperty("os.arch"))) {
      throw new UnsupportedOperationException("No wide vectors.");
    }
  }

  @Override
  public String name() {
    return "vector";
  }

  @Override
  public double subtract(double[] from, int start, double shift, double[] to, int count) {
    DoubleVector shifts = DoubleVector.broadcast(SPECIES, shift);
    int i = 0;
    for (; i + LANES <= count; i += LANES) {
      DoubleVector.fromArray(SPECIES, from, start + i).sub(shifts).intoArray(to, i);
    }
    for (; i < count; i++) {
      to[i] = from[start + i] - shift;
    }
    return dot(to, to, count);
  }

  @Override
  public void addCrossProducts(double[][] columns, int length, double[] gram) {
    double[] lanes = new double[TILE * TILE * STRANDS];
    for (int j = 0; j < columns.length; j += TILE) {
      for (int k = j; k < columns.length; k += TILE) {
        for (int strand = 0; strand < STRANDS; strand += LANES) {
          crossTile(columns, j, k, strand, length, lanes);
        }
        Strands.addTile(lanes, gram, j * columns.length + k, columns.length);
      }
    }
  }

  private static void crossTile(
      double[][] columns, int j, int k, int strand, int length, double[] lanes) {
    double[] a0 = columns[j], a1 = columns[j + 1], a2 = columns[j + 2], a3 = columns[j + 3];
    double[] b0 = columns[k], b1 = columns[k + 1], b2 = columns[k + 2], b3 = columns[k + 3];
    DoubleVector zero = DoubleVector.zero(SPECIES);
    DoubleVector s00 = zero, s01 = zero, s02 = zero, s03 = zero;
    DoubleVector s10 = zero, s11 = zero, s12 = zero, s13 = zero;
    DoubleVector s20 = zero, s21 = zero, s22 = zero, s23 = zero;
    DoubleVector s30 = zero, s31 = zero, s32 = zero, s33 = zero;
    for (int i = strand; i < length; i += STRANDS) {
      DoubleVector y0 = DoubleVector.fromArray(SPECIES, b0, i);
      DoubleVector y1 = DoubleVector.fromArray(SPECIES, b1, i);
      DoubleVector y2 = DoubleVector.fromArray(SPECIES, b2, i);
      DoubleVector y3 = DoubleVector.fromArray(SPECIES, b3, i);
      DoubleVector x = DoubleVector.fromArray(SPECIES, a0, i);
      s00 = s00.add(x.mul(y0));
      s01 = s01.add(x.mul(y1));
      s02 = s02.add(x.mul(y2));
      s03 = s03.add(x.mul(y3));
      x = DoubleVector.fromArray(SPECIES, a1, i);
      s10 = s10.add(x.mul(y0));
      s11 = s11.add(x.mul(y1));
      s12 = s12.add(x.mul(y2));
      s13 = s13.add(x.mul(y3));
      x = DoubleVector.fromArray(SPECIES, a2, i);
      s20 = s20.add(x.mul(y0));
      s21 = s21.add(x.mul(y1));
      s22 = s22.add(x.mul(y2));
      s23 = s23.add(x.mul(y3));
      x = DoubleVector.fromArray(SPECIES, a3, i);
      s30 = s30.add(x.mul(y0));
      s31 = s31.add(x.mul(y1));
      s32 = s32.add(x.mul(y2));
      s33 = s33.add(x.mul(y3));
    }
    s00.intoArray(lanes, strand);
    s01.intoArray(lanes, strand + STRANDS);
    s02.intoArray(lanes, strand + 2 * STRANDS);
    s03.intoArray(lanes, strand + 3 * STRANDS);
    s10.intoArray(lanes, strand + 4 * STRANDS);
    s11.intoArray(lanes, strand + 5 * STRANDS);
    s12.intoArray(lanes, strand + 6 * STRANDS);
    s13.intoArray(lanes, strand + 7 * STRANDS);
    s20.intoArray(lanes, strand + 8 * STRANDS);
    s21.intoArray(lanes, strand + 9 * STRANDS);
    s22.intoArray(lanes, strand + 10 * STRANDS);
    s23.intoArray(lanes, strand + 11 * STRANDS);
    s30.intoArray(lanes, strand + 12 * STRANDS);
    s31.intoArray(lanes, strand + 13 * STRANDS);
    s32.intoArray(lanes, strand + 14 * STRANDS);
    s33.intoArray(lanes, strand + 15 * STRANDS);
  }

  @Override
  public void multiply(double[][] in, TiledMatrix matrix, double[][] out, int length) {
    if (!multipliesInTiles) {
      PLAIN.multiply(in, matrix, out, length);
      return;
    }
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
      s00 = s00.add(x0.mul(c));
      s01 = s01.add(x1.mul(c));
      s02 = s02.add(x2.mul(c));
      s03 = s03.add(x3.mul(c));
      c = DoubleVector.broadcast(SPECIES, tile[TILE * k + 1]);
      s10 = s10.add(x0.mul(c));
      s11 = s11.add(x1.mul(c));
      s12 = s12.add(x2.mul(c));
      s13 = s13.add(x3.mul(c));
      c = DoubleVector.broadcast(SPECIES, tile[TILE * k + 2]);
      s20 = s20.add(x0.mul(c));
      s21 = s21.add(x1.mul(c));
      s22 = s22.add(x2.mul(c));
      s23 = s23.add(x3.mul(c));
      c = DoubleVector.broadcast(SPECIES, tile[TILE * k + 3]);
      s30 = s30.add(x0.mul(c));
      s31 = s31.add(x1.mul(c));
      s32 = s32.add(x2.mul(c));
      s33 = s33.add(x3.mul(c));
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
    double[] lanes = new double[STRANDS];
    int whole = length - length % STRANDS;
    for (int strand = 0; strand < STRANDS; strand += LANES) {
      DoubleVector sum = DoubleVector.zero(SPECIES);
      for (int i = strand; i < whole; i += STRANDS) {
        sum =
            sum.add(
                DoubleVector.fromArray(SPECIES, a, i).mul(DoubleVector.fromArray(SPECIES, b, i)));
      }
      sum.intoArray(lanes, strand);
    }
    return Strands.addRest(Strands.sum(lanes, 0), a, b, length);
  }
}

package org.hatstand.internal.kernel;

import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/**
 * Begins with one kernel, and changes to another once that has proved faster. The Vector API takes
 * half a second to load and compile, and crawls until then. So a spare thread exercises it, and
 * only when the process has done enough work to suggest that there will be more.
 */
final class Changeover implements Kernel {
  /** The multiplications, about a tenth of a second's worth, before the other kernel is tried. */
  static final long ENOUGH_WORK = 400_000_000;

  /** A runtime without the optimizing compiler never makes it fast. */
  private static final long PATIENCE_NANOSECONDS = 5_000_000_000L;

  private static final int TRIAL_ROWS = 512, TRIAL_COLUMNS = 12;

  private final Supplier<Optional<Kernel>> candidate;
  private final AtomicLong work = new AtomicLong();
  private volatile Kernel current;

  Changeover(Kernel first, Supplier<Optional<Kernel>> candidate) {
    current = first;
    this.candidate = candidate;
  }

  /** Returns the name of the kernel that long work ends up with. */
  @Override
  public String name() {
    return candidate.get().orElse(current).name();
  }

  /** Returns the kernel to do so many multiplications. */
  Kernel next(long multiplications) {
    if (work.get() < ENOUGH_WORK) {
      long before = work.getAndAdd(multiplications);
      if (before < ENOUGH_WORK && before + multiplications >= ENOUGH_WORK) {
        Thread trial = new Thread(() -> candidate.get().ifPresent(this::race), "hatstand-kernel");
        trial.setDaemon(true);
        trial.start();
      }
    }
    return current;
  }

  private void race(Kernel other) {
    double[][] in = new double[TRIAL_COLUMNS][TRIAL_ROWS],
        out = new double[TRIAL_COLUMNS][TRIAL_ROWS];
    double[][] triangle = new double[TRIAL_COLUMNS][TRIAL_COLUMNS];
    for (int j = 0; j < TRIAL_COLUMNS; j++) {
      triangle[j][0] = triangle[j][j] = 1;
    }
    TiledMatrix matrix = new TiledMatrix(triangle);
    long start = System.nanoTime();
    // Several wins in a row, since a thread can lose its core during any one trial.
    for (int wins = 0; wins < 3; ) {
      if (System.nanoTime() - start > PATIENCE_NANOSECONDS) {
        return;
      }
      wins = time(other, in, matrix, out) < time(current, in, matrix, out) ? wins + 1 : 0;
    }
    current = other;
  }

  private static long time(Kernel kernel, double[][] in, TiledMatrix matrix, double[][] out) {
    long start = System.nanoTime();
    for (int j = 0; j < in.length; j++) {
      kernel.subtract(out[j], 0, 0, in[j], TRIAL_ROWS - j);
    }
    kernel.addCrossProducts(in, TRIAL_ROWS, new double[in.length * in.length]);
    kernel.multiply(in, matrix, out, TRIAL_ROWS);
    return System.nanoTime() - start;
  }

  @Override
  public double subtract(double[] from, int start, double shift, double[] to, int count) {
    return current.subtract(from, start, shift, to, count);
  }

  @Override
  public void addCrossProducts(double[][] columns, int length, double[] gram) {
    next((long) length * gram.length / 2).addCrossProducts(columns, length, gram);
  }

  @Override
  public void multiply(double[][] in, TiledMatrix matrix, double[][] out, int length) {
    next((long) length * matrix.entries).multiply(in, matrix, out, length);
  }

  @Override
  public double dot(double[] a, double[] b, int length) {
    return current.dot(a, b, length);
  }
}

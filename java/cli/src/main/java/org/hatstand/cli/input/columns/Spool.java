package org.hatstand.cli.input.columns;

import java.util.ArrayList;
import java.util.List;

/** A growing column of numbers. Once it is complete, any thread may read any part. */
public final class Spool {
  private final SpoolSpace space;
  private final List<SpoolSpace.FullPage> pages = new ArrayList<>();
  private double[] last = new double[SpoolSpace.PAGE];
  private int used;

  public Spool(SpoolSpace space) {
    this.space = space;
  }

  public void append(double[] values, int count) {
    for (int done = 0; done < count; ) {
      int step = Math.min(count - done, last.length - used);
      System.arraycopy(values, done, last, used, step);
      done += step;
      used += step;
      if (used == last.length) {
        pages.add(space.store(last));
        last = new double[SpoolSpace.PAGE];
        used = 0;
      }
    }
  }

  public void read(long first, double[] into, int count) {
    for (int done = 0; done < count; ) {
      int page = (int) ((first + done) / SpoolSpace.PAGE);
      int from = (int) ((first + done) % SpoolSpace.PAGE);
      int step = Math.min(count - done, SpoolSpace.PAGE - from);
      if (page < pages.size()) {
        pages.get(page).read(from, into, done, step);
      } else {
        System.arraycopy(last, from, into, done, step);
      }
      done += step;
    }
  }
}

package org.hatstand.internal.rows;

import java.util.Arrays;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;

/** Leaves rows out by giving them weight zero, so that the others keep their positions. */
record HoldOut(long[] positions, long count) implements Rows.Edit {
  HoldOut {
    positions = Arrays.stream(positions).sorted().distinct().toArray();
    for (long row : positions) {
      if (row < 0 || row >= count) {
        throw new InputException(
            "There is no row " + (row + 1) + ": the data has " + Words.count(count, "row") + ".");
      }
    }
  }

  @Override
  public void apply(RowBlock block) {
    int found = Arrays.binarySearch(positions, block.firstRow());
    int next = found < 0 ? -found - 1 : found;
    long end = block.firstRow() + block.size();
    if (next == positions.length || positions[next] >= end) {
      return;
    }
    int slot = block.slot(Role.WEIGHTS);
    double[] given = block.array(slot);
    int start = block.start(slot);
    double[] weights = block.weights();
    if (given == null) {
      Arrays.fill(weights, 1);
    } else {
      System.arraycopy(given, start, weights, 0, block.size());
    }
    double[] heldOut = block.column(block.slot(Role.HELD_OUT));
    Arrays.fill(heldOut, 0);
    for (; next < positions.length && positions[next] < end; next++) {
      int i = (int) (positions[next] - block.firstRow());
      heldOut[i] = weights[i];
      weights[i] *= 0; // A missing weight stays missing.
    }
  }
}

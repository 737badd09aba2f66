package org.hatstand.cli.input.columns;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.hatstand.rows.RowLabels;

/**
 * Row labels, spooled like the numbers so that they need no heap either: three characters to one.
 */
final class LabelSpool implements RowLabels {
  private final Spool characters;
  private final Spool starts;
  private long written;

  LabelSpool(SpoolSpace space) {
    characters = new Spool(space);
    starts = new Spool(space);
    starts.append(new double[1], 1);
  }

  void append(List<String> labels) {
    for (String label : labels) {
      double[] packed = new double[(label.length() + 2) / 3];
      for (int i = 0; i < label.length(); i++) {
        packed[i / 3] += (double) ((long) label.charAt(i) << (16 * (i % 3)));
      }
      characters.append(packed, packed.length);
      written += packed.length;
      starts.append(new double[] {(double) written}, 1);
    }
  }

  @Override
  public List<String> of(long[] rows) {
    if (rows.length > 1 && IntStream.range(0, rows.length).allMatch(i -> rows[i] == rows[0] + i)) {
      return run(rows[0], rows.length);
    }
    return Arrays.stream(rows).mapToObj(row -> run(row, 1).get(0)).toList();
  }

  private List<String> run(long first, int count) {
    double[] bounds = new double[count + 1];
    starts.read(first, bounds, bounds.length);
    double[] packed = new double[(int) (bounds[count] - bounds[0])];
    characters.read((long) bounds[0], packed, packed.length);
    List<String> labels = new ArrayList<>();
    for (int row = 0; row < count; row++) {
      StringBuilder label = new StringBuilder();
      for (int k = (int) (bounds[row] - bounds[0]); k < bounds[row + 1] - bounds[0]; k++) {
        for (long rest = (long) packed[k]; rest != 0; rest >>>= 16) {
          label.append((char) rest);
        }
      }
      labels.add(label.toString());
    }
    return labels;
  }
}

package org.hatstand.cli.formula;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.hatstand.cli.input.columns.DataColumn;
import org.hatstand.internal.request.InputRules;

/** A categorical variable in R's treatment coding. */
final class Factor implements Variable {
  private final String name;
  private final Arithmetic.RowNumbers source;
  private final int[] levelOfCode;
  private final List<String> levels;
  private final BitSet seen = new BitSet();
  private int[] present;

  Factor(String name, DataColumn column) {
    this.name = name;
    source = column::read;
    levelOfCode = new int[column.texts().size()];
    levels = Levels.sort(column, levelOfCode);
  }

  /** A condition keeps both its levels, as in R, even if the rows have only one. */
  Factor(String name, Arithmetic.RowNumbers condition) {
    this.name = name;
    source = condition;
    levelOfCode = new int[] {0, 1};
    levels = List.of("FALSE", "TRUE");
    seen.set(0, 2);
  }

  void see(double code) {
    seen.set(levelOfCode[(int) code]);
  }

  /** Drops the levels that no complete row has, as R's lm does. */
  void settle() {
    present = seen.stream().toArray();
    InputRules.requireSeveralLevels(name, seen.stream().mapToObj(levels::get).toList());
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public Arithmetic.RowNumbers source() {
    return source;
  }

  @Override
  public List<String> names(boolean full) {
    return Arrays.stream(present)
        .skip(full ? 0 : 1)
        .mapToObj(level -> name + levels.get(level))
        .toList();
  }

  @Override
  public void multiply(double[] codes, int index, boolean full, double[] into, int count) {
    int level = present[index + (full ? 0 : 1)];
    for (int i = 0; i < count; i++) {
      into[i] *= Double.isNaN(codes[i]) ? Double.NaN : levelOfCode[(int) codes[i]] == level ? 1 : 0;
    }
  }
}

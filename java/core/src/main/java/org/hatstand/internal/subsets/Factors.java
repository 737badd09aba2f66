package org.hatstand.internal.subsets;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Numbering;

/** The factors of a model, whether they are absorbed or are sets of dummies. */
public final class Factors {
  private Factors() {}

  /** Returns them with the most levels first, leaving out the one that a column belongs to. */
  public static List<Grouping> of(Analysis analysis, TermGroups groups, int column) {
    List<Grouping> factors = new ArrayList<>(analysis.estimate().model().absorbed());
    List<String> labels = groups.labels();
    for (String label : labels.stream().distinct().toList()) {
      IntStream own = IntStream.range(0, labels.size()).filter(j -> labels.get(j).equals(label));
      int[] columns = own.filter(groups::isLevel).toArray();
      if (columns.length > 0 && !label.equals(labels.get(column))) {
        dummies(analysis, label, columns).ifPresent(factors::add);
      }
    }
    factors.sort(Comparator.comparingInt(factor -> -factor.levels()));
    return factors;
  }

  /** Returns the positions of the rows in the fit, which are those that count for a level. */
  public static BitSet rowsInFit(Analysis analysis) {
    BitSet inFit = new BitSet();
    analysis.stream(
        tile ->
            IntStream.range(0, tile.size())
                .filter(i -> tile.weight(i) > 0)
                .map(i -> (int) tile.position(i))
                .toArray(),
        rows -> Arrays.stream(rows).forEach(inFit::set));
    return inFit;
  }

  /** Tells the levels by a mixture of the columns. A product with a number has too many. */
  public static Optional<Grouping> dummies(Analysis analysis, String label, int[] columns) {
    Numbering seen = new Numbering();
    int[] codes = new int[(int) analysis.rows().count()];
    int[] at = {0};
    analysis.stream(
        tile -> {
          double[] mixture = new double[tile.size()], column = new double[tile.size()];
          Arrays.setAll(mixture, i -> tile.weight(i) > 0 ? 0 : Double.NaN);
          for (int j : columns) {
            Columns.addMultiple(
                Math.exp(Math.sin(j)), tile.inputs(j, column), mixture, column.length);
          }
          return mixture;
        },
        mixture -> {
          for (double value : mixture) {
            codes[at[0]++] = seen.count() > columns.length + 1 ? -1 : seen.of(value);
          }
        });
    return seen.count() > columns.length + 1
        ? Optional.empty()
        : Optional.of(new Grouping(label, codes, seen.count()));
  }
}

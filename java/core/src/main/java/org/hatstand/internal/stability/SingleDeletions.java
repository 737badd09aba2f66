package org.hatstand.internal.stability;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Classical;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.GroupFit;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;

/** Follows some coefficients through the deletion of each row, or of each group. */
public final class SingleDeletions {
  private final Analysis analysis;
  private final List<Swing> swings;

  /** Takes the columns of the coefficients to follow. */
  public SingleDeletions(Analysis analysis, int[] columns, double alpha) {
    this.analysis = analysis;
    Criticals criticals = new Criticals(alpha);
    swings = Arrays.stream(columns).mapToObj(j -> new Swing(analysis, j, criticals)).toList();
  }

  /** Deletes each row. */
  public List<Swing> ofRows() {
    return analysis.scan(new ClosedForm(swings));
  }

  /** Deletes each group. Takes each row's group, numbered from 0. */
  public List<Swing> ofGroups(int[] groupOfRow) {
    Estimate full = analysis.estimate();
    for (GroupFit fit : GroupFits.of(full, analysis.rows(), groupOfRow)) {
      for (Swing swing : fit.size > 0 ? swings : List.<Swing>of()) {
        int j = full.terms().position(swing.column);
        swing.offer(
            fit.group, fit.coefficients[j], fit.scale * fit.unitErrors[j], (double) fit.df(full));
      }
    }
    return swings;
  }

  /** Least squares with classical errors needs no refit. */
  private record ClosedForm(List<Swing> blank) implements Scan<List<Swing>> {
    @Override
    public List<Swing> start() {
      return blank.stream().map(Swing::new).toList();
    }

    @Override
    public void add(List<Swing> swings, RowEffects rows) {
      Classical errors = new Classical(rows.estimate);
      double df = errors.df() - 1;
      for (Swing swing : swings) {
        int j = rows.estimate.terms().position(swing.column);
        for (int i = 0; i < rows.size(); i++) {
          if (rows.rootFree[i] > 0) {
            swing.offer(
                rows.position(i),
                rows.coefficientWithout(j, i),
                errors.errorWithout(rows, j, i),
                df);
          } else if (rows.weight(i) > 0 && rows.survives(j, i)) {
            swing.offerUnchanged(rows.position(i));
          } else if (rows.weight(i) > 0) {
            swing.offer(rows.position(i), Double.NaN, Double.NaN, df);
          }
        }
      }
    }

    @Override
    public List<Swing> merge(List<Swing> earlier, List<Swing> later) {
      IntStream.range(0, earlier.size()).forEach(k -> earlier.get(k).merge(later.get(k)));
      return earlier;
    }
  }
}

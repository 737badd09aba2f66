package org.example;

import org.hatstand.internal.model.Counts;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Predictions;
import org.hatstand.internal.model.Facets;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Terms;
import org.hatstand.rows.RowBlock;

/**
 * A toy model: y = βx with β = Σy/Σx. It offers fitted values and refits, and has no standard
 * error.
 */
record RatioModel() implements Model {
  @Override
  public String kind() {
    return "a ratio model";
  }

  @Override
  public Facets<Ratio> facets() {
    return Facets.refitting(Ratio.class)
        .with(Predictions.class, fit -> (rows, i) -> fit.ratio * rows.input(0, i));
  }

  @Override
  public Estimate fit(Rows rows) {
    RowBlock block = rows.head((int) rows.count());
    double x = 0, y = 0;
    long used = 0;
    for (int i = 0; i < block.size(); i++) {
      if (block.get(Role.WEIGHTS, i) > 0) {
        x += block.get(0, i);
        y += block.get(Role.RESPONSE, i);
        used++;
      }
    }
    return new Ratio(
        this,
        new Terms(rows.columnNames(), new int[] {0}, -1),
        new Counts(rows.count(), used, 0, 1),
        y / x);
  }

  record Ratio(Model model, Terms terms, Counts counts, double ratio) implements Estimate {
    @Override
    public double coefficient(int position) {
      return ratio;
    }

    @Override
    public double scale() {
      return Double.NaN;
    }

    @Override
    public double scaleDf() {
      return Double.NaN;
    }

    @Override
    public double unitCovariance(int j, int k) {
      return Double.NaN;
    }

    @Override
    public boolean converged() {
      return true;
    }
  }
}

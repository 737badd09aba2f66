package org.example;

import java.util.Set;
import org.hatstand.internal.model.Counts;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Terms;
import org.hatstand.rows.RowBlock;

/** A toy model: y = βx with β = Σy/Σx. It offers fitted values and nothing else. */
record RatioModel() implements Model {
  @Override
  public String kind() {
    return "a ratio model";
  }

  @Override
  public Set<Quantity> offers() {
    return Set.of(Quantity.FITTED_VALUES);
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
        new Counts(rows.count(), used, 0, 1, 0, 0),
        y / x);
  }

  private record Ratio(Model model, Terms terms, Counts counts, double ratio) implements Estimate {
    @Override
    public double coefficient(int position) {
      return ratio;
    }

    @Override
    public double scale() {
      return Double.NaN;
    }

    @Override
    public double unitError(int position) {
      return Double.NaN;
    }

    @Override
    public RowEffects newWorkspace() {
      return new RowEffects(this) {
        @Override
        protected void compute(RowBlock rows, int first) {}

        @Override
        public double fitted(int i) {
          return ratio * input(0, i);
        }
      };
    }
  }
}

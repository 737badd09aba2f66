package org.hatstand.internal.query;

import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.model.Facet.FamilyResiduals;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.rows.Limits;

/** A model's own kinds of residual and prediction, for every row. */
public record Residuals() implements Query<Map<String, double[]>> {

  @Override
  public Map<String, double[]> run(Study study) {
    int count = Limits.arrayLength(study.analysis().rows().count(), "A column");
    FamilyResiduals residuals =
        study.analysis().estimate().require(FamilyResiduals.class, "residuals");
    Map<String, double[]> columns = new ConcurrentHashMap<>();
    study.analysis().scan(Scan.each(tile -> copy(residuals.of(tile), tile, columns, count)));
    return new TreeMap<>(columns);
  }

  private static void copy(
      Map<String, double[]> ofTile, RowEffects tile, Map<String, double[]> columns, int count) {
    for (String name : ofTile.keySet()) {
      double[] column = columns.computeIfAbsent(name, key -> new double[count]);
      System.arraycopy(ofTile.get(name), 0, column, (int) tile.position(0), tile.size());
    }
  }

  @Override
  public Answer present(Map<String, double[]> columns, Study study) {
    Table table = new Table((int) study.analysis().rows().count());
    columns.forEach((name, values) -> table.number(name, i -> values[i]));
    return new Answer().table("residuals", table);
  }
}

package org.hatstand.generated;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.hatstand.Flat;
import org.hatstand.FlatAnswer;
import org.hatstand.generated.reference.Range;
import org.hatstand.rows.InputException;

/** Holds the table for a paper to the queries that it comes from, which have their own judges. */
record TableJudge(Trial trial, String term) {
  private static final List<String> RANGES =
      List.of("estimate_min", "estimate_max", "p_min", "p_max", "estimate_without", "p_without");

  private static final List<String> FULL = List.of("estimate", "std_error", "p_value");

  void run() {
    Map<String, double[]> groups = Map.of("groups", trial.data.table().get("group"));
    FlatAnswer table =
        trial.ask(groups, "query", "robustness", "term", term, "limit", "3", "by", "given");
    List<String> units = List.of(table.texts("robustness", "unit"));
    for (int line = 0; line < units.size(); line++) {
      for (String column : table.columns("robustness")) {
        boolean figure =
            RANGES.contains(column) || FULL.contains(column) || column.endsWith("_size");
        trial.require(
            !figure
                || !Double.isNaN(table.numbers("robustness", column)[line])
                || !table.texts("robustness", "note")[line].isEmpty(),
            "a blank's reason",
            column + " by " + units.get(line) + " has none");
      }
    }
    if (units.contains("row")) {
      ranges(table, units.indexOf("given"), groups);
      ranges(table, units.indexOf("row"), Map.of());
      sets(table, units.indexOf("row"));
    }
    written(table);
  }

  private void ranges(FlatAnswer table, int line, Map<String, double[]> groups) {
    FlatAnswer own = trial.ask(groups, "query", "stability", "term", term);
    for (List<String> columns : List.of(FULL, RANGES)) {
      columns.forEach(name -> same(table, name, line, own.numbers("stability", name)[0]));
    }
    trial.require(
        table.texts("robustness", "changes")[line].equals(own.texts("stability", "changes")[0])
            && table.texts("robustness", "deleted")[line].equals(
                own.texts("stability", groups.isEmpty() ? "row" : "group")[0]),
        "the table's deletion",
        "it is not that of stability");
    boolean partial =
        own.numbers("stability", "exhaustive")[0] == 0
            || own.texts("stability", "changes")[0].equals("untested");
    trial.require(
        !partial || !table.texts("robustness", "note")[line].isEmpty(),
        "a partial range",
        "it has no note");
  }

  private void sets(FlatAnswer table, int line) {
    double[] sizes = {Double.NaN, Double.NaN};
    try {
      sizes =
          trial
              .ask("query", "fragility", "fragility", term, "limit", "3")
              .numbers("fragility", "size");
    } catch (InputException refused) {
      trial.count("tables with a refused search");
    }
    same(table, "sign_size", line, sizes[0]);
    same(table, "significance_size", line, sizes[1]);
    double p = table.numbers("robustness", "p_value")[line];
    double other = table.numbers("robustness", p < Trial.ALPHA ? "p_max" : "p_min")[line];
    boolean crosses =
        (p - Trial.ALPHA) * (other - Trial.ALPHA) < 0 && Math.abs(other - Trial.ALPHA) > 1e-6;
    trial.require(
        !crosses || sizes[1] == 1 || !(table.numbers("robustness", "limit")[line] >= 1),
        "the table's fewest rows",
        "one row takes p from " + p + " to " + other + ", but the set has " + sizes[1]);
  }

  private void same(FlatAnswer table, String column, int line, double expected) {
    Range range = Double.isNaN(expected) ? Range.UNDEFINED : Range.exactly(expected);
    trial.check("the table's " + column, term, range, table.numbers("robustness", column)[line]);
  }

  private void written(FlatAnswer table) {
    List<String> settings = new ArrayList<>(List.of("query", "robustness_table", "heading", "A"));
    for (String column : table.columns("robustness_cells")) {
      for (String text : table.texts("robustness_cells", column)) {
        settings.addAll(List.of(column, text));
      }
    }
    FlatAnswer formats = Flat.ask(settings.toArray(String[]::new), new String[0], new double[0][]);
    String cells = formats.texts("robustness_table", "text")[0].split("\nNotes: ", -1)[0];
    trial.require(!cells.matches("(?s).*(NaN|Inf).*"), "the table's text", cells);
    trial.count("tables judged");
  }
}

package org.hatstand;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hatstand.internal.measures.Offered;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.MeasureTable;
import org.hatstand.rows.InputException;
import org.hatstand.rules.Finding;
import org.hatstand.rules.RuleSet;
import org.hatstand.subsets.FirstStage;
import org.hatstand.subsets.Fragility;
import org.hatstand.subsets.GroupDeletion;
import org.hatstand.subsets.Stability;

/**
 * The conformance suite's Java runner, which it starts as a source file. The arguments are, for
 * each case, its folder, its kind and its term, its group column or its measures. A first stage
 * over rows has none of them.
 */
final class ConformanceRunner {
  private static final String COMMA_OUTSIDE_QUOTES = ",(?=(?:[^\"]*\"[^\"]*\")*[^\"]*$)";

  private final Path folder;
  private final String[] terms;
  private final double[][] rows;
  private final List<String> lines = new ArrayList<>();

  private ConformanceRunner(Path folder) throws IOException {
    this.folder = folder;
    List<List<String>> matrix = read("matrix.csv");
    terms = matrix.get(0).stream().skip(3).toArray(String[]::new);
    rows =
        matrix.stream()
            .skip(1)
            .map(line -> line.stream().mapToDouble(ConformanceRunner::number).toArray())
            .toArray(double[][]::new);
  }

  public static void main(String[] args) throws IOException {
    for (int k = 0; k < args.length; k += 3) {
      ConformanceRunner runner = new ConformanceRunner(Path.of(args[k]));
      try {
        runner.run(args[k + 1], args[k + 2]);
        Files.write(runner.folder.resolve("java.csv"), runner.lines);
      } catch (InputException e) {
        Files.writeString(runner.folder.resolve("java.error"), e.getMessage());
      }
    }
  }

  private void run(String kind, String subject) throws IOException {
    double[][] x =
        Arrays.stream(rows)
            .map(row -> Arrays.copyOfRange(row, 3, row.length))
            .toArray(double[][]::new);
    Regression regression =
        Regression.of(x, column(0))
            .withoutIntercept()
            .withNames(terms)
            .withWeights(column(1))
            .withOffset(column(2));
    for (String line : Files.readAllLines(folder.resolve("settings.txt"))) {
      regression = with(regression, line.split(" ", -1));
    }
    Diagnosis d = regression.diagnose();
    switch (kind) {
      case "stability" -> {
        Stability s = d.stability(subject).get(0);
        line(
            "term",
            "estimate",
            "std_error",
            "p_value",
            "estimate_min",
            "estimate_max",
            "p_min",
            "p_max");
        line(
            subject,
            s.with().estimate(),
            s.with().stdError(),
            s.with().pValue(),
            s.estimateMin(),
            s.estimateMax(),
            s.pMin(),
            s.pMax());
      }
      case "groups" -> groups(d, subject);
      case "first_stage" -> firstStage(d, subject);
      case "masked" -> {
        line("row", "residual", "statistic", "p_bonferroni");
        d.maskedOutliers()
            .forEach(
                row -> line(row.row() + 1, row.residual(), row.statistic(), row.pBonferroni()));
      }
      case "fragility" -> {
        line("goal", "size", "estimate_without", "p_value_without");
        Fragility found = d.fragility(subject);
        Map.of("sign", found.sign(), "significance", found.significance())
            .forEach(
                (goal, set) -> {
                  Coefficient refit =
                      set.orElseThrow()
                          .without()
                          .coefficients()
                          .get(List.of(terms).indexOf(subject));
                  line(goal, set.orElseThrow().rows().length, refit.estimate(), refit.pValue());
                });
      }
      case "verdict" -> {
        line("row", "high_leverage", "influential");
        for (Set<Finding> row : d.verdict(RuleSet.named("r"))) {
          line(
              lines.size(), row.contains(Finding.HIGH_LEVERAGE), row.contains(Finding.INFLUENTIAL));
        }
      }
      default -> measures(d.table(Offered.named(List.of(subject), d.model().estimate().model())));
    }
  }

  private static Regression with(Regression regression, String[] setting) {
    double[] values =
        Arrays.stream(setting).skip(2).mapToDouble(ConformanceRunner::number).toArray();
    int[] levels = Arrays.stream(values).mapToInt(value -> (int) value).toArray();
    return switch (setting[0]) {
      case "absorb" -> regression.withEffects(setting[1], levels);
      case "cluster" -> regression.withClusters(setting[1], levels);
      case "endogenous" -> regression.withEndogenous(setting[1]);
      case "instrument" -> regression.withInstrument(setting[1], values);
      case "family" -> regression.withFamily(setting[1]);
      case "link" -> regression.withLink(setting[1]);
      case "definition" -> regression.withDefinition(setting[1]);
      default -> regression.withVcov(setting[1]);
    };
  }

  private void measures(MeasureTable table) {
    line(Stream.concat(Stream.of("row", "status"), table.columnNames().stream()).toArray());
    for (int i = 0; i < table.size(); i++) {
      List<Object> cells = new ArrayList<>(List.of(i + 1, table.status(i).label()));
      for (int c = 0; c < table.columnNames().size(); c++) {
        cells.add(table.get(i, c));
      }
      line(cells.toArray());
    }
  }

  private List<String> labels(String column) throws IOException {
    List<List<String>> data = read("data.csv");
    return data.stream().skip(1).map(line -> line.get(data.get(0).indexOf(column))).toList();
  }

  private void firstStage(Diagnosis d, String column) throws IOException {
    boolean byRow = column.isEmpty();
    List<String> labels = byRow ? List.of() : labels(column);
    List<String> names = labels.stream().distinct().toList();
    line("term", "f", "f_effective", "f_min", "f_max", "f_conditional", byRow ? "row" : "group");
    for (FirstStage s :
        byRow ? d.firstStage() : d.firstStage(labels.stream().mapToInt(names::indexOf).toArray())) {
      Object deleted = byRow ? s.deleted() + 1 : names.get((int) s.deleted());
      line(s.term(), s.f(), s.fEffective(), s.fMin(), s.fMax(), s.fConditional(), deleted);
    }
  }

  private void groups(Diagnosis d, String column) throws IOException {
    List<String> labels = labels(column);
    List<String> names = labels.stream().distinct().toList();
    List<Object> headings =
        new ArrayList<>(
            List.of("group", "size", "leverage", "cooks_distance", "cdr", "sigma_deleted"));
    for (String term : terms) {
      Stream.of("coef_deleted", "dfbeta", "dfbetas")
          .forEach(name -> headings.add(name + "[" + term + "]"));
    }
    line(headings.toArray());
    for (GroupDeletion group :
        d.byGroup(labels.stream().mapToInt(names::indexOf).toArray()).groups()) {
      List<Object> cells =
          new ArrayList<>(
              List.of(
                  names.get(lines.size() - 1),
                  group.size(),
                  group.leverage(),
                  group.cooksDistance(),
                  group.cdr(),
                  group.sigmaDeleted()));
      for (int j = 0; j < terms.length; j++) {
        cells.addAll(List.of(group.coefDeleted(j), group.dfbeta(j), group.dfbetas(j)));
      }
      line(cells.toArray());
    }
  }

  private void line(Object... cells) {
    lines.add(
        Arrays.stream(cells).map(cell -> "\"" + cell + "\"").collect(Collectors.joining(",")));
  }

  private double[] column(int j) {
    return Arrays.stream(rows).mapToDouble(row -> row[j]).toArray();
  }

  private List<List<String>> read(String name) throws IOException {
    return Files.readAllLines(folder.resolve(name)).stream()
        .map(
            line ->
                Arrays.stream(line.split(line.contains("\"") ? COMMA_OUTSIDE_QUOTES : ",", -1))
                    .map(cell -> cell.replace("\"", ""))
                    .toList())
        .toList();
  }

  private static double number(String text) {
    return text.equals("NA") ? Double.NaN : Double.parseDouble(text.replace("Inf", "Infinity"));
  }
}

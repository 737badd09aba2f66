package org.hatstand.generated.reference;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A model with its data, as a table and the names of the columns that play each part.
 *
 * @param table beside the named columns: "y"; "group", to delete by; "marked", the rows for {@code
 *     without}; and perhaps "weights", "offset" and "failures"
 * @param predictors in order. {@link #FACTOR} holds codes, and stands for their treatment dummies.
 * @param settings as the flat API takes them
 * @param lot from 0 to 1, for what is left to chance in judging it
 */
public record Case(
    Map<String, double[]> table,
    List<String> predictors,
    List<String> effects,
    List<String> clusters,
    Map<String, String> settings,
    double lot) {
  public static final String FACTOR = "f", INTERCEPT = "one";

  public int rows() {
    return table.get("y").length;
  }

  public double value(String column, int row, double whenAbsent) {
    return table.containsKey(column) ? table.get(column)[row] : whenAbsent;
  }

  public boolean isLinear() {
    return !settings.containsKey("family");
  }

  public String vcov() {
    return settings.getOrDefault("vcov", "classical");
  }

  public int[] where(IntPredicate wanted) {
    return IntStream.range(0, rows()).filter(wanted).toArray();
  }

  /** Returns the number of dummies of the factor. */
  public int dummies() {
    return (int) Arrays.stream(table.get(FACTOR)).filter(code -> code > 1).max().orElse(1);
  }

  /** Returns the columns of the model matrix by name, with the factor written out. */
  public Map<String, double[]> modelMatrix() {
    Map<String, double[]> columns = new LinkedHashMap<>();
    for (String name : predictors) {
      if (name.equals(FACTOR)) {
        IntStream.rangeClosed(1, dummies())
            .forEach(level -> columns.put(name + level, indicator(table.get(name), level)));
      } else {
        columns.put(name, table.get(name));
      }
    }
    return columns;
  }

  static double[] indicator(double[] codes, double level) {
    return Arrays.stream(codes).map(c -> Double.isNaN(c) ? c : c == level ? 1 : 0).toArray();
  }

  public Case keeping(IntPredicate wanted) {
    int[] kept = where(wanted);
    Map<String, double[]> fewer = new LinkedHashMap<>();
    table.forEach(
        (name, values) ->
            fewer.put(name, Arrays.stream(kept).mapToDouble(i -> values[i]).toArray()));
    return new Case(fewer, predictors, effects, clusters, settings, lot);
  }

  /** Returns the case without a column, or without a setting, of this name. */
  public Case lacking(String name) {
    Map<String, double[]> fewer = new LinkedHashMap<>(table);
    Map<String, String> plainer = new LinkedHashMap<>(settings);
    fewer.remove(name);
    plainer.remove(name);
    List<String> ways = name.equals("vcov") ? List.of() : less(clusters, name);
    if (ways.isEmpty() && !clusters.isEmpty()) {
      plainer.remove("vcov");
    }
    return new Case(fewer, less(predictors, name), less(effects, name), ways, plainer, lot);
  }

  private static List<String> less(List<String> names, String name) {
    return names.stream().filter(other -> !other.equals(name)).toList();
  }

  /** Reads what {@link #toString} writes. Nothing is left to chance in judging it. */
  public static Case parse(List<String> lines) {
    Matcher model =
        Pattern.compile("y ~ 0 \\+ (.*?)(?: \\| (.*?))?(?:, clusters \\[(.*)])?, \\{(.*)}")
            .matcher(lines.get(0));
    if (!model.matches()) {
      throw new IllegalArgumentException("Not a model: " + lines.get(0));
    }
    Map<String, String> settings = new LinkedHashMap<>();
    split(model.group(4), ", ")
        .forEach(pair -> settings.put(split(pair, "=").get(0), split(pair, "=").get(1)));
    Map<String, double[]> table = new LinkedHashMap<>();
    for (String name : split(lines.get(1), ",")) {
      int column = table.size();
      table.put(
          name,
          lines.stream()
              .skip(2)
              .mapToDouble(line -> Double.parseDouble(split(line, ",").get(column)))
              .toArray());
    }
    return new Case(
        table,
        split(model.group(1), " + "),
        split(model.group(2), " + "),
        split(model.group(3), ", "),
        settings,
        0);
  }

  private static List<String> split(String text, String separator) {
    return text == null ? List.of() : List.of(text.split(Pattern.quote(separator), -1));
  }

  /** Returns the model on one line, then the table as CSV. */
  @Override
  public String toString() {
    List<String> lines = new ArrayList<>();
    lines.add(
        "y ~ 0 + "
            + String.join(" + ", predictors)
            + (effects.isEmpty() ? "" : " | " + String.join(" + ", effects))
            + (clusters.isEmpty() ? "" : ", clusters " + clusters)
            + ", "
            + settings);
    lines.add(String.join(",", table.keySet()));
    for (int i : where(row -> true)) {
      lines.add(
          table.values().stream()
              .map(values -> Double.toString(values[i]).replaceFirst("\\.0$", ""))
              .collect(Collectors.joining(",")));
    }
    return String.join("\n", lines);
  }

  /** Returns the predictors that the setting "endogenous" names. */
  public List<String> endogenous() {
    List<String> named = split(settings.get("endogenous"), " ");
    return predictors.stream().filter(named::contains).toList();
  }

  /** Returns the excluded instruments: the columns z1, z2 and so on. */
  public List<String> instruments() {
    return table.keySet().stream()
        .filter(name -> name.startsWith("z") && hasInstruments())
        .toList();
  }

  public boolean hasInstruments() {
    return !endogenous().isEmpty();
  }

  /** Tells whether a value that the model reads is missing, other than a weight. */
  boolean isMissing(int row) {
    return Stream.of(predictors, instruments(), effects, clusters, List.of("y", "offset"))
        .flatMap(List::stream)
        .anyMatch(name -> Double.isNaN(value(name, row, 0)));
  }

  /** Returns least squares of some values on the exogenous predictors and the instruments. */
  public Case stage(IntToDoubleFunction response) {
    Map<String, double[]> other = new LinkedHashMap<>(table);
    other.remove("offset");
    other.put(
        "y",
        IntStream.range(0, rows())
            .mapToDouble(i -> isMissing(i) ? Double.NaN : response.applyAsDouble(i))
            .toArray());
    List<String> columns = new ArrayList<>(predictors);
    columns.removeAll(endogenous());
    columns.addAll(instruments());
    return new Case(other, columns, effects, clusters, Map.of("vcov", vcov()), lot);
  }
}

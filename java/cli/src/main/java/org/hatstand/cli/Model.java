package org.hatstand.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.cli.formula.Formula;
import org.hatstand.cli.formula.Levels;
import org.hatstand.cli.formula.ModelMatrix;
import org.hatstand.cli.formula.ModelPlan;
import org.hatstand.cli.formula.SimilarLevels;
import org.hatstand.cli.input.DataColumn;
import org.hatstand.cli.input.DataFile;
import org.hatstand.cli.input.Use;
import org.hatstand.deletion.Analysis;
import org.hatstand.fit.FitOptions;
import org.hatstand.fit.Method;
import org.hatstand.report.Table;
import org.hatstand.rows.DistinctLabels;
import org.hatstand.rows.InputException;
import org.hatstand.rows.Limits;
import org.hatstand.rows.LocalRows;
import org.hatstand.rows.RowLabels;

/** A parsed file with the formula, weights, labels and groups that the command line gave. */
final class Model {
  final String response;

  /** The id column as it is, for tables that have every row in its place. */
  final RowLabels ids;

  /** What single rows are called, so that a repeated id still names one. */
  final RowLabels labels;

  private final List<String> warnings;
  private final DataFile file;
  private final ModelPlan plan;
  private final Optional<Use> weights;
  private final Optional<Use> id;
  private final Optional<Use> group;

  /** Each row's group, and the groups' names. */
  static final class Groups {
    int[] ofRow;
    List<String> names;
  }

  Model(DataFile file, Formula formula, Arguments arguments) {
    this.file = file;
    weights = use(arguments.weights, Use.Kind.INFERRED);
    id = use(arguments.id, Use.Kind.LABEL);
    group = use(arguments.group, Use.Kind.GROUP);
    List<Use> reserved = Stream.of(weights, id, group).flatMap(Optional::stream).toList();
    plan =
        new ModelPlan(
            formula, file, reserved.stream().map(Use::column).collect(Collectors.toSet()));
    file.load(Stream.concat(plan.uses().stream(), reserved.stream()).toList(), arguments.threads());
    Stream<String> similar =
        file.columns().stream().map(SimilarLevels::warning).flatMap(Optional::stream);
    warnings = Stream.concat(file.warnings().stream(), similar).distinct().toList();
    response = plan.responseName();
    ids = id.map(use -> file.column(use).labels()).orElse(RowLabels.NUMBERS);
    labels = id.isPresent() ? new DistinctLabels(ids, file.rows()) : ids;
  }

  private Optional<Use> use(String name, Use.Kind kind) {
    return Optional.ofNullable(name).map(text -> new Use(file.find(text), kind));
  }

  Analysis analyse(Arguments arguments) {
    ModelMatrix matrix = new ModelMatrix(plan, weights.map(file::column));
    return Analysis.of(
        new LocalRows(matrix, arguments.threads()),
        new FitOptions(arguments.tolerance, matrix.hasIntercept(), Method.GRAM, null));
  }

  List<String> notices() {
    List<String> notices = new ArrayList<>(file.notices());
    // Nobody expects the labels among the predictors, but a group or a weight might be one.
    Stream.of(weights, group)
        .flatMap(Optional::stream)
        .filter(use -> plan.dotLeavesOut(use.column()))
        .forEach(
            use ->
                notices.add(
                    "The dot leaves out '"
                        + file.names().get(use.column())
                        + "'. To make it a predictor too, name it in the formula."));
    return notices;
  }

  List<String> warnings() {
    return warnings;
  }

  boolean hasOwnLabels() {
    return id.isPresent();
  }

  Optional<Groups> groups() {
    return group.map(file::column).map(this::groups);
  }

  private Groups groups(DataColumn column) {
    Groups groups = new Groups();
    int[] levelOfCode = new int[column.texts().size()];
    groups.names = Levels.sort(column, levelOfCode);
    groups.ofRow =
        new int
            [2 * Limits.arrayLength((file.rows() + 1) / 2, "The groups") - (int) (file.rows() % 2)];
    double[] codes = new double[4096];
    for (int i = 0; i < groups.ofRow.length; i++) {
      if (i % codes.length == 0) {
        column.read(i, codes, Math.min(codes.length, groups.ofRow.length - i));
      }
      groups.ofRow[i] =
          Double.isNaN(codes[i % codes.length]) ? -1 : levelOfCode[(int) codes[i % codes.length]];
    }
    return groups;
  }

  /** Finds rows by the labels that the output shows: the id column's, or else numbers from 1. */
  long[] positions(List<String> wanted) {
    List<String> names = wanted.stream().map(String::strip).toList();
    return labels instanceof DistinctLabels own
        ? own.find(names)
        : names.stream().mapToLong(Model::rowNumber).toArray();
  }

  /** Returns the labels for a table's rows, looked up together since that may take a pass. */
  RowLabels labelsFor(Table table) {
    for (Table.Field field : table.fields()) {
      if (field.kind() == Table.Kind.ROW) {
        labels.of(
            IntStream.range(0, table.size())
                .mapToLong(i -> (long) field.values().applyAsDouble(i))
                .toArray());
      }
    }
    return labels;
  }

  private static long rowNumber(String text) {
    if (!text.matches("\\d{1,15}")) {
      throw new InputException(
          "--without has '" + text + "', which is not a row number. To use labels, give --id.");
    }
    return Long.parseLong(text) - 1;
  }
}

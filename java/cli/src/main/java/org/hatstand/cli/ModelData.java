package org.hatstand.cli;

import java.time.LocalDate;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hatstand.cli.formula.Formula;
import org.hatstand.cli.formula.Levels;
import org.hatstand.cli.formula.ModelMatrix;
import org.hatstand.cli.formula.ModelPlan;
import org.hatstand.cli.formula.SimilarLevels;
import org.hatstand.cli.input.DataFile;
import org.hatstand.cli.input.columns.DataColumn;
import org.hatstand.cli.input.columns.Use;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.document.Remarks;
import org.hatstand.internal.query.Study;
import org.hatstand.internal.rows.DistinctLabels;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.specification.Specification;
import org.hatstand.internal.text.FrontEndSyntax;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowLabels;

/** A parsed file with the formula, weights, labels and groups that the command line gave. */
final class ModelData {

  /** The id column as it is, for tables that have every row in its place. */
  final RowLabels ids;

  /** What single rows are called, so that a repeated id still names one. */
  final RowLabels labels;

  private final List<String> warnings;
  private final List<String> notices = new ArrayList<>();
  private final DataFile file;
  private final ModelPlan plan;
  private final Optional<Use> weights;
  private final Optional<Use> id;
  private final Optional<Use> group;
  private final Optional<Groups> groups;
  private final List<Use> clusters;
  private final List<List<Use>> effects;

  /** Each row's group, and the groups' names. */
  private static final class Groups {
    int[] ofRow;
    List<String> names;
  }

  ModelData(DataFile file, Formula formula, Arguments arguments) {
    this.file = file;
    weights = use(arguments.weights, Use.Purpose.INFERRED);
    id = use(arguments.id, Use.Purpose.LABEL);
    group = use(arguments.group, Use.Purpose.GROUP);
    clusters = groupUses(arguments.clusters);
    effects = formula.effects().stream().map(this::groupUses).toList();
    List<Use> reserved =
        Stream.concat(Stream.of(weights, id, group).flatMap(Optional::stream), levelUses())
            .distinct()
            .toList();
    plan =
        new ModelPlan(
            formula, file, reserved.stream().map(Use::column).collect(Collectors.toSet()));
    file.load(Stream.concat(plan.uses().stream(), reserved.stream()).toList(), arguments.threads());
    Stream<String> similar =
        file.columns().stream().map(SimilarLevels::warning).flatMap(Optional::stream);
    warnings = Stream.concat(file.warnings().stream(), similar).distinct().toList();
    groups = group.map(file::column).map(this::readGroups);
    ids = id.map(use -> file.column(use).labels()).orElse(RowLabels.NUMBERS);
    labels = id.isPresent() ? new DistinctLabels(ids, file.rows()) : ids;
  }

  private List<Use> groupUses(List<String> names) {
    return names.stream().map(name -> new Use(file.find(name.strip()), Use.Purpose.GROUP)).toList();
  }

  private Stream<Use> levelUses() {
    return Stream.concat(clusters.stream(), effects.stream().flatMap(List::stream));
  }

  private Grouping grouping(Use use) {
    return Grouping.of(file.names().get(use.column()), readGroups(file.column(use)).ofRow);
  }

  private Grouping crossed(List<Use> uses) {
    return uses.stream().map(this::grouping).reduce(Grouping::cross).orElseThrow();
  }

  private Optional<Use> use(String name, Use.Purpose kind) {
    return Optional.ofNullable(name).map(text -> new Use(file.find(text), kind));
  }

  /** Returns the study, which is fitted when it is first asked something. */
  Study study(Arguments arguments) {
    ModelMatrix matrix =
        new ModelMatrix(
            plan,
            weights.map(file::column),
            levelUses().map(file::column).toList(),
            arguments.specification().isBinomial());

    notices.addAll(matrix.notices());
    Specification specification =
        arguments
            .specification()
            .findingIntercept(matrix.hasIntercept())
            .withFailures(matrix.hasFailures())
            .withEndogenous(matrix.endogenous())
            .withInstruments(matrix.instruments())
            .withEffects(effects.stream().map(this::crossed).toList())
            .withClusters(clusters.stream().map(this::grouping).toList());
    RowLabels clusterLabels =
        RowLabels.from(
            clusters.stream().flatMap(use -> readGroups(file.column(use)).names.stream()).toList());
    RowLabels groupLabels =
        groups.map(found -> RowLabels.from(found.names)).orElse(RowLabels.NUMBERS);
    return new Study(
        specification.on(matrix, arguments.threads()),
        new Naming(
            arguments.formula,
            plan.responseName(),
            labels,
            groupLabels,
            clusterLabels,
            variables(),
            matrix.termGroups(),
            FrontEndSyntax.COMMAND_LINE),
        arguments.alpha,
        remarks(),
        Optional.empty());
  }

  /**
   * Returns the columns behind the formula and its effects, each read only in the rows that are
   * shown.
   */
  private Map<String, RowLabels> variables() {
    Map<String, RowLabels> variables = new LinkedHashMap<>();
    for (Use use : Lists.concat(effects.stream().flatMap(List::stream).toList(), plan.uses())) {
      DataColumn column = file.column(use);
      variables.putIfAbsent(file.names().get(use.column()), rows -> cells(column, rows));
    }
    return variables;
  }

  private static List<String> cells(DataColumn column, long[] rows) {
    List<String> texts = column.isText() ? column.texts() : List.of();
    List<String> cells = new ArrayList<>();
    double[] value = new double[1];
    for (long row : rows) {
      column.read(row, value, 1);
      if (Double.isNaN(value[0]) || column.isText()) {
        cells.add(Double.isNaN(value[0]) ? "missing" : texts.get((int) value[0]));
      } else {
        cells.add(
            column.isDate()
                ? LocalDate.ofEpochDay((long) value[0]).toString()
                : Words.significant(value[0], 15));
      }
    }
    return cells;
  }

  /** Returns what reading the file and the formula gave cause to say. */
  Remarks remarks() {
    List<String> all = new ArrayList<>(file.notices());
    all.addAll(notices);
    // Nobody expects the labels among the predictors, but a group or a weight might be one.
    List<Integer> reserved =
        Stream.of(weights, group).flatMap(Optional::stream).map(Use::column).toList();
    for (int column : plan.leftOutOfDot(reserved)) {
      all.add(
          "The dot leaves out '"
              + file.names().get(column)
              + "'. To make it a predictor too, name it in the formula.");
    }
    return new Remarks(all, warnings);
  }

  boolean hasOwnLabels() {
    return id.isPresent();
  }

  /** Returns each row's group, numbered from 0, if a column of groups was named. */
  Optional<int[]> groups() {
    return groups.map(found -> found.ofRow);
  }

  private Groups readGroups(DataColumn column) {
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
        : names.stream().mapToLong(ModelData::rowNumber).toArray();
  }

  private static long rowNumber(String text) {
    if (!text.matches("\\d{1,15}")) {
      throw new InputException(
          "--without has '" + text + "', which is not a row number. To use labels, give --id.");
    }
    return Long.parseLong(text) - 1;
  }
}

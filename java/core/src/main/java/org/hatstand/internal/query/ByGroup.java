package org.hatstand.internal.query;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.summary.CoefficientColumns;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.Measure;
import org.hatstand.rows.RowLabels;
import org.hatstand.subsets.GroupDeletion;
import org.hatstand.subsets.GroupInfluence;

/** Deletes each group of rows in turn. */
public final class ByGroup implements Query<GroupInfluence> {
  private static final int MOST_LINES = 15;

  private final int[] groupOfRow;

  /** Takes over each row's group, numbered from 0; a row outside the fit may have −1. */
  public ByGroup(int[] groupOfRow) {
    this.groupOfRow = groupOfRow;
  }

  static ByGroup from(Request request) {
    return new ByGroup(groups(request));
  }

  static Optional<int[]> groupsIfAny(Request request) {
    return request.has("groups") ? Optional.of(groups(request)) : Optional.empty();
  }

  private static int[] groups(Request request) {
    return Arrays.stream(request.array("groups"))
        .mapToInt(group -> group >= 0 ? (int) Request.whole("A group", group) : -1)
        .toArray();
  }

  @Override
  public GroupInfluence run(Study study) {
    Estimate full = study.analysis().estimate();
    return new GroupInfluence(
        study.summary(),
        GroupFits.of(full, study.analysis().rows(), groupOfRow).stream()
            .map(fit -> new GroupDeletion(full, fit, study.termGroups()))
            .toList());
  }

  @Override
  public Answer present(GroupInfluence influence, Study study) {
    List<GroupDeletion> groups = influence.groups();
    List<Coefficient> terms = influence.coefficients();
    Table table =
        new Table(groups.size())
            .group(g -> g)
            .text("status", g -> groups.get(g).status().label())
            .integer("size", g -> (double) groups.get(g).size())
            .number("leverage", g -> groups.get(g).leverage())
            .number("cooks_distance", g -> groups.get(g).cooksDistance())
            .number("cdr", g -> groups.get(g).cdr())
            .number("sigma_deleted", g -> groups.get(g).sigmaDeleted());
    BiConsumer<String, BiFunction<GroupDeletion, Integer, Double>> perTerm =
        (name, value) -> {
          for (int j = 0; j < terms.size(); j++) {
            int column = j;
            String heading = name + "[" + terms.get(j).term() + "]";
            table.number(heading, g -> value.apply(groups.get(g), column));
          }
        };
    perTerm.accept("coef_deleted", GroupDeletion::coefDeleted);
    perTerm.accept("dfbeta", GroupDeletion::dfbeta);
    perTerm.accept("dfbetas", GroupDeletion::dfbetas);
    perTerm.accept("partial_leverage", GroupDeletion::partialLeverage);
    boolean partial = Measure.COOKS_PARTIAL.isOfferedBy(study.model());
    if (partial) {
      table.number("cooks_partial", g -> groups.get(g).cooksPartial());
    }
    Table jackknife =
        CoefficientColumns.terms(terms)
            .number("estimate", j -> terms.get(j).estimate())
            .number("std_error", j -> terms.get(j).stdError())
            .number("jackknife_se", influence::jackknifeError);
    int[] columns = study.termsOfInterest();
    Document section = describe(influence, columns, study.naming().groups(), partial);
    return new Answer().table("groups", table).table("jackknife", jackknife).section(section);
  }

  /** Lists the groups that matter most, and the jackknife standard errors. */
  private static Document describe(
      GroupInfluence influence, int[] columns, RowLabels groupLabels, boolean partial) {
    String distance = partial ? "cooks_partial" : "cooks_distance";
    ToDoubleFunction<GroupDeletion> cook =
        partial ? GroupDeletion::cooksPartial : GroupDeletion::cooksDistance;
    List<GroupDeletion> groups = influence.groups();
    List<Coefficient> terms = influence.coefficients();
    long[] shown =
        IntStream.range(0, groups.size())
            .filter(g -> groups.get(g).size() > 0)
            .boxed()
            .sorted(Comparator.comparing(groups::get, Comparator.comparingDouble(cook).reversed()))
            .limit(MOST_LINES)
            .mapToLong(g -> g)
            .toArray();
    List<String> names = groupLabels.of(shown);
    List<List<String>> rows = new ArrayList<>();
    for (int k = 0; k < shown.length; k++) {
      GroupDeletion group = groups.get((int) shown[k]);
      rows.add(
          List.of(
              names.get(k),
              Long.toString(group.size()),
              Words.brief(group.leverage()),
              Words.brief(cook.applyAsDouble(group)),
              Words.brief(group.coefDeleted(columns[0])),
              Words.brief(group.partialLeverage(columns[0])),
              group.status().label()));
    }
    List<List<String>> errors = new ArrayList<>();
    for (int j : Arrays.copyOf(columns, Math.min(columns.length, MOST_LINES))) {
      Coefficient line = terms.get(j);
      String jackknife = Words.brief(influence.jackknifeError(j));
      errors.add(
          List.of(
              line.term(), Words.brief(line.estimate()), Words.brief(line.stdError()), jackknife));
    }
    String without = Words.shorten(terms.get(columns[0]).term(), 20) + " without";
    List<String> ofGroups =
        List.of("group", "size", "leverage", distance, without, "its partial leverage", "status");
    List<String> ofErrors = List.of("term", "estimate", "std_error", "jackknife_se");
    return new Document()
        .heading("Deleting each of " + Words.count(groups.size(), "group") + ", by " + distance)
        .add(new Document.Grid(ofGroups, rows, true))
        .heading("Cluster jackknife")
        .add(new Document.Grid(ofErrors, errors, false));
  }
}

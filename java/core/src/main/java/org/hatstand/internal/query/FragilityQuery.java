package org.hatstand.internal.query;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Counts;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.report.Document;
import org.hatstand.internal.report.Sentences;
import org.hatstand.internal.report.SubsetText;
import org.hatstand.internal.report.Table;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.subsets.GreedyRemoval;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.ModelSummary;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowLabels;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.Fragility;

/** Searches sets of up to {@code limit} rows, where 0 means a tenth of them or at least 10. */
public record FragilityQuery(String term, long limit) implements Query<Fragility> {
  static final String NAME = "fragility";

  /** Checks the limit. */
  public FragilityQuery {
    if (limit < 0) {
      throw new InputException("The limit on rows is " + limit + ": it must be at least 1.");
    }
  }

  static FragilityQuery from(Request request) {
    return new FragilityQuery(request.text("fragility"), request.whole("limit", 0));
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public boolean isLasting() {
    return true;
  }

  @Override
  public Set<Quantity> needs() {
    return Set.of(Quantity.REFITS, Quantity.COEFFICIENT_CHANGES);
  }

  @Override
  public Fragility run(Study study) {
    Analysis analysis = study.analysis();
    int column = analysis.terms().estimated(term);
    if (analysis.estimate().separated().get(column)) {
      throw new InputException(
          "The data separate, so '" + term + "' has no finite estimate to overturn.");
    }
    Counts counts = analysis.counts();
    long most =
        Math.max(
            0, Math.min(limit > 0 ? limit : Math.max(10, counts.used() / 10), counts.df() - 1));
    Function<Boolean, Optional<Comparison>> search =
        sign ->
            GreedyRemoval.find(analysis, column, sign, study.alpha(), most)
                .map(rows -> Comparison.of(analysis, rows, study.alpha()));
    return new Fragility(term, most, search.apply(true), search.apply(false));
  }

  @Override
  public Answer present(Fragility fragility, Study study) {
    ModelSummary model = study.summary();
    List<String> goals = List.of("sign", "significance");
    List<Optional<Comparison>> found = List.of(fragility.sign(), fragility.significance());
    int column =
        model.coefficients().stream().map(Coefficient::term).toList().indexOf(fragility.term());
    Coefficient with = model.coefficients().get(column);
    Coefficient none = new Coefficient(with.term(), Double.NaN, Double.NaN, Double.NaN, Double.NaN);
    IntToDoubleFunction size =
        i -> found.get(i).map(set -> (double) set.rows().length).orElse(Double.NaN);
    Table table =
        new Table(2)
            .text("goal", goals::get)
            .bool("found", i -> found.get(i).isPresent())
            .number("size", size)
            .number("share", i -> size.applyAsDouble(i) / model.rowsUsed())
            .integer("limit", i -> (double) fragility.limit());
    CoefficientColumns.add(table, List.of(with, with), "");
    CoefficientColumns.add(
        table,
        found.stream()
            .map(set -> set.map(c -> c.changes().get(column).without()).orElse(none))
            .toList(),
        "_without");
    List<long[]> sets =
        found.stream().map(set -> set.map(Comparison::rows).orElse(new long[0])).toList();
    int first = sets.get(0).length;
    Table rows =
        new Table(first + sets.get(1).length)
            .text("goal", i -> goals.get(i < first ? 0 : 1))
            .row(i -> (double) (i < first ? sets.get(0)[i] : sets.get(1)[i - first]));
    return new Answer()
        .table("fragility", table)
        .table("fragility_rows", rows)
        .section(describe(fragility, study.naming().rows()));
  }

  /** Says how few rows overturn a coefficient. */
  private static Document describe(Fragility fragility, RowLabels labels) {
    Document document = new Document().heading("How few rows overturn " + fragility.term());
    addGoal(document, fragility, fragility.sign(), "flips its sign", labels);
    addGoal(document, fragility, fragility.significance(), "changes its significance", labels);
    return document.paragraph(
        "The search is greedy: a set's size is an upper bound on the smallest, and finding no set"
            + " proves nothing.",
        Document.Tone.NOTE);
  }

  private static void addGoal(
      Document document,
      Fragility fragility,
      Optional<Comparison> found,
      String goal,
      RowLabels labels) {
    if (found.isEmpty()) {
      document.paragraph(
          "No set of up to "
              + Words.count(fragility.limit(), "row")
              + " was found that "
              + goal
              + ".");
      return;
    }
    Comparison comparison = found.get();
    long[] rows = comparison.rows();
    String share = Words.significant(100.0 * rows.length / comparison.with().rowsUsed(), 2);
    document
        .paragraph(
            "Removing "
                + Words.count(rows.length, "row")
                + " ("
                + share
                + "%) "
                + goal
                + ": "
                + Sentences.rows(rows, labels)
                + ".")
        .append(
            SubsetText.sideBySide(
                comparison,
                comparison.changes().stream()
                    .filter(change -> change.with().term().equals(fragility.term()))
                    .toList()));
  }
}

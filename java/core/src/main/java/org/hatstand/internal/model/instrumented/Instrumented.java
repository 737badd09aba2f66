package org.hatstand.internal.model.instrumented;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Updates;
import org.hatstand.internal.model.Facets;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.model.LinearStep;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Rearranged;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.FitOptions;
import org.hatstand.internal.step.StepFit;
import org.hatstand.internal.text.Choices;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;

/**
 * A step that replaces the endogenous columns by their fit X̂ on the other columns and the
 * instruments. With V = X − X̂, two-stage least squares is least squares of y − Vb on X̂: that has
 * the coefficients b and the residuals y − Xb, so every covariance applies to it as it stands.
 *
 * @param endogenous the columns' names
 * @param columns their places, in order; none until rows have shown them
 * @param instruments the names of the excluded ones, whose values travel as roles
 * @param inner the step that solves each stage
 */
public record Instrumented(
    List<String> endogenous, int[] columns, List<String> instruments, LinearStep inner)
    implements LinearStep {
  /** Refuses a model whose names and counts alone show that it cannot be estimated. */
  public static Instrumented of(
      List<String> endogenous, List<String> instruments, LinearStep inner) {
    if (endogenous.isEmpty()) {
      throw new InputException("There are instruments, but no endogenous regressor for them.");
    } else if (instruments.size() < endogenous.size()) {
      throw new InputException(tooFew(endogenous, instruments));
    }
    return new Instrumented(endogenous, new int[0], instruments, inner);
  }

  static String tooFew(List<String> endogenous, List<String> instruments) {
    return "The model is not identified: it has %s (%s), but %s. It needs at least one instrument for each."
        .formatted(
            Words.count(endogenous.size(), "endogenous regressor"),
            Words.list(endogenous, 5),
            instruments.isEmpty()
                ? "no instrument"
                : "only "
                    + Words.count(instruments.size(), "instrument")
                    + " ("
                    + Words.list(instruments, 5)
                    + ")");
  }

  @Override
  public FitOptions options() {
    return inner.options();
  }

  @Override
  public Instrumented with(FitOptions others) {
    return new Instrumented(endogenous, columns, instruments, inner.with(others));
  }

  @Override
  public List<Grouping> absorbed() {
    return inner.absorbed();
  }

  @Override
  public Facets<StepFit> facets() {
    return Facets.of(StepFit.class).and(inner.facets(), fit -> ((InstrumentedFit) fit).second);
  }

  List<Role> roles() {
    return IntStream.range(0, instruments.size()).mapToObj(Role::instrument).toList();
  }

  /** A combination renames columns, so the names are looked up only once. */
  private Instrumented placed(List<String> names) {
    if (columns.length > 0) {
      return this;
    }
    for (String name : endogenous) {
      if (Collections.frequency(names, name) > 1 || Collections.frequency(endogenous, name) > 1) {
        throw new InputException(
            name
                + " is both an exogenous and an endogenous regressor. Give it once, as the one that"
                + " it is.");
      }
    }
    int[] places =
        endogenous.stream()
            .mapToInt(name -> Choices.index("column", name, names))
            .sorted()
            .toArray();
    return new Instrumented(
        Arrays.stream(places).mapToObj(names::get).toList(), places, instruments, inner);
  }

  /** Returns rows whose response is missing wherever a value is that only one stage reads. */
  Rows complete(Rows rows) {
    List<String> names = rows.columnNames();
    int[] slots =
        IntStream.concat(Arrays.stream(placed(names).columns), instrumentSlots(rows)).toArray();
    return rows.changed(block -> markMissing(block, slots, names));
  }

  private static void markMissing(RowBlock block, int[] slots, List<String> names) {
    int size = block.size(), slot = block.slot(Role.RESPONSE);
    double[] response = null;
    for (int j : slots) {
      double[] values = block.array(j);
      for (int i = 0, start = block.start(j); i < size; i++) {
        if (!Double.isFinite(values[start + i])
            && (Double.isNaN(values[start + i])
                || Double.isNaN(RowCheck.weight(block, i, names)))) {
          response =
              response != null
                  ? response
                  : Arrays.copyOfRange(
                      block.array(slot), block.start(slot), block.start(slot) + size);
          response[i] = Double.NaN;
        }
      }
    }
    if (response != null) {
      block.view(slot, response, 0);
    }
  }

  private IntStream instrumentSlots(Rows rows) {
    return roles().stream()
        .mapToInt(role -> rows.columnNames().size() + rows.roles().indexOf(role));
  }

  /** Returns the rows with the exogenous columns and then the instruments as their model matrix. */
  Rows stage(Rows rows) {
    List<String> names = rows.columnNames();
    int[] exogenous =
        IntStream.range(0, names.size()).filter(j -> Arrays.binarySearch(columns, j) < 0).toArray();
    return new Rearranged(
        rows,
        Stream.concat(
                Arrays.stream(exogenous).mapToObj(names::get),
                instruments.stream().map(name -> "instrument " + name))
            .toList(),
        IntStream.concat(Arrays.stream(exogenous), instrumentSlots(rows)).toArray());
  }

  /** Does the same with a column as the response. */
  Rows stage(Rows rows, int column) {
    return stage(rows.withResponse((block, i) -> block.get(column, i)));
  }

  @Override
  public InstrumentedFit solve(Rows rows) {
    return InstrumentedFit.of(placed(rows.columnNames()), rows);
  }

  @Override
  public GroupFits.Shortcut groupShortcut(
      StepFit fit, Function<StepFit, Estimate> whole, Rows rows, Grouping groups) {
    Estimate full = whole.apply(fit);
    Updates updates = full.require(Updates.class, "Deleting groups");
    Grouping.Members members = groups.members();
    return group ->
        updates
            .without(Arrays.stream(members.of(group.group)).asLongStream().toArray())
            .map(after -> group.take(full, after))
            .isPresent();
  }
}

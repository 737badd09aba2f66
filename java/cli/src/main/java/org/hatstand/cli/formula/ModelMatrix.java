package org.hatstand.cli.formula;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.cli.input.columns.DataColumn;
import org.hatstand.cli.input.columns.Use;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;
import org.hatstand.rows.RowSource;

/** The rows of R's model matrix, computed block by block from a parsed file. */
public final class ModelMatrix implements RowSource {
  private final ModelPlan plan;
  private final Arithmetic arithmetic;
  private final Response response;
  private final Optional<Arithmetic.RowNumbers> weights;
  private final List<Arithmetic.RowNumbers> offsets;
  private final Map<String, Variable> variables = new LinkedHashMap<>();
  private final List<String> names;
  private final List<List<Multiplicand>> columns = new ArrayList<>();
  private final List<List<Multiplicand>> endogenous = new ArrayList<>();
  private final List<List<Multiplicand>> instruments = new ArrayList<>();

  /** One factor of a column's product. */
  private record Multiplicand(Variable variable, int column, boolean full) {}

  /**
   * Takes a plan whose file has been loaded, the other columns that a row must have, and whether
   * the family is binomial.
   */
  public ModelMatrix(
      ModelPlan plan,
      Optional<DataColumn> weightColumn,
      List<DataColumn> alsoNeeded,
      boolean binomial) {
    this.plan = plan;
    arithmetic = new Arithmetic(plan.formula, plan.file);
    response = new Response(plan.response, arithmetic, binomial);
    weights = weightColumn.map(column -> Arithmetic.numbers(column, InputException::new));
    offsets = plan.exogenous.offsets.stream().map(arithmetic::compile).toList();
    plan.variables().forEach((text, piece) -> variables.put(text, variable(piece)));
    settleLevels(alsoNeeded);
    if (hasIntercept() && plan.formula.effects().isEmpty()) {
      columns.add(List.of());
    }
    List<List<Multiplicand>> exogenous = new ArrayList<>();
    code(plan.endogenous, exogenous, endogenous);
    if (!plan.instruments.isEmpty()) {
      code(plan.instruments, new ArrayList<>(), instruments);
    }
    columns.addAll(Lists.concat(endogenous, exogenous));
    names = names(columns);
  }

  /** Returns the names of the endogenous columns. */
  public List<String> endogenous() {
    return names(endogenous);
  }

  /** Returns the names of the excluded instruments' columns. */
  public List<String> instruments() {
    return names(instruments);
  }

  /** Tells whether the response counts successes beside failures. */
  public boolean hasFailures() {
    return response.sources().size() == 2;
  }

  /** Returns what the user should know about how the response was read. */
  public List<String> notices() {
    return response.notices;
  }

  /** Tells whether the formula has an intercept. */
  public boolean hasIntercept() {
    return plan.exogenous.intercept;
  }

  /** Returns which term each column comes from. */
  public TermGroups termGroups() {
    return new TermGroups(
        columns.stream()
            .map(
                parts ->
                    parts.stream()
                        .map(part -> part.variable.name())
                        .collect(Collectors.joining(":")))
            .toList(),
        columns.stream()
            .map(
                parts ->
                    parts.stream()
                        .mapToInt(
                            part ->
                                part.variable instanceof Factor factor
                                    ? factor.names(true).size()
                                    : 0)
                        .max()
                        .orElse(0))
            .toList());
  }

  private Variable variable(Syntax piece) {
    if (ModelPlan.isFactorCall(piece)) {
      if (piece.parts().size() != 1 || !(piece.parts().get(0) instanceof Syntax.Name name)) {
        throw plan.formula.mistake(piece.position(), "factor() takes one column name.");
      }
      return new Factor(piece.text(), arithmetic.column(name, Use.Purpose.FACTOR));
    }
    boolean asIs =
        piece instanceof Syntax.Call call
            && call.function().equals("I")
            && call.parts().size() == 1;
    if ((asIs ? piece.parts().get(0) : piece) instanceof Syntax.Name name
        && arithmetic.column(name, Use.Purpose.INFERRED).isText()) {
      return new Factor(piece.text(), arithmetic.column(name, Use.Purpose.INFERRED));
    }
    if (Conditions.isLogical(piece)) {
      return new Factor(piece.text(), arithmetic.compile(piece));
    }
    if (Spline.isCall(piece)) {
      return new Spline((Syntax.Call) piece, plan.formula, arithmetic, rowCount());
    }
    if (piece instanceof Syntax.Call call && call.function().equals("poly")) {
      String settings =
          call.parts().stream().skip(1).map(Syntax::text).collect(Collectors.joining(", "));
      Matcher m =
          Pattern.compile("(?:degree = )?([1-9]\\d?)(?:, raw = (TRUE|FALSE))?").matcher(settings);
      if (!m.matches() || Integer.parseInt(m.group(1)) > Polynomial.HIGHEST_DEGREE) {
        throw plan.formula.mistake(
            piece.position(),
            "Write poly(x, 2) or poly(x, 2, raw = TRUE), with a degree up to "
                + Polynomial.HIGHEST_DEGREE
                + ".");
      }
      return new Polynomial(
          piece.text(),
          arithmetic.compile(call.parts().get(0)),
          Integer.parseInt(m.group(1)),
          "TRUE".equals(m.group(2)),
          rowCount());
    }
    return new Variable.Numeric(piece.text(), arithmetic.compile(piece));
  }

  private void settleLevels(List<DataColumn> alsoNeeded) {
    List<Factor> factors =
        variables.values().stream()
            .filter(Factor.class::isInstance)
            .map(Factor.class::cast)
            .toList();
    List<Arithmetic.RowNumbers> all = new ArrayList<>(offsets);
    all.addAll(response.sources());
    alsoNeeded.forEach(column -> all.add(column::read));
    weights.ifPresent(all::add);
    variables.values().forEach(variable -> all.add(variable.source()));
    for (long first = 0; first < rowCount() && !factors.isEmpty(); first += 4096) {
      int count = (int) Math.min(4096, rowCount() - first);
      boolean[] missing = new boolean[count];
      for (Arithmetic.RowNumbers source : all) {
        double[] values = source.read(first, count);
        for (int i = 0; i < count; i++) {
          missing[i] |= Double.isNaN(values[i]);
        }
      }
      for (Factor factor : factors) {
        double[] codes = factor.source().read(first, count);
        IntStream.range(0, count).filter(i -> !missing[i]).forEach(i -> factor.see(codes[i]));
      }
    }
    factors.forEach(Factor::settle);
  }

  /** Makes the columns of one formula that has the exogenous terms and then some others. */
  private void code(
      List<Term> others, List<List<Multiplicand>> ofExogenous, List<List<Multiplicand>> ofOthers) {
    List<Term> all = Lists.concat(plan.exogenous.terms, others);
    List<Term> earlier = new ArrayList<>();
    boolean spanned = hasIntercept() || !plan.formula.effects().isEmpty();
    for (int t :
        IntStream.range(0, all.size())
            .boxed()
            .sorted(Comparator.comparingInt(k -> all.get(k).order()))
            .toList()) {
      Term term = all.get(t);
      int width = columns.size() + ofExogenous.size() + ofOthers.size();
      (t < plan.exogenous.terms.size() ? ofExogenous : ofOthers)
          .addAll(products(term, earlier, spanned, width));
      spanned |=
          term.variables().keySet().stream().anyMatch(v -> variables.get(v) instanceof Factor);
      earlier.add(term);
    }
  }

  /**
   * A factor loses its first level if the rest of the term lies within an earlier term. Without an
   * intercept, the first factor met keeps all its levels. Earlier variables vary fastest.
   */
  private List<List<Multiplicand>> products(
      Term term, List<Term> earlier, boolean constantSpanned, int width) {
    boolean spanned = constantSpanned;
    List<List<Multiplicand>> products = List.of(List.of());
    for (String text : term.variables().keySet()) {
      Variable variable = variables.get(text);
      List<String> rest =
          term.variables().keySet().stream().filter(other -> !other.equals(text)).toList();
      boolean marginal =
          rest.isEmpty()
              || earlier.stream().anyMatch(other -> other.variables().keySet().containsAll(rest));
      boolean full = variable instanceof Factor && !(marginal && spanned);
      spanned |= variable instanceof Factor;
      int count = variable.names(full).size();
      Limits.checkShape(rowCount(), width + (long) products.size() * count);
      List<List<Multiplicand>> longer = new ArrayList<>();
      for (int column = 0; column < count; column++) {
        for (List<Multiplicand> product : products) {
          longer.add(
              Stream.concat(product.stream(), Stream.of(new Multiplicand(variable, column, full)))
                  .toList());
        }
      }
      products = longer;
    }
    return products;
  }

  private static List<String> names(List<List<Multiplicand>> products) {
    return products.stream()
        .map(
            product ->
                product.isEmpty()
                    ? "(Intercept)"
                    : product.stream()
                        .map(part -> part.variable.names(part.full).get(part.column))
                        .collect(Collectors.joining(":")))
        .toList();
  }

  @Override
  public long rowCount() {
    return plan.file.rows();
  }

  @Override
  public List<String> columnNames() {
    return names;
  }

  @Override
  public void read(RowBlock block) {
    long first = block.firstRow();
    int count = block.size();
    Map<Variable, double[]> sources = new HashMap<>();
    for (int j = 0; j < columns.size() + instruments.size(); j++) {
      int k = j - columns.size();
      List<Multiplicand> parts = k < 0 ? columns.get(j) : instruments.get(k);
      double[] column = block.column(k < 0 ? j : block.slot(Role.instrument(k)));
      if (parts.size() == 1 && parts.get(0).variable instanceof Variable.Numeric plain) {
        plain.source().read(first, column, count);
        continue;
      }
      Arrays.fill(column, 1);
      for (Multiplicand part : parts) {
        double[] source =
            sources.computeIfAbsent(part.variable, variable -> finite(variable, first, count));
        part.variable.multiply(source, part.column, part.full, column, count);
      }
    }
    response.read(block);
    weights.ifPresent(values -> values.read(first, block.weights(), count));
    if (!offsets.isEmpty()) {
      double[] offset = block.offset();
      Arrays.fill(offset, 0);
      offsets.forEach(values -> Columns.addMultiple(1, values.read(first, count), offset, count));
    }
  }

  /** Inf times a dummy's zero would be NaN, and pass for a missing value. */
  private static double[] finite(Variable variable, long first, int count) {
    double[] values = variable.source().read(first, count);
    for (int i = 0; i < count; i++) {
      if (Double.isInfinite(values[i])) {
        throw new InputException(
            variable.names(true).get(0) + " is " + Words.number(values[i]),
            first + i,
            "values must be finite.");
      }
    }
    return values;
  }
}

package org.hatstand.cli.formula;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.cli.input.DataFile;
import org.hatstand.cli.input.columns.Use;
import org.hatstand.rows.InputException;

/** A formula matched to a file's columns, before the file is parsed. */
public final class ModelPlan {
  private static final int LARGEST_EXPRESSION = 200;

  final Formula formula;
  final DataFile file;
  final Syntax response;
  final TermExpansion terms;

  /** The dot leaves out the response's columns and the {@code reserved} ones. */
  public ModelPlan(Formula formula, DataFile file, Set<Integer> reserved) {
    this.formula = formula;
    this.file = file;
    response = respell(formula.response, true);
    Set<Integer> taken = new HashSet<>(reserved);
    uses(response).forEach(use -> taken.add(use.column()));
    List<String> dot =
        IntStream.range(0, file.names().size())
            .filter(j -> !taken.contains(j) && !file.isIncidental(j))
            .mapToObj(file.names()::get)
            .toList();
    terms = new TermExpansion(formula, respell(formula.predictors, false), dot);
    for (Syntax variable : variables().values()) {
      if (variable.text().equals(response.text())) {
        throw formula.mistake(variable.position(), "The response cannot also be a predictor.");
      }
    }
  }

  /** Returns the response as R would print it. */
  public String responseName() {
    return response instanceof Syntax.Name name ? name.name() : response.text();
  }

  /** Tells whether the formula's dot would have brought in a column, were it not reserved. */
  public boolean dotLeavesOut(int column) {
    return !file.isIncidental(column)
        && formula.predictors.walk().stream()
            .anyMatch(
                piece -> piece instanceof Syntax.Literal literal && literal.text().equals("."))
        && formula.names().stream().noneMatch(name -> file.find(name) == column);
  }

  /** Returns the columns to parse. */
  public List<Use> uses() {
    return Stream.of(List.of(response), variables().values(), terms.offsets)
        .flatMap(Collection::stream)
        .flatMap(piece -> uses(piece).stream())
        .toList();
  }

  /** Returns the variables that are still in some term, by their index. */
  Map<Integer, Syntax> variables() {
    Map<Integer, Syntax> used = new TreeMap<>();
    terms.terms.forEach(
        term -> term.stream().forEach(index -> used.put(index, terms.variables.get(index))));
    return used;
  }

  static boolean isFactorCall(Syntax piece) {
    return piece instanceof Syntax.Call call
        && List.of("factor", "as.factor").contains(call.function());
  }

  private List<Use> uses(Syntax piece) {
    List<Use> uses = new ArrayList<>();
    boolean inFactor = false;
    for (Syntax part : piece.walk()) {
      if (part instanceof Syntax.Name name) {
        uses.add(new Use(find(name), inFactor ? Use.Purpose.FACTOR : Use.Purpose.INFERRED));
      }
      inFactor = isFactorCall(part);
    }
    return uses;
  }

  private int find(Syntax.Name name) {
    try {
      return file.find(name.name());
    } catch (InputException e) {
      throw formula.mistake(name.position(), e.getMessage());
    }
  }

  /** Gives each name the file's spelling, so that x and X are one variable. Sums may be long. */
  private Syntax respell(Syntax whole, boolean arithmetic) {
    List<Syntax> pieces = whole.walk();
    Deque<Syntax> done = new ArrayDeque<>();
    Deque<Integer> heights = new ArrayDeque<>();
    for (int k = pieces.size() - 1; k >= 0; k--) {
      Syntax piece = pieces.get(k);
      List<Syntax> parts = new ArrayList<>();
      int height = 0;
      for (int part = 0; part < piece.parts().size(); part++) {
        parts.add(done.pop());
        height = Math.max(height, heights.pop() + 1);
      }
      boolean sum =
          piece instanceof Syntax.Operation operation
              ? "+-".indexOf(operation.operator()) >= 0
              : piece.parts().isEmpty()
                  || (piece instanceof Syntax.Call call && call.function().isEmpty());
      if (height > LARGEST_EXPRESSION && (arithmetic || !sum)) {
        throw formula.mistake(
            piece.position(),
            "This expression is more than " + LARGEST_EXPRESSION + " operations deep.");
      }
      heights.push(height);
      if (piece instanceof Syntax.Name name) {
        done.push(new Syntax.Name(name.position(), file.names().get(find(name))));
      } else if (piece instanceof Syntax.Call call) {
        done.push(new Syntax.Call(call.position(), call.function(), parts));
      } else {
        done.push(
            piece instanceof Syntax.Operation operation
                ? new Syntax.Operation(operation.position(), operation.symbol(), parts)
                : piece);
      }
    }
    return done.pop();
  }
}

package org.hatstand.cli.formula;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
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
  final TermExpansion exogenous;
  final List<Term> endogenous, instruments;

  /**
   * The dot leaves out the {@code reserved} columns, and those of the response, the endogenous
   * regressors and the instruments.
   */
  public ModelPlan(Formula formula, DataFile file, Set<Integer> reserved) {
    this.formula = formula;
    this.file = file;
    response = respell(formula.parts.response(), true);
    endogenous = stageTerms(formula.parts.endogenous());
    instruments = stageTerms(formula.parts.instruments());
    if (formula.parts.endogenous().isPresent() && endogenous.isEmpty()) {
      throw formula.mistake(
          formula.parts.endogenous().get().position(),
          "There is no endogenous regressor before the second '~'.");
    }
    Set<Integer> taken = new HashSet<>(reserved);
    uses(response).forEach(use -> taken.add(use.column()));
    taken.addAll(columns(endogenous));
    taken.addAll(columns(instruments));
    exogenous =
        new TermExpansion(
            formula,
            respell(formula.parts.predictors(), false),
            position ->
                IntStream.range(0, file.names().size())
                    .filter(j -> !taken.contains(j) && !file.isIncidental(j))
                    .mapToObj(j -> Term.of(List.of(new Syntax.Name(position, file.names().get(j)))))
                    .toList());
    refuseResponse(exogenous.terms, "a predictor");
    refuseResponse(endogenous, "an endogenous regressor");
    refuseResponse(instruments, "an instrument");
  }

  private List<Term> stageTerms(Optional<Syntax> part) {
    if (part.isEmpty()) {
      return List.of();
    }
    TermExpansion expansion =
        new TermExpansion(
            formula,
            respell(part.get(), false),
            position -> {
              throw formula.mistake(
                  position,
                  "Name the endogenous regressors and the instruments, without a dot. The"
                      + " regressors before the bar are instruments already.");
            });
    if (!expansion.offsets.isEmpty()) {
      throw formula.mistake(
          expansion.offsets.get(0).position(), "An offset belongs before the first bar.");
    } else if (!expansion.intercept) {
      throw formula.mistake(
          part.get().position(),
          "Remove the intercept before the first bar, as in y ~ 0 + w | x ~ z. That holds for both"
              + " stages.");
    }
    return expansion.terms;
  }

  private void refuseResponse(List<Term> terms, String role) {
    String name = response.text();
    for (Term term : terms) {
      if (term.variables().containsKey(name)) {
        throw formula.mistake(
            term.variables().get(name).position(), "The response cannot also be " + role + ".");
      }
    }
  }

  /** Returns the response as R would print it. */
  public String responseName() {
    return response instanceof Syntax.Name name ? name.name() : response.text();
  }

  /**
   * Returns the columns that a dot has left out although the user may expect them: any of these
   * reserved ones, and one such as w in x:w ~ z:w.
   */
  public List<Integer> leftOutOfDot(List<Integer> reserved) {
    if (formula.parts.predictors().dot().isEmpty()) {
      return List.of();
    }
    List<Integer> named = formula.names().stream().map(file::find).toList();
    Set<Integer> inBoth = columns(endogenous);
    inBoth.retainAll(columns(instruments));
    inBoth.removeAll(columns(exogenous.terms));
    inBoth.removeAll(columns(endogenous.stream().filter(term -> term.order() == 1).toList()));
    return Stream.concat(
            reserved.stream().filter(j -> !file.isIncidental(j) && !named.contains(j)),
            inBoth.stream())
        .toList();
  }

  /** Returns the columns to parse. */
  public List<Use> uses() {
    return Stream.of(List.of(response), variables().values(), exogenous.offsets)
        .flatMap(Collection::stream)
        .flatMap(piece -> uses(piece).stream())
        .toList();
  }

  /** Returns the variables that are still in some term, by their text. */
  Map<String, Syntax> variables() {
    Map<String, Syntax> used = new LinkedHashMap<>();
    endogenous.forEach(term -> used.putAll(term.variables()));
    exogenous.used.forEach(piece -> used.putIfAbsent(piece.text(), piece));
    instruments.forEach(term -> term.variables().forEach(used::putIfAbsent));
    return used;
  }

  private Set<Integer> columns(List<Term> terms) {
    return terms.stream()
        .flatMap(term -> term.variables().values().stream())
        .flatMap(piece -> uses(piece).stream())
        .map(Use::column)
        .collect(Collectors.toCollection(TreeSet::new));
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

  /** Gives each name the file's spelling, so that x and X are one variable. */
  Syntax respell(Syntax whole, boolean arithmetic) {
    return respell(
        formula,
        whole,
        arithmetic,
        name -> new Syntax.Name(name.position(), file.names().get(find(name))));
  }

  /** Also refuses what is too deep for recursion. Sums may be long. */
  static Syntax respell(
      Formula formula, Syntax whole, boolean arithmetic, UnaryOperator<Syntax.Name> spelling) {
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
        done.push(spelling.apply(name));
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

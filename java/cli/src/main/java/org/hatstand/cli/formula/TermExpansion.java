package org.hatstand.cli.formula;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import org.hatstand.internal.rows.Limits;

/** Expands one part of a formula into R's list of terms. A term is a set of variables. */
final class TermExpansion {
  /** The variables in order of appearance, which is their order inside an interaction. */
  private final List<Syntax> variables = new ArrayList<>();

  final List<Syntax> offsets = new ArrayList<>();
  final List<Term> terms;

  /** The variables that are still in some term. */
  final List<Syntax> used;

  boolean intercept = true;

  private final Formula formula;
  private final IntFunction<List<Term>> dot;
  private final Map<String, Integer> indexes = new HashMap<>();

  /** Takes the part, and what a dot at some position stands for. */
  TermExpansion(Formula formula, Syntax side, IntFunction<List<Term>> dot) {
    this.formula = formula;
    this.dot = dot;
    Set<BitSet> expanded = expand(side, true, true);
    BitSet all = new BitSet();
    expanded.forEach(all::or);
    used = all.stream().mapToObj(variables::get).toList();
    terms =
        expanded.stream()
            .sorted(Comparator.comparingInt(BitSet::cardinality))
            .map(term -> Term.of(term.stream().mapToObj(variables::get).toList()))
            .toList();
  }

  /** {@code additive} is false inside an interaction, where an offset has no meaning. */
  private Set<BitSet> expand(Syntax piece, boolean adding, boolean additive) {
    if (piece instanceof Syntax.Operation operation) {
      return "+-".indexOf(operation.operator()) >= 0
          ? sum(operation, adding, additive)
          : product(operation, adding);
    }
    if (piece instanceof Syntax.Call call && call.function().isEmpty()) {
      return expand(call.parts().get(0), adding, additive);
    }
    Set<BitSet> result = new LinkedHashSet<>();
    if (piece instanceof Syntax.Call call && call.function().equals("offset")) {
      if (!adding || !additive || call.parts().size() != 1) {
        throw formula.mistake(
            call.position(), "An offset takes one argument, and can only be added with +.");
      }
      if (offsets.stream().noneMatch(other -> other.text().equals(call.parts().get(0).text()))) {
        offsets.add(call.parts().get(0));
      }
    } else if (piece.text().equals(".")) {
      for (Term term : dot.apply(piece.position())) {
        BitSet product = new BitSet();
        term.variables().values().forEach(part -> product.or(variable(part)));
        result.add(product);
      }
    } else if (piece instanceof Syntax.Literal literal) {
      if ((literal.value() != 0 && literal.value() != 1) || !additive) {
        throw formula.mistake(
            piece.position(),
            "Only 0 and 1 can stand alone, for the intercept. Put arithmetic inside I(), as in I(2"
                + " * x).");
      }
      intercept = adding == (literal.value() == 1);
    } else {
      result.add(variable(piece));
    }
    return checked(result, piece);
  }

  /** A long sum leans left, so it is walked by a loop instead of by recursion. */
  private Set<BitSet> sum(Syntax.Operation whole, boolean adding, boolean additive) {
    Deque<Syntax.Operation> chain = new ArrayDeque<>();
    Syntax first = whole;
    while (first instanceof Syntax.Operation operation && "+-".indexOf(operation.operator()) >= 0) {
      chain.push(operation);
      first = operation.parts().size() == 2 ? operation.parts().get(0) : null;
    }
    Set<BitSet> result = first == null ? new LinkedHashSet<>() : expand(first, adding, additive);
    for (Syntax.Operation step : chain) {
      Syntax operand = step.parts().get(step.parts().size() - 1);
      if (step.operator() == '+') {
        result.addAll(expand(operand, adding, additive));
      } else {
        result.removeAll(expand(operand, !adding, additive));
      }
      checked(result, step);
    }
    return result;
  }

  private Set<BitSet> product(Syntax.Operation operation, boolean adding) {
    Set<BitSet> left = expand(operation.parts().get(0), adding, false);
    Syntax second = operation.parts().get(1);
    if (operation.operator() == '^') {
      if (!(second instanceof Syntax.Literal power
          && power.value() >= 1
          && power.value() == Math.rint(power.value()))) {
        throw formula.mistake(
            second.position(),
            "The order of an interaction must be a whole number. For a power, write I(x^2).");
      }
      if (left.size() == 1 && power.value() > 1) {
        throw formula.mistake(
            operation.position(),
            "Here ^ means interactions, so it would change nothing. For a power, write I("
                + operation.text()
                + ").");
      }
      Set<BitSet> result = left;
      for (int order = 1, size = 0; order < power.value() && result.size() > size; order++) {
        size = result.size();
        result = interact(left, result, operation);
      }
      return result;
    }
    Set<BitSet> right = expand(second, adding, false);
    if (operation.operator() == ':') {
      return interact(left, right, operation);
    }
    Set<BitSet> result = new LinkedHashSet<>(left);
    if (operation.operator() == '*') {
      result.addAll(right);
      result.addAll(interact(left, right, operation));
    } else {
      BitSet all = new BitSet();
      left.forEach(all::or);
      result.addAll(interact(Set.of(all), right, operation));
    }
    return checked(result, operation);
  }

  private Set<BitSet> interact(Set<BitSet> left, Set<BitSet> right, Syntax where) {
    Set<BitSet> result = new LinkedHashSet<>();
    for (BitSet a : left) {
      for (BitSet b : right) {
        BitSet both = (BitSet) a.clone();
        both.or(b);
        result.add(both);
      }
      checked(result, where);
    }
    return result;
  }

  private Set<BitSet> checked(Set<BitSet> result, Syntax where) {
    if (result.size() > Limits.MAX_COLUMNS) {
      throw formula.mistake(
          where.position(),
          "The formula expands to more than "
              + Limits.MAX_COLUMNS
              + " terms. Use fewer columns or lower interactions.");
    }
    return result;
  }

  private BitSet variable(Syntax piece) {
    int index = indexes.computeIfAbsent(piece.text(), text -> variables.size());
    if (index == variables.size()) {
      variables.add(piece);
    }
    BitSet term = new BitSet();
    term.set(index);
    return term;
  }
}

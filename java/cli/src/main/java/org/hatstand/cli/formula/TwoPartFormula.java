package org.hatstand.cli.formula;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.hatstand.cli.input.columns.DataColumn;
import org.hatstand.cli.input.columns.Use;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/**
 * A formula as AER's ivreg would read it, with all the instruments after the bar. Here that is the
 * place of the absorbed effects, so such a formula would silently fit another model.
 */
record TwoPartFormula(
    List<Term> exogenous, List<Term> endogenous, List<Term> instruments, String translation) {
  private static final int LONGEST_PART = 200;

  /** Returns nothing unless that reading has both an endogenous regressor and an instrument. */
  private static Optional<TwoPartFormula> of(
      Formula formula, TermExpansion before, UnaryOperator<Syntax> spelling) {
    List<Term> after;
    try {
      Syntax part = spelling.apply(formula.parts.effects().orElseThrow());
      after = new TermExpansion(formula, part, position -> before.terms).terms;
    } catch (InputException e) {
      // Such as fixest's firm^year, which AER cannot read.
      return Optional.empty();
    }
    Set<Term> left = Set.copyOf(before.terms), right = Set.copyOf(after);
    List<Term> exogenous = before.terms.stream().filter(right::contains).toList();
    List<Term> endogenous = before.terms.stream().filter(term -> !right.contains(term)).toList();
    List<Term> instruments = after.stream().filter(term -> !left.contains(term)).toList();
    if (endogenous.isEmpty() || instruments.isEmpty()) {
      return Optional.empty();
    }
    List<String> first = new ArrayList<>(before.intercept ? List.of() : List.of("0"));
    first.addAll(texts(exogenous));
    before.offsets.forEach(offset -> first.add("offset(" + offset.text() + ")"));
    String translation =
        "%s ~ %s | %s ~ %s"
            .formatted(
                ModelPlan.respell(formula, formula.parts.response(), true, name -> name).text(),
                first.isEmpty() ? "1" : sum(first),
                sum(texts(endogenous)),
                sum(texts(instruments)));
    return Optional.of(new TwoPartFormula(exogenous, endogenous, instruments, translation));
  }

  private static List<String> texts(List<Term> terms) {
    return terms.stream().map(Term::text).toList();
  }

  private static String sum(List<String> texts) {
    return Words.shorten(String.join(" + ", texts), LONGEST_PART);
  }

  private static boolean isPossible(Formula formula) {
    return formula.parts.effects().isPresent() && formula.parts.instruments().isEmpty();
  }

  /** Returns a sentence to follow another error about what is after the bar, or no text. */
  static String hint(Formula formula) {
    if (!isPossible(formula)) {
      return "";
    }
    return " If this is AER's two-part formula, with instruments after the bar, write "
        + withoutFile(formula).map(TwoPartFormula::translation).orElse("it as in y ~ w | x ~ z")
        + ".";
  }

  private static Optional<TwoPartFormula> withoutFile(Formula formula) {
    if (formula.parts.predictors().dot().isPresent()) {
      return Optional.empty();
    }
    UnaryOperator<Syntax> asTyped = part -> ModelPlan.respell(formula, part, false, name -> name);
    try {
      Syntax before = asTyped.apply(formula.parts.predictors());
      return of(formula, new TermExpansion(formula, before, position -> List.of()), asTyped);
    } catch (InputException e) {
      // The error that the hint follows is the one to show.
      return Optional.empty();
    }
  }

  /**
   * Refuses effects that are likelier to be instruments: a numeric regressor that is repeated after
   * the bar, or numbers there that are not whole. Takes a plan whose file has been loaded.
   */
  static void refuse(ModelPlan plan, Predicate<String> isNumeric) {
    if (isPossible(plan.formula)) {
      of(plan.formula, plan.exogenous, part -> plan.respell(part, false))
          .ifPresent(reading -> reading.check(plan, isNumeric));
    }
  }

  private void check(ModelPlan plan, Predicate<String> isNumeric) {
    for (Term term : exogenous) {
      if (term.variables().keySet().stream().allMatch(isNumeric)) {
        throw new InputException(
            ("%s is on both sides of the bar, so this looks like AER's two-part formula. Here what"
                    + " follows the bar is absorbed as effects. For instruments write %s. To absorb"
                    + " %1$s, take it out before the bar.")
                .formatted(term.text(), translation));
      }
    }
    for (Term term : instruments) {
      if (term.order() == 1
          && term.variables().get(term.text()) instanceof Syntax.Name name
          && hasFractions(
              plan.file.column(new Use(plan.file.find(name.name()), Use.Purpose.GROUP)))) {
        throw new InputException(
            ("%s has numbers that are not whole, and after the bar each would be absorbed as a"
                    + " level. If it is an instrument, as in AER's two-part formula, write %s. To"
                    + " absorb it, write factor(%1$s).")
                .formatted(term.text(), translation));
      }
    }
  }

  private static boolean hasFractions(DataColumn column) {
    boolean found = false;
    for (String text : column.texts()) {
      Optional<Double> value = column.asNumber(text);
      if (value.isEmpty()) {
        return false;
      }
      found |= value.get() != Math.rint(value.get());
    }
    return found;
  }
}

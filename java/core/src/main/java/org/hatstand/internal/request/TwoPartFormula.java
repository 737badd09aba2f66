package org.hatstand.internal.request;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.text.FormulaText;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowLabels;

/**
 * A formula as AER's ivreg would read it: y ~ x + w | z + w, with all the instruments after the
 * bar. Here that is the place of the absorbed effects, so it would silently fit another model. But
 * a panel's formula can have the very same shape, as y ~ x + year | firm + year has.
 */
public record TwoPartFormula(
    String response, List<String> exogenous, List<String> endogenous, List<String> instruments) {
  /** With this share of the rows alone in a level, a regressor or a fraction is no code. */
  private static final double MOST_ALONE = 0.2;

  private static final Pattern CONTINUOUS =
      Pattern.compile("(np\\.)?(log\\w*|sqrt|exp|scale)\\(.*|I\\(.*/.*");

  private static final Pattern NAME = Pattern.compile("[\\p{L}\\w.]++(?!\\()");

  /** Returns nothing unless that reading has both an endogenous regressor and an instrument. */
  private static Optional<TwoPartFormula> of(String formula) {
    List<String> sides = FormulaText.split(formula, "~");
    List<String> parts = FormulaText.split(sides.get(sides.size() - 1), "|");
    if (sides.size() != 2 || parts.size() != 2) {
      return Optional.empty();
    }
    List<String> before = FormulaText.split(parts.get(0), "+"),
        after = FormulaText.split(parts.get(1), "+");
    Predicate<String> exogenous = term -> isAmong(after, term) || term.matches("[01]|offset\\(.*");
    TwoPartFormula reading =
        new TwoPartFormula(
            sides.get(0),
            before.stream().filter(exogenous).toList(),
            before.stream().filter(exogenous.negate()).toList(),
            after.stream().filter(term -> !isAmong(before, term)).toList());
    return Optional.of(reading)
        .filter(any -> !reading.endogenous.isEmpty() && !reading.instruments.isEmpty());
  }

  /**
   * Returns a sentence that shows how instruments are written, in this formula if that is clear.
   */
  public static String advice(String formula) {
    String written =
        of(formula)
            .map(TwoPartFormula::translation)
            .filter(text -> text.length() < 400 && !formula.matches("(?s).*([`\"']|::).*"))
            .orElse("y ~ w | x ~ z, for x instrumented by z");
    return "If this is a two-part formula for AER or ivreg, with instruments after the bar, write "
        + written
        + ".";
  }

  /** The order of an interaction's variables makes no difference. */
  private static boolean isAmong(List<String> terms, String term) {
    Set<String> variables = Set.copyOf(FormulaText.split(term, ":"));
    return terms.stream()
        .anyMatch(one -> variables.equals(Set.copyOf(FormulaText.split(one, ":"))));
  }

  /** Returns null where the terms cannot be told without expanding them. */
  private String translation() {
    boolean plain =
        Lists.concat(endogenous, instruments).stream()
            .allMatch(term -> !term.equals(".") && FormulaText.split(term, "-*").size() == 1);
    return !plain
        ? null
        : "%s ~ %s | %s ~ %s"
            .formatted(
                response,
                exogenous.isEmpty() ? "1" : String.join(" + ", exogenous),
                String.join(" + ", endogenous),
                String.join(" + ", instruments));
  }

  /** Adds to a fit's refusal that what the effects took for their own may be instruments. */
  public static InputException explained(InputException refusal, String formula) {
    return refusal.getMessage().startsWith("The effects absorb")
            && of(formula).isPresent()
            && !refusal.getMessage().endsWith(advice(formula))
        ? new InputException(refusal.getMessage() + " " + advice(formula))
        : refusal;
  }

  /**
   * Refuses effects that can hardly be meant as such, and returns a warning if they may be.
   *
   * @param variables each row's value of the data's own variables, as text
   */
  public static List<String> check(
      String typed, List<Grouping> effects, Map<String, RowLabels> variables) {
    String formula = spelled(typed, variables.keySet());
    TwoPartFormula reading = effects.isEmpty() ? null : of(formula).orElse(null);
    if (reading == null) {
      return List.of();
    }
    String absorbed = ", and what follows the bar is absorbed as fixed effects. " + advice(formula);
    List<String> shared =
        reading.exogenous.stream()
            .filter(term -> isAmong(FormulaText.effects(formula), term))
            .toList();
    for (Grouping factor : effects) {
      long[] alone = alone(factor);
      if (alone.length > MOST_ALONE * factor.codes().length
          && (shared.contains(factor.name().replace(" ", ""))
              || isContinuous(factor.name(), variables.get(factor.name()), alone))) {
        throw new InputException(
            factor.name()
                + " has many values that occur only once"
                + absorbed
                + " To absorb it all the same, make it a factor.");
      }
    }

    String repeated =
        Words.list(shared, 5)
            + (shared.size() == 1 ? " is" : " are")
            + " on both sides of the bar"
            + absorbed;
    if (shared.stream().filter(term -> !FormulaText.isTime(term)).count() > 1) {
      throw new InputException(repeated + " To absorb them, take them out before the bar.");
    }
    return shared.isEmpty() ? List.of() : List.of(repeated);
  }

  /** Spells the names as the data do, since the command line takes them in either case. */
  private static String spelled(String formula, Set<String> names) {
    return NAME.matcher(formula)
        .replaceAll(
            found ->
                names.stream()
                    .filter(name -> !names.contains(found.group()))
                    .filter(found.group()::equalsIgnoreCase)
                    .findFirst()
                    .orElse(found.group()));
  }

  /** Returns the rows that are alone in their level, unless there cannot be many. */
  private static long[] alone(Grouping factor) {
    int[] codes = factor.codes(), sizes = new int[factor.levels()];
    if (sizes.length < MOST_ALONE * codes.length) {
      return new long[0];
    }
    Arrays.stream(codes).filter(code -> code >= 0).forEach(code -> sizes[code]++);
    return IntStream.range(0, codes.length)
        .filter(row -> codes[row] >= 0 && sizes[codes[row]] == 1)
        .asLongStream()
        .toArray();
  }

  private static boolean isContinuous(String name, RowLabels values, long[] alone) {
    if (values == null || name.endsWith(")")) {
      return CONTINUOUS.matcher(name).matches();
    }
    List<String> some = values.of(Arrays.copyOf(alone, Math.min(20, alone.length)));
    return some.stream().allMatch(text -> text.matches("-?[\\d.]+([eE][-+]?\\d+)?"))
        && some.stream().anyMatch(text -> text.matches("-?\\d*\\.\\d*[1-9]\\d*([eE]-\\d+)?"));
  }
}

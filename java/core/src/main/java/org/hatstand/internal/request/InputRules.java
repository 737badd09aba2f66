package org.hatstand.internal.request;

import java.util.List;
import org.hatstand.internal.text.FrontEndSyntax;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/**
 * What every front end refuses alike. Each finds the facts in its own data, and they are judged
 * here.
 */
public final class InputRules {
  private InputRules() {}

  /**
   * Checks a response's categories, and says which one is modelled. As in R, that is the second.
   */
  public static String responseCategories(String name, List<String> levels, boolean binomial) {
    if (!binomial) {
      throw new InputException("The response must be numeric, and '" + name + "' has categories.");
    }
    if (levels.size() != 2) {
      String found = Words.list(levels, 5);
      throw new InputException(
          "A binomial response needs two categories, and '%s' has %s.".formatted(name, found));
    }
    return "The model is of the chance that " + name + " is '" + levels.get(1) + "'.";
  }

  /** Takes the levels that a predictor has in the complete rows. */
  public static void requireSeveralLevels(String name, List<String> levels) {
    if (levels.isEmpty()) {
      throw new InputException("There is no usable row: each has a missing value.");
    } else if (levels.size() == 1) {
      String fault = "%s has only the value '%s' in the rows used".formatted(name, levels.get(0));
      throw new InputException(fault + ", so it explains nothing. Leave it out of the formula.");
    }
  }

  /**
   * Refuses a column of text that is mostly "numbers", each of which would become a level. The
   * request counts its other "words" too, and gives the first "word" with its "row".
   */
  public static void refuseStrayWords(Request request) {
    String column = request.text("column");
    String row = request.text("row");
    String word = request.text("word");
    String asFactor = request.text("as_factor");
    if (request.whole("numbers", 0) > request.whole("words", 0)) {
      throw new InputException(
          "Column '%s' holds numbers, but row %s has '%s'. Correct it, or write %s for categories."
              .formatted(column, row, word, asFactor));
    }
  }

  /** Takes the coefficient to overturn, or null. */
  public static void requireTermToProve(boolean prove, String term, FrontEndSyntax syntax) {
    if (prove && term == null) {
      throw new InputException(
          syntax == FrontEndSyntax.COMMAND_LINE
              ? "--prove needs --fragility, with the coefficient to prove."
              : "prove needs fragility, a coefficient's name.");
    }
  }
}

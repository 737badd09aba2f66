package org.hatstand.cli.input;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/**
 * Finds the table among a workbook's sheets or an archive's files, by the names that the user
 * typed.
 *
 * @param whole such as "workbook"
 * @param part such as "sheet"
 * @param flag the option that chooses
 */
record TableChoice(String whole, String part, String flag) {
  static final TableChoice SHEETS = new TableChoice("workbook", "sheet", "--sheet");
  static final TableChoice MEMBERS = new TableChoice("archive", "file", "--member");

  private static final int MOST_TRIED = 300;
  private static final int MOST_NAMED = 20;

  /** Opens the part of this name. */
  interface Opening {
    FoundTable open(String name) throws IOException;
  }

  /** Opens the one candidate with most of the wanted columns, and names the {@code others} too. */
  FoundTable among(
      List<String> candidates, List<String> others, Opening opening, Set<String> wanted)
      throws IOException {
    if (candidates.size() > 1) {
      return best(candidates, others, opening, wanted);
    }
    String only = candidates.get(0);
    if (others.isEmpty() && equals(SHEETS)) {
      return opening.open(only);
    }
    try {
      return opening.open(only).after(told(only, others));
    } catch (InputException e) {
      throw new InputException(e.getMessage() + "\n" + told(only, others));
    }
  }

  private String told(String chosen, List<String> all) {
    List<String> skipped = all.stream().filter(name -> !name.equals(chosen)).toList();
    return "Read the %s '%s' of the %s".formatted(part, chosen, whole)
        + (skipped.isEmpty()
            ? "."
            : ", and skipped %s. To read another, give %s.".formatted(quoted(skipped), flag));
  }

  private FoundTable best(
      List<String> candidates, List<String> others, Opening opening, Set<String> wanted) {
    FoundTable best = null;
    List<String> equals = new ArrayList<>();
    List<String> unread = new ArrayList<>();
    long most = 0;
    for (String name : candidates.size() > MOST_TRIED ? List.<String>of() : candidates) {
      FoundTable table;
      try {
        table = opening.open(name);
      } catch (InputException | IOException noTable) {
        unread.add(name);
        continue;
      }
      long held = table.holds(wanted);
      if (held > most) {
        best = table;
        most = held;
        equals.clear();
      }
      if (held == most && held > 0) {
        equals.add(name);
      }
    }
    if (best == null) {
      throw new InputException(undecided(candidates, wanted.isEmpty()));
    }
    if (equals.size() > 1) {
      return new FoundTable(best.source(), List.of(), undecided(equals, most == wanted.size()));
    }
    // A sheet without a table is a cover, but a file may be a table in another format.
    if (equals(MEMBERS) && !unread.isEmpty()) {
      best =
          best.after(
              "Could not look for the model's columns in %s. Choosing %s with %s tells why."
                  .formatted(quoted(unread), unread.size() == 1 ? "it" : "one", flag));
    }
    return best.after(told(equals.get(0), Lists.concat(candidates, others)));
  }

  private String undecided(List<String> names, boolean complete) {
    return "The "
        + whole
        + (complete ? " has the model's columns" : " has data")
        + (equals(SHEETS) ? " on" : " in")
        + " the "
        + part
        + "s "
        + Words.list(names, MOST_NAMED)
        + (complete ? "" : ", and none was found to have all of the model's columns")
        + ". Choose one with "
        + flag
        + ".";
  }

  private static String quoted(List<String> names) {
    return Words.list(names.stream().map(name -> "'" + name + "'").toList(), 5);
  }
}

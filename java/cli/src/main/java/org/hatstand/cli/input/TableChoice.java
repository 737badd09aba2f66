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

  private record Trial(String name, FoundTable table) {}

  /** Opens the part of this name. */
  interface Opening {
    FoundTable open(String name) throws IOException;
  }

  /** Opens the one candidate with most of the wanted columns, and names the {@code others} too. */
  FoundTable among(
      List<String> candidates, List<String> others, Opening opening, Set<String> wanted)
      throws IOException {
    if (candidates.size() > 1) {
      Trial best = best(candidates, opening, wanted);
      return best.table.after(told(best.name, Lists.concat(candidates, others)));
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

  private Trial best(List<String> candidates, Opening opening, Set<String> wanted) {
    Trial best = null;
    List<String> equals = new ArrayList<>();
    long most = 0;
    for (String name : candidates.size() > MOST_TRIED ? List.<String>of() : candidates) {
      FoundTable table;
      try {
        table = opening.open(name);
      } catch (InputException | IOException noTable) {
        continue;
      }
      long held = table.holds(wanted);
      if (held > most) {
        best = new Trial(name, table);
        most = held;
        equals.clear();
      }
      if (held == most && held > 0) {
        equals.add(name);
      }
    }
    if (equals.size() != 1) {
      throw undecided(equals.isEmpty() ? candidates : equals, most == wanted.size());
    }
    return best;
  }

  private InputException undecided(List<String> names, boolean complete) {
    return new InputException(
        "The "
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
            + ".");
  }

  private static String quoted(List<String> names) {
    return Words.list(names.stream().map(name -> "'" + name + "'").toList(), 5);
  }
}

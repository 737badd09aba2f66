package org.hatstand.cli.input;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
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
    Trial best =
        candidates.size() == 1
            ? new Trial(candidates.get(0), opening.open(candidates.get(0)))
            : best(candidates, opening, wanted);
    String chosen = best.name;
    FoundTable table = best.table;
    List<String> skipped = new ArrayList<>(candidates);
    skipped.remove(chosen);
    skipped.addAll(others);
    String read = "Read the " + part + " " + quoted(List.of(chosen)) + " of the " + whole;
    if (skipped.isEmpty()) {
      return this == SHEETS ? table : table.after(read + ".");
    }
    return table.after(
        read + ", and skipped " + quoted(skipped) + ". To read another, give " + flag + ".");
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
            + (this == SHEETS ? " on" : " in")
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

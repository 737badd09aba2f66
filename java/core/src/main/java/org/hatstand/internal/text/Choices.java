package org.hatstand.internal.text;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.hatstand.rows.InputException;

/** Looks up a name that a user typed, and suggests the nearest when it is wrong. */
public final class Choices {
  private static final int MOST_LISTED = 40;

  private Choices() {}

  /** Returns the choice with this name; {@code kind} says what it is, for the error. */
  public static <T> T find(String kind, String name, List<T> choices, Function<T, String> nameOf) {
    for (T choice : choices) {
      if (nameOf.apply(choice).equals(name)) {
        return choice;
      }
    }
    throw new InputException(unknown(kind, name, choices.stream().map(nameOf).toList()));
  }

  /** Returns what goes by this name. */
  public static <T> T find(String kind, String name, Map<String, T> choices) {
    return choices.get(find(kind, name, List.copyOf(choices.keySet()), Function.identity()));
  }

  public static int index(String kind, String name, List<String> names) {
    return names.indexOf(find(kind, name, names, Function.identity()));
  }

  /** Says that a name is unknown, and what there is instead. */
  public static String unknown(String kind, String name, List<String> names) {
    return "There is no " + kind + " '" + name + "'." + instead(name, names);
  }

  /** Suggests the nearest name, and lists the choices. The text starts with a space. */
  public static String instead(String name, List<String> names) {
    String hint =
        names.stream()
            .min(Comparator.comparingInt(other -> distance(name, other)))
            .filter(other -> distance(name, other) <= Math.max(1, name.length() / 2))
            .map(other -> " Did you mean '" + other + "'?")
            .orElse("");
    String listed = String.join(", ", names.subList(0, Math.min(MOST_LISTED, names.size())));
    return hint + " Choose from: " + listed + (names.size() > MOST_LISTED ? ", ..." : ".");
  }

  /** The edit distance, ignoring case and all but the first 64 characters. */
  private static int distance(String first, String second) {
    String a = first.substring(0, Math.min(64, first.length())).toLowerCase(Locale.ROOT);
    String b = second.substring(0, Math.min(64, second.length())).toLowerCase(Locale.ROOT);
    int[] row = IntStream.rangeClosed(0, b.length()).toArray();
    for (int i = 1; i <= a.length(); i++) {
      int diagonal = row[0]++;
      for (int j = 1; j <= b.length(); j++) {
        int replace = diagonal + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replace, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[b.length()];
  }
}

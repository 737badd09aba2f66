package org.hatstand.internal.request;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.text.Choices;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/**
 * Settings and arrays by name. A key that is repeated holds a list. The request notes what is read
 * from it, so that a key that nobody wanted is an error instead of being ignored.
 */
public final class Request {
  private final Map<String, List<String>> values = new LinkedHashMap<>();
  private final Set<String> asked = new TreeSet<>();
  private final Set<String> askedArrays = new TreeSet<>();
  private final Transport transport;

  /** Takes keys and values in turn. */
  public Request(List<String> pairs, Transport transport) {
    if (pairs.size() % 2 != 0) {
      String last = pairs.get(pairs.size() - 1);
      throw new InputException(
          "The setting '%s' has no value. Give keys and values in turn.".formatted(last));
    }
    for (int i = 0; i < pairs.size(); i += 2) {
      values.computeIfAbsent(pairs.get(i), key -> new ArrayList<>()).add(pairs.get(i + 1));
    }
    this.transport = transport;
  }

  public Transport transport() {
    return transport;
  }

  /** Returns all values of a key. */
  public List<String> list(String key) {
    asked.add(key);
    return List.copyOf(values.getOrDefault(key, List.of()));
  }

  /** Returns a key's one value, if it has any. */
  public Optional<String> optional(String key) {
    List<String> given = list(key);
    if (given.size() > 1) {
      throw new InputException(key + " has " + given.size() + " values: give one.");
    }
    return given.stream().findFirst();
  }

  /** Returns the value of a key that must be there. */
  public String text(String key) {
    return optional(key).orElseThrow(() -> new InputException(key + " is missing."));
  }

  /** Returns "true" or "false" in any case, if the key has a value. */
  public Optional<Boolean> flag(String key) {
    return optional(key).map(text -> parseFlag(key, text));
  }

  private static boolean parseFlag(String key, String text) {
    if (!text.equalsIgnoreCase("true") && !text.equalsIgnoreCase("false")) {
      throw new InputException(key + " is '" + text + "': it must be true or false.");
    }
    return Boolean.parseBoolean(text);
  }

  /** Returns the constant whose name, in lower case, is a key's value. */
  public <E extends Enum<E>> E choice(String key, E otherwise) {
    List<E> all = List.of(otherwise.getDeclaringClass().getEnumConstants());
    return optional(key)
        .map(text -> Choices.find(key, text, all, one -> one.name().toLowerCase(Locale.ROOT)))
        .orElse(otherwise);
  }

  /**
   * Returns the groupings in the arrays KEY_1, KEY_2 and so on, named by the key's values. Codes
   * that are not small whole numbers from 0 are numbered afresh.
   */
  public List<Grouping> groupings(String key) {
    List<String> names = list(key);
    List<Grouping> found = new ArrayList<>();
    for (int k = 0; k < names.size() || has(key + "_" + (k + 1)); k++) {
      String array = key + "_" + (k + 1);
      found.add(grouping(k < names.size() ? names.get(k) : array, array(array)));
    }
    return found;
  }

  private static Grouping grouping(String name, double[] values) {
    int[] codes = new int[values.length];
    for (int i = 0; i < codes.length; i++) {
      int code = (int) values[i];
      if (code == values[i] && code >= 0 && code <= codes.length) {
        codes[i] = code;
      } else if (Double.isNaN(values[i])) {
        codes[i] = -1;
      } else {
        return Grouping.numbering(name, values.length, row -> values[row]);
      }
    }
    return Grouping.of(name, codes);
  }

  /** Tells whether a key is there and true. */
  public boolean isTrue(String key) {
    return flag(key).orElse(false);
  }

  public double number(String key, double otherwise) {
    return optional(key).map(text -> parse(key, text)).orElse(otherwise);
  }

  public List<Double> numbers(String key) {
    return list(key).stream().map(text -> parse(key, text)).toList();
  }

  public long whole(String key, long otherwise) {
    return whole(key, number(key, (double) otherwise));
  }

  /** Returns a value that must be a whole number. */
  public static long whole(String what, double value) {
    if (value != Math.rint(value)) {
      throw new InputException(
          what + " is " + Words.number(value) + ": it must be a whole number.");
    }
    return (long) value;
  }

  /** Tells whether an array was sent. */
  public boolean has(String array) {
    askedArrays.add(array);
    return transport.arrays().contains(array);
  }

  /** Returns a copy of an array that must be there. */
  public double[] array(String name) {
    if (!has(name)) {
      throw new InputException("The array " + name + " is missing.");
    }
    double[] copy = new double[Limits.arrayLength(transport.length(name), name)];
    transport.read(name, 0, copy, copy.length);
    return copy;
  }

  /** What has been read from a request: each key's values, and which arrays were there. */
  public record Reading(Map<String, List<String>> settings, Map<String, Boolean> arrays) {}

  /** Returns what has been read so far. */
  public Reading reading() {
    return reading(asked, askedArrays);
  }

  private Reading reading(Set<String> keys, Set<String> arrays) {
    return new Reading(
        keys.stream()
            .collect(Collectors.toMap(key -> key, key -> values.getOrDefault(key, List.of()))),
        arrays.stream().collect(Collectors.toMap(name -> name, transport.arrays()::contains)));
  }

  /** Tells whether this request would read the same, and if so counts that as read. */
  public boolean repeats(Reading earlier) {
    boolean same = earlier.equals(reading(earlier.settings.keySet(), earlier.arrays.keySet()));
    if (same) {
      asked.addAll(earlier.settings.keySet());
      askedArrays.addAll(earlier.arrays.keySet());
    }
    return same;
  }

  /** Refuses the first key or array that nobody has asked for. */
  public void requireAllRead() {
    values.keySet().forEach(key -> requireRead("setting", key, asked));
    transport.arrays().forEach(name -> requireRead("array", name, askedArrays));
  }

  private static void requireRead(String kind, String name, Set<String> read) {
    if (!read.contains(name)) {
      String refusal = "This request has no use for the %s '%s'.".formatted(kind, name);
      throw new InputException(refusal + Choices.instead(name, List.copyOf(read)));
    }
  }

  /** Reads R's and Python's spellings of the special values too. */
  private static double parse(String key, String text) {
    try {
      return switch (text.toLowerCase(Locale.ROOT)) {
        case "na", "nan" -> Double.NaN;
        case "inf" -> Double.POSITIVE_INFINITY;
        case "-inf" -> Double.NEGATIVE_INFINITY;
        default -> Double.parseDouble(text);
      };
    } catch (NumberFormatException e) {
      throw new InputException(key + " is '" + text + "': it must be a number.");
    }
  }
}

package org.hatstand.bridge;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.hatstand.rows.InputException;
import org.hatstand.rows.Words;

/** Keys and values from a wrapper. A key that is repeated holds a list. */
final class Request {
  private final Map<String, List<String>> values = new HashMap<>();

  Request(List<String> pairs) {
    for (int i = 0; i < pairs.size(); i += 2) {
      values.computeIfAbsent(pairs.get(i), key -> new ArrayList<>()).add(pairs.get(i + 1));
    }
  }

  List<String> list(String key) {
    return values.getOrDefault(key, List.of());
  }

  Optional<String> optional(String key) {
    if (list(key).size() > 1) {
      throw new InputException(key + " has " + list(key).size() + " values: give one.");
    }
    return list(key).stream().findFirst();
  }

  String text(String key) {
    return optional(key).orElseThrow(() -> new InputException(key + " is missing."));
  }

  boolean isTrue(String key) {
    return optional(key).filter("true"::equalsIgnoreCase).isPresent();
  }

  double number(String key, double otherwise) {
    return optional(key).map(text -> parse(key, text)).orElse(otherwise);
  }

  List<Double> numbers(String key) {
    return list(key).stream().map(text -> parse(key, text)).toList();
  }

  long whole(String key, long otherwise) {
    double value = number(key, (double) otherwise);
    if (value != Math.rint(value)) {
      throw new InputException(key + " is " + Words.number(value) + ": it must be a whole number.");
    }
    return (long) value;
  }

  /** Reads R's and Python's spellings of the special values too. */
  static double parse(String key, String text) {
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

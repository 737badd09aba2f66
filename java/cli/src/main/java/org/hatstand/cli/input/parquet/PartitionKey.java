package org.hatstand.cli.input.parquet;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Predicate;
import org.hatstand.cli.input.columns.IsoDate;
import org.hatstand.cli.input.columns.Storage;
import org.hatstand.cli.input.columns.TypedColumn;
import org.hatstand.rows.InputException;

/** A column that is stored only in the names of folders, such as year=2020. */
final class PartitionKey {
  private static final String NULL = "__HIVE_DEFAULT_PARTITION__";

  /** A code with leading zeros is no number. */
  private static final String NUMBER = "-?(0|[1-9]\\d*)(\\.\\d+)?([eE][-+]?\\d+)?|NaN|nan";

  private final String name;
  private final List<String> values;
  private final boolean numbers;
  private final boolean dates;
  private final boolean logical;

  private PartitionKey(String name, List<String> values) {
    this.name = name;
    this.values = values;
    numbers = all(value -> value.matches(NUMBER));
    logical = all(value -> value.matches("true|false"));
    dates = !numbers && all(value -> IsoDate.sinceEpoch(value).isPresent());
  }

  /** Takes each file's path within the data set. */
  static List<PartitionKey> of(List<String> files) {
    Map<String, List<String>> keys = new LinkedHashMap<>();
    for (int k = 0; k < files.size(); k++) {
      String[] folders = files.get(k).split("/", -1);
      for (int level = 0; level < folders.length - 1; level++) {
        String[] pair = folders[level].split("=", 2);
        if (pair.length == 2) {
          keys.computeIfAbsent(decode(pair[0]), name -> new ArrayList<>()).add(decode(pair[1]));
        }
      }
      for (Map.Entry<String, List<String>> key : keys.entrySet()) {
        if (key.getValue().size() != k + 1) {
          throw new InputException(
              "Not every file lies in one folder that gives its '%s', as with %s and %s, so they"
                      .formatted(key.getKey(), files.get(0), files.get(k))
                  + " are not one table. Name one file or folder.");
        }
      }
    }
    return keys.entrySet().stream()
        .map(key -> new PartitionKey(key.getKey(), key.getValue()))
        .toList();
  }

  private static String decode(String text) {
    return URLDecoder.decode(
        text.replaceAll("%(?!\\p{XDigit}{2})", "%25").replace("+", "%2B"), UTF_8);
  }

  private boolean all(Predicate<String> test) {
    return values.stream().allMatch(value -> value.equals(NULL) || test.test(value));
  }

  String name() {
    return name;
  }

  Storage storage() {
    return new Storage(dates ? Storage.DAYS : "", false, false, Map.of());
  }

  String notice() {
    return "Column '%s' comes from the names of the folders%s."
        .formatted(
            name, numbers ? ", and was read as numbers. For categories, write it in factor()" : "");
  }

  /** Gives a column the value of one file, for each of that file's rows. */
  void repeat(int file, long rows, TypedColumn into) {
    String value = values.get(file);
    boolean missing = value.equals(NULL) || (numbers && value.equalsIgnoreCase("nan"));
    double number =
        missing
            ? Double.NaN
            : dates
                ? (double) IsoDate.sinceEpoch(value).orElseThrow()
                : numbers ? Double.parseDouble(value) : Double.NaN;
    String text = logical ? value.toUpperCase(Locale.ROOT) : value;
    for (long row = 0; row < rows; row++) {
      if (missing) {
        into.missing("null");
      } else if (numbers || dates) {
        into.number(number, () -> value);
      } else {
        into.text(text);
      }
    }
  }
}

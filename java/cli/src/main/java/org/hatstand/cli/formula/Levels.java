package org.hatstand.cli.formula;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.hatstand.cli.input.columns.DataColumn;
import org.hatstand.cli.input.columns.FileText;
import org.hatstand.internal.text.Words;

/**
 * Orders and names a factor's levels as R does in an English locale, whatever the user's locale.
 */
public final class Levels {
  private Levels() {}

  static boolean isLogical(List<String> texts) {
    return texts.stream().allMatch(text -> text.matches("(?i:true|false)"))
        || texts.stream().allMatch(text -> text.matches("[TF]"));
  }

  static boolean isTrue(String text) {
    return text.charAt(0) == 'T' || text.charAt(0) == 't';
  }

  /** Returns the distinct level names in order, and sets each code's index among them. */
  public static List<String> sort(DataColumn column, int[] levelOfCode) {
    List<String> texts = column.texts();
    List<String> names = texts;
    Comparator<String> order = FileText.alphabetical();
    if (!column.ranks().isEmpty()) {
      order = Comparator.comparing(column.ranks()::get);
    } else if (isLogical(texts)) {
      names = texts.stream().map(text -> isTrue(text) ? "TRUE" : "FALSE").toList();
    } else if (column.hasNumericLevels()) {
      names = texts.stream().map(text -> numberName(column.asNumber(text).orElseThrow())).toList();
      order = Comparator.comparingDouble(Double::parseDouble);
    }
    List<String> sorted = names.stream().distinct().sorted(order).toList();
    Map<String, Integer> indexes = new HashMap<>();
    sorted.forEach(name -> indexes.put(name, indexes.size()));
    for (int code = 0; code < names.size(); code++) {
      levelOfCode[code] = indexes.get(names.get(code));
    }
    return sorted;
  }

  private static String numberName(double value) {
    return value == Math.rint(value) ? Long.toString((long) value) : Words.significant(value, 15);
  }
}

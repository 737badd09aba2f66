package org.hatstand.cli.formula;

import java.text.Normalizer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.hatstand.cli.input.columns.DataColumn;
import org.hatstand.internal.text.Words;

/** Finds levels that are probably one level typed in several ways. */
public final class SimilarLevels {
  /** Signs such as + and - are left out: they tell grades and blood groups apart. */
  private static final String CLOSING_PUNCTUATION = ".,;:!?\u3001\u3002";

  private SimilarLevels() {}

  /** Returns a warning that names the column's near-duplicates, if it has any. */
  public static Optional<String> warning(DataColumn column) {
    List<String> texts = column.texts();
    // The spellings of true and false are merged already.
    if (Levels.isLogical(texts)) {
      return Optional.empty();
    }
    Map<String, String> firsts = new HashMap<>();
    Map<String, List<String>> alike = new LinkedHashMap<>();
    for (String text : texts) {
      String key = key(text);
      String first = key.isEmpty() ? null : firsts.putIfAbsent(key, text);
      if (first != null) {
        alike.computeIfAbsent(key, same -> new ArrayList<>(List.of(quote(first)))).add(quote(text));
      }
    }
    if (alike.isEmpty()) {
      return Optional.empty();
    }
    List<String> sets = alike.values().stream().limit(10).map(set -> Words.list(set, 10)).toList();
    return Optional.of(
        "Column '"
            + column.name()
            + "' has levels that differ only in case, spacing, accents or final punctuation: "
            + String.join("; ", sets)
            + (alike.size() > sets.size()
                ? "; and " + Words.count(alike.size() - sets.size(), "more set")
                : "")
            + ". They were kept apart. If they mean the same, spell them alike.");
  }

  private static String quote(String text) {
    return "'" + Words.shorten(text, 60) + "'";
  }

  private static String key(String text) {
    // Upper case first, so that a sharp s meets SS.
    String folded =
        Normalizer.normalize(text, Normalizer.Form.NFKD)
            .toUpperCase(Locale.ROOT)
            .toLowerCase(Locale.ROOT);
    StringBuilder key = new StringBuilder(folded.length());
    boolean gap = false;
    for (int at = 0; at < folded.length(); at++) {
      char c = folded.charAt(at);
      if (Character.isWhitespace(c)) {
        gap = true;
      } else if (!isAccent(c) && Character.getType(c) != Character.FORMAT) {
        // "1 12" and "11 2" are different codes.
        boolean partsDigits =
            gap
                && Character.isDigit(c)
                && !key.isEmpty()
                && Character.isDigit(key.charAt(key.length() - 1));
        key.append(partsDigits ? " " : "").append(c);
        gap = false;
      }
    }
    int end = key.length();
    while (end > 0 && CLOSING_PUNCTUATION.indexOf(key.charAt(end - 1)) >= 0) {
      end--;
    }
    return key.substring(0, end);
  }

  /** Other scripts' combining marks are vowels or voicing, and U+0338 negates a sign. */
  private static boolean isAccent(char c) {
    return c >= 0x300 && c <= 0x36f && c != 0x338;
  }
}

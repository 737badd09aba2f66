package org.hatstand.internal.summary;

import java.util.Arrays;
import java.util.List;
import org.hatstand.internal.findings.Unit;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;
import org.hatstand.rows.RowLabels;

/** The phrases that many sentences share. */
public final class Sentences {
  private Sentences() {}

  /** Uses three digits, or as many more as it takes to show a difference. */
  static String change(double from, double to) {
    int digits = Words.digitsApart(from, to);
    String before = Words.significant(from, digits);
    String after = Words.significant(to, digits);
    return before.equals(after) ? "stays at " + before : "goes from " + before + " to " + after;
  }

  static String change(Coefficient from, Coefficient to) {
    return change(from.estimate(), to.estimate());
  }

  /** Returns "row 3" or "rows 1, 2 and 5 others". */
  public static String rows(long[] positions, RowLabels labels) {
    return named(Unit.rows(labels), positions);
  }

  /** Returns the same for any unit. */
  public static String named(Unit unit, long... positions) {
    if (positions.length == 0) {
      return "any " + unit.plural();
    }
    List<String> names = unit.labels().of(Arrays.copyOf(positions, Math.min(12, positions.length)));
    String noun = positions.length == 1 ? unit.noun() : unit.plural();
    return noun + " " + Words.listFirst(Words.shortenApart(names, 60), positions.length);
  }
}

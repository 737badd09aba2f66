package org.hatstand.cli.input.delimited;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.hatstand.cli.input.columns.CellColumn;
import org.hatstand.cli.input.columns.IsoDate;
import org.hatstand.cli.input.columns.NumberSyntax;
import org.hatstand.cli.input.columns.Use;

/** The signs of a line that is not a row which are cheap enough to look for in every chunk. */
final class IrregularSigns {
  /** The length of NaN or n/a, which should not cost a survey. */
  private static final int LONGEST_MISSING = 3;

  private final int leadingNumbers;
  private final CellColumn[] numbers;
  private final CellColumn[] all;
  private int wordColumn = -1;
  private char[] word;

  IrregularSigns(LineKinds kinds, List<Use> uses, CellColumn[] columns) {
    all = columns;
    leadingNumbers = kinds.leadingNumbers();
    numbers =
        IntStream.range(0, columns.length)
            .filter(k -> kinds.holdsNumbers(uses.get(k)))
            .mapToObj(k -> columns[k])
            .toArray(CellColumn[]::new);
    for (Line header : kinds.headers()) {
      for (int j = 0; j < header.width(); j++) {
        if (!header.cell(j).isEmpty() && !NumberSyntax.isNumber(header.cell(j))) {
          wordColumn = j;
          word = header.cell(j).toCharArray();
        }
      }
    }
  }

  /** Finds a header or a note even if it has numbers, such as 2020, in all the used columns. */
  boolean showInCell(int column, char[] text, int from, int to) {
    return (column == leadingNumbers
            && Character.isLetter(text[from])
            && to - from > LONGEST_MISSING)
        || (column == wordColumn
            && text[from] == word[0]
            && Arrays.equals(text, from, to, word, 0, word.length));
  }

  /** Tells whether a column of numbers has met a word. */
  boolean showInNumbers() {
    for (CellColumn column : numbers) {
      if (column.firstText != null) {
        return true;
      }
    }
    return false;
  }

  /** Tells whether a level may be part of a rule, or a column of dates has met something else. */
  boolean showInLevels() {
    return Arrays.stream(all)
        .anyMatch(
            column ->
                column.codes.keySet().stream()
                        .anyMatch(text -> text.length() > 1 && Line.isDrawn(text))
                    || mixesDates(column));
  }

  private static boolean mixesDates(CellColumn column) {
    return column.codes.keySet().stream()
            .map(text -> IsoDate.sinceEpoch(text).isPresent())
            .distinct()
            .count()
        > 1;
  }
}

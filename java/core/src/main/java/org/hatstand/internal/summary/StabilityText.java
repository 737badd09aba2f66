package org.hatstand.internal.summary;

import java.util.ArrayList;
import java.util.List;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.RowLabels;
import org.hatstand.subsets.Stability;

/** What single deletions do to each term of interest, as a section. */
public final class StabilityText {
  private static final int MOST_LINES = 40;

  private StabilityText() {}

  /** Takes what the deleted things are called, such as "row", and their names. */
  public static Document table(List<Sensitivity> sensitivities, String unit, RowLabels labels) {
    List<List<String>> rows = new ArrayList<>();
    for (Sensitivity sensitivity : Lists.first(MOST_LINES, sensitivities)) {
      Stability line = sensitivity.result();
      rows.add(
          List.of(
              line.with().term(),
              Words.brief(line.with().estimate()),
              Words.pValue(line.with().pValue()),
              Words.range(line.estimateMin(), line.estimateMax()),
              line.deleted() < 0 ? "" : labels.of(line.deleted()),
              Words.brief(line.without().estimate()),
              Words.pValue(line.without().pValue()),
              line.changes().label()));
    }
    List<String> headings =
        List.of(
            "term",
            "estimate",
            "p_value",
            "without one " + unit,
            "worst " + unit,
            "est. without",
            "p without",
            "changes");
    return new Document().add(new Document.Grid(headings, rows, true));
  }
}

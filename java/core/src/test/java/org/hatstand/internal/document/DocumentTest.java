package org.hatstand.internal.document;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class DocumentTest {
  /** Has the same text in every place that takes any. */
  private static Document everywhere(String text) {
    Axis axis = new Axis(text, 0, 1);
    Chart.Point point = new Chart.Point(0, text, 0.5, 0.8, 0, Chart.Mark.TROUBLING, 1);
    Chart chart = new Chart(text, axis, axis, List.of(point));
    chart.addStraight(Chart.Stroke.FIT, text, 0.2, 0);
    Document document = new Document().heading(text).items(List.of(text));
    Arrays.stream(Document.Tone.values()).forEach(tone -> document.paragraph(text, tone));
    return document
        .add(new Document.Grid(List.of(text, text), List.of(List.of(text, text)), false))
        .add(new Document.Figures(List.of(chart)));
  }

  @Test
  void markupInAUsersTextStaysText() {
    assertEquals(
        everywhere("zzzzzzz").html().replace("zzzzzzz", "&lt;b&gt;&amp;&quot;&#39;?"),
        everywhere("<b>&\"'?").html());
  }

  @Test
  void controlCharactersNeitherBreakALineNorReachTheTerminal() {
    assertEquals(everywhere("a b c").text(), everywhere("a\nb\u001bc").text());
  }

  @Test
  void aGridSetsTextLeftAndNumbersRight() {
    Document.Grid grid =
        new Document.Listing<>(List.of("a", "long"))
            .column("row", name -> name)
            .column("size", name -> Integer.toString(name.length()))
            .grid(false);
    assertEquals("  row   size\n  a        1\n  long     4\n", new Document().add(grid).text());
  }
}

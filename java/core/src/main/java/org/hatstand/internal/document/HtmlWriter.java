package org.hatstand.internal.document;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import org.hatstand.internal.text.Words;

/** Writes a document as HTML. Every piece of text goes through {@link #escape}. */
public final class HtmlWriter {
  public static final String CHART_STYLE = styleSheet(HtmlWriter.class, "charts.css");
  private static final String EMBEDDED_STYLE = styleSheet(HtmlWriter.class, "embedded.css");

  private HtmlWriter() {}

  /** Returns a document for someone else's page, with the little style that it needs. */
  static String embed(Document document) {
    boolean drawn = document.blocks.stream().anyMatch(Document.Figures.class::isInstance);
    String style = EMBEDDED_STYLE + (drawn ? CHART_STYLE : "");
    // The other two classes keep MathJax from a dollar sign in a name.
    return "<div class=\"hatstand tex2jax_ignore mathjax_ignore\">\n<style>\n%s</style>\n%s</div>\n"
        .formatted(style, write(document, true));
  }

  public static String styleSheet(Class<?> owner, String name) {
    try (InputStream in = owner.getResourceAsStream(name)) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static String write(Document document, boolean embedded) {
    StringBuilder out = new StringBuilder();
    for (Document.Block block : document.blocks) {
      if (block instanceof Document.Title heading) {
        // A heading would enter the table of contents of the page around it.
        String markup = embedded ? "<p><strong>%s</strong></p>\n" : "<h2>%s</h2>\n";
        out.append(markup.formatted(escape(heading.text())));
      } else if (block instanceof Document.Paragraph paragraph) {
        String text = escape(paragraph.text());
        out.append(
            switch (paragraph.tone()) {
              case PLAIN -> "<p>" + text;
              case LEAD -> "<p class=\"lead\"><strong>" + text + "</strong>";
              case LABEL -> "<p class=\"opening\"><strong>" + text + "</strong>";
              case WARNING -> "<p class=\"warning\"><strong>Warning:</strong> " + text;
              case NOTE -> "<p class=\"note\">" + text;
            });
        out.append("</p>\n");
      } else if (block instanceof Document.Fold fold) {
        out.append("<details><summary><h2>")
            .append(escape(fold.title()))
            .append("</h2></summary>\n");
        out.append(write(fold.content(), embedded)).append("</details>\n");
      } else if (block instanceof Document.Items items) {
        out.append("<ul>\n");
        items.lines().forEach(line -> out.append("<li>").append(escape(line)).append("</li>\n"));
        out.append("</ul>\n");
      } else if (block instanceof Document.Grid grid) {
        out.append("<div class=\"scroll\"><table>\n<thead>");
        writeRow(grid, grid.headings(), "th", out);
        out.append("</thead>\n<tbody>\n");
        grid.rows().forEach(row -> writeRow(grid, row, "td", out));
        out.append("</tbody></table></div>\n");
      } else if (block instanceof Document.Figures figures) {
        out.append("<div class=\"hatstand-figures\">\n");
        for (Chart chart : figures.charts()) {
          out.append("<figure><figcaption>").append(escape(chart.title)).append("</figcaption>\n");
          out.append(new SvgWriter(chart).write()).append("<p class=\"legend\">");
          for (Map.Entry<String, String> key : chart.legend().entrySet()) {
            out.append("<span class=\"key-" + key.getKey() + "\">");
            out.append(escape(key.getValue())).append("</span> ");
          }
          out.append("</p></figure>\n");
        }
        out.append("</div>\n");
      }
    }
    return out.toString();
  }

  private static void writeRow(
      Document.Grid grid, List<String> cells, String tag, StringBuilder out) {
    out.append("<tr>");
    for (int c = 0; c < cells.size(); c++) {
      out.append('<').append(tag).append(grid.isText(c) ? " class=\"text\"" : "");
      // On a narrow screen the style sheet puts the heading beside each value.
      boolean named = tag.equals("td") && c > 0 && !grid.headings().get(c).isEmpty();
      out.append(named ? " data-name=\"" + escape(grid.headings().get(c)) + "\">" : ">");
      out.append(escape(cells.get(c))).append("</").append(tag).append('>');
    }
    out.append("</tr>\n");
  }

  public static String escape(String text) {
    return Words.printable(text)
        .replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replace("'", "&#39;");
  }
}

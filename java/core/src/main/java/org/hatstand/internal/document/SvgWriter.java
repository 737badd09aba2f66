package org.hatstand.internal.document;

import static org.hatstand.internal.document.HtmlWriter.escape;

import java.math.BigDecimal;
import java.util.List;
import java.util.stream.Collectors;
import org.hatstand.internal.text.Words;

/** Draws a chart as inline SVG. The report's style sheet gives the colours. */
final class SvgWriter {
  private final Chart chart;
  private final StringBuilder out = new StringBuilder();

  SvgWriter(Chart chart) {
    this.chart = chart;
  }

  String write() {
    out.append(
        "<svg viewBox=\"0 0 "
            + at(ChartLayout.WIDTH)
            + " "
            + at(ChartLayout.HEIGHT)
            + "\" role=\"img\" aria-label=\""
            + escape(chart.title)
            + "\">\n");
    axes();
    for (Chart.Line line : chart.lines) {
      String path =
          line.vertices().stream()
              .map(v -> at(ChartLayout.x(chart, v.x())) + "," + at(ChartLayout.y(chart, v.y())))
              .collect(Collectors.joining(" "));
      out.append(
          "<polyline class=\"" + Chart.name(line.stroke()) + "\" points=\"" + path + "\"/>\n");
    }
    List<ChartLayout.Label> labels = new ChartLayout(chart).labels();
    labels.stream()
        .filter(ChartLayout.Label::leader)
        .forEach(label -> line("leader", label.x(), label.y(), label.toX(), label.toY()));
    for (Chart.Mark mark : Chart.Mark.values()) {
      out.append("<g class=\"points " + Chart.name(mark) + "\">");
      chart.points.stream().filter(point -> point.mark() == mark).forEach(this::point);
      out.append("</g>\n");
    }
    labels.forEach(
        label ->
            text(
                "label "
                    + label.style()
                    + (label.align() == 0 ? " start" : label.align() == 1 ? " end" : ""),
                label.x(),
                label.y() + 4.5,
                "",
                label.text()));
    return out.append("</svg>").toString();
  }

  private void axes() {
    for (BigDecimal tick : chart.x.ticks(6)) {
      double x = ChartLayout.x(chart, tick.doubleValue());
      line("grid", x, ChartLayout.TOP, x, ChartLayout.BOTTOM);
      text("tick", x, ChartLayout.BOTTOM + 17, "", chart.x.text(tick));
    }
    for (BigDecimal tick : chart.y.ticks(7)) {
      double y = ChartLayout.y(chart, tick.doubleValue());
      line("grid", ChartLayout.LEFT, y, ChartLayout.RIGHT, y);
      text("tick end", ChartLayout.LEFT - 5, y + 4, "", chart.y.text(tick));
    }
    line("axis", ChartLayout.LEFT, ChartLayout.BOTTOM, ChartLayout.RIGHT, ChartLayout.BOTTOM);
    line("axis", ChartLayout.LEFT, ChartLayout.TOP, ChartLayout.LEFT, ChartLayout.BOTTOM);
    text(
        "name",
        (ChartLayout.LEFT + ChartLayout.RIGHT) / 2,
        ChartLayout.HEIGHT - 7,
        "",
        Words.shorten(chart.x.label(), 50));
    text(
        "name",
        -(ChartLayout.TOP + ChartLayout.BOTTOM) / 2,
        12,
        " transform=\"rotate(-90)\"",
        Words.shorten(chart.y.label(), 38));
  }

  private void point(Chart.Point point) {
    double x = ChartLayout.x(chart, point.x());
    double y = ChartLayout.y(chart, point.y());
    double r = ChartLayout.radius(point);
    String title =
        "<title>"
            + (chart.y.hasScale() ? "Row " : "")
            + escape(Words.shorten(point.label(), 100))
            + "</title>";
    String side = at(1.7 * r);
    out.append(
        switch (point.mark()) {
          case USUAL, DECISIVE, FULL, HOLDS ->
              "<circle cx=\""
                  + at(x)
                  + "\" cy=\""
                  + at(y)
                  + "\" r=\""
                  + at(r)
                  + "\">"
                  + title
                  + "</circle>";
          case LEVERAGE ->
              "<rect x=\""
                  + at(x - 0.85 * r)
                  + "\" y=\""
                  + at(y - 0.85 * r)
                  + "\" width=\""
                  + side
                  + "\" height=\""
                  + side
                  + "\">"
                  + title
                  + "</rect>";
          case ALONE ->
              "<path d=\"M"
                  + at(x)
                  + " "
                  + at(y - 1.3 * r)
                  + "l"
                  + at(1.2 * r)
                  + " "
                  + at(2.1 * r)
                  + "h-"
                  + at(2.4 * r)
                  + "z\">"
                  + title
                  + "</path>";
          case TROUBLING, CHANGES -> {
            String d = at(1.2 * r);
            yield "<path d=\"M"
                + at(x)
                + " "
                + at(y - 1.2 * r)
                + "l"
                + d
                + " "
                + d
                + "-"
                + d
                + " "
                + d
                + "-"
                + d
                + "-"
                + d
                + "z\">"
                + title
                + "</path>";
          }
        });
  }

  private void line(String style, double x1, double y1, double x2, double y2) {
    out.append(
        "<path class=\""
            + style
            + "\" d=\"M"
            + at(x1)
            + " "
            + at(y1)
            + "L"
            + at(x2)
            + " "
            + at(y2)
            + "\"/>");
  }

  private void text(String style, double x, double y, String attributes, String text) {
    out.append(
        "<text class=\""
            + style
            + "\" x=\""
            + at(x)
            + "\" y=\""
            + at(y)
            + "\""
            + attributes
            + ">"
            + escape(text)
            + "</text>\n");
  }

  private static String at(double value) {
    long tenths = Math.round(10 * value);
    return tenths % 10 == 0 ? Long.toString(tenths / 10) : Double.toString(tenths / 10.0);
  }
}

package org.hatstand.internal.document;

import static org.hatstand.internal.document.HtmlWriter.escape;

import java.math.BigDecimal;
import java.util.List;
import java.util.stream.Collectors;
import org.hatstand.internal.text.Words;

/** Draws a chart as inline SVG. The style sheet charts.css gives the colours. */
final class SvgWriter {
  private final Chart chart;
  private final StringBuilder out = new StringBuilder();

  SvgWriter(Chart chart) {
    this.chart = chart;
  }

  String write() {
    put("<svg viewBox=\"0 0 ? ?\" role=\"img\"", ChartLayout.WIDTH, ChartLayout.height(chart));
    out.append(" aria-label=\"" + escape(chart.title) + "\">\n");
    axes();
    for (Chart.Polyline line : chart.lines) {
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
    for (ChartLayout.Label label : labels) {
      String anchor = label.align() == 0 ? " start" : label.align() == 1 ? " end" : "";
      text("label " + label.style() + anchor, label.x(), label.y() + 4.5, "", label.text());
    }
    return out.append("</svg>").toString();
  }

  private void axes() {
    for (BigDecimal tick : chart.x.ticks(6)) {
      double x = ChartLayout.x(chart, tick.doubleValue());
      line("grid", x, ChartLayout.TOP, x, ChartLayout.bottom(chart));
      text("tick", x, ChartLayout.bottom(chart) + 17, "", chart.x.text(tick));
    }
    for (int k = 0; k < chart.names.size(); k++) {
      text(
          "tick small end",
          ChartLayout.left(chart) - 5,
          ChartLayout.y(chart, -k) + 3,
          "",
          chart.names.get(k));
    }
    for (BigDecimal tick : chart.y.ticks(7)) {
      double y = ChartLayout.y(chart, tick.doubleValue());
      line("grid", ChartLayout.left(chart), y, ChartLayout.RIGHT, y);
      text("tick end", ChartLayout.left(chart) - 5, y + 4, "", chart.y.text(tick));
    }
    line(
        "axis",
        ChartLayout.left(chart),
        ChartLayout.bottom(chart),
        ChartLayout.RIGHT,
        ChartLayout.bottom(chart));
    line(
        "axis",
        ChartLayout.left(chart),
        ChartLayout.TOP,
        ChartLayout.left(chart),
        ChartLayout.bottom(chart));
    double across = (ChartLayout.left(chart) + ChartLayout.RIGHT) / 2;
    double down = (ChartLayout.TOP + ChartLayout.bottom(chart)) / 2;
    text("name", across, ChartLayout.height(chart) - 7, "", Words.shorten(chart.x.label(), 50));
    text("name", -down, 12, " transform=\"rotate(-90)\"", Words.shorten(chart.y.label(), 38));
  }

  private void point(Chart.Point point) {
    double x = ChartLayout.x(chart, point.x());
    double y = ChartLayout.y(chart, point.y());
    double r = ChartLayout.radius(point);
    double d = 1.2 * r;
    double half = 0.85 * r;
    String square = "x=\"?\" y=\"?\" width=\"?\" height=\"?\"";
    String tag =
        switch (point.mark()) {
          case USUAL, DECISIVE, FULL, HOLDS -> open("circle", "cx=\"?\" cy=\"?\" r=\"?\"", x, y, r);
          case LEVERAGE -> open("rect", square, x - half, y - half, 1.7 * r, 1.7 * r);
          case ALONE -> open("path", "d=\"M? ?l? ?h-?z\"", x, y - 1.3 * r, d, 2.1 * r, 2.4 * r);
          case TROUBLING, CHANGES ->
              open("path", "d=\"M? ?l? ?-? ?-?-?z\"", x, y - d, d, d, d, d, d, d);
        };
    String title =
        (chart.y.hasScale() && point.row() >= 0 ? "Row " : "")
            + escape(Words.shorten(point.label(), 100));
    out.append("<title>" + title + "</title></" + tag + ">");
  }

  /** Opens an element, and returns its tag to close it with. */
  private String open(String tag, String attributes, double... numbers) {
    put("<" + tag + " " + attributes + ">", numbers);
    return tag;
  }

  private void line(String style, double x1, double y1, double x2, double y2) {
    put("<path class=\"" + style + "\" d=\"M? ?L? ?\"/>", x1, y1, x2, y2);
  }

  private void text(String style, double x, double y, String attributes, String text) {
    put("<text class=\"" + style + "\" x=\"?\" y=\"?\"" + attributes + ">", x, y);
    out.append(escape(text)).append("</text>\n");
  }

  /** Writes markup with a number for each question mark. It must hold none of the user's text. */
  private void put(String markup, double... numbers) {
    int from = 0;
    for (double number : numbers) {
      int mark = markup.indexOf('?', from);
      out.append(markup, from, mark).append(at(number));
      from = mark + 1;
    }
    out.append(markup, from, markup.length());
  }

  private static String at(double value) {
    long tenths = Math.round(10 * value);
    return tenths % 10 == 0 ? Long.toString(tenths / 10) : Double.toString(tenths / 10.0);
  }
}

package org.hatstand.internal.document;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.hatstand.internal.text.Words;

/** A scatter plot in data coordinates. The report, R and Python all draw the same charts. */
public final class Chart {
  /** How a point is drawn. Each has its own shape as well as its own colour. */
  public enum Mark {
    USUAL("usual"),
    LEVERAGE("high leverage"),
    TROUBLING("outlier or influential"),
    DECISIVE("moves a result"),
    ALONE("leverage one"),
    FULL(""),
    HOLDS("same test result"),
    CHANGES("test result changes");

    private final String meaning;

    Mark(String meaning) {
      this.meaning = meaning;
    }
  }

  /** How a line is drawn. One with no meaning here has its own label, or needs none. */
  public enum Stroke {
    FIT(""),
    WITHOUT(""),
    THRESHOLD("cut-off"),
    CONTOUR("equal Cook's D"),
    TREND("local mean"),
    ENVELOPE("95% envelope"),
    INTERVAL(""),
    PATH("without the rows found"),
    /** A closed shape, which is filled. */
    BAND("not ruled out by the proof"),
    ZERO("");

    private final String meaning;

    Stroke(String meaning) {
      this.meaning = meaning;
    }
  }

  /** A row's point; size runs from 0 to 1, and rows of higher rank get their labels first. */
  public record Point(
      long row, String label, double x, double y, double size, Mark mark, double rank) {}

  public record Vertex(double x, double y) {}

  record Polyline(Stroke stroke, String label, List<Vertex> vertices) {}

  final String title;
  public final Axis x;
  public final Axis y;
  final List<Point> points;
  final List<Polyline> lines = new ArrayList<>();

  /** The names of the heights 0, −1 and so on, which stand beside the plot in place of a scale. */
  final List<String> names = new ArrayList<>();

  /** Infinite values are drawn at the edge, and undefined ones not at all. */
  public Chart(String title, Axis x, Axis y, List<Point> all) {
    List<Point> defined =
        all.stream().filter(point -> !Double.isNaN(point.x) && !Double.isNaN(point.y)).toList();
    boolean clipped = defined.stream().anyMatch(point -> Double.isInfinite(point.y));
    String blank = defined.isEmpty() && !all.isEmpty() ? " (undefined for this fit)" : "";
    this.title = title + (clipped ? " (infinite values at the edge)" : blank);
    this.x = x;
    this.y = y;
    points =
        defined.stream()
            .map(p -> new Point(p.row, p.label, x.clamp(p.x), y.clamp(p.y), p.size, p.mark, p.rank))
            .sorted(Comparator.comparing(Point::mark))
            .toList();
  }

  /** Names each height from 0 down. The chart grows to give each name a line. */
  public void nameHeights(List<String> texts) {
    names.addAll(Words.shortenApart(texts.stream().map(Words::printable).toList(), 22));
  }

  public void addLine(Stroke stroke, String label, List<Vertex> vertices) {
    lines.add(new Polyline(stroke, label, vertices));
  }

  /** Adds the part of y = a + b·x that lies inside the plot. */
  public void addStraight(Stroke stroke, String label, double a, double b) {
    double from = x.low();
    double to = x.high();
    if (b != 0) {
      from = Math.max(from, Math.min((y.low() - a) / b, (y.high() - a) / b));
      to = Math.min(to, Math.max((y.low() - a) / b, (y.high() - a) / b));
    }
    if (from < to && (b != 0 || y.contains(a))) {
      addLine(stroke, label, List.of(new Vertex(from, a + b * from), new Vertex(to, a + b * to)));
    }
  }

  /** Adds a line across the plot at each height. */
  public void addLimits(double[] limits) {
    Arrays.stream(limits).forEach(limit -> addStraight(Stroke.THRESHOLD, "", limit, 0));
  }

  /** Adds an upright line, if it lies inside the plot. */
  public void addUpright(Stroke stroke, double at) {
    if (x.contains(at)) {
      addLine(stroke, "", List.of(new Vertex(at, y.low()), new Vertex(at, y.high())));
    }
  }

  /** Returns what each mark and stroke in this chart means, by its name. */
  Map<String, String> legend() {
    Map<String, String> legend = new LinkedHashMap<>();
    points.forEach(point -> legend.put(name(point.mark), point.mark.meaning));
    lines.forEach(line -> legend.put(name(line.stroke), line.stroke.meaning));
    legend.values().removeIf(String::isEmpty);
    return legend;
  }

  /** Returns the chart as tables: its frame, points, lines' vertices, labels and legend. */
  public Map<String, Table> tables() {
    List<Polyline> owners =
        lines.stream().flatMap(line -> line.vertices.stream().map(vertex -> line)).toList();
    List<Vertex> vertices = lines.stream().flatMap(line -> line.vertices.stream()).toList();
    List<ChartLayout.Label> labels = new ChartLayout(this).labels();
    Map<String, Table> tables = new LinkedHashMap<>();
    tables.put(
        "frame",
        new Table(1)
            .text("title", i -> title)
            .text("x_label", i -> x.label())
            .text("y_label", i -> y.label())
            .number("x_low", i -> x.low())
            .number("x_high", i -> x.high())
            .number("y_low", i -> y.low())
            .number("y_high", i -> y.high()));
    tables.put(
        "points",
        new Table(points.size())
            .row(i -> (double) points.get(i).row)
            .number("x", i -> points.get(i).x)
            .number("y", i -> points.get(i).y)
            .number("radius", i -> ChartLayout.radius(points.get(i)))
            .text("mark", i -> name(points.get(i).mark)));
    tables.put(
        "lines",
        new Table(vertices.size())
            .integer("line", i -> lines.indexOf(owners.get(i)))
            .text("stroke", i -> name(owners.get(i).stroke))
            .number("x", i -> vertices.get(i).x)
            .number("y", i -> vertices.get(i).y));
    tables.put(
        "labels",
        new Table(labels.size())
            .text("text", i -> labels.get(i).text())
            .text("style", i -> labels.get(i).style())
            .number("x", i -> ChartLayout.dataX(this, labels.get(i).x()))
            .number("y", i -> ChartLayout.dataY(this, labels.get(i).y()))
            .number("to_x", i -> ChartLayout.dataX(this, labels.get(i).toX()))
            .number("to_y", i -> ChartLayout.dataY(this, labels.get(i).toY()))
            .number("align", i -> labels.get(i).align())
            .bool("leader", i -> labels.get(i).leader()));
    tables.put("heights", new Table(names.size()).text("text", names::get).number("y", i -> -i));
    List<Map.Entry<String, String>> keys = List.copyOf(legend().entrySet());
    tables.put(
        "legend",
        new Table(keys.size())
            .text("style", i -> keys.get(i).getKey())
            .text("text", i -> keys.get(i).getValue()));
    return tables;
  }

  static String name(Enum<?> style) {
    return style.name().toLowerCase(Locale.ROOT);
  }
}

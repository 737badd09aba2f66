package org.hatstand.internal.document;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.text.Words;

/**
 * Places a chart on a canvas, and its labels where they cover neither each other nor a notable
 * point.
 */
final class ChartLayout {
  static final double WIDTH = 470, RIGHT = WIDTH - 12, TOP = 8;

  private static final int MOST_LABELS = 16;
  private static final int ANY_CLUTTER = Integer.MAX_VALUE;
  private static final double LINE_HEIGHT = 16;

  /** Wide enough for capitals in the fonts that browsers substitute. */
  private static final double CHARACTER_WIDTH = 8.6;

  private final Chart chart;
  private final List<Box> taken = new ArrayList<>();

  /**
   * Text at (x, y) that names what lies at (toX, toY). It is anchored on the side that faces its
   * point, so it stays close in any font: {@code align} is 0 for the left, 0.5 or 1 for the right.
   */
  record Label(
      String text,
      String style,
      double x,
      double y,
      double align,
      double toX,
      double toY,
      boolean leader) {}

  private record Box(double x, double y, double halfWidth, double halfHeight) {
    boolean overlaps(Box other) {
      return Math.abs(x - other.x) < halfWidth + other.halfWidth
          && Math.abs(y - other.y) < halfHeight + other.halfHeight;
    }

    /** Returns this box beside its own centre, a gap away in one of eight directions. */
    Box moved(double angle, double gap) {
      double across = Math.rint(Math.cos(angle)) * (gap + halfWidth);
      double down = Math.rint(Math.sin(angle)) * (gap + halfHeight);
      return new Box(x + across, y + down, halfWidth, halfHeight);
    }

    boolean isInside(Chart chart) {
      return x - halfWidth >= left(chart)
          && x + halfWidth <= RIGHT
          && y - halfHeight >= TOP
          && y + halfHeight <= bottom(chart);
    }
  }

  ChartLayout(Chart chart) {
    this.chart = chart;
  }

  static double height(Chart chart) {
    return Math.max(330, 56 + 9.5 * chart.names.size());
  }

  static double left(Chart chart) {
    return Math.max(74, 8 + 5.2 * chart.names.stream().mapToInt(String::length).max().orElse(0));
  }

  static double bottom(Chart chart) {
    return height(chart) - 44;
  }

  static double x(Chart chart, double value) {
    return left(chart) + chart.x.share(value) * (RIGHT - left(chart));
  }

  static double y(Chart chart, double value) {
    return bottom(chart) - chart.y.share(value) * (bottom(chart) - TOP);
  }

  static double dataX(Chart chart, double x) {
    return chart.x.value((x - left(chart)) / (RIGHT - left(chart)));
  }

  static double dataY(Chart chart, double y) {
    return chart.y.value((bottom(chart) - y) / (bottom(chart) - TOP));
  }

  static double radius(Chart.Point point) {
    return (point.mark() == Chart.Mark.USUAL || point.mark() == Chart.Mark.HOLDS ? 3 : 4)
        + 10 * Math.sqrt(point.size());
  }

  List<Label> labels() {
    List<Chart.Point> named =
        chart.points.stream()
            .filter(point -> point.rank() > 0)
            .sorted(Comparator.comparingDouble(point -> -point.rank()))
            .limit(MOST_LABELS)
            .toList();
    named.forEach(point -> taken.add(box(point)));
    List<Label> labels = new ArrayList<>();
    List<String> whole = named.stream().map(point -> Words.printable(point.label())).toList();
    List<String> texts = Words.shortenApart(whole, chart.y.hasScale() ? 18 : 32);
    for (int k = 0; k < named.size(); k++) {
      Box at = box(named.get(k));
      place(texts.get(k), "row", at.x, at.y, at.halfWidth, 4, ANY_CLUTTER).ifPresent(labels::add);
    }
    for (Chart.Polyline line : chart.lines) {
      if (!line.label().isEmpty()) {
        Stream.of(0, 1, 2, 4, ANY_CLUTTER)
            .flatMap(most -> placeOn(line, most).stream())
            .findFirst()
            .ifPresent(labels::add);
      }
    }
    return labels;
  }

  private Optional<Label> placeOn(Chart.Polyline line, int mostClutter) {
    // Contours lie furthest apart where they start, and other lines where they end.
    return Stream.of(line.stroke() == Chart.Stroke.CONTOUR ? 0.08 : 0.92, 0.75, 0.08, 0.5, 0.25)
        .flatMap(along -> placeOn(line, along, mostClutter).stream())
        .findFirst();
  }

  private Optional<Label> placeOn(Chart.Polyline line, double along, int mostClutter) {
    double at = along * (line.vertices().size() - 1);
    Box spot = between(line.vertices(), (int) at, at - (int) at);
    return place(line.label(), Chart.name(line.stroke()), spot.x, spot.y, 1, 1, mostClutter);
  }

  /** Returns the spot that lies some part of the way from vertex k to the next. */
  private Box between(List<Chart.Vertex> path, int k, double part) {
    Chart.Vertex a = path.get(k);
    Chart.Vertex b = path.get(k + 1);
    double x = x(chart, a.x() + part * (b.x() - a.x()));
    return new Box(x, y(chart, a.y() + part * (b.y() - a.y())), 1, 1);
  }

  /** Tries rings of spots around a place, and takes the free one that hides the fewest points. */
  private Optional<Label> place(
      String text, String style, double x, double y, double radius, int rings, int mostClutter) {
    double characters =
        text.chars().mapToDouble(c -> c > 0x2e7f || "MW@%mw".indexOf(c) >= 0 ? 1.5 : 1).sum();
    double halfWidth = characters * CHARACTER_WIDTH / 2;
    Box centred = new Box(x, y, halfWidth, LINE_HEIGHT / 2);
    for (int ring = 0; ring < rings; ring++) {
      double gap = radius + 2 + 15 * ring;
      Optional<Box> spot =
          IntStream.of(0, 4, 6, 2, 7, 5, 1, 3)
              .mapToObj(eighths -> centred.moved(eighths * Math.PI / 4, gap))
              .filter(box -> box.isInside(chart) && taken.stream().noneMatch(box::overlaps))
              .min(Comparator.comparingInt(this::clutter))
              .filter(box -> clutter(box) <= mostClutter);
      if (spot.isPresent()) {
        Box box = spot.get();
        taken.add(box);
        double side = Math.signum(Math.rint(x - box.x));
        double anchor = box.x + side * halfWidth;
        return Optional.of(new Label(text, style, anchor, box.y, (side + 1) / 2, x, y, ring > 0));
      }
    }
    // A line of the stability plot means nothing without its name, so that slides in from the edge.
    double inside = Math.max(left(chart) + halfWidth, Math.min(RIGHT - halfWidth, x));
    Box above = new Box(inside, y - radius - 2 - LINE_HEIGHT / 2, halfWidth, LINE_HEIGHT / 2);
    if (mostClutter < ANY_CLUTTER
        || chart.y.hasScale()
        || taken.stream().anyMatch(above::overlaps)) {
      return Optional.empty();
    }
    taken.add(above);
    return Optional.of(new Label(text, style, above.x, above.y, 0.5, x, y, false));
  }

  /** Counts the points, and the stretches of line, that a box would cover. */
  private int clutter(Box box) {
    int count = (int) chart.points.stream().filter(point -> box.overlaps(box(point))).count();
    for (Chart.Polyline line : chart.lines) {
      List<Chart.Vertex> path = line.vertices();
      int steps = Math.max(1, 60 / path.size());
      for (int k = 0; k < (path.size() - 1) * steps; k++) {
        count += box.overlaps(between(path, k / steps, (double) (k % steps) / steps)) ? 1 : 0;
      }
    }
    return count;
  }

  private Box box(Chart.Point point) {
    return new Box(x(chart, point.x()), y(chart, point.y()), radius(point), radius(point));
  }
}

#' Plot a diagnosis
#'
#' Of large data, a sample and the top rows are drawn.
#'
#' @param x A result of [diagnose()].
#' @inheritParams verdict
#' @param which `"influence"` for hat against rstudent, with Cook's distance as area and contours;
#'   `"fit"` for the data with both fitted lines, or added-variable plots; `"stability"` for
#'   each estimate and its interval without each cluster or the rows that matter most;
#'   `"residuals"` against fitted values; `"qq"` for a quantile plot with an envelope; or a
#'   measure's name for its index plot. `"fragility"` draws each estimate as rows are removed.
#'   Several may be given.
#' @param prove Add the proven limit to the fragility plot, as a band.
#' @param ... Parameters of the frame, such as `main` and `xlim`, for [plot.default()]. Shapes and
#'   colours carry the verdict, and cannot be set.
#' @param by Groups for the stability plot to leave out in turn, given as in [by_group()].
#' @return `x`, invisibly.
#' @examples
#' d <- diagnose(y ~ x, influence4)
#' plot(d)
#' plot(d, c("fit", "cdr"))
#' @export
plot.hatstand <- function(x, which = "influence", term = NULL, rules = "default",
                          thresholds = NULL, alpha = NULL, masked = NULL, prove = FALSE, ...,
                          by = NULL) {
  if ("joint" %in% ...names()) {
    abort("plot takes no joint. To draw the joint test of a formula's term, name it as the term.")
  }
  charts <- ask_charts(
    x, rules, thresholds, alpha, by, substitute(by),
    which = which, term = term, masked = masked, prove = prove
  )
  if (length(charts) > 1 && all(graphics::par("mfrow") == 1)) {
    old <- graphics::par(mfrow = rev(grDevices::n2mfrow(length(charts))), mar = c(4, 4, 3.5, 1))
    on.exit(graphics::par(old))
  }
  for (chart in charts) draw_chart(chart, ...)
  invisible(x)
}

# `typed` is `by` as the user wrote it.
ask_charts <- function(d, rules, thresholds, alpha, by, typed, ...) {
  charts_in(ask_with_rules(
    d, "plot", rules, thresholds, alpha, ...,
    groups = if (!is.null(by)) as_groups(d, by), by = grouping_name(by, typed)
  ))
}

charts_in <- function(reply) {
  tables <- reply[grepl("/", names(reply), fixed = TRUE)]
  split(stats::setNames(tables, basename(names(tables))), as.integer(dirname(names(tables))))
}

chart_colours <- c(
  usual = "#6b747c", leverage = "#0072b2", troubling = "#d55e00", alone = "#cc79a7",
  full = "#1c2126", holds = "#6b747c", changes = "#d55e00", decisive = "#d55e00", row = "#1c2126",
  fit = "#1c2126", without = "#d55e00", threshold = "#565f68", contour = "#565f68",
  trend = "#1c2126", envelope = "#0072b2", interval = "#1c2126", zero = "#8b949c",
  path = "#d55e00", band = "#cfe4f1"
)
chart_shapes <- c(
  usual = 21, leverage = 22, troubling = 23, alone = 24, full = 21, holds = 21, changes = 23,
  decisive = 21, band = 22
)
chart_dashes <- c(
  fit = 1, without = 5, threshold = 2, contour = 3, trend = 1, envelope = 2, interval = 1,
  zero = 1, path = 1
)

# The size at which text fits the width of the plot.
fitting_size <- function(text, most, font = 1) {
  min(most, graphics::par("pin")[1] / graphics::strwidth(text, "inches", font = font))
}

draw_legend <- function(keys) {
  # Before R 4.2 every key takes the room of the widest.
  uneven <- getRversion() >= "4.2.0"
  widest <- keys$text[which.max(graphics::strwidth(keys$text, "inches"))]
  room <- if (uneven) keys$text else rep(widest, length(keys$text))
  size <- fitting_size(paste0("MMM", room, collapse = ""), 0.8)
  colours <- chart_colours[keys$style]
  dashes <- ifelse(keys$style %in% names(chart_dashes), chart_dashes[keys$style], 0)
  graphics::legend(
    "bottom", paste0(keys$text, "  "),
    pch = chart_shapes[keys$style], lty = dashes, col = colours, pt.bg = colours,
    inset = c(0, 1), horiz = TRUE, xpd = TRUE, bty = "n", cex = size, seg.len = 1.2,
    text.width = if (uneven) NA, x.intersp = 0.4
  )
}

draw_chart <- function(chart, main = chart$frame$title, ...) {
  frame <- chart$frame
  heights <- chart$heights
  if (length(heights$text) > 0) {
    small <- min(0.8, graphics::par("pin")[2] / graphics::par("csi") / length(heights$text) * 1.2)
    room <- max(graphics::strwidth(heights$text, "inches", cex = small)) + 0.2
    old <- graphics::par(mai = pmax(graphics::par("mai"), c(0, room, 0, 0)))
    on.exit(graphics::par(old))
  }
  defaults <- list(
    x = NA, xlim = c(frame$x_low, frame$x_high), ylim = c(frame$y_low, frame$y_high),
    xaxs = "i", yaxs = "i", xlab = frame$x_label, ylab = frame$y_label, bty = "l",
    yaxt = if (nzchar(frame$y_label)) "s" else "n"
  )
  do.call(graphics::plot.default, utils::modifyList(defaults, list(...)))
  if (!is.null(main)) graphics::title(main, line = 2, cex.main = fitting_size(main, 1, font = 2))
  if (length(heights$text) > 0) {
    size <- small * graphics::par("cex")
    graphics::mtext(heights$text, 2, line = 0.3, at = heights$y, las = 1, cex = size)
  }
  if (length(chart$legend$text) > 0) draw_legend(chart$legend)
  for (line in split(list2DF(chart$lines), chart$lines$line)) {
    stroke <- line$stroke[1]
    if (stroke == "band") {
      graphics::polygon(line$x, line$y, col = chart_colours[stroke], border = NA)
    } else {
      graphics::lines(line$x, line$y, col = chart_colours[stroke], lty = chart_dashes[stroke])
    }
  }
  # Java placed the labels on a canvas 384 by 278 units, so sizes follow the plot's own.
  unit <- min(graphics::par("pin") / c(384, 278)) * 72 / graphics::par("ps") / graphics::par("cex")
  points <- chart$points
  colours <- chart_colours[points$mark]
  graphics::points(
    points$x, points$y,
    pch = chart_shapes[points$mark], xpd = TRUE,
    col = colours, bg = sprintf("%s99", colours), cex = 2.6 * unit * points$radius
  )
  labels <- list2DF(chart$labels)
  # Where the rows are set apart there is room for larger labels.
  size <- min(1, max(13 * unit, if (!nzchar(frame$y_label)) 0.85))
  led <- labels[labels$leader, ]
  graphics::segments(led$x, led$y, led$to_x, led$to_y, col = "grey60")
  for (same in split(labels, labels$align)) {
    graphics::text(
      same$x, same$y, same$text,
      adj = c(same$align[1], 0.5), col = chart_colours[same$style], cex = size
    )
  }
}

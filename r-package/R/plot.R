#' Plot a diagnosis
#'
#' Orange diamonds are outliers or influential rows, and blue squares have high leverage. Of large
#' data, a sample and the top rows are drawn.
#'
#' @param x A result of [diagnose()].
#' @inheritParams verdict
#' @param which `"influence"` for hat against rstudent, with Cook's distance as area and contours;
#'   `"fit"` for the data with both fitted lines, or added-variable plots; or a measure's name for
#'   its index plot. Several may be given.
#' @param ... Parameters of the frame, such as `main` and `xlim`, for [plot.default()]. Shapes and
#'   colours carry the verdict, and cannot be set.
#' @return `x`, invisibly.
#' @examples
#' d <- diagnose(y ~ x, influence4)
#' plot(d)
#' plot(d, c("fit", "cdr"))
#' @export
plot.hatstand <- function(x, which = "influence", term = NULL, rules = "default",
                          thresholds = NULL, alpha = NULL, masked = NULL, ...) {
  reply <- ask_with_rules(
    x, "plot", rules, thresholds, alpha,
    which = which, term = term, masked = masked
  )
  charts <- split(stats::setNames(reply, basename(names(reply))), as.integer(dirname(names(reply))))
  if (length(charts) > 1 && all(graphics::par("mfrow") == 1)) {
    old <- graphics::par(mfrow = grDevices::n2mfrow(length(charts)), mar = c(4, 4, 2.5, 1))
    on.exit(graphics::par(old))
  }
  for (chart in charts) draw_chart(chart, ...)
  invisible(x)
}

chart_colours <- c(
  usual = "#6b747c", leverage = "#0072b2", troubling = "#d55e00", row = "#1c2126",
  fit = "#1c2126", without = "#d55e00", threshold = "#565f68", contour = "#565f68"
)

draw_chart <- function(chart, ...) {
  frame <- chart$frame
  defaults <- list(
    x = NA, xlim = c(frame$x_low, frame$x_high), ylim = c(frame$y_low, frame$y_high),
    xaxs = "i", yaxs = "i", xlab = frame$x_label, ylab = frame$y_label,
    main = frame$title, cex.main = 1, bty = "l"
  )
  do.call(graphics::plot.default, utils::modifyList(defaults, list(...)))
  for (line in split(list2DF(chart$lines), chart$lines$line)) {
    stroke <- line$stroke[1]
    graphics::lines(
      line$x, line$y,
      col = chart_colours[stroke], lty = c(fit = 1, without = 5, threshold = 2, contour = 3)[stroke]
    )
  }
  # Java placed the labels on a canvas 384 by 278 units, so sizes follow the plot's own.
  unit <- min(graphics::par("pin") / c(384, 278)) * 72 / graphics::par("ps") / graphics::par("cex")
  points <- chart$points
  colours <- chart_colours[points$mark]
  graphics::points(
    points$x, points$y,
    pch = c(usual = 21, leverage = 22, troubling = 23)[points$mark], xpd = TRUE,
    col = colours, bg = grDevices::adjustcolor(colours, 0.6), cex = 2.6 * unit * points$radius
  )
  labels <- list2DF(chart$labels)
  led <- labels[labels$leader, ]
  graphics::segments(led$x, led$y, led$to_x, led$to_y, col = "grey60")
  for (same in split(labels, labels$align)) {
    graphics::text(
      same$x, same$y, same$text,
      adj = c(same$align[1], 0.5), col = chart_colours[same$style], cex = min(1, 13 * unit)
    )
  }
}

# nolint start: object_name_linter. The generic is ggplot2's.

#' The plots as ggplots
#'
#' With \pkg{ggplot2} attached, `autoplot()` gives each plot of [plot.hatstand()] as one ggplot,
#' which takes another theme, scale or title as any does. Several terms become its facets. Its data
#' are the points, with the columns `row`, `x`, `y` and `mark`, which sets their colour and shape.
#'
#' @param object A result of [diagnose()] or of [fragility()].
#' @param which One kind of plot, as in [plot.hatstand()].
#' @inheritParams plot.hatstand
#' @param ... Not used.
#' @return A ggplot. It has the theme that you have set, or else `theme_classic()`.
#' @examples
#' if (requireNamespace("ggplot2", quietly = TRUE)) {
#'   d <- diagnose(y ~ x, influence4)
#'   ggplot2::autoplot(d, "fit") + ggplot2::labs(title = NULL)
#' }
#' @name autoplot.hatstand
#' @exportS3Method ggplot2::autoplot
autoplot.hatstand <- function(object, which = "influence", term = NULL, rules = "default",
                              thresholds = NULL, alpha = NULL, masked = NULL, prove = FALSE,
                              by = NULL, ...) {
  no_more(...)
  if (length(which) != 1) abort("autoplot() gives one ggplot, so give one kind of plot as which.")
  as_ggplot(ask_charts(
    object, rules, thresholds, alpha, by, substitute(by),
    which = which, term = term, masked = masked, prove = prove
  ))
}

#' @exportS3Method ggplot2::autoplot
autoplot.hatstand_fragility <- function(object, ...) {
  no_more(...)
  doubt_saved_answer(object)
  as_ggplot(list(attr(object, "chart")))
}
# nolint end

# Maps aesthetics to columns by their names.
mapped <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))

as_ggplot <- function(charts) {
  if (length(charts) == 0) abort("There is no term to draw. Name one.")
  frames <- do.call(rbind, lapply(charts, function(chart) list2DF(chart$frame)))
  shared <- lapply(frames[c("x_label", "y_label")], function(all) if (all(all == all[1])) all[1])
  panels <- make.unique(panel_titles(frames, shared))
  # Facets share one set of breaks, so named heights are moved apart from panel to panel.
  shifts <- ifelse(nzchar(frames$y_label), 0, -1e4 * (seq_along(charts) - 1))
  parts <- sapply(names(charts[[1]]), simplify = FALSE, function(name) {
    tables <- Map(in_panel, lapply(charts, `[[`, name), seq_along(charts), shifts, list(panels))
    do.call(rbind, unname(tables))
  })
  # R draws a filled diamond smaller than the other shapes.
  diamond <- chart_shapes[parts$points$mark] == 23
  parts$points$radius <- parts$points$radius * ifelse(diamond, 1.4, 1)
  # The data holds the legend's words, so that a scale of the user's own shows them too.
  untested <- sum(parts$points$mark == "full") > length(charts)
  full <- if (untested) "all data, or no test" else "all data"
  keys <- unique(rbind(list(style = "full", text = full), parts$legend[c("style", "text")]))
  parts$points$mark <- factor(parts$points$mark, keys$style, keys$text)
  parts$lines$key <- factor(parts$lines$stroke, keys$style, keys$text)
  ggplot2::ggplot(parts$points, mapped(x = "x", y = "y")) +
    chart_layers(parts, text_size = if (length(charts) == 1) 3 else 2.5) +
    chart_scales(keys, nrow(parts$points) > 0) +
    chart_axes(frames, parts$heights) +
    ggplot2::labs(
      x = shared$x_label, y = if (isTRUE(nzchar(shared$y_label))) shared$y_label,
      title = if (length(charts) == 1) frames$title,
      colour = NULL, shape = NULL, linetype = NULL, fill = NULL
    ) +
    chart_theme(max(0, table(parts$heights$panel))) +
    if (length(charts) > 1) ggplot2::facet_wrap("panel", ncol = 2, scales = "free")
}

in_panel <- function(columns, number, shift, panels) {
  table <- list2DF(as.list(columns))
  for (y in intersect(c("y", "to_y", "y_low", "y_high"), names(table))) {
    table[[y]] <- table[[y]] + shift
  }
  table$panel <- factor(rep(panels[number], nrow(table)), panels)
  table
}

# Facets have one title for each axis, so one that differs goes into the strip.
panel_titles <- function(frames, shared) {
  own <- frames[rev(names(Filter(is.null, shared)))]
  axes <- if (length(own) > 0) do.call(paste, c(own, sep = " against ")) else ""
  titles <- vapply(frames$title, function(text) paste(strwrap(text, 45), collapse = "\n"), "")
  unname(ifelse(startsWith(frames$title, axes), titles, paste0(titles, "\n", axes)))
}

chart_layers <- function(parts, text_size) {
  labels <- parts$labels
  led <- labels[labels$leader, ]
  strokes <- factor(parts$lines$stroke, unique(parts$lines$stroke))
  c(
    ggplot2::geom_blank(mapped(x = "x_low", y = "y_low"), parts$frame),
    ggplot2::geom_blank(mapped(x = "x_high", y = "y_high"), parts$frame),
    unname(lapply(split(parts$lines, strokes), stroke_layer)),
    if (nrow(parts$points) > 0) {
      ggplot2::geom_point(mapped(colour = "mark", shape = "mark", size = "radius"), alpha = 0.75)
    },
    ggplot2::geom_segment(mapped(xend = "to_x", yend = "to_y"), led, colour = "grey60"),
    unname(lapply(split(labels, labels$style), function(same) {
      ggplot2::geom_text(
        mapped(label = "text", hjust = "align"), same,
        size = text_size, colour = chart_colours[[same$style[1]]]
      )
    }))
  )
}

stroke_layer <- function(lines) {
  stroke <- lines$stroke[1]
  colour <- chart_colours[[stroke]]
  if (stroke == "band") {
    ggplot2::geom_polygon(mapped(group = "line", fill = "key"), lines)
  } else if (is.na(lines$key[1])) {
    dashes <- chart_dashes[[stroke]]
    ggplot2::geom_path(mapped(group = "line"), lines, colour = colour, linetype = dashes)
  } else {
    ggplot2::geom_path(mapped(group = "line", linetype = "key"), lines, colour = colour)
  }
}

chart_scales <- function(keys, has_points) {
  by_words <- function(values) {
    known <- keys[keys$style %in% names(values), ]
    stats::setNames(unname(values[known$style]), known$text)
  }
  solid <- stats::setNames(c(16, 15, 18, 17)[chart_shapes - 20], names(chart_shapes))
  manual <- function(scale, values) {
    scale(values = by_words(values), limits = function(drawn) intersect(keys$text, drawn))
  }
  dashed <- chart_colours[intersect(keys$style, names(chart_dashes))]
  list(
    if (has_points) manual(ggplot2::scale_colour_manual, chart_colours),
    if (has_points) manual(ggplot2::scale_shape_manual, solid),
    if (length(dashed) > 0) manual(ggplot2::scale_linetype_manual, chart_dashes),
    if ("band" %in% keys$style) manual(ggplot2::scale_fill_manual, chart_colours),
    ggplot2::scale_radius(range = c(0, 11), limits = c(0, 20), guide = "none"),
    ggplot2::guides(linetype = ggplot2::guide_legend(override.aes = list(colour = unname(dashed))))
  )
}

chart_axes <- function(frames, heights) {
  whole <- function(limits) Filter(function(at) at == round(at), pretty(limits))
  list(
    ggplot2::coord_cartesian(expand = FALSE, clip = "off"),
    if (startsWith(frames$x_label[1], "row")) ggplot2::scale_x_continuous(breaks = whole),
    if (!nzchar(frames$y_label[1])) {
      ggplot2::scale_y_continuous(breaks = heights$y, labels = heights$text)
    }
  )
}

chart_theme <- function(named_heights) {
  plain <- ggplot2::theme_classic() +
    ggplot2::theme(
      strip.background = ggplot2::element_blank(), panel.spacing = ggplot2::unit(1.5, "lines")
    )
  small <- ggplot2::element_text(size = 280 / max(named_heights, 32))
  list(
    if (identical(ggplot2::theme_get(), ggplot2::theme_grey())) plain,
    ggplot2::theme(legend.position = "bottom"),
    if (named_heights > 32) ggplot2::theme(axis.text.y = small)
  )
}

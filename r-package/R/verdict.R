# Sends a request that depends on rules.
ask_with_rules <- function(d, query, rules, thresholds, alpha, ...) {
  if (length(thresholds) > 0 && is.null(names(thresholds))) {
    abort("thresholds needs names, as in c(hat = 0.2, cooks_distance = 1).")
  }
  ask(
    model_of(d), query, ...,
    rules = rules, alpha = alpha,
    threshold_measure = names(thresholds), threshold = unlist(thresholds)
  )
}

#' What the rules say about each row
#'
#' The default rules call a row an outlier if its Bonferroni p value is below `alpha`, high in
#' leverage if hat is above 3p/n, and influential if Cook's distance is above the median of F.
#' With absorbed effects that is the distance of the slopes alone, `cooks_partial`.
#'
#' @param d,object,x A result of [diagnose()].
#' @param rules `"default"`, `"r"`, `"belsley"`, `"stat501"`, `"cdr-study"`, `"sahinler-bek"`,
#'   `"sahinler-bek-upper"` or `"percentile"`.
#' @param thresholds Cut-offs of your own, by measure, such as `c(hat = 0.2)`.
#' @param alpha The level of the rules' tests. By default, the one given to [diagnose()].
#' @param focus The question to rank rows by: `"outlier"`, `"leverage"`, `"coefficients"`,
#'   `"variance"`, `"predictions"`, `"joint"`, `"r_squared"` or `"term"`.
#' @param term The terms of interest, as in [stability()]. A single one also ranks the rows.
#' @param masked Whether to search for [masked_outliers()]. By default, where that is cheap.
#' @param ... Not used.
#' @return `verdict()` returns a data frame with a line for each input row, and the columns `row`,
#'   `outlier`, `high_leverage` and `influential`. `flags()` returns a line for each rule that a
#'   row breaks, with the `measure`, its `value`, the `threshold` and its `source`. `summary()`
#'   returns a list that prints as one screen and leads with whether the conclusions hold, with
#'   `sentences`, `counts` and the `top` rows.
#' @examples
#' d <- diagnose(y ~ x, influence4)
#' subset(verdict(d), influential)
#' flags(d, rules = "belsley")
#' summary(d, focus = "r_squared")
#' @export
verdict <- function(d, rules = "default", thresholds = NULL, alpha = NULL) {
  by_row(d, ask_with_rules(d, "verdict", rules, thresholds, alpha)$verdict)
}

#' @rdname verdict
#' @export
flags <- function(d, rules = "default", thresholds = NULL, alpha = NULL) {
  list2DF(ask_with_rules(d, "flags", rules, thresholds, alpha)$flags)
}

#' @rdname verdict
#' @export
summary.hatstand <- function(object, rules = "default", thresholds = NULL, alpha = NULL,
                             focus = NULL, term = NULL, masked = NULL, ...) {
  no_more(...)
  reply <- ask_with_rules(
    object, "summary", rules, thresholds, alpha,
    focus = focus, term = term, masked = masked
  )
  displayed(
    reply,
    sentences = reply$sentences$text, counts = unlist(reply$counts), top = list2DF(reply$top)
  )
}

#' @rdname verdict
#' @export
print.hatstand <- function(x, ...) {
  print(summary(x))
  invisible(x)
}

#' Write a self-contained HTML report
#'
#' The report opens with the headline, its figure and the fit with and without what it names. The
#' other plots and tables are folded away below. It works offline.
#'
#' @param d A result of [diagnose()].
#' @inheritParams verdict
#' @param file Where to write it.
#' @param without,group,fragility Add a section, as from [without()], [by_group()] or
#'   [fragility()]: rows, a group for each row, or a coefficient's name.
#' @param prove Add the proven lower bound to the section on fragility.
#' @return The file's path, invisibly.
#' @examples
#' report(diagnose(y ~ x, influence4), tempfile(fileext = ".html"))
#' @export
report <- function(d, file = "report.html", rules = "default", thresholds = NULL, alpha = NULL,
                   focus = NULL, term = NULL, masked = NULL,
                   without = NULL, group = NULL, fragility = NULL, prove = FALSE) {
  path <- whole_path(as_native(file))
  ask_with_rules(
    d, "report", rules, thresholds, alpha,
    file = path, focus = focus, term = term, masked = masked, fragility = fragility,
    section = c("without", "by_group", "fragility")[lengths(list(without, group, fragility)) > 0],
    prove = prove, without = if (length(without) > 0) row_positions(d, without),
    groups = if (!is.null(group)) as_groups(d, group)
  )
  invisible(file)
}

# Java's working directory stays where it was when Java started.
whole_path <- function(file) {
  folder <- normalizePath(dirname(file), mustWork = FALSE)
  if (!grepl("^[/~]", file)) require_working_folder(paste("Cannot write", file))
  if (!dir.exists(folder)) abort("Cannot write ", file, ": its folder does not exist.")
  file.path(folder, basename(file))
}

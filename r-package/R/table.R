#' A table of robustness, for a paper
#'
#' Has a column for each model. For each term it gives the estimate and its error, their range
#' without any one cluster, panel unit or row, the deletion that matters most, and the fewest rows
#' found that overturn it. Each figure is that of [stability()] or [fragility()]. What was not
#' computed is blank, with a note that says why.
#'
#' In R Markdown, Quarto and Jupyter the result prints as a table in the document's own format.
#'
#' @param models A result of [diagnose()] or a fit that it takes, or a list of them. The list's
#'   names head the columns.
#' @param term The terms, as in [stability()]. By default, those that the first model's summary
#'   leads with. A term that only some models have is blank in the others. Names label the terms
#'   in the table, as in `c("Beer tax" = "beertax")`.
#' @param format `"text"`, `"latex"`, which needs the booktabs package, `"markdown"`, `"html"`, or
#'   `"data"` for the figures unrounded.
#' @param by More groups to leave out in turn, given as in [by_group()].
#' @param fragility Whether to search for sets of rows, which takes most of the time.
#' @inheritParams fragility
#' @param digits The significant digits of each standard error. Its term's estimates have as many
#'   decimals.
#' @return One string, which `writeLines()` saves. For `"data"`, a data frame with a line for each
#'   `model`, `term` and kind of `unit` that is deleted.
#' @examples
#' short <- diagnose(mpg ~ wt + am, mtcars)
#' long <- diagnose(mpg ~ wt + qsec + am, mtcars, vcov = "HC3")
#' robustness_table(list(Short = short, Long = long), term = "am", prove = TRUE)
#' writeLines(robustness_table(long, "am", "latex"), tempfile(fileext = ".tex"))
#' @export
robustness_table <- function(models, term = NULL, format = "text", by = NULL, fragility = TRUE,
                             limit = NULL, prove = FALSE, digits = 3) {
  formats <- c("text", "latex", "markdown", "html", "data")
  if (!isTRUE(format %in% formats)) abort("format must be one of ", toString(formats), ".")
  models <- table_models(models)
  grouping <- grouping_name(by, substitute(by))
  replies <- list()
  for (d in models) {
    reply <- ask(
      model_of(d), "robustness",
      term = term, search = fragility, limit = limit, prove = prove, digits = digits,
      groups = if (!is.null(by)) as_groups(d, by), by = grouping
    )
    if (length(term) == 0) term <- unique(reply$robustness$term)
    if (length(term) == 0) abort("The first model has no slope. Name a term.")
    replies <- c(replies, list(reply))
  }
  stacked <- function(name) do.call(Map, c(list(f = c), lapply(replies, `[[`, name)))
  labelled <- term[nzchar(names(term))]
  written <- exchange(c(
    list(query = "robustness_table", heading = names(models)), stacked("robustness_cells"),
    list(label = names(labelled), label_of = unname(labelled))
  ))$robustness_table
  if (format == "data") {
    lines <- vapply(replies, function(reply) length(reply$robustness$term), 0)
    return(list2DF(c(list(model = rep(names(models), lines)), stacked("robustness"))))
  }
  new_result(
    structure(written[[format]], kind = format, written = written, format_version = format_version),
    "hatstand_table"
  )
}

# A named list of results.
table_models <- function(models) {
  if (is.object(models) && !inherits(models, "hatstand")) models <- diagnose(models)
  if (inherits(models, "hatstand")) models <- list(models)
  if (!is.list(models) || length(models) == 0) {
    abort("models must be a result of diagnose(), or a list of them.")
  }
  models <- lapply(models, function(one) if (inherits(one, "hatstand")) one else diagnose(one))
  if (!all(vapply(models, inherits, NA, "hatstand"))) {
    abort("A fit of several responses or estimations must be given alone, not in a list.")
  }
  given <- if (is.null(names(models))) character(length(models)) else names(models)
  stats::setNames(models, ifelse(given %in% c("", NA), sprintf("(%d)", seq_along(models)), given))
}

#' @export
print.hatstand_table <- function(x, ...) {
  cat(x)
  invisible(x)
}

# sub() keeps the attributes, which then hold the table as it was. One so edited is shown as it is.
written_as <- function(x, kind) {
  written <- attr(x, "written")
  if (identical(as.character(x), written[[attr(x, "kind")]])) {
    return(written[[kind]])
  }
  if (attr(x, "kind") == kind) as.character(x)
}

# nolint start: object_name_linter, object_length_linter. The generics are knitr's and repr's.
#' @exportS3Method knitr::knit_print
knit_print.hatstand_table <- function(x, ...) {
  by_pandoc <- !is.null(knitr::pandoc_to())
  kind <- if (by_pandoc && attr(x, "kind") == "markdown") "markdown" else document_kind()
  text <- written_as(x, kind)
  if (is.null(text)) {
    return(print(x))
  }
  booktabs <- structure(list(name = "booktabs"), class = "latex_dependency")
  verbatim_output(text, kind, meta = if (kind == "latex") list(booktabs))
}

# These are for Jupyter.
#' @exportS3Method repr::repr_html
repr_html.hatstand_table <- function(obj, ...) written_as(obj, "html")

#' @exportS3Method repr::repr_latex
repr_latex.hatstand_table <- function(obj, ...) written_as(obj, "latex")

#' @exportS3Method repr::repr_markdown
repr_markdown.hatstand_table <- function(obj, ...) written_as(obj, "markdown")
# nolint end

# Returns measures as bare vectors, computing any that the result does not hold.
raw_measures <- function(d, names) {
  model <- model_of(d)
  # Format 1 holds a GLM's coefficient changes with the wrong sign under a falling link.
  stale <- d$format_version < 2 && !is.null(model$glm)
  if (!stale && all(names %in% names(d$measures))) {
    return(d$measures[names])
  }
  ask(model, "measures", measure = names)[["measures"]]
}

#' Any measure, for every input row
#'
#' Unlike the [accessors], these give one value for each input row, whether or not it was fitted.
#' What is undefined is `NaN`, and the row's status says why: `ok`, `missing`, `zero_weight`,
#' `leverage_one`, `perfect_fit`, `no_df`, `separated` or `unidentified`.
#'
#' @param d,x A result of [diagnose()].
#' @param name One name from [hatstand_info()].
#' @param measures Names, `"default"` or `"all"`. By default, those that [diagnose()] computed.
#' @param row.names,optional,... Not used.
#' @return `measure()` returns a named vector, or a matrix with a column for each coefficient.
#'   `as.data.frame()` returns the columns `row`, `status` and the measures, those for one
#'   coefficient named like `dfbetas[x]`.
#' @examples
#' d <- diagnose(y ~ x, influence4)
#' measure(d, "cdr")
#' tail(as.data.frame(d, measures = c("hat", "hadi", "dfbetas")))
#' @export
measure <- function(d, name) {
  if (length(name) != 1 || name %in% c("all", "default")) {
    abort("measure() takes one name. For several, use as.data.frame(d, measures = ...).")
  }
  labels <- as.character(model_of(d)$labels)
  if (name %in% d$per_term) {
    matrix(by_term(d, name), length(labels), dimnames = list(labels, d$coefficients$term))
  } else {
    stats::setNames(raw_measures(d, name)[[1]], labels)
  }
}

# A matrix that shares the result's own numbers.
by_term <- function(d, name) {
  terms <- d$coefficients$term
  shape <- list(dim = c(length(d$status), length(terms)), dimnames = list(NULL, terms))
  `attributes<-`(raw_measures(d, name)[[1]], shape)
}

#' @rdname measure
#' @export
as.data.frame.hatstand <- function(x, row.names = NULL, # nolint: object_name_linter.
                                   optional = FALSE, measures = names(x$measures), ...) {
  values <- raw_measures(x, measures)
  n <- length(x$status)
  columns <- lapply(names(values), function(name) {
    if (!name %in% x$per_term) {
      return(values[name])
    }
    terms <- x$coefficients$term
    parts <- lapply(seq_along(terms), function(j) values[[name]][((j - 1) * n + 1):(j * n)])
    stats::setNames(parts, paste0(name, "[", terms, "]"))
  })
  by_row(x, c(list(row = x$model$labels, status = x$status), unlist(columns, recursive = FALSE)))
}

by_row <- function(d, columns) {
  labels <- d$model$labels
  if (identical(labels, seq_along(labels))) labels <- .set_row_names(length(labels))
  structure(copied(columns), row.names = labels, class = "data.frame")
}

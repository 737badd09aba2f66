format_version <- 2L

#' Find the rows that drive a regression
#'
#' Computes influence measures for a fitted `lm`, `aov` or `glm`, or fits a linear model from a
#' formula. The result is plain R data, and can be saved with [saveRDS()].
#'
#' A fitted model is refused unless its coefficients can be reproduced from its data.
#'
#' For a `glm` the measures are one-step approximations from that fit's own working weights and
#' residuals. Those without a meaning for it, such as `covratio`, are refused by name.
#'
#' @param x A fitted model, or a formula.
#' @param data,subset,weights,na.action,offset,contrasts As in [lm()].
#' @param measures The measures to compute now: names from [hatstand_info()], `"default"` (those
#'   of [influence.measures()] and the studentized residuals) or `"all"`. Any other is computed
#'   when it is asked for.
#' @param alpha The level of tests and quantiles.
#' @param tol A column is aliased when less than this share of its norm is left after the earlier
#'   columns. For a fitted model the default is the tolerance that it was fitted with.
#' @param definition For a `glm`, the residuals that `dfbeta`, `dffits`, `rstudent` and
#'   `rstandard()` are built on:
#'   `"deviance"` as in R up to 4.5, or `"pearson"` as in R from 4.6 and in statsmodels. The
#'   default is that of the running R.
#' @param ... Not used.
#' @return A `hatstand` object, or a named list of them if there are several responses. Its parts
#'   `coefficients`, `statistics`, `anova`, `notices` and `warnings` describe the model.
#' @seealso [accessors], [verdict()], [without()], [plot.hatstand()], [report()]
#' @examples
#' d <- diagnose(y ~ x, influence4)
#' d
#' cooks.distance(d)["21"]
#'
#' diagnose(lm(mpg ~ wt + factor(cyl), mtcars))$statistics
#' diagnose(glm(breaks ~ wool + tension, poisson, warpbreaks))
#' @export
diagnose <- function(x, ...) UseMethod("diagnose")

#' @export
diagnose.default <- function(x, ...) {
  if (is.data.frame(x)) abort("The formula comes first: diagnose(y ~ x, data).")
  abort(
    "diagnose() takes a formula, or a model fitted by lm(), aov() or glm(). It cannot take ",
    "class '", class(x)[1], "': least-squares deletion formulas would give wrong numbers for it."
  )
}

#' @rdname diagnose
#' @export
diagnose.formula <- function(x, data, subset, weights,
                             na.action = getOption("na.action"), # nolint: object_name_linter.
                             offset, contrasts = NULL, measures = "default", alpha = 0.05,
                             tol = 1e-7, ...) {
  no_more(...)
  if (length(x) != 3) abort("The formula needs a response, as in y ~ x.")
  handle_missing <- if (is.null(na.action)) identity else match.fun(na.action)
  call <- match.call()
  call <- call[c(1, match(c("data", "subset", "weights", "offset"), names(call), 0))]
  call[[1]] <- quote(stats::model.frame)
  given <- if (!missing(data)) data
  numeric <- without_integer64(x, given, call)
  call$formula <- numeric$formula
  call$drop.unused.levels <- TRUE
  # na.omit copies every column even when it has nothing to omit.
  call$na.action <- function(frame) if (anyNA(frame, TRUE)) handle_missing(frame) else frame
  # By name, so that an error does not print the data, and the data is evaluated only once.
  call$data <- quote(.data)
  frame <- check_columns(eval(call, list(.data = numeric$data), parent.frame()))
  if (nrow(frame) == 0) abort("There is no usable row: each has a missing value, or none is given.")
  columns <- predictors(attr(frame, "terms"), frame, contrasts)
  source <- if (!is.null(call$subset)) source_labels(frame, numeric$data)
  run_models(linear_models(frame, columns, list(alpha = alpha, tol = tol), source), measures)
}

#' @rdname diagnose
#' @export
diagnose.lm <- function(x, measures = "default", alpha = 0.05, tol = x$qr$tol, ...) {
  if (!all(class(x) %in% c("lm", "aov", "mlm", "maov", "manova"))) diagnose.default(x)
  no_more(...)
  frame <- fitted_frame(x)
  columns <- predictors(attr(frame, "terms"), frame, x$contrasts)
  models <- linear_models(frame, columns, list(alpha = alpha, tol = tol), fitted_source(x, frame))
  run_models(with_own_fit(models, x, tol), measures)
}

#' @rdname diagnose
#' @export
diagnose.glm <- function(x, measures = "default", alpha = 0.05, tol = x$qr$tol,
                         definition = if (getRversion() >= "4.6.0") "pearson" else "deviance",
                         ...) {
  if (!identical(class(x), c("glm", "lm"))) diagnose.default(x)
  no_more(...)
  model <- glm_model(x, definition, list(alpha = alpha, tol = tol))
  run_models(with_own_fit(list(model), x, tol), measures)
}

# A misspelt argument must not be ignored.
no_more <- function(...) {
  if (...length() > 0) {
    given <- as.list(substitute(list(...)))[-1]
    name <- if (isTRUE(nzchar(names(given)[1]))) names(given)[1] else deparse1(given[[1]])
    abort("Unused argument: ", name, ".")
  }
}

run_models <- function(models, measures) {
  results <- lapply(models, run_model, measures = measures)
  if (length(results) == 1) results[[1]] else results
}

run_model <- function(model, measures) {
  reply <- ask(model, c("measures", "model", "remarks"), measure = measures)
  for (text in reply$warnings$text) warning(text, call. = FALSE)
  structure(
    list(
      format_version = format_version,
      coefficients = list2DF(reply$coefficients),
      statistics = unlist(reply$statistics),
      anova = if (!is.null(reply[["anova"]])) list2DF(reply[["anova"]]),
      notices = reply$notices$text,
      warnings = reply$warnings$text,
      status = reply$rows$status,
      measures = as.list(reply[["measures"]]),
      per_term = reply$available$measure[reply$available$per_term],
      model = model
    ),
    class = "hatstand"
  )
}

model_of <- function(d) {
  if (!inherits(d, "hatstand")) {
    abort("Expected the result of diagnose(), not class '", class(d)[1], "'.")
  }
  if (d$format_version > format_version) {
    abort("This result was saved by a later version of hatstand. Upgrade the package to use it.")
  }
  d$model
}

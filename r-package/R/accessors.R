#' R's own influence functions, on a diagnosis
#'
#' These return what they return for the fitted model, with the same names and shapes. Rows of
#' weight zero and rows dropped by `na.omit` are absent; rows dropped by `na.exclude` are padded,
#' with 0 in `hatvalues`, `dfbeta` and `dfbetas` and `NA` elsewhere; aliased columns are absent.
#'
#' In \pkg{stats}, `covratio()` is not generic, and `dffits()` is only from R 4.6. These generics
#' pass any other object on to it.
#'
#' @param model,object A result of [diagnose()].
#' @param type In `rstandard()`, `"sd.1"` or `"predictive"` for a linear model, and for a
#'   generalized one `"deviance"` or `"pearson"`, by default its `definition`. In `residuals()` of
#'   a generalized linear model, `"deviance"`, `"pearson"`, `"working"` or `"response"`.
#' @param ... For other objects, passed on to \pkg{stats}.
#' @return A named vector, or a matrix for `dfbeta()` and `dfbetas()`.
#' @examples
#' fit <- lm(y ~ x, influence4)
#' d <- diagnose(fit)
#' all.equal(dffits(d), dffits(fit))
#' tail(dfbetas(d))
#' @name accessors
#' @importFrom stats hatvalues rstandard rstudent cooks.distance dfbeta dfbetas
#' @importFrom stats coef fitted residuals nobs formula
NULL

# The rows that R's functions would return.
rows_like_r <- function(d, keep_zero_weight = FALSE) {
  keep <- keep_zero_weight | d$status != "zero_weight"
  if (!d$model$exclude) keep[d$model$omitted] <- FALSE
  keep
}

like_r <- function(d, name, padding = NA, keep_zero_weight = FALSE) {
  keep <- rows_like_r(d, keep_zero_weight)
  missing <- d$status == "missing"
  if (name %in% d$per_term) {
    # In one step, since each copy of so large a matrix takes a good part of the fit's time.
    values <- by_term(d, name)[keep, !is.na(d$coefficients$estimate), drop = FALSE]
    values[missing[keep], ] <- padding
    rownames(values) <- d$model$labels[keep]
    values
  } else {
    values <- measure(d, name)
    values[missing] <- padding
    if (all(keep)) values else values[keep]
  }
}

#' @rdname accessors
#' @export
hatvalues.hatstand <- function(model, ...) like_r(model, "hat", 0)

#' @rdname accessors
#' @export
rstandard.hatstand <- function(model, type = NULL, ...) {
  types <- if (is.null(model$model$glm)) {
    c(sd.1 = "rstandard", predictive = "resid_deleted")
  } else {
    c(deviance = "rstandard", pearson = "rstandard_pearson")
  }
  if (is.null(type)) type <- model$model$settings$definition
  like_r(model, types[[match.arg(type, names(types))]])
}

#' @rdname accessors
#' @export
rstudent.hatstand <- function(model, ...) like_r(model, "rstudent")

#' @rdname accessors
#' @export
cooks.distance.hatstand <- function(model, ...) like_r(model, "cooks_distance")

#' @rdname accessors
#' @export
dfbeta.hatstand <- function(model, ...) like_r(model, "dfbeta", 0)

#' @rdname accessors
#' @export
dfbetas.hatstand <- function(model, ...) like_r(model, "dfbetas", 0)

#' @rdname accessors
#' @export
dffits <- function(model, ...) UseMethod("dffits")

#' @export
dffits.default <- function(model, ...) pass_on(stats::dffits, model, ...)

# Called from our namespace, a generic of stats would find our default method, and never end.
pass_on <- local(function(to, model, ...) to(model, ...), baseenv())

#' @rawNamespace if (getRversion() >= "4.6.0") S3method(stats::dffits, hatstand)
#' @export
dffits.hatstand <- function(model, ...) like_r(model, "dffits")

#' @rdname accessors
#' @export
covratio <- function(model, ...) UseMethod("covratio")

#' @export
covratio.default <- function(model, ...) pass_on(stats::covratio, model, ...)

#' @export
covratio.hatstand <- function(model, ...) like_r(model, "covratio")

#' @rdname accessors
#' @export
coef.hatstand <- function(object, ...) {
  stats::setNames(object$coefficients$estimate, object$coefficients$term)
}

#' @rdname accessors
#' @export
fitted.hatstand <- function(object, ...) like_r(object, "fitted", keep_zero_weight = TRUE)

#' @rdname accessors
#' @export
residuals.hatstand <- function(object, type = NULL, ...) {
  model <- model_of(object)
  if (...length() > 0 || (is.null(model$glm) && !is.null(type))) {
    abort(
      "A diagnosis has only plain residuals. See measure() for others, and use ",
      "influence_measures() in place of influence.measures()."
    )
  }
  if (!is.null(model$glm)) type <- match.arg(type, c("deviance", "pearson", "working", "response"))
  if (is.null(type) || type == "response") {
    return(like_r(object, "residual", keep_zero_weight = TRUE))
  }
  stats::setNames(glm_columns(model)[[type]], model$labels)[rows_like_r(object, TRUE)]
}

#' @rdname accessors
#' @export
nobs.hatstand <- function(object, ...) as.integer(object$statistics[["n"]])

#' Views shaped like `influence.measures()` and `car::outlierTest()`
#'
#' @param d A result of [diagnose()].
#' @param cutoff The largest Bonferroni p value to list.
#' @param n_max The most rows to list.
#' @return `influence_measures()` returns an `infl` object, which R's `print()` and `summary()`
#'   take. `outlier_test()` returns a data frame of the rows at or below the cut-off, or of the
#'   most extreme row if none is.
#' @examples
#' d <- diagnose(y ~ x, influence2)
#' summary(influence_measures(d))
#' outlier_test(d)
#' @export
influence_measures <- function(d) {
  if (!is.null(model_of(d)$settings$endogenous)) {
    abort(
      "influence_measures() is not offered with instruments: its table and its rules need ",
      "covratio. Use as.data.frame(d) and flags(d)."
    )
  }
  terms <- d$coefficients$term[!is.na(d$coefficients$estimate)]
  values <- cbind(dfbetas(d), dffits(d), covratio(d), cooks.distance(d), hatvalues(d))
  colnames(values) <- c(
    paste0("dfb.", abbreviate(sub("^\\(Intercept\\)$", "1_", terms))),
    "dffit", "cov.r", "cook.d", "hat"
  )
  marked <- ifelse(is.na(values), NA, FALSE)
  found <- flags(d, rules = "r")
  columns <- c(paste0("dfbetas[", terms, "]"), "dffits", "covratio", "cooks_distance", "hat")
  marked[cbind(match(found$row, rownames(values)), match(found$measure, columns))] <- TRUE
  call <- call("diagnose", str2lang(d$model$settings$title))
  structure(list(infmat = values, is.inf = marked, call = call), class = "infl")
}

#' @rdname influence_measures
#' @export
outlier_test <- function(d, cutoff = 0.05, n_max = 10) {
  list2DF(ask(model_of(d), "outlier_test", cutoff = cutoff, limit = n_max)$tests)
}

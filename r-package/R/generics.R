#' A diagnosis behaves as a fit
#'
#' The covariances, intervals and tests are those of the errors that were chosen in [diagnose()], so
#' `lmtest::coeftest()` and `lmtest::coefci()` give the diagnosis's own table. With clusters they
#' test on the number of clusters less one, while `df.residual()` stays n less the parameters.
#'
#' `confint()`, `nobs()`, `df.residual()`, `sigma()`, `deviance()` and `logLik()` also take the
#' result of [without()], and then describe the fit without the rows.
#'
#' @param object A result of [diagnose()].
#' @param complete Whether aliased coefficients keep their place, with `NA`.
#' @param parm The names or numbers of some coefficients. By default, all.
#' @param level The confidence level. For a generalized linear model the intervals are Wald's.
#' @param ... Ignored, as other packages pass arguments of their own. One that looks like a misspelt
#'   argument of ours, or that would choose other errors, is refused.
#' @return What these functions return for an `lm` or a `glm`. `weights()` of an unweighted fit
#'   are ones. `logLik()` of a quasi family, or with instruments, is an error.
#' @examples
#' d <- diagnose(weight ~ Time, ChickWeight, cluster = ~Chick)
#' vcov(d)
#' confint(d, "Time", level = 0.9)
#' logLik(d)
#' @name generics
#' @importFrom stats vcov confint df.residual sigma deviance logLik weights
#' @importFrom stats case.names variable.names na.action getCall model.frame
NULL

# Names by which other functions choose errors, or change what is shown. To ignore one would give
# another number than was asked for.
not_ignored <- c(
  "vcov", "vcov.", "cluster", "clusters", "se", "se_type", "se.type", "type", "ssc", "robust",
  "alpha", "level", "conf", "ci", "conf.int", "conf.level", "exponentiate", "exp"
)

where_errors_are_chosen <- "Standard errors are chosen in diagnose(), by vcov and cluster."

# Takes the dots of a method whose own arguments are `ours`.
passed_on <- function(ours, ...) {
  given <- as.list(substitute(list(...)))[-1]
  for (k in seq_along(given)) {
    name <- c(names(given)[k], "")[1]
    if (!nzchar(name)) abort("Unused argument: ", deparse1(given[[k]]), ".")
    if (is.null(...elt(k))) next
    near <- ours[utils::adist(name, ours, ignore.case = TRUE) <= pmin(3, nchar(ours) %/% 3 + 1)]
    if (length(near) > 0) abort("Unused argument: ", name, ". Did you mean ", near[1], "?")
    if (name %in% not_ignored && !isFALSE(...elt(k))) {
      choices <- if (length(ours) > 0) paste0("The arguments are ", toString(ours), ". ")
      abort("Unused argument: ", name, ". ", choices, where_errors_are_chosen)
    }
  }
}

as_na <- function(values) replace(values, is.nan(values), NA)

#' @rdname generics
#' @export
vcov.hatstand <- function(object, complete = TRUE, ...) {
  passed_on("complete", ...)
  if (!isTRUE(complete) && !isFALSE(complete)) {
    abort("complete must be TRUE or FALSE. ", where_errors_are_chosen)
  }
  terms <- object$coefficients$term
  values <- ask(model_of(object), "covariances")$covariances$covariance
  kept <- complete | !is.na(coef(object))
  matrix(as_na(values), length(terms), dimnames = list(terms, terms))[kept, kept, drop = FALSE]
}

#' @rdname generics
#' @export
confint.hatstand <- function(object, parm, level = 0.95, ...) {
  passed_on(c("parm", "level"), ...)
  terms <- fit_of(object, "confint")$coefficients$term
  if (missing(parm)) parm <- seq_along(terms)
  lines <- if (is.character(parm)) match(as_given(parm, terms), terms) else seq_along(terms)[parm]
  if (anyNA(lines)) abort("There is no coefficient '", parm[is.na(lines)][1], "'.")
  ends <- intervals_of(object, level)
  percents <- format(50 * (1 + c(-level, level)), trim = TRUE, scientific = FALSE, digits = 3)
  bounds <- as_na(cbind(ends$low, ends$high))
  `dimnames<-`(bounds, list(terms, paste(percents, "%")))[lines, , drop = FALSE]
}

#' @export
confint.hatstand_text <- confint.hatstand

intervals_of <- function(x, level) {
  if (inherits(x, "hatstand")) {
    return(ask(model_of(x), "intervals", level = level)$intervals)
  }
  given <- c(x$refit$coefficients[c("estimate", "std_error")], x$refit$tests)
  exchange(c(list(query = "intervals", level = level), given))$intervals
}

# lmtest would test on df.residual(), which with clusters is far too many.
test_df <- function(d, df) {
  if (is.null(df)) min(intervals_of(d, 0.95)$df) else df
}

# nolint start: object_name_linter. The generics and their arguments are lmtest's.
#' @exportS3Method lmtest::coeftest
coeftest.hatstand <- function(x, vcov. = NULL, df = NULL, ...) NextMethod(df = test_df(x, df))

#' @exportS3Method lmtest::coefci
coefci.hatstand <- function(x, parm = NULL, level = 0.95, vcov. = NULL, df = NULL, ...) {
  NextMethod(df = test_df(x, df))
}
# nolint end

# The statistics of a diagnosis, or of the fit without some rows.
fit_of <- function(x, what) {
  if (inherits(x, "hatstand")) {
    return(x)
  }
  if (is.null(x[["fits"]])) abort(what, "() takes only a result of diagnose() or without().")
  if (is.null(x[["refit"]])) {
    abort("This was saved without the refit's statistics, which ", what, "() needs. Ask again.")
  }
  x[["refit"]]
}

#' @export
nobs.hatstand_text <- function(object, ...) as.integer(fit_of(object, "nobs")$statistics[["n"]])

#' @rdname generics
#' @export
df.residual.hatstand <- function(object, ...) {
  as.integer(fit_of(object, "df.residual")$statistics[["df_residual"]])
}

#' @rdname generics
#' @export
deviance.hatstand <- function(object, ...) {
  fit <- fit_of(object, "deviance")
  if (!is.null(fit[["anova"]])) {
    return(fit$anova$sum_squares[2])
  }
  if (is_linear(fit)) sigma(object)^2 * df.residual(object) else fit$statistics[["deviance"]]
}

is_linear <- function(fit) "sigma" %in% names(fit$statistics)

#' @rdname generics
#' @export
sigma.hatstand <- function(object, ...) {
  fit <- fit_of(object, "sigma")
  if (is_linear(fit)) {
    return(fit$statistics[["sigma"]])
  }
  # As the running R has it for a glm: a newer one takes the dispersion, and an older the deviance.
  newer <- !is.null(utils::getS3method("sigma", "glm", optional = TRUE))
  sqrt(if (newer) fit$statistics[["dispersion"]] else deviance(object) / df.residual(object))
}

#' @rdname generics
#' @export
logLik.hatstand <- function(object, ...) {
  figures <- likelihood_of(object, "logLik")
  if (is.na(figures$logLik)) {
    abort(
      "This fit has no likelihood: its family is a quasi one, it has instruments, or it could not ",
      "be refitted."
    )
  }
  parameters <- round(figures$AIC / 2 + figures$logLik)
  structure(figures$logLik, nobs = nobs(object), df = parameters, class = "logLik")
}

# By broom's names. A glm that the user fitted keeps its own.
likelihood_of <- function(x, what) {
  figures <- if (!inherits(x, "hatstand")) {
    fit_of(x, what)$likelihood
  } else if (is.null(model_of(x)$glm$glance)) {
    ask(model_of(x), "likelihood")$likelihood
  } else {
    return(x$model$glm$glance)
  }
  names <- c(
    null.deviance = "null_deviance", df.null = "df_null", logLik = "log_likelihood", AIC = "aic",
    BIC = "bic"
  )
  lapply(names, function(name) as_na(c(figures[[name]], NA_real_)[1]))
}

#' @rdname generics
#' @export
weights.hatstand <- function(object, ...) {
  passed_on(character(), ...)
  model <- model_of(object)
  arrays <- model$arrays
  weights <- if (is.null(arrays$prior_weights)) arrays[["weights"]] else arrays$prior_weights
  if (!is.null(model$glm$glance) && is.null(arrays$prior_weights)) {
    abort("With a family of your own, a diagnosis keeps no prior weights. Ask the glm for them.")
  }
  if (is.null(weights)) weights <- rep(1, nrow(model$frame))
  if (!is.null(arrays$failures)) weights <- weights * (arrays$y + arrays$failures)
  stats::setNames(restore_omitted(weights, model), model$labels)[rows_like_r(object, TRUE)]
}

#' @export
formula.hatstand <- function(x, ...) stats::as.formula(model_of(x)$settings$title, parent.frame())

#' @export
model.frame.hatstand <- function(formula, ...) {
  no_more(...)
  copied(model_of(formula)$frame)
}

#' @export
case.names.hatstand <- function(object, ...) as.character(object$model$labels[rows_like_r(object)])

#' @export
variable.names.hatstand <- function(object, ...) names(stats::na.omit(coef(object)))

#' @export
na.action.hatstand <- function(object, ...) {
  model <- model_of(object)
  kind <- if (model$exclude) "exclude" else "omit"
  # As for a fit, NULL says that no row was left out.
  if (length(model$omitted) > 0) {
    structure(model$omitted, names = model$labels[model$omitted], class = kind)
  }
}

#' @export
getCall.hatstand <- function(x, ...) {
  abort("A diagnosis keeps no call, and cannot be updated. Change the fit, and diagnose that.")
}

#' @export
df.residual.hatstand_text <- df.residual.hatstand

#' @export
deviance.hatstand_text <- deviance.hatstand

#' @export
sigma.hatstand_text <- sigma.hatstand

#' @export
logLik.hatstand_text <- logLik.hatstand

# R's defaults would look for a part of such a name, and return NULL.
refuse_answer <- function(object, ...) {
  abort("This is an answer about a fit, and has no rows. Give the result of diagnose().")
}

#' @export
residuals.hatstand_text <- refuse_answer

#' @export
fitted.hatstand_text <- refuse_answer

#' @export
weights.hatstand_text <- refuse_answer

#' @export
case.names.hatstand_text <- refuse_answer

#' @export
variable.names.hatstand_text <- refuse_answer

#' @export
na.action.hatstand_text <- refuse_answer

#' @export
getCall.hatstand_text <- function(x, ...) refuse_answer()

# That of without() has always been its table of both fits.
#' @export
coef.hatstand_text <- function(object, ...) {
  if (is.null(object[["coefficients"]])) refuse_answer() else object[["coefficients"]]
}

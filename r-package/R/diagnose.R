#' Find out whether a regression's conclusion holds, and which rows drive it
#'
#' @description
#' ```r
#' d <- diagnose(lm(mpg ~ wt + qsec + am, mtcars))  # or diagnose(mpg ~ wt + qsec + am, mtcars)
#' d                                # does each test survive the deletion of any one row?
#' without(d, "Chrysler Imperial")  # the fit with and without a row
#' cooks.distance(d)                # as for lm, and likewise hatvalues(d) and rstudent(d)
#' ```
#'
#' `diagnose()` returns a diagnosis of a fitted `lm`, `aov`, `glm`, `glm.nb`, `feols`, `plm`,
#' `lm_robust`, `ivreg` or `iv_robust`, or of a model that it fits from a formula. Printed, the
#' diagnosis says whether the conclusions hold, which rows deserve a look and what is amiss with the
#' model. Give it to
#' [stability()], [without()], [fragility()], [plot()][plot.hatstand], [robustness_table()] or
#' [report()] to learn more.
#'
#' `vignette("panel")` follows one analysis from the fit to the paper, and `vignette("hatstand")`
#' explains outliers, leverage and influence. Both come with a package that was built as a tarball.
#'
#' @details
#' A fitted model is refused unless its coefficients can be reproduced from its data. A `cluster`
#' that is not among its variables is taken from that data only if the fit's own rows are still
#' found there.
#'
#' A result with absorbed effects that was saved in format 2 could hold residuals of zero. It is
#' computed again from its own data when it is first used, with a message.
#'
#' In a generalized linear model the measures for each row are one-step approximations, as in R,
#' and every conclusion comes from refits. Measures without a meaning for it, such as `covratio`,
#' are refused by name.
#'
#' With instruments the model is two-stage least squares, and a deletion is exact in both stages.
#' The measures for each row are those of the \pkg{ivreg} package, with the second stage's hat
#' values. [first_stage()] says whether the instruments stay strong. There is no likelihood, `anova`
#' or `covratio`. LIML, GMM, robust `ivreg` fits and `plm` fits with instruments are refused.
#'
#' @param x A fitted model, or a formula. Factors after a bar, as in `y ~ x | firm + year`, have
#'   their effects absorbed. Instruments come last, as in \pkg{fixest}: in `y ~ w | x ~ z` and
#'   `y ~ w | firm + year | x ~ z`, `z` instruments `x`.
#' @param data,subset,weights,na.action,offset,contrasts As in [lm()].
#' @param measures The measures to compute now: names from [hatstand_info()], `"default"` (those
#'   of [influence.measures()] and the studentized residuals) or `"all"`. Any other is computed
#'   when it is asked for.
#' @param alpha The level of tests and quantiles.
#' @param tol A column is aliased when less than this share of its norm is left after the earlier
#'   columns. For a fitted model the default is the tolerance that it was fitted with.
#' @param definition For a generalized model, the residuals that `dfbeta`, `dffits`, `rstudent` and
#'   `rstandard()` are built on:
#'   `"deviance"` as in R up to 4.5, or `"pearson"` as in R from 4.6 and in statsmodels. The
#'   default is that of the running R.
#' @param family With a formula, fits a generalized linear model: a family as in [glm()], or its
#'   name, which may also be `"negative_binomial"`.
#' @param link Another link for a family that is given by its name or its function.
#' @param theta The negative binomial's theta, which stays fixed.
#' @param vcov The standard errors: `"classical"`, `"HC0"` to `"HC3"`, or with clusters `"CR0"`,
#'   `"CR1"` or `"CR3"`. The default is the fit's own, or with clusters CR1.
#' @param cluster The clusters, in one way or two: a formula such as `~firm` or `~ firm + year`,
#'   names of columns, or a value for each row.
#' @param ... Not used.
#' @return A `hatstand` object, or a named list of them if there are several responses or
#'   estimations. Its parts `coefficients`, `statistics`, `anova`, `notices` and `warnings`
#'   describe the model. It is plain R data with its own copy of the model's columns, so it can be
#'   saved with [saveRDS()]. In Jupyter, and in an HTML document by R Markdown or Quarto, it prints
#'   as HTML.
#' @seealso [accessors], [verdict()], [without()], [plot.hatstand()], [report()]
#' @examples
#' d <- diagnose(y ~ x, influence4)
#' d
#' cooks.distance(d)["21"]
#'
#' diagnose(lm(mpg ~ wt + factor(cyl), mtcars))$statistics
#' diagnose(weight ~ Time | Chick, ChickWeight, cluster = ~Chick)
#' diagnose(breaks ~ wool + tension, warpbreaks, family = poisson)
#' diagnose(mpg ~ qsec | wt ~ disp + drat, mtcars)
#' @export
diagnose <- function(x, ...) UseMethod("diagnose")

#' @export
diagnose.default <- function(x, ...) {
  if (is.data.frame(x)) abort("The formula comes first: diagnose(y ~ x, data).")
  if (inherits(x, c("gmm", "gel", "pgmm", "ivmodel"))) {
    abort(
      "LIML and GMM, as in class '", class(x)[1], "', are not offered. For two-stage least ",
      "squares, give the formula: diagnose(y ~ w | x ~ z, data)."
    )
  }
  abort(
    "diagnose() takes a formula, or a model fitted by lm(), aov(), glm(), feols(), plm(), ",
    "lm_robust(), ivreg() or iv_robust(). It cannot take class '", class(x)[1],
    "': least-squares deletion formulas would give wrong numbers for it."
  )
}

#' @rdname diagnose
#' @export
diagnose.formula <- function(x, data, subset, weights,
                             na.action = getOption("na.action"), # nolint: object_name_linter.
                             offset, contrasts = NULL, measures = "default", alpha = 0.05,
                             tol = 1e-7, vcov = NULL, cluster = NULL, family = NULL, link = NULL,
                             theta = NULL, definition = NULL, ...) {
  no_more(...)
  ensure_jvm() # Java warms up while R builds the frame.
  settings <- c(list(alpha = alpha, tol = tol), given_family(family, link, theta, definition))
  clusters <- cluster_ways(cluster, substitute(cluster))
  if (missing(data)) data <- NULL
  call <- match.call()
  caller <- parent.frame()
  models <- unless_too_deep({
    read <- read_formula(split_instruments(x, data), data, call, clusters, na.action, caller)
    formula_models(read, contrasts, settings)
  })
  run_models(lapply(models, with_levels, read$effects, read$clusters, vcov), measures)
}

#' @rdname diagnose
#' @export
diagnose.lm <- function(x, measures = "default", alpha = 0.05, tol = x$qr$tol,
                        vcov = NULL, cluster = NULL, ...) {
  if (!all(class(x) %in% c("lm", "aov", "mlm", "maov", "manova"))) diagnose.default(x)
  no_more(...)
  frame <- fitted_frame(x)
  columns <- predictors(attr(frame, "terms"), frame, x$contrasts)
  models <- linear_models(frame, columns, list(alpha = alpha, tol = tol), fitted_source(x, frame))
  run_fitted(models, x, tol, vcov, cluster_ways(cluster, substitute(cluster)), measures)
}

#' @rdname diagnose
#' @export
diagnose.glm <- function(x, measures = "default", alpha = 0.05, tol = x$qr$tol,
                         definition = NULL, vcov = NULL, cluster = NULL, ...) {
  if (!identical(setdiff(class(x), "negbin"), c("glm", "lm"))) diagnose.default(x)
  no_more(...)
  if (is.null(definition)) definition <- usual_definition()
  model <- glm_model(x, definition, list(alpha = alpha, tol = tol))
  run_fitted(list(model), x, tol, vcov, cluster_ways(cluster, substitute(cluster)), measures)
}

#' @rdname diagnose
#' @export
diagnose.ivreg <- function(x, measures = "default", alpha = 0.05, tol = 1e-7,
                           vcov = NULL, cluster = NULL, ...) {
  if (inherits(x, "rivreg")) {
    abort("ivreg()'s method \"", x$method, "\" is not offered: only two-stage least squares is.")
  }
  if (!identical(class(x), "ivreg")) diagnose.default(x)
  no_more(...)
  ways <- cluster_ways(cluster, substitute(cluster))
  run_models(list(ivreg_model(x, list(alpha = alpha, tol = tol), vcov, ways)), measures)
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
  model$digest <- attr(reply, "digest")
  for (text in reply$warnings$text) warning(text, call. = FALSE)
  new_result(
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
    "hatstand"
  )
}

#' @importFrom generics augment
#' @export
generics::augment

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

as_tidy <- function(columns) {
  columns <- copied(columns)
  if (requireNamespace("tibble", quietly = TRUE)) {
    return(tibble::as_tibble(columns))
  }
  structure(columns, row.names = seq_len(NROW(columns[[1]])), class = "data.frame")
}

#' Tidy a diagnosis, with broom's column names
#'
#' Rows stay aligned with the data: under `na.exclude` the incomplete rows are kept, and so are rows
#' of weight zero. Their undefined values are `NA`, never 0.
#'
#' @param x A result of [diagnose()]. `tidy()` and `glance()` also take that of [without()], and
#'   then describe the fit without the rows.
#' @param data The data to add columns to; by default, the model's own variables. Its rows are
#'   matched by name, or else by position, and the match is checked against the model's variables.
#'   Rows that the model never had get `NA`, and columns from an earlier `augment()` are replaced.
#' @param conf.int,conf.level Whether to add confidence intervals, and their level. For a
#'   generalized linear model they are Wald intervals.
#' @param exponentiate Whether to give the exponential of the estimates and their intervals, such as
#'   odds ratios. As in \pkg{broom}, the standard errors stay those of the coefficients.
#' @param ... Not used. `tidy()` ignores other packages' arguments, as described in [generics].
#' @return A tibble, or a data frame if \pkg{tibble} is not installed. The F test in `glance()` is
#'   the classical one of all terms and effects, whatever the errors. For a test under those, give
#'   `joint` to [stability()]. With instruments it has neither that test nor a likelihood.
#' @examples
#' d <- diagnose(Ozone ~ Wind, airquality, na.action = na.exclude)
#' augment(d, airquality)
#' tidy(d, conf.int = TRUE)
#' glance(d)
#' @name tidiers
#' @export
augment.hatstand <- function(x, data = NULL, ...) {
  no_more(...)
  model <- model_of(x)
  if (is.null(data)) {
    data <- model$frame
    rows <- frame_rows(model)
    if (model$exclude) {
      data <- data[match(seq_along(model$labels), rows), , drop = FALSE]
      rows <- seq_along(model$labels)
    }
    keys <- model$labels[rows]
  } else {
    if (!is.data.frame(data)) abort("data must be a data frame, not class '", class(data)[1], "'.")
    rows <- rows_of_data(x, data)
    keys <- if (anyNA(rows)) row_keys(data) else model$labels[rows]
  }
  columns <- as.list(data)
  if (!identical(keys, seq_along(rows)) && !".rownames" %in% names(data)) {
    columns <- c(list(.rownames = as.character(keys)), columns)
  }
  added <- lapply(augmented_columns(x), function(values) as_na(values)[rows])
  columns[names(added)] <- added
  as_tidy(columns)
}

augmented_columns <- function(d) {
  wanted <- c(
    .fitted = "fitted", .resid = "residual", .hat = "hat", .sigma = "sigma_deleted",
    .cooksd = "cooks_distance", .std.resid = "rstandard"
  )
  own <- list()
  if (!is.null(d$model$glm)) {
    own <- stats::setNames(
      glm_columns(d$model)[c("linear_predictor", "deviance")], names(wanted)[1:2]
    )
    wanted <- wanted[-(1:2)]
  }
  c(own, stats::setNames(raw_measures(d, unname(wanted)), names(wanted)))
}

#' @rdname tidiers
#' @export
tidy.hatstand <- function(x,
                          conf.int = FALSE, conf.level = 0.95, # nolint: object_name_linter.
                          exponentiate = FALSE, ...) {
  passed_on(c("conf.int", "conf.level", "exponentiate"), ...)
  fit <- fit_of(x, "tidy")
  columns <- stats::setNames(as.list(fit$coefficients), chartr("_", ".", names(fit$coefficients)))
  if (conf.int) columns[c("conf.low", "conf.high")] <- intervals_of(x, conf.level)[c("low", "high")]
  if (exponentiate) {
    scaled <- intersect(c("estimate", "conf.low", "conf.high"), names(columns))
    columns[scaled] <- lapply(columns[scaled], exp)
  }
  columns[-1] <- lapply(columns[-1], as_na)
  as_tidy(columns)
}

#' @rdname tidiers
#' @export
glance.hatstand <- function(x, ...) {
  fit <- fit_of(x, "glance")
  last <- list(deviance = deviance(x), df.residual = df.residual(x), nobs = nobs(x))
  if (!is_linear(fit)) {
    return(as_tidy(c(likelihood_of(x, "glance"), last)))
  }
  statistics <- as.list(fit$statistics)
  first <- list(
    r.squared = statistics$r_squared, adj.r.squared = statistics$adj_r_squared,
    sigma = statistics$sigma
  )
  # With instruments the sums of squares do not add up, and there is no likelihood.
  tests <- if (!is.null(fit[["anova"]])) {
    test <- list(statistic = fit$anova$statistic, p.value = fit$anova$p_value, df = fit$anova$df)
    c(lapply(test, `[`, 1), likelihood_of(x, "glance")[c("logLik", "AIC", "BIC")])
  }
  as_tidy(c(first, tests, last))
}

#' @export
tidy.hatstand_text <- tidy.hatstand

#' @export
glance.hatstand_text <- glance.hatstand

# nolint start: object_name_linter. The generic is modelsummary's.
# Without these lines a column of its table would look like a model without effects or clusters.
#' @exportS3Method modelsummary::glance_custom
glance_custom.hatstand <- function(x, ...) {
  fit <- fit_of(x, "glance")
  if (inherits(x, "hatstand")) {
    fit <- c(fit["statistics"], ask(x$model, "intervals"), absorb = list(x$model$settings$absorb))
  }
  lines <- list(vcov.type = fit$errors$text)
  lines[sprintf("FE: %s", fit$absorb)] <- "X"
  if (length(fit$absorb) > 0) lines$r2.within <- as.list(fit$statistics)[["within_r_squared"]]
  list2DF(lines)
}

#' @exportS3Method modelsummary::glance_custom
glance_custom.hatstand_text <- glance_custom.hatstand
# nolint end

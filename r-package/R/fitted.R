# Reads fitted lm, glm and ivreg objects.

# A fit made with model = FALSE is rebuilt from data that may have changed since.
fitted_frame <- function(fit, fitter = class(fit)[1]) {
  frame <- stats::model.frame(fit)
  attr(frame, "hidden") <- hidden_variables(frame, fitted_data(fit), again = TRUE)
  wide <- names(Filter(is_integer64, frame))
  if (length(wide) > 0) {
    abort(
      "'", wide[1], "' is an integer64, which ", fitter, "() reads as other numbers, so ",
      "the fit itself is wrong. Convert the column with as.numeric() and fit again."
    )
  }
  if (is.null(fit$model)) {
    x <- stats::model.matrix(stats::terms(fit), frame, fit$contrasts)
    beta <- replace(fit$coefficients, is.na(fit$coefficients), 0)
    linear <- x %*% beta + if (is.null(fit$offset)) 0 else fit$offset
    unchanged <- if (inherits(fit, "glm")) {
      is_same(linear, fit$linear.predictors)
    } else {
      is_same(linear, fit$fitted.values) && has_response(frame, fit)
    }
    same_weights <- inherits(fit, "glm") || is_same(stats::model.weights(frame), fit$weights)
    if (!unchanged || !same_weights) abort(data_changed)
  }
  copied(frame)
}

data_changed <- "The data has changed since this model was fitted. Fit it again."

is_same <- function(a, b) isTRUE(all.equal(c(a), c(b), check.attributes = FALSE, tolerance = 1e-6))

has_response <- function(frame, fit) is_same(frame[[1]] + 0, fit$fitted.values + fit$residuals)

# AER and ivreg have rival methods for one class, so none is called. The frame is found as an lm's.
ivreg_model <- function(fit, settings, vcov, ways) {
  terms <- if (is.null(fit$model)) fit$terms$full else attr(fit$model, "terms")
  plain <- structure(list(call = fit$call, terms = terms, model = fit$model), class = "lm")
  plain$model <- stats::model.frame(plain)
  if (is.null(fit$model) && !has_response(plain$model, fit)) abort(data_changed)
  frame <- fitted_frame(plain, "ivreg")
  if (NCOL(frame[[1]]) > 1) abort("This model has several responses. Diagnose one at a time.")
  read <- list(
    frame = frame, source = fitted_source(plain, frame),
    two_parts = if (!is.null(fit$terms$instruments)) fit$terms
  )
  if (!is.null(fit$offset) && is.null(fit$method)) {
    settings$notice <- "AER's ivreg() can leave the offset in its residuals. Here it is taken off."
  }
  contrasts <- c(fit$contrasts$regressors, fit$contrasts$instruments)
  model <- formula_models(read, contrasts[unique(names(contrasts))], settings)[[1]]
  errors <- if (is.null(vcov) && length(ways) == 0) fit$sigma * sqrt(diag(fit$cov.unscaled))
  p_values <- if (!is.null(errors)) {
    2 * stats::pt(-abs(fit$coefficients[names(errors)] / errors), fit$df.residual)
  }
  model <- with_own_fit(
    model, list(fit$coefficients, errors, p_values),
    "The fit or its data may have been changed since ivreg() made it: fit it again.",
    by_name = TRUE
  )
  find <- function(evaluate) find_fitted_rows(plain, model, evaluate)
  with_levels(model, list(), fitted_clusters(ways, model, environment(terms), find), vcov)
}

glm_model <- function(fit, definition, settings) {
  frame <- fitted_frame(fit)
  unpadded <- fit
  unpadded$na.action <- NULL
  unpadded$y <- observed_response(unpadded)
  settings <- c(settings, list(
    definition = definition,
    dispersion = suppressWarnings(summary(fit))$dispersion,
    fixed_dispersion = has_unit_dispersion(fit$family) || inherits(fit, "negbin") ||
      isTRUE(is.finite(fit$family$dispersion)),
    studentized = inherits(fit, "negbin"),
    converged = fit$converged,
    coefficient = unname(fit$coefficients)
  ))
  model <- new_model(
    frame, predictors(stats::terms(fit), frame, fit$contrasts),
    fit$linear.predictors + fit$residuals, settings, fitted_source(fit, frame),
    fit$weights, copied(fit$offset)
  )
  for (type in c("deviance", "pearson")) {
    model$arrays[[type]] <- unname(stats::residuals(unpadded, type = type))
  }
  model$arrays$mean <- unname(fit$fitted.values)
  model$arrays$observed <- unpadded$y
  family <- family_settings(fit$family)
  # quasi() allows zeros with the variances of the gamma and the inverse Gaussian.
  if (!is.null(family) && (
    !grepl("gamma|inverse", family$family) || all(model$arrays$observed > 0)
  )) {
    model$settings <- c(model$settings, family)
    model$arrays$prior_weights <- copied(as.double(fit$prior.weights))
  }
  model$glm <- list(
    linear_predictors = unname(fit$linear.predictors),
    glance = list(
      null.deviance = fit$null.deviance, df.null = fit$df.null,
      logLik = as.numeric(stats::logLik(fit)), AIC = stats::AIC(fit), BIC = stats::BIC(fit)
    )
  )
  model
}

# A fit made with y = FALSE gives its response only up to rounding. Separation needs true zeros, and
# a share just outside 0 and 1 has no deviance.
observed_response <- function(fit) {
  if (!is.null(fit$y)) {
    return(copied(as.double(fit$y)))
  }
  y <- unname(fit$fitted.values + stats::residuals(fit, "response"))
  ifelse(abs(y - round(y)) < 1e-12 * fit$fitted.values, round(y), y)
}

# The data is looked up only if that cannot run any of the user's code again.
fitted_source <- function(fit, frame) {
  if (is.null(fit$call$subset)) {
    return(NULL)
  }
  data <- fitted_data(fit)
  if (is.null(fit$call$data) || is.data.frame(data)) source_labels(frame, data)
}

# The fit's data as it is now, if that can be had without running the user's code.
fitted_data <- function(fit) {
  if (is.null(fit[["data"]]) && is.name(fit$call$data)) {
    return(get0(as.character(fit$call$data), environment(stats::terms(fit))))
  }
  fit[["data"]]
}

# Diagnoses an lm's or a glm's models. Another tol asks for another fit than its own.
run_fitted <- function(models, fit, tol, vcov, ways, measures) {
  if (inherits(fit, "aov")) class(fit) <- intersect(c("mlm", "lm"), class(fit))
  own <- identical(tol, fit$qr$tol)
  tables <- if (own && !is.null(fit$qr) && is.null(vcov) && length(ways) == 0) own_tables(fit)
  remedy <- paste(
    "The fit may have been changed, stopped early or stopped at a boundary: fit it again, for a",
    "glm with control = list(epsilon = 1e-12) or another link."
  )
  run_models(measures = measures, Map(function(model, j) {
    find <- function(evaluate) find_fitted_rows(fit, model, evaluate)
    clusters <- fitted_clusters(ways, model, environment(stats::terms(fit)), find)
    numbers <- list(as.matrix(fit$coefficients)[, j], tables[[j]][, 2], tables[[j]][, 4])
    with_levels(if (own) with_own_fit(model, numbers, remedy) else model, list(), clusters, vcov)
  }, models, seq_along(models)))
}

# Adds a fit's own coefficients, errors and p values, which Java must reproduce.
with_own_fit <- function(model, numbers, remedy, by_name = FALSE) {
  if (by_name) numbers <- lapply(numbers, `[`, c(model$settings$add_intercept, model$settings$name))
  names(numbers) <- c("own_coefficient", "own_std_error", "own_p_value")
  model$settings <- c(model$settings, lapply(numbers, unname), own_remedy = remedy)
  model
}

# For each response, the summary's line for each column. It has none for the aliased ones.
own_tables <- function(fit) {
  summaries <- suppressWarnings(summary(fit))
  estimated <- !is.na(as.matrix(fit$coefficients)[, 1])
  lapply(if (inherits(fit, "mlm")) summaries else list(summaries), function(one) {
    unname(stats::coef(one))[replace(cumsum(estimated), !estimated, NA), , drop = FALSE]
  })
}

# Reads fitted lm and glm objects.

# A fit made with model = FALSE is rebuilt from data that may have changed since.
fitted_frame <- function(fit) {
  frame <- stats::model.frame(fit)
  wide <- names(Filter(is_integer64, frame))
  if (length(wide) > 0) {
    abort(
      "'", wide[1], "' is an integer64, which ", class(fit)[1], "() reads as other numbers, so ",
      "the fit itself is wrong. Convert the column with as.numeric() and fit again."
    )
  }
  if (is.null(fit$model)) {
    x <- stats::model.matrix(stats::terms(fit), frame, fit$contrasts)
    beta <- replace(fit$coefficients, is.na(fit$coefficients), 0)
    same <- function(a, b) isTRUE(all.equal(c(a), c(b), check.attributes = FALSE, tolerance = 1e-6))
    linear <- x %*% beta + if (is.null(fit$offset)) 0 else fit$offset
    unchanged <- if (inherits(fit, "glm")) {
      same(linear, fit$linear.predictors)
    } else {
      same(linear, fit$fitted.values) && same(frame[[1]] + 0, fit$fitted.values + fit$residuals)
    }
    same_weights <- inherits(fit, "glm") || same(stats::model.weights(frame), fit$weights)
    if (!unchanged || !same_weights) {
      abort("The data has changed since this model was fitted. Fit it again.")
    }
  }
  copied(frame)
}

glm_model <- function(fit, definition, settings) {
  frame <- fitted_frame(fit)
  terms <- stats::terms(fit)
  unpadded <- fit
  unpadded$na.action <- NULL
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
    frame, terms, predictors(terms, frame, fit$contrasts),
    fit$linear.predictors + fit$residuals, fit$weights, copied(fit$offset), settings,
    fitted_source(fit, frame)
  )
  for (type in c("deviance", "pearson")) {
    model$arrays[[type]] <- unname(stats::residuals(unpadded, type = type))
  }
  model$arrays$mean <- unname(fit$fitted.values)
  model$arrays$observed <- observed_response(unpadded)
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

# A fit made with y = FALSE gives its response only up to rounding, and separation needs true zeros.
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
  data <- fit[["data"]]
  if (is.null(data) && is.name(fit$call$data)) {
    data <- get0(as.character(fit$call$data), environment(stats::terms(fit)))
  }
  if (is.null(fit$call$data) || is.data.frame(data)) source_labels(frame, data)
}

# Adds the fit's own numbers, which Java must reproduce. Another tol asks for another fit.
with_own_fit <- function(models, fit, tol) {
  if (!identical(tol, fit$qr$tol)) {
    return(models)
  }
  if (inherits(fit, "aov")) class(fit) <- intersect(c("mlm", "lm"), class(fit))
  coefficients <- as.matrix(fit$coefficients)
  tables <- if (!is.null(fit$qr)) own_tables(fit)
  Map(function(model, j) {
    model$settings$own_coefficient <- unname(coefficients[, j])
    model$settings$own_std_error <- tables[[j]][, 2]
    model$settings$own_p_value <- tables[[j]][, 4]
    model$settings$own_remedy <- paste(
      "The fit may have been changed, stopped early or stopped at a boundary: fit it again, for a",
      "glm with control = list(epsilon = 1e-12) or another link."
    )
    model
  }, models, seq_along(models))
}

# For each response, the summary's line for each column. It has none for the aliased ones.
own_tables <- function(fit) {
  summaries <- suppressWarnings(summary(fit))
  estimated <- !is.na(as.matrix(fit$coefficients)[, 1])
  lapply(if (inherits(fit, "mlm")) summaries else list(summaries), function(one) {
    unname(stats::coef(one))[replace(cumsum(estimated), !estimated, NA), , drop = FALSE]
  })
}

# Gives a fitted model other standard errors than its own, which then need not be reproduced.
with_errors <- function(model, fit, vcov, ways) {
  if (!is.null(vcov) || length(ways) > 0) model$settings[c("own_std_error", "own_p_value")] <- NULL
  find <- function(evaluate) find_fitted_rows(fit, model, evaluate)
  clusters <- fitted_clusters(ways, model, environment(stats::terms(fit)), find)
  with_levels(model, list(), clusters, vcov)
}

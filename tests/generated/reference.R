# The judge's side: lm, glm and sandwich, with a dummy for every effect and a refit for every
# deletion. It shares no code with the package.

crossed <- function(text, data) interaction(data[strsplit(text, ":")[[1]]], drop = TRUE)

# The columns of the exogenous terms and some `others`.
stage_columns <- function(case, frame, others) {
  terms <- stats::terms(sum_formula(case, others))
  # Beside effects we code the factors as with an intercept, and other programs as typed.
  if (length(case$effects) > 0 && case$route == "formula") attr(terms, "intercept") <- 1L
  x <- stats::model.matrix(terms, frame)
  if (length(case$effects) > 0) x[, attr(x, "assign") > 0, drop = FALSE] else x
}

# The rows that are fitted, with the effects' dummies first, so that lm drops an absorbed slope.
dense_model <- function(case) {
  data <- case$data
  formula <- sum_formula(case, case$endogenous, case$instruments)
  frame <- stats::model.frame(formula, data, na.action = stats::na.pass)
  terms <- attr(frame, "terms")
  others <- c(unlist(strsplit(c("key", case$effects), ":")), case$cluster, case$weights)
  complete <- stats::complete.cases(frame, data[others])
  if (!is.null(case$subset)) complete <- complete & eval(str2lang(case$subset), data)
  frame <- structure(droplevels(frame[complete, , drop = FALSE]), terms = terms)
  x <- regressors(case, frame)
  x <- x[, order(colnames(x) %in% case$left_out), drop = FALSE]
  w <- if (is.null(case$weights)) rep(1, sum(complete)) else data$w[complete]
  data <- data[complete, ][w > 0, ]
  effects <- lapply(case$effects, crossed, data)
  dummies <- lapply(effects, function(f) outer(as.integer(f), seq_len(nlevels(f)), "==") + 0)
  offset <- if (is.null(stats::model.offset(frame))) 0 * w else stats::model.offset(frame)
  model <- list(
    data = data, effects = effects, clusters = lapply(case$cluster, crossed, data),
    z = do.call(cbind, c(dummies, list(x[w > 0, , drop = FALSE]))), terms = colnames(x),
    y = as.matrix(frame[[1]] + 0)[w > 0, , drop = FALSE], w = w[w > 0], offset = offset[w > 0],
    family = if (!is.null(case$family)) eval(family_call(case)), vcov = case$vcov,
    route = case$route,
    unit_dispersion = case$route %in% c("glm.nb", "command line") ||
      isTRUE(case$family %in% c("binomial", "poisson")),
    constant = any(vapply(frame[w > 0, ], function(v) !is.numeric(v) && all(v == v[1]), NA))
  )
  independent <- qr(sqrt(model$w) * model$z)
  kept <- sort(independent$pivot[seq_len(independent$rank)])
  model$slopes <- match(ncol(model$z) - ncol(x) + seq_len(ncol(x)), kept)
  model$z <- unname(model$z[, kept, drop = FALSE])
  if (!is.null(case$endogenous)) {
    instruments <- stage_columns(case, frame, case$instruments)[w > 0, , drop = FALSE]
    model$first <- first_model(model, dummies, instruments)
    model$endogenous <- c(stats::na.omit(model$slopes[grepl(endogenous_names, model$terms)]))
  }
  model
}

tightly <- list(epsilon = 1e-14, maxit = 200)

# The fit as an object, which R's own diagnostics and sandwich take.
fit_object <- function(model, start = NULL, restarts = 30) {
  if (!is.null(model$first)) {
    return(second_stage_object(model))
  }
  y <- drop(model$y)
  z <- model$z
  if (is.null(model$family)) {
    return(stats::lm(y ~ 0 + z, weights = model$w, offset = model$offset))
  }
  fit <- stats::glm(
    y ~ 0 + z, model$family,
    weights = model$w, offset = model$offset, start = start, epsilon = 1e-12, maxit = 200
  )
  # R's functions go by these names to take a negative binomial's dispersion as 1.
  if (model$route == "glm.nb") class(fit) <- c("negbin", class(fit))
  if (model$route == "command line") fit$family$family <- "poisson"
  # glm() keeps the weights of its last step but one, and stops early if the deviance is small.
  settled <- !is.null(start) && max(abs(z %*% (stats::coef(fit) - start))) < 1e-8
  if (restarts == 0 || isTRUE(settled)) fit else fit_object(model, stats::coef(fit), restarts - 1)
}

# Whether a generalized fit found an optimum that is finite and inside the family's range.
is_interior <- function(fit, y) {
  mu <- fit$fitted.values
  bounded <- grepl("binomial$", fit$family$family)
  fit$converged && !fit$boundary && all(mu > 1e-7 * mean(y)) && (!bounded || all(mu < 1 - 1e-7))
}

# Returns NULL if a generalized fit finds no interior optimum.
fit_rows <- function(model, rows) {
  if (!is.null(model$first)) {
    return(two_stages(model, rows))
  }
  z <- model$z[rows, , drop = FALSE]
  y <- drop(model$y[rows, , drop = FALSE])
  w <- model$w[rows]
  if (is.null(model$family)) {
    return(stats::lm.wfit(z, y, w, model$offset[rows]))
  }
  rank <- qr(sqrt(w) * z)
  kept <- sort(rank$pivot[seq_len(rank$rank)])
  step <- function(eta) {
    stats::glm.fit(
      z[, kept, drop = FALSE], y, w,
      etastart = eta, offset = model$offset[rows], family = model$family, control = tightly
    )
  }
  fit <- tryCatch(step(step(model$eta[rows])$linear.predictors), error = function(failed) NULL)
  if (!is.null(fit) && is_interior(fit, fit$y)) {
    # A variance that overflows gives a weight of zero, but its row still counts.
    weights <- pmax(fit$weights, 1e-100)
    stats::lm.wfit(z, fit$linear.predictors + fit$residuals, weights, model$offset[rows])
  }
}

# The coefficients, with NA for each that the rows do not identify. It is NULL where that is a close
# call: if a column is only nearly aliased, as a year's square in a short panel, or if what a
# coefficient lacks is nothing beside its standard error.
identified <- function(fit, z) {
  if (!is.null(fit[["z"]])) z <- sqrt(fit$weights) * fit$z
  estimate <- unname(fit$coefficients)
  if (fit$rank < length(estimate)) {
    first <- seq_len(fit$rank)
    r <- qr.R(fit$qr)[first, , drop = FALSE]
    norms <- sqrt(colSums(z^2))[fit$qr$pivot]
    inverse <- backsolve(r[, first, drop = FALSE], diag(fit$rank))
    parts <- abs(inverse %*% r[, -first, drop = FALSE])
    beyond <- function(parts, share) rowSums(sweep(parts, 2, share * norms[-first], ">")) > 0
    involved <- beyond(parts * norms[first], 1e-6)
    slight <- involved & !beyond(parts / sqrt(rowSums(inverse^2)), 1e-5)
    if (any(slight) || qr(z, 1e-10)$rank > fit$rank) {
      return(NULL)
    }
    estimate[fit$qr$pivot[first][involved]] <- NA
  }
  estimate
}

# n, K and G as the manual counts them for CR1: without singletons or effects nested in clusters.
cr1_counts <- function(model, rows, rank) {
  seen <- function(f) length(unique(f[rows]))
  all <- length(rows)
  repeat {
    alone <- Reduce(`|`, lapply(model$effects, function(f) tabulate(f[rows])[f[rows]] == 1), FALSE)
    if (!any(alone)) break
    rows <- rows[!alone]
  }
  nested <- vapply(model$effects, function(f) {
    any(vapply(model$clusters, function(g) seen(paste(f, g)) == seen(f), NA))
  }, NA)
  levels <- vapply(model$effects, seen, 0)
  k <- rank - (all - length(rows)) - sum(levels[nested] - 1)
  g <- min(vapply(model$clusters, seen, 0))
  list(n = length(rows), k = k, levels = levels, nested = nested, g = g)
}

# What multiplies the plain sandwich, and the degrees of freedom of the test.
small_sample <- function(model, rows, fit) {
  n <- length(rows)
  if (model$vcov == "CR1") {
    counts <- cr1_counts(model, rows, fit$rank)
    if (sum(counts$nested) > 1) {
      slopes <- sum(!is.na(fit$coefficients[stats::na.omit(model$slopes)]))
      counts$k <- slopes + 1 + sum(counts$levels[!counts$nested] - 1)
    }
    factor <- counts$g / (counts$g - 1) * (counts$n - 1) / (counts$n - counts$k)
    return(list(factor = factor, df = counts$g - 1))
  }
  clusters <- vapply(model$clusters, function(g) length(unique(g[rows])), 0)
  list(
    factor = if (model$vcov == "HC1") n / (n - fit$rank) else 1,
    df = if (length(clusters) > 0) {
      min(clusters) - 1
    } else if (model$unit_dispersion) {
      Inf
    } else {
      n - fit$rank
    }
  )
}

# The variances by their formulas, which is quick enough for a refit without every row.
plain_variances <- function(model, rows, fit) {
  variances <- plain_squares(model, rows, fit, function(parts) colSums(parts^2))
  replace(rep(NA, ncol(model$z)), fit$qr$pivot[seq_len(fit$rank)], variances)
}

# In the order of the fit's pivot. With crossprod as `square`, these are the covariances.
plain_squares <- function(model, rows, fit, square) {
  first <- seq_len(fit$rank)
  q <- qr.Q(fit$qr)[, first, drop = FALSE]
  pulls <- t(backsolve(qr.R(fit$qr)[first, first, drop = FALSE], t(q)))
  e <- sqrt(fit$weights) * fit$residuals
  free <- 1 - rowSums(q^2)
  if (model$vcov %in% c("HC2", "HC3")) {
    e <- ifelse(free < 1e-9, 0, e / abs(free)^if (model$vcov == "HC2") 0.5 else 1)
  }
  summed <- function(g) square(rowsum(pulls * e, g[rows]))
  ways <- model$clusters
  if (model$vcov == "classical") {
    square(pulls) * if (model$unit_dispersion) 1 else sum(e^2) / fit$df.residual
  } else if (length(ways) == 0) {
    square(pulls * e)
  } else if (length(ways) == 1) {
    summed(ways[[1]])
  } else {
    summed(ways[[1]]) + summed(ways[[2]]) - summed(paste(ways[[1]], ways[[2]]))
  }
}

# The full fit's covariances by stats or sandwich, before any small-sample factor.
package_covariances <- function(model, fit) {
  if (model$vcov == "classical") {
    return(stats::vcov(fit))
  }
  if (length(model$clusters) == 0) {
    return(sandwich::vcovHC(fit, sub("HC1", "HC0", model$vcov)))
  }
  sandwich::vcovCL(fit, list2DF(model$clusters), type = "HC0", cadjust = FALSE)
}

# The slopes' covariances and the degrees of freedom of their tests, or NULL if they are not known.
whole_covariance <- function(model, fit, sound) {
  rows <- seq_along(model$w)
  plain <- if (sound) {
    package_covariances(model, fit)
  } else if (model$vcov == "CR3") {
    jackknife_covariances(model, rows)
  }
  small <- small_sample(model, rows, fit)
  slopes <- model$slopes
  if (!is.null(plain)) list(matrix = small$factor * plain[slopes, slopes], df = small$df)
}

jackknife_covariances <- function(model, rows) {
  estimates <- lapply(split(rows, model$clusters[[1]][rows], drop = TRUE), function(gone) {
    rest <- setdiff(rows, gone)
    fit <- if (length(rest) > 0) fit_rows(model, rest)
    if (!is.null(fit)) identified(fit, sqrt(fit$weights) * model$z[rest, , drop = FALSE])
  })
  g <- length(estimates)
  if (all(lengths(estimates) > 0)) stats::var(do.call(rbind, estimates)) * (g - 1)^2 / g
}

jackknife_variances <- function(model, rows) {
  covariances <- jackknife_covariances(model, rows)
  if (!is.null(covariances)) diag(covariances)
}

has_freedom <- function(fit) !is.null(fit) && fit$rank > 0 && fit$df.residual >= 1

is_perfect <- function(fit, model) !model$unit_dispersion && mean(fit$residuals^2) < 1e-28

# In a perfect refit the errors are rounding, so its estimates are judged on the full fit's scale.
estimates_alone <- function(estimate, fit, model) {
  unknown <- NA * estimate
  table <- list(
    estimate = estimate, as_lm = unname(fit$coefficients), std_error = unknown, p_value = unknown,
    tested = rep(FALSE, length(estimate))
  )
  c(lapply(table, `[`, model$slopes), list(scale = model$scale))
}

# The slopes' table without some rows, or NULL if the reference cannot fit the rest. `tested` is
# false where the variance is rounding error, or the jackknife has a refit that fails.
refit <- function(model, gone = NULL, variances = NULL) {
  rows <- setdiff(seq_along(model$w), gone)
  fit <- if (length(rows) > 1) fit_rows(model, rows)
  if (!has_freedom(fit)) {
    return(NULL)
  }
  estimate <- identified(fit, sqrt(fit$weights) * model$z[rows, , drop = FALSE])
  if (is.null(estimate)) {
    return(NULL)
  }
  if (is_perfect(fit, model)) {
    return(estimates_alone(estimate, fit, model))
  }
  classical <- plain_variances(replace(model, "vcov", "classical"), rows, fit)
  if (is.null(variances)) {
    variances <- switch(model$vcov,
      classical = classical,
      CR3 = jackknife_variances(model, rows),
      plain_variances(model, rows, fit)
    )
  }
  known <- !is.null(variances)
  if (!known) variances <- NA * estimate
  # A variance of zero gives no test, and a tiny one could be rounding error or not.
  variances[which(abs(variances) < 1e-22 * classical)] <- NA
  tested <- known & !(abs(variances) < 1e-10 * classical) %in% TRUE
  small <- small_sample(model, rows, fit)
  undefined <- variances < 0 | is.na(estimate) | small$df < 1
  error <- sqrt(ifelse(undefined, NA, variances * small$factor))
  table <- list(
    estimate = estimate, as_lm = unname(fit$coefficients), std_error = unname(error),
    p_value = unname(2 * stats::pt(-abs(estimate / error), small$df)), tested = tested,
    scale = sqrt(classical)
  )
  lapply(table, `[`, model$slopes)
}

row_measures <- function(model, fit) {
  if (!is.null(model$first)) {
    return(two_stage_measures(model, fit))
  }
  # Before 4.6, R's coefficient changes point the wrong way under a falling link.
  sign <- if (is.null(model$family) || getRversion() >= "4.6") 1 else sign(model$family$mu.eta(1))
  influence <- stats::influence(fit)
  changes <- sign * unname(stats::dfbetas(fit, influence))[, model$slopes, drop = FALSE]
  c(
    list(
      hat = stats::hatvalues(fit, influence), rstudent = stats::rstudent(fit, influence),
      cooks_distance = stats::cooks.distance(fit, influence), dffits = stats::dffits(fit)
    ),
    stats::setNames(asplit(changes, 2), sprintf("dfbetas[%s]", model$terms))
  )
}

# Clustered errors need two clusters, and CR1 does not count those that hold only singletons.
is_testable <- function(model, fit) {
  fit$df.residual >= 2 && !all(is.na(model$slopes)) &&
    small_sample(model, seq_along(model$w), fit)$df >= 1 &&
    (is.null(model$family) || is_interior(fit, fit$y))
}

# Everything that the answers are held against, or NULL if the reference cannot fit the model.
reference <- function(case) {
  model <- tryCatch(dense_model(case), error = function(failed) NULL)
  fit <- tryCatch(fit_object(model), error = function(failed) NULL)
  model$eta <- fit$linear.predictors
  full <- if (!is.null(fit) && is_testable(model, fit)) refit(model)
  if (is.null(full$scale)) {
    return(NULL)
  }
  model$scale <- full$scale
  measures <- row_measures(model, fit)
  # sandwich squares the condition number, and divides by zero at a leverage of one.
  sound <- model$vcov != "CR3" && kappa(scale(model$z, FALSE)) < 1e3 && max(measures$hat) < 1 - 1e-6
  groups <- split(seq_along(model$w), model$data[[case$group]], drop = TRUE)
  gone <- order(-measures$cooks_distance)[c(1, 2, length(model$w) %/% 2)]
  without <- refit(model, gone)
  # A jackknife inside a refit for every row would take most of the run's time.
  cost <- length(model$w) * if (model$vcov == "CR3") nlevels(model$clusters[[1]]) else 1
  affordable <- cost <= if (is.null(model$family)) 400 else 100
  list(
    constant = model$constant, terms = model$terms, family = case$family, keys = model$data$key,
    measures = measures, full = full,
    sandwich = if (sound) refit(model, variances = diag(package_covariances(model, fit))),
    covariance = whole_covariance(model, fit, sound),
    gone = model$data$key[gone], without = if (!all(is.na(without$as_lm))) without,
    groups = lapply(groups, refit, model = model),
    rows = if (affordable) lapply(seq_along(model$w), refit, model = model),
    stages = if (!is.null(model$first)) first_stages(model, groups, affordable)
  )
}

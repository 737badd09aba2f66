# Models with instruments: how they are drawn, their literal two stages, and their first stage.

endogenous_names <- "(^|[:(])(treat|dose|arm)"
instrument_names <- "(^|[:(])(shift|push|pull|lot|rare)"

# Every fourth seed, so that a seed says which kind of model it replays.
has_instruments <- function(seed) seed %% 4 == 0

# The instruments are made up, and may be weak. `rare` rests on one row or two.
with_instruments <- function(case, panel) {
  data <- case$data
  n <- nrow(data)
  noise <- function() stats::rnorm(n)
  data[c("shift", "push", "pull")] <- list(noise(), exp(noise() / 2), noise())
  data$lot <- sample(rep_len(c("a", "b", "c"), n))
  data$rare <- as.numeric(seq_len(n) %in% pick(seq_len(n), pick(1:2)))
  strength <- pick(c(2, 0.7, 0.2), prob = 3:1)
  confounder <- noise() + rank(data[[panel$outcomes[1]]]) / n
  moved <- data$shift + (data$lot == "b") + 2 * data$rare
  data$treat <- exp((strength * moved + confounder) / 4)
  data$dose <- strength * (data$push + data$pull) + confounder + noise()
  data$arm <- c("low", "mid", "top")[1 + (data$shift + noise() / 2 > 0) + (data$pull > 0.5)]
  crossed <- c("", paste0(":", pick(c(panel$numbers, "late"))))
  stages <- pick(prob = c(5, 3, 1, 1, 1, 3, 1, 2), list(
    list("treat", "shift"), list("log(treat)", c("shift", "log(push)", "lot")),
    list("treat", "lot"), list("treat", "rare"), list("treat", c("poly(shift, 2)", "rare")),
    list(c("treat", "dose"), c("shift", "push", "pull")), list("arm", c("shift", "pull", "lot")),
    list(paste0("treat", crossed), paste0("shift", crossed))
  ))[[1]]
  case[c("data", "endogenous", "instruments")] <- c(list(data), stages)
  case$program <- pick(c("AER", "ivreg"))
  case
}

sum_formula <- function(case, ...) {
  model_formula(list(response = case$response, terms = c(case$terms, ...)))
}

two_part_formula <- function(case) {
  formula <- sum_formula(case, case$endogenous)
  formula[[3]] <- call("|", formula[[3]], sum_formula(case, case$instruments)[[3]])
  formula
}

ivreg_name <- function(case) {
  paste0(if (nzchar(system.file(package = case$program))) case$program else "AER", "::ivreg")
}

# A formula's model has the endogenous columns first, in the order of their terms.
regressors <- function(case, frame) {
  x <- stage_columns(case, frame, case$endogenous)
  first <- order(colnames(x) != "(Intercept)", !grepl(endogenous_names, colnames(x)))
  if (case$route == "formula" && !is.null(case$endogenous)) x[, first, drop = FALSE] else x
}

# The first stage as a model of least squares without a response, with the `excluded` columns last.
first_model <- function(model, dummies, columns) {
  excluded <- grepl(instrument_names, colnames(columns))
  z <- do.call(cbind, c(dummies, list(columns[, order(excluded), drop = FALSE])))
  independent <- qr(sqrt(model$w) * z)
  kept <- sort(independent$pivot[seq_len(independent$rank)])
  model[c("z", "offset")] <- list(unname(z[, kept, drop = FALSE]), 0 * model$w)
  model$slopes <- which(kept > ncol(z) - ncol(columns))
  c(model, list(excluded = which(kept > ncol(z) - sum(excluded))))
}

# Returns the second stage with the residuals of the true regressors, or NULL if the instruments do
# not identify it, or only just.
two_stages <- function(model, rows) {
  x <- projected <- model$z[rows, , drop = FALSE]
  w <- model$w[rows]
  y <- model$y[rows, 1] - model$offset[rows]
  first <- stats::lm.wfit(model$first$z[rows, , drop = FALSE], x[, model$endogenous], w)
  projected[, model$endogenous] <- first$fitted.values
  fit <- stats::lm.wfit(projected, y, w)
  if (qr(sqrt(w) * x)$rank == fit$rank && qr(sqrt(w) * projected, 1e-10)$rank == fit$rank) {
    fit$residuals <- drop(y - x %*% replace(fit$coefficients, is.na(fit$coefficients), 0))
    c(fit, list(z = projected))
  }
}

# An lm with the same coefficients, hat values and residuals, for sandwich.
second_stage_object <- function(model) {
  fit <- two_stages(model, seq_along(model$w))
  z <- fit$z
  y <- drop(z %*% fit$coefficients) + fit$residuals
  stats::lm(y ~ 0 + z, weights = model$w)
}

# As the ivreg package defines them, from a refit without each row.
two_stage_measures <- function(model, fit) {
  rows <- seq_along(model$w)
  refits <- lapply(rows, function(row) two_stages(model, rows[-row]))
  known <- vapply(refits, function(one) identical(one$rank, fit$rank), NA)
  s <- rep(NA, length(rows))
  changes <- matrix(NA, length(rows), fit$rank)
  for (row in which(known)) {
    one <- refits[[row]]
    s[row] <- sqrt(sum(one$weights * one$residuals^2) / one$df.residual)
    changes[row, ] <- fit$coefficients - one$coefficients
  }
  inverse <- backsolve(qr.R(fit$qr), diag(fit$rank))
  hat <- stats::hatvalues(fit)
  dffits <- rowSums(model$z * changes) / s / sqrt(rowSums((model$z %*% inverse)^2))
  dfbetas <- (changes / outer(s, sqrt(rowSums(inverse^2))))[, model$slopes, drop = FALSE]
  c(
    list(
      hat = hat, rstudent = sqrt(model$w) * fit$residuals / s / sqrt(1 - hat),
      cooks_distance = (s / stats::sigma(fit) * dffits)^2 / fit$rank, dffits = dffits
    ),
    stats::setNames(asplit(dfbetas, 2), sprintf("dfbetas[%s]", model$terms))
  )
}

# Wald's F of the excluded instruments for a `response`, and the effective F. They are NA where an
# instrument is lost, or the covariance is singular or not known.
first_f <- function(first, response, gone = NULL) {
  first$y <- cbind(response)
  rows <- setdiff(seq_along(first$w), gone)
  fit <- if (length(rows) > 1) fit_rows(first, rows)
  unknown <- c(f = NA, effective = NA)
  z <- sqrt(first$w[rows]) * first$z[rows, , drop = FALSE]
  b <- if (has_freedom(fit) && !is_perfect(fit, first)) identified(fit, z)[first$excluded]
  if (length(b) == 0 || anyNA(b)) {
    return(unknown)
  }
  covariance <- excluded_covariance(first, rows, fit)
  if (is.null(covariance)) {
    return(unknown)
  }
  rest <- qr.resid(qr(z[, -first$excluded, drop = FALSE]), z[, first$excluded, drop = FALSE])
  c(
    f = sum(b * solve(covariance, b)) / length(b),
    effective = sum((rest %*% b)^2) / sum(crossprod(rest) * covariance)
  )
}

excluded_covariance <- function(first, rows, fit) {
  places <- match(first$excluded, fit$qr$pivot)
  of_excluded <- function(model) {
    plain_squares(model, rows, fit, crossprod)[places, places, drop = FALSE]
  }
  small <- small_sample(first, rows, fit)
  covariance <- small$factor * if (first$vcov != "CR3") {
    of_excluded(first)
  } else {
    jackknife_covariances(first, rows)[first$excluded, first$excluded, drop = FALSE]
  }
  if (length(covariance) == 0 || !all(is.finite(covariance)) || small$df < length(places)) {
    return(NULL)
  }
  relative <- solve(of_excluded(replace(first, "vcov", "classical")), covariance)
  if (min(Re(eigen(relative)$values)) >= 1e-7) covariance
}

# For each endogenous column its F statistics, and its F without each group and perhaps each row.
first_stages <- function(model, groups, by_row) {
  q <- length(model$first$excluded)
  k <- length(model$endogenous)
  lapply(model$endogenous, function(j) {
    x <- model$z[, j]
    without <- function(units) vapply(units, function(gone) first_f(model$first, x, gone)[[1]], 0)
    # Sanderson and Windmeijer test what two stages on the other regressors leave of this one.
    others <- list(
      z = model$z[, -j, drop = FALSE], y = cbind(x), offset = 0 * x, w = model$w,
      first = model$first, endogenous = which(seq_len(ncol(model$z))[-j] %in% model$endogenous)
    )
    left <- if (k > 1) two_stages(others, seq_along(x))$residuals else x
    list(
      term = model$terms[match(j, model$slopes)], full = first_f(model$first, x),
      conditional = first_f(model$first, left)[[1]] * q / (q - k + 1),
      groups = without(groups), rows = if (by_row) without(seq_along(x))
    )
  })
}

judge_first_stage <- function(d, group, stages, tolerance) {
  tables <- list(rows = first_stage(d), groups = first_stage(d, group))
  for (stage in stages) {
    for (unit in names(tables)) {
      line <- tables[[unit]][tables[[unit]]$term == stage$term, ]
      theirs <- c(stage$full, stage$conditional)
      if (length(stages) > 1) theirs[2] <- NA
      ours <- unlist(line[c("f", "f_effective", "f_conditional")])
      expect_close("first_stage", ours, theirs, tolerance, 0.01, !is.na(theirs), names(ours))
      values <- stage[[unit]]
      if (!all(is.na(values))) {
        ours <- c(line$f_min, line$f_max)
        judge_range(paste("F over", unit), line, ours, values, !anyNA(values), tolerance, 0.01)
      }
    }
  }
  if (!anyNA(stages[[1]]$full)) "first stage"
}

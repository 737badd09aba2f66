# Two-stage least squares by literally fitting both stages with lm(), again for every deletion.
# The response and the endogenous regressors must be plain columns.

# Returns the case of one stage, which has the exogenous regressors, the effects and some others.
stage_case <- function(case, response, others) {
  parts <- formula_parts(case)
  slopes <- paste(response, "~", others, "+", parts$exogenous)
  case$formula <- paste(c(slopes, parts$effects), collapse = " | ")
  case
}

# An offset is part of the response, so a first stage has none.
first_case <- function(case, response) {
  case$formula <- gsub("\\+ offset\\(\\w+\\)", "", case$formula)
  stage_case(case, response, formula_parts(case)$instruments)
}

# The second stage has the right coefficients b. Fitted again to y - (x - xhat) b, it keeps them
# and has the residuals y - x b, so that R's and sandwich's standard errors are right too.
fit_two_stage <- function(case, data) {
  parts <- formula_parts(case)
  second <- stage_case(case, parts$response, parts$endogenous)
  data <- data[complete.cases(data[all.vars(str2lang(case$formula))]), ]
  observed <- model.matrix(fit_lm(second, data))
  names <- endogenous(case)
  data[names] <- lapply(names, function(name) fitted(fit_lm(first_case(case, name), data)))
  b <- coef(fit_lm(second, data))[names]
  left <- observed[, names, drop = FALSE] - as.matrix(data[names])
  data[[parts$response]] <- data[[parts$response]] - drop(left %*% b)
  fit <- fit_lm(second, data)
  fit$observed <- observed
  fit
}

# As R's ivreg package defines them.
two_stage_measures <- function(case, data) {
  fit <- fit_two_stage(case, data)
  x <- fit$observed
  refits <- sapply(rownames(x), simplify = FALSE, function(row) {
    fit_two_stage(case, data[rownames(data) != row, ])
  })
  deleted <- t(sapply(refits, coef))
  change <- -sweep(deleted, 2, coef(fit))
  s <- sapply(refits, sigma)
  unscaled <- summary(fit)$cov.unscaled
  unit <- sqrt(diag(unscaled))
  h <- hatvalues(fit)
  student <- weighted.residuals(fit) / (s * sqrt(1 - h))
  dffits <- rowSums(x * change) / (s * sqrt(rowSums(x %*% unscaled * x)))
  values <- list(
    hat = h, sigma_deleted = s, residual = residuals(fit), rstudent = student,
    rstandard = student * s / sigma(fit), dffits = dffits,
    p_bonferroni = pmin(2 * nobs(fit) * pt(-abs(student), fit$df.residual - 1), 1),
    cooks_distance = (s / sigma(fit))^2 * dffits^2 / fit$rank,
    coef_deleted = deleted, dfbeta = change, dfbetas = change / outer(s, unit),
    dfbetas_internal = sweep(change, 2, sigma(fit) * unit, "/")
  )
  spread_all(values, seq_len(nrow(data)))
}

# Wald's F of the excluded instruments, and Montiel Olea and Pflueger's effective F.
strength <- function(case, data, response) {
  first <- first_case(case, response)
  fit <- fit_lm(first, data)
  excluded <- colnames(instrument_matrix(case, data))
  b <- coef(fit)[excluded]
  variance <- covariance(first, fit, data)$variance[excluded, excluded]
  gram <- solve(summary(fit)$cov.unscaled[excluded, excluded])
  effective <- sum(b * gram %*% b) / sum(variance * gram)
  c(f = sum(b * solve(variance, b)) / length(b), effective = effective)
}

# Sanderson and Windmeijer's F tests the instruments on what the other endogenous regressors leave.
conditional_f <- function(case, data, name) {
  others <- setdiff(endogenous(case), name)
  parts <- formula_parts(case)
  if (length(others) > 0) {
    inner <- stage_case(case, name, "1")
    inner$formula <- paste(
      inner$formula, "|", paste(others, collapse = " + "), "~", parts$instruments
    )
    data[[name]] <- residuals(fit_two_stage(inner, data))
  }
  q <- ncol(instrument_matrix(case, data))
  strength(case, data, name)[["f"]] * q / (q - length(others))
}

first_stage_refits <- function(case, data) {
  units <- if (is.null(case$group)) seq_len(nrow(data)) else data[[case$group]]
  do.call(rbind, lapply(endogenous(case), function(name) {
    whole <- strength(case, data, name)
    f <- sapply(unique(units), function(unit) strength(case, data[units != unit, ], name)[["f"]])
    line <- data.frame(
      term = name, f = whole[["f"]],
      f_effective = if (length(endogenous(case)) == 1) whole[["effective"]] else NaN,
      f_min = min(f), f_max = max(f), f_conditional = conditional_f(case, data, name)
    )
    line[[if (is.null(case$group)) "row" else "group"]] <- unique(units)[which.min(f)]
    line
  }))
}

# Expected values from R's own functions, and from literal refits with lm().

r_measures <- function(fit, rows) {
  values <- list(
    hat = hatvalues(fit), rstandard = rstandard(fit), rstudent = rstudent(fit),
    dffits = dffits(fit), cooks_distance = cooks.distance(fit),
    dfbeta = dfbeta(fit), dfbetas = dfbetas(fit)
  )
  spread_all(modifyList(values, if (inherits(fit, "glm")) {
    list(
      rstandard = rstandard(fit, type = "deviance"),
      rstandard_pearson = rstandard(fit, type = "pearson")
    )
  } else {
    list(covratio = covratio(fit), sigma_deleted = lm.influence(fit)$sigma)
  }), rows)
}

spread_all <- function(values, rows) {
  unlist(unname(Map(spread, names(values), values, list(rows))), recursive = FALSE)
}

# R's functions give the deviance definition up to 4.5, and Pearson's from 4.6.
glm_measures <- function(fit, rows, definition) {
  own <- if (getRversion() >= "4.6.0") "pearson" else "deviance"
  other <- list(pearson = pearson_measures, deviance = deviance_measures)[[definition]]
  if (definition == own) r_measures(fit, rows) else other(fit, rows)
}

# The deviance definition puts deviance residuals into the linear model's formulas.
deviance_measures <- function(fit, rows) {
  e <- residuals(fit, "deviance")
  h <- hatvalues(fit)
  s <- sqrt((sum(e^2) - e^2 / (1 - h)) / (fit$df.residual - 1))
  unscaled <- summary(fit)$cov.unscaled
  change <- model.matrix(fit) %*% unscaled * sqrt(fit$weights) * e / (1 - h)
  williams <- sign(e) * sqrt(e^2 + h * residuals(fit, "pearson")^2 / (1 - h))
  modifyList(r_measures(fit, rows), spread_all(list(
    rstudent = if (fit$family$family %in% c("binomial", "poisson")) williams else williams / s,
    dffits = e * sqrt(h) / (s * (1 - h)),
    dfbeta = change, dfbetas = change / outer(s, sqrt(diag(unscaled)))
  ), rows))
}

# The Pearson definition is exact deletion in the model's last weighted least-squares step.
pearson_measures <- function(fit, rows) {
  x <- model.matrix(fit)
  step <- lm(fit$residuals ~ 0 + x, weights = fit$weights)
  fixed <- fit$family$family %in% c("binomial", "poisson")
  rescale <- if (fixed) lm.influence(step)$sigma else 1
  values <- r_measures(fit, rows)
  values$rstudent <- unname(rstudent(step) * rescale)
  values$dffits <- unname(dffits(step) * rescale)
  for (j in seq_len(ncol(x))) {
    values[[paste0("dfbeta[", colnames(x)[j], "]")]] <- unname(dfbeta(step)[, j])
    values[[paste0("dfbetas[", colnames(x)[j], "]")]] <- unname(dfbetas(step)[, j] * rescale)
  }
  values
}

fit_linear <- function(case, data) {
  if (is.null(endogenous(case))) fit_lm(case, data) else fit_two_stage(case, data)
}

group_refits <- function(case, data) {
  fit <- fit_linear(case, data)
  x <- model.matrix(fit) * sqrt(if (is.null(weights(fit))) 1 else weights(fit))
  groups <- factor(data[[case$group]])
  do.call(rbind, lapply(levels(groups), function(group) {
    refit <- fit_linear(case, data[groups != group, ])
    change <- coef(fit) - coef(refit)
    per_term <- list(
      coef_deleted = coef(refit), dfbeta = change,
      dfbetas = change / sigma(refit) / sqrt(diag(summary(fit)$cov.unscaled))
    )
    cells <- unlist(unname(per_term))
    names(cells) <- paste0(rep(names(per_term), each = length(change)), "[", names(change), "]")
    data.frame(
      group = group, size = sum(groups == group), leverage = sum(hatvalues(fit)[groups == group]),
      cooks_distance = sum((x %*% change)^2) / fit$rank / sigma(fit)^2,
      cdr = summary(refit)$r.squared / summary(fit)$r.squared, sigma_deleted = sigma(refit),
      t(cells),
      check.names = FALSE
    )
  }))
}

# The outliers are those of the literature; the evidence is their test against the other rows.
masked_evidence <- function(case, data) {
  rows <- unlist(case$outliers)
  clean <- fit_lm(case, data[-rows, ])
  predicted <- predict(clean, data[rows, ], se.fit = TRUE)
  residual <- design(case, data)$y[rows] - predicted$fit
  statistic <- residual / sqrt(sigma(clean)^2 + predicted$se.fit^2)
  p <- 2 * nrow(data) * pt(-abs(statistic), clean$df.residual)
  data.frame(row = rows, residual = residual, statistic = statistic, p_bonferroni = p)
}

# Tries every set of rows, from the smallest up. The refit is expected only if one set alone works.
smallest_sets <- function(case, data) {
  line <- function(rows) {
    coef(summary(fit_lm(case, data[setdiff(seq_len(nrow(data)), rows), ])))[case$term, ]
  }
  all_rows <- line(integer())
  goals <- list(
    sign = function(refit) refit[1] * all_rows[1] < 0,
    significance = function(refit) (refit[4] < 0.05) != (all_rows[4] < 0.05)
  )
  do.call(rbind, lapply(names(goals), function(goal) {
    for (size in 1:4) {
      refits <- Filter(goals[[goal]], combn(nrow(data), size, line, simplify = FALSE))
      if (length(refits) > 0) break
    }
    stopifnot(length(refits) > 0)
    refit <- if (length(refits) == 1) unname(refits[[1]]) else rep(NA_real_, 4)
    data.frame(goal = goal, size = size, estimate_without = refit[1], p_value_without = refit[4])
  }))
}

bonferroni_table <- function(fit) {
  test <- car::outlierTest(fit)
  data.frame(
    row = names(test$rstudent), rstudent = test$rstudent,
    p_value = test$p, p_bonferroni = test$bonf.p
  )
}

# What the rules of influence.measures() say about each row.
r_verdict <- function(fit) {
  marked <- influence.measures(fit)$is.inf
  data.frame(
    row = rownames(marked), high_leverage = as.numeric(marked[, "hat"]),
    influential = as.numeric(apply(marked[, colnames(marked) != "hat"], 1, any))
  )
}

# One coefficient's estimate, standard error and p value, with the errors from sandwich.
tested <- function(case, data) {
  if (!is.null(case$family)) {
    return(
      setNames(
        coef(summary(fit_glm(case, data)))[case$term, -3], c("estimate", "std_error", "p_value")
      )
    )
  }
  fit <- fit_linear(case, data)
  errors <- covariance(case, fit, data)
  estimate <- coef(fit)[[case$term]]
  error <- sqrt(errors$variance[case$term, case$term])
  c(estimate = estimate, std_error = error, p_value = 2 * pt(-abs(estimate / error), errors$df))
}

covariance <- function(case, fit, data) {
  clusters <- data[unlist(case$cluster)]
  n <- nobs(fit)
  if (length(clusters) == 0) {
    variance <- if (is.null(case$vcov)) vcov(fit) else sandwich::vcovHC(fit, case$vcov)
    df <- fit$df.residual
  } else {
    # CR1 does not count the effects of a factor that is also a cluster.
    nested <- intersect(absorbed(case), names(clusters))
    k <- fit$rank - sum(lengths(lapply(data[nested], unique)) - 1)
    df <- min(lengths(lapply(clusters, unique))) - 1
    variance <- sandwich::vcovCL(fit, clusters, type = "HC0", cadjust = FALSE) *
      (df + 1) / df * (n - 1) / (n - k)
  }
  list(variance = variance, df = df)
}

single_deletions <- function(case, data) {
  refits <- sapply(seq_len(nrow(data)), function(row) tested(case, data[-row, ]))
  data.frame(
    term = case$term, t(tested(case, data)),
    estimate_min = min(refits["estimate", ]), estimate_max = max(refits["estimate", ]),
    p_min = min(refits["p_value", ]), p_max = max(refits["p_value", ])
  )
}

# Drops the effects' own columns. Deleting a row of leverage one is undefined, whatever R prints.
for_slopes <- function(table) {
  table[table$hat > 1 - 1e-9, !names(table) %in% c("row", "hat")] <- NaN
  table[!grepl("\\[(\\(Intercept|factor)", names(table))]
}

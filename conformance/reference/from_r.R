# Expected values from R's own functions, and from literal refits with lm().

r_measures <- function(fit, rows) {
  values <- list(
    hat = hatvalues(fit), rstandard = rstandard(fit), rstudent = rstudent(fit),
    dffits = dffits(fit), cooks_distance = cooks.distance(fit),
    dfbeta = dfbeta(fit), dfbetas = dfbetas(fit)
  )
  values <- c(values, if (inherits(fit, "glm")) {
    list(rstandard_pearson = rstandard(fit, type = "pearson"))
  } else {
    list(covratio = covratio(fit), sigma_deleted = lm.influence(fit)$sigma)
  })
  unlist(unname(Map(spread, names(values), values, list(rows))), recursive = FALSE)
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

group_refits <- function(case, data) {
  fit <- fit_lm(case, data)
  x <- model.matrix(fit) * sqrt(if (is.null(weights(fit))) 1 else weights(fit))
  groups <- factor(data[[case$group]])
  do.call(rbind, lapply(levels(groups), function(group) {
    refit <- fit_lm(case, data[groups != group, ])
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

# Every measure by literally deleting the row and refitting, in exact rational arithmetic.
# It is the reference for the measures that R lacks, and wherever R's own digits give out.

suppressMessages(library(gmp))

num <- function(q) as.numeric(q)

# Roots and logarithms of rationals that may lie beyond the range of a double.
binary_exponent <- function(q) sizeinbase(numerator(q), 2) - sizeinbase(denominator(q), 2)
root <- function(q) {
  half <- binary_exponent(q) %/% 2
  sqrt(num(q / as.bigq(4)^half)) * 2^half
}
log_q <- function(q) if (abs(q - 1) < 0.5) log1p(num(q - 1)) else 2 * log(root(q))

# One Newton step, because qf has 13 digits and a ratio of neighbouring quantiles cancels seven.
f_95 <- function(df1, df2) {
  q <- qf(0.95, df1, df2)
  q + (pf(q, df1, df2, lower.tail = FALSE) - 0.05) / df(q, df1, df2)
}

# sign(a) * sqrt(a^2 / b), where 0/0 is taken as 0: a row that moves nothing has no influence.
signed <- function(a, b) if (a == 0) 0 else sign(a) * if (b == 0) Inf else root(a^2 / b)

# Gauss-Jordan elimination, which skips a column that the earlier ones determine.
eliminate <- function(gram) {
  p <- length(gram) - 1
  rows <- lapply(seq_len(p), function(j) c(gram[[j]], as.bigq(as.numeric(seq_len(p) == j))))
  kept <- integer()
  determinant <- as.bigq(1)
  for (j in seq_len(p)) {
    pivot <- rows[[j]][j]
    if (pivot == 0) next
    kept <- c(kept, j)
    determinant <- determinant * pivot
    rows[[j]] <- rows[[j]] / pivot
    for (k in setdiff(seq_len(p), j)) rows[[k]] <- rows[[k]] - rows[[k]][j] * rows[[j]]
  }
  list(
    kept = kept, determinant = determinant,
    beta = do.call(c, lapply(rows[kept], `[`, p + 1)),
    inverse = lapply(rows[kept], `[`, p + 1 + kept)
  )
}

exact_fit <- function(columns, w, centred) {
  y <- columns[[length(columns)]]
  gram <- lapply(columns, function(a) do.call(c, lapply(columns, function(b) sum(w * a * b))))
  fit <- eliminate(gram)
  fit$gram <- lapply(gram[fit$kept], `[`, fit$kept)
  fit$fitted <- Reduce(
    `+`, Map(function(j, k) columns[[j]] * fit$beta[k], fit$kept, seq_along(fit$kept))
  )
  fit$rss <- sum(w * (y - fit$fitted)^2)
  fit$sst <- sum(w * (y - if (centred) sum(w * y) / sum(w) else 0)^2)
  fit
}

form <- function(matrix, v) sum(v * do.call(c, lapply(matrix, function(row) sum(row * v))))

# What does not involve deleting the row.
fit_measures <- function(m, i) {
  full <- m$full
  w <- m$w[i]
  residual <- m$y[i] - full$fitted[i]
  away <- m$x(i) - m$means
  spread <- (m$n - 1) * sum(m$w) / m$n
  over_s <- function(divisor) if (full$rss == 0) NaN else signed(residual, divisor / w)
  list(
    fitted = num(full$fitted[i]) + m$offset[i], residual = num(residual),
    hat = num(w * form(full$inverse, m$x(i))),
    resid_normalized = over_s(full$rss), resid_standardized = over_s(full$rss / max(1, m$df)),
    mahalanobis = if (m$centred) root(spread * form(full$inverse, away)) else NaN,
    wssd = if (m$centred) num(spread * sum((full$beta * away)^2) / full$sst) else NaN
  )
}

# What needs the refit, but not s.
change_measures <- function(m, i, less) {
  change <- m$full$beta - less$beta
  explained <- 1 - m$full$rss / m$full$sst
  list(
    resid_deleted = num(m$y[i] - less$fitted[i]) * root(m$w[i]),
    sigma_deleted = if (m$df > 1) root(less$rss / (m$df - 1)) else NaN,
    cdr = if (explained == 0) NaN else num((1 - less$rss / less$sst) / explained),
    dfbeta = num(change), coef_deleted = num(less$beta),
    dfbeta_relative = num(change) / num(m$full$beta)
  )
}

# What needs s.
internal_measures <- function(m, i, less) {
  full <- m$full
  s2 <- full$rss / m$df
  h <- m$w[i] * form(full$inverse, m$x(i))
  e2 <- m$w[i] * (m$y[i] - full$fitted[i])^2
  change <- full$beta - less$beta
  shift <- form(full$gram, change)
  list(
    rstandard = signed(m$y[i] - full$fitted[i], s2 * (1 - h) / m$w[i]),
    cooks_distance = num(shift / m$p / s2),
    dffits_internal = signed(full$fitted[i] - less$fitted[i], s2 * h / m$w[i]),
    andrews_pregibon = num(less$determinant * less$rss / full$determinant / full$rss),
    hadi = num(h / (1 - h) + m$p / (1 - h) * e2 / (full$rss - e2)),
    ld_beta = m$n * log_q(1 + shift / full$rss),
    dfbetas_internal = sapply(
      seq_len(m$p), function(j) signed(change[j], s2 * full$inverse[[j]][j])
    )
  )
}

# What needs s without the row.
external_measures <- function(m, i, less) {
  full <- m$full
  s2 <- less$rss / (m$df - 1)
  w <- m$w[i]
  h <- w * form(full$inverse, m$x(i))
  change <- full$beta - less$beta
  t <- signed(m$y[i] - less$fitted[i], s2 * (1 / w + form(less$inverse, m$x(i))))
  dffits <- signed(full$fitted[i] - less$fitted[i], s2 * h / w)
  covratio <- (s2 / (full$rss / m$df))^m$p * full$determinant / less$determinant
  ratio <- (less$rss / (m$n - 1)) / (full$rss / m$n)
  distance <- function(rss) {
    if (s2 == 0) Inf else m$n * (log_q(ratio) + num(rss / full$rss / ratio - 1))
  }
  list(
    rstudent = t, p_bonferroni = min(1, 2 * m$n * pt(-abs(t), m$df - 1)), covratio = num(covratio),
    cook_weisberg = -log_q(covratio) / 2 + m$p / 2 * log(f_95(m$p, m$df) / f_95(m$p, m$df - 1)),
    ld_sigma = distance(full$rss), ld_joint = distance(full$rss + form(full$gram, change)),
    dffits = dffits, welsch = dffits * root((m$n - 1) / (1 - h)),
    atkinson = dffits * sqrt(m$df / m$p),
    dfbetas = sapply(seq_len(m$p), function(j) signed(change[j], s2 * full$inverse[[j]][j]))
  )
}

exact_row <- function(m, i) {
  if (m$missing[i]) {
    return(list(status = "missing"))
  }
  if (m$w[i] == 0) {
    fitted <- m$full$fitted[i]
    return(
      list(
        status = "zero_weight", fitted = num(fitted) + m$offset[i], residual = num(m$y[i] - fitted)
      )
    )
  }
  less <- exact_fit(m$columns, m$w * (seq_along(m$missing) != i), m$centred)
  values <- fit_measures(m, i)
  if (length(less$kept) < m$p) {
    return(c(status = "leverage_one", values))
  }
  values <- c(values, change_measures(m, i, less))
  if (m$full$rss == 0) {
    return(c(status = "perfect_fit", values))
  }
  values <- c(values, internal_measures(m, i, less))
  if (m$df == 1) {
    return(c(status = "no_df", values))
  }
  c(status = "ok", values, external_measures(m, i, less))
}

exact_measures <- function(design, rows) {
  values <- cbind(design$x, design$y - design$offset, design$weights)
  missing <- !complete.cases(values)
  values[missing, ] <- 0
  columns <- lapply(seq_len(ncol(values) - 1), function(j) as.bigq(values[, j]))
  m <- list(
    columns = columns, y = columns[[length(columns)]], w = as.bigq(values[, ncol(values)]),
    offset = design$offset, missing = missing, centred = "(Intercept)" %in% colnames(design$x)
  )
  m$full <- exact_fit(columns, m$w, m$centred)
  kept <- m$full$kept
  m$x <- function(i) as.bigq(values[i, kept])
  m$means <- do.call(c, lapply(columns[kept], function(v) sum(m$w * v) / sum(m$w)))
  m[c("n", "p", "df")] <- list(sum(m$w > 0), length(kept), sum(m$w > 0) - length(kept))
  lines <- lapply(rows, exact_row, m = m)
  table <- data.frame(row = rows, status = vapply(lines, `[[`, "", "status"))
  cell <- function(name, k) {
    vapply(lines, function(line) if (is.null(line[[name]]) || is.na(k)) NaN else line[[name]][k], 0)
  }
  for (name in row_measures) table[[name]] <- cell(name, 1)
  for (name in c("dfbeta", "dfbetas", "dfbetas_internal", "dfbeta_relative", "coef_deleted")) {
    for (j in seq_len(ncol(design$x))) {
      table[[paste0(name, "[", colnames(design$x)[j], "]")]] <- cell(name, match(j, kept))
    }
  }
  table
}

row_measures <- c(
  "fitted", "residual", "sigma_deleted", "resid_normalized", "resid_standardized", "rstandard",
  "rstudent", "resid_deleted", "p_bonferroni", "hat", "mahalanobis", "wssd", "cooks_distance",
  "covratio", "cook_weisberg", "ld_beta", "ld_sigma", "dffits", "dffits_internal",
  "andrews_pregibon", "ld_joint", "welsch", "atkinson", "hadi", "cdr"
)

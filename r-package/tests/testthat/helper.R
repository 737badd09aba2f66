cars_with_gaps <- function() {
  data <- mtcars
  data$mpg[3] <- NA
  data$hp[20] <- NA
  data
}

expect_like_r <- function(d, fit) {
  accessors <- list(hatvalues, rstandard, rstudent, dffits, cooks.distance, dfbeta, dfbetas)
  if (!inherits(fit, "glm")) accessors <- c(accessors, covratio, fitted, residuals, nobs)
  for (accessor in accessors) {
    expected <- accessor(fit)
    # In a weighted fit, R loses the names of the rows that na.exclude pads.
    if (anyNA(names(expected))) names(expected)[fit$na.action] <- names(fit$na.action)
    # R's coefficient changes point the wrong way under a falling link.
    falls <- inherits(fit, "glm") && fit$family$mu.eta(1) < 0
    if (is.matrix(expected) && falls) expected <- -expected
    expect_equal(accessor(d), expected, tolerance = 1e-9)
  }
}

# Runs a function in a new R process, which has no JVM yet.
fresh_r <- function(run, ...) callr::r(run, list(...), timeout = 120)

six_rows <- function() data.frame(x = c(1:5, 10), y = c(1, 3, 2, 5, 4, 12))

falling_mean <- function() data.frame(x = 1:10, y = c(9, 6.5, 5.2, 4.1, 3.6, 3, 2.8, 2.4, 2.2, 4.5))

# The p value of Wald's test that all of a term's coefficients are zero.
wald_p <- function(fit, term, covariance = stats::vcov(fit), df = NULL) {
  labels <- attr(stats::terms(fit), "term.labels")
  own <- attr(stats::model.matrix(fit), "assign") == match(term, labels)
  beta <- stats::coef(fit)[own]
  known <- inherits(fit, "glm") && fit$family$family %in% c("binomial", "poisson")
  if (is.null(df)) df <- if (known) Inf else fit$df.residual
  f <- sum(beta * solve(covariance[names(beta), names(beta)], beta)) / length(beta)
  stats::pf(f, length(beta), df, lower.tail = FALSE)
}

data_of <- function(name, package) {
  skip_if_not_installed(package)
  get(utils::data(list = name, package = package, envir = environment()), inherits = FALSE)
}

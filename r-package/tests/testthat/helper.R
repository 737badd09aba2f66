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

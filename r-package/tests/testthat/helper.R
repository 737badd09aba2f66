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
    expect_equal(accessor(d), expected, tolerance = 1e-9)
  }
}

# Runs a function in a new R process, which has no JVM yet.
fresh_r <- function(run, ...) callr::r(run, list(...), timeout = 120)

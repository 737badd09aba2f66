cars_with_gaps <- function() {
  data <- mtcars
  data$mpg[3] <- NA
  data$hp[20] <- NA
  data
}

expect_like_r <- function(d, fit) {
  accessors <- list(hatvalues, rstandard, rstudent, dffits, cooks.distance, dfbeta, dfbetas)
  if (!inherits(fit, "glm")) accessors <- c(accessors, covratio, fitted, residuals, nobs)
  pearson <- inherits(fit, "glm") && getRversion() >= "4.6.0"
  for (accessor in accessors) {
    steps <- pearson && any(vapply(c(rstudent, dffits, dfbeta, dfbetas), identical, NA, accessor))
    expected <- accessor(if (steps) with_final_residuals(fit) else fit)
    # In a weighted fit, R loses the names of the rows that na.exclude pads.
    if (anyNA(names(expected))) names(expected)[fit$na.action] <- names(fit$na.action)
    # Before 4.6, R's coefficient changes point the wrong way under a falling link.
    falls <- inherits(fit, "glm") && !pearson && fit$family$mu.eta(1) < 0
    if (is.matrix(expected) && falls) expected <- -expected
    expect_equal(accessor(d), expected, tolerance = 1e-9)
  }
}

# R 4.6 takes Pearson's residuals to be the working ones times the root of their weights, which
# glm() has from its last step but one. This makes them equal, however far the fit has converged.
with_final_residuals <- function(fit) {
  pearson <- abs(fit$y - fit$fitted.values) *
    sqrt(fit$prior.weights / fit$family$variance(fit$fitted.values))
  used <- fit$weights > 0
  fit$residuals[used] <- (sign(fit$residuals) * pearson / sqrt(fit$weights))[used]
  fit
}

# R's rstudent() of a glm up to 4.5, where the dispersion is fixed.
williams_residuals <- function(fit) {
  deviance <- residuals(fit, "deviance")
  hat <- hatvalues(fit)
  sign(deviance) * sqrt(deviance^2 + hat * residuals(fit, "pearson")^2 / (1 - hat))
}

# Runs a function in a new R process, which has no JVM yet.
fresh_r <- function(run, ...) callr::r(run, list(...), timeout = 120)

# testthat 3.0.0 lacks it.
if (!"expect_no_match" %in% getNamespaceExports("testthat")) {
  expect_no_match <- function(text, ...) expect_false(any(grepl(x = text, ...)))
}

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

# Installs packages of our own making under the names of real ones, with their functions' arguments.
stand_ins <- function(sources) {
  library <- tempfile()
  dir.create(library)
  folders <- file.path(tempfile(), names(sources))
  for (k in seq_along(sources)) {
    dir.create(file.path(folders[k], "R"), recursive = TRUE)
    description <- list(Package = names(sources)[k], Version = "1.0")
    write.dcf(description, file.path(folders[k], "DESCRIPTION"))
    methods <- if (names(sources)[k] == "report") "S3method(report, lm, of_lm)"
    writeLines(c('exportPattern("^[a-z]+$")', methods), file.path(folders[k], "NAMESPACE"))
    writeLines(deparse(sources[[k]]), file.path(folders[k], "R", "code.R"))
  }
  callr::rcmd("INSTALL", c("--no-test-load", "-l", library, folders), fail_on_status = TRUE)
  library
}

panel_data <- function(name, package) {
  skip_if_not_installed(package)
  get(data(list = name, package = package, envir = environment()))
}

test_that("a bar before a sum of factors absorbs them, whatever stands before it", {
  guns <- transform(panel_data("Guns", "AER"), L = law == "yes", late = as.integer(year) > 12)
  expect_equal(
    coef(diagnose(log(violent) ~ law + income | state + year, guns)),
    coef(lm(log(violent) ~ law + income + state + year, guns))[2:3]
  )
  for (formula in c(log(violent) ~ L | state + year, log(violent) ~ (L) | (state + year))) {
    expect_equal(coef(diagnose(formula, guns)), coef(lm(log(violent) ~ L + state + year, guns))[2])
  }
  expect_equal(
    coef(diagnose(log(violent) ~ law + income | late, guns)),
    coef(lm(log(violent) ~ law + income + late, guns))[2:3]
  )
  skip_if_not_installed("estimatr")
  fit <- estimatr::lm_robust(log(violent) ~ L, guns, fixed_effects = ~late)
  expect_equal(coef(diagnose(fit)), coef(fit))
})

expect_own_numbers <- function(d, fit) {
  own <- na.omit(coef(summary(fit))[, 1:4, drop = FALSE])
  ours <- d$coefficients[match(rownames(own), d$coefficients$term), -1]
  expect_equal(as.matrix(ours), own, ignore_attr = TRUE, tolerance = 1e-6)
}

test_that("lm_robust's a:b is the a + b that it fits, and lm_lin is refused by name", {
  skip_if_not_installed("estimatr")
  data <- transform(panel_data("Grunfeld", "plm"), late = year > 1944)
  fit <- estimatr::lm_robust(inv ~ value, data, fixed_effects = ~ firm:late, se_type = "HC1")
  d <- diagnose(fit)
  expect_own_numbers(d, fit)
  expect_equal(rstudent(d), rstudent(lm(inv ~ value + factor(firm) + late, data)))
  expect_match(d$notices, "reads the effects firm:late as firm + late", fixed = TRUE, all = FALSE)
  expect_error(diagnose(estimatr::lm_lin(inv ~ late, ~value, data)), "lm_lin\\(\\) is not offered")
  expect_error(diagnose(estimatr::commarobust(lm(inv ~ value, data))), "does not name its data")
})

test_that("lm_robust's rows without a cluster stay out under other errors", {
  skip_if_not_installed("estimatr")
  data <- panel_data("Grunfeld", "plm")
  data$firm[1:9] <- NA
  fit <- suppressWarnings(estimatr::lm_robust(inv ~ value, data, clusters = firm))
  expect_own_numbers(diagnose(fit, vcov = "classical"), lm(inv ~ value, data[-(1:9), ]))
})

test_that("plm without an intercept has its own columns, and weights are blamed only if there", {
  data <- transform(panel_data("Grunfeld", "plm"), c = letters[(year + firm^2) %% 3 + 1])
  for (model in c("within", "pooling")) {
    fit <- plm::plm(inv ~ value + c - 1, data, model = model)
    expect_own_numbers(expect_silent(diagnose(fit)), fit)
  }
  fit <- plm::plm(inv ~ value + c - 1, data)
  expect_equal(rstudent(diagnose(fit)), rstudent(lm(inv ~ value + c + factor(firm), data)))
  fit$coefficients[1] <- 1
  expect_error(diagnose(fit), "changed since plm")
  plm <- plm::plm
  expect_error(diagnose(plm(inv ~ value, data, weights = capital)), "not weighted least squares")
  fit <- plm(inv ~ value + offset(capital), data)
  expect_warning(d <- diagnose(fit), "plm ignores offset")
  expect_own_numbers(d, fit)
})

test_that("a fit's p values are checked too", {
  skip_if_not_installed("estimatr")
  fit <- estimatr::lm_robust(mpg ~ wt + qsec + am, mtcars)
  expect_own_numbers(expect_silent(diagnose(fit)), fit)
  normal <- fit
  normal$p.value <- 2 * pnorm(-abs(fit$statistic))
  expect_warning(d <- diagnose(normal), "This fit has the p value")
  expect_own_numbers(d, fit)
})

test_that("lm_robust's own choice among aliased columns is the model that is diagnosed", {
  skip_if_not_installed("estimatr")
  data <- transform(mtcars, twice = 2 * wt, shifted = 2 * wt + cyl, kind = letters[gear])
  fits <- list(
    estimatr::lm_robust(mpg ~ wt + kind + twice, data),
    estimatr::lm_robust(mpg ~ wt + kind + shifted, data, fixed_effects = ~cyl)
  )
  plain <- list(lm(mpg ~ kind + twice, data), lm(mpg ~ kind + shifted + factor(cyl), data))
  for (k in 1:2) {
    expect_identical(names(which(is.na(coef(fits[[k]])))), "wt")
    d <- diagnose(fits[[k]])
    expect_own_numbers(d, fits[[k]])
    expect_equal(rstudent(d), rstudent(plain[[k]]))
    expect_identical(stability(d, "kind")$term, c("kindd", "kinde"))
  }
})

test_that("lm_robust's CR1 has one parameter fewer without a row that is alone in its level", {
  skip_if_not_installed("estimatr")
  data <- panel_data("Produc", "plm")
  states <- c("CALIFORNIA", "MINNESOTA", "MISSOURI", "OHIO", "RHODE_ISLAND")
  data <- subset(data, year < 1974 & state %in% states | year == 1970 & state == "VIRGINIA")
  # The regions with one state have a variance of zero, whose root estimatr warns of.
  robust <- function(data) {
    suppressWarnings(
      estimatr::lm_robust(gsp ~ factor(region), data, clusters = state, se_type = "stata")
    )
  }
  p <- sapply(seq_len(nrow(data)), function(i) robust(data[-i, ])$p.value[["factor(region)4"]])
  expect_identical(which.max(p), nrow(data))
  table <- suppressWarnings(stability(diagnose(robust(data)), "factor(region)4"))
  expect_equal(table$p_max / max(p), 1)
})

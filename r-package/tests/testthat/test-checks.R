check_of <- function(fit, name) {
  table <- checks(diagnose(fit))
  table[table$check == name, ]
}

test_that("the checks are the tests of lmtest and car", {
  for (package in c("lmtest", "car", "carData")) skip_if_not_installed(package)
  fits <- list(
    lm(prestige ~ income + education + type, carData::Prestige), lm(Volume ~ ., trees),
    lm(Ozone ~ Wind + Temp, airquality), lm(Employed ~ GNP + Year + Unemployed, longley)
  )
  for (fit in fits) {
    expect_test <- function(name, test) {
      ours <- check_of(fit, name)
      expect_equal(c(ours$statistic, ours$p_value), unname(c(test$statistic, test$p.value)))
    }
    expect_test("non_constant_variance", lmtest::bptest(fit))
    expect_test("curvature", lmtest::resettest(fit))
    capture.output(squares <- car::residualPlots(fit, plot = FALSE, fitted = FALSE)[, 1])
    expect_equal(check_of(fit, "curved_predictor")$statistic, squares[[which.max(abs(squares))]])
    vif <- as.matrix(car::vif(fit))
    inflation <- if (ncol(vif) == 1) vif else vif[, 3]^2
    expect_equal(check_of(fit, "collinearity")$statistic, max(inflation))
  }
})

test_that("an overdispersed count model is told so", {
  skip_if_not_installed("carData")
  fit <- glm(interlocks ~ assets + nation + sector, poisson, carData::Ornstein)
  found <- check_of(fit, "overdispersion")
  expect_equal(found$statistic, sum(residuals(fit, "pearson")^2) / fit$df.residual)
  expect_output(print(diagnose(fit)), "overdispersed")
  expect_false("overdispersion" %in% checks(diagnose(update(fit, family = quasipoisson)))$check)
})

test_that("one bad row is not taken for a bad model", {
  set.seed(1)
  data <- data.frame(x = rnorm(100), y = rnorm(100))
  data$y[5] <- 30
  table <- checks(diagnose(y ~ x, data))
  expect_false(any(table$found))
  expect_match(table$advice[table$check == "skewness"], "goes away without row 5")
})

test_that("the overdispersion that is told is Pearson's", {
  skip_if_not_installed("AER")
  data("NMES1988", package = "AER", envir = environment())
  fit <- glm(visits ~ hospital + health + chronic + gender + school + insurance, poisson, NMES1988)
  dispersion <- sum(residuals(fit, "pearson")^2) / df.residual(fit)
  expect_equal(round(dispersion, 2), 6.71)
  expect_match(subset(checks(diagnose(fit)), found)$advice, "vary 6.71? times", all = FALSE)
})

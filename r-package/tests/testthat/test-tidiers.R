test_that("the tidiers give broom's tables", {
  skip_if_not_installed("broom", "1.0.0") # An earlier one lacks .resid for some formulas.
  fits <- list(lm(mpg ~ wt + factor(am), mtcars), lm(dist ~ speed, cars, weights = speed))
  for (fit in fits) {
    d <- diagnose(fit)
    expect_equal(tidy(d, conf.int = TRUE), broom::tidy(fit, conf.int = TRUE))
    expect_equal(glance(d), broom::glance(fit), ignore_attr = TRUE)
    expect_named(glance(d), names(broom::glance(fit)))
    expect_equal(
      as.list(augment(d)), as.list(broom::augment(fit))[names(augment(d))], ignore_attr = TRUE
    )
    expect_setequal(names(augment(d)), names(broom::augment(fit)))
  }
})

test_that("augment follows the row names of reordered data", {
  sorted <- mtcars[order(mtcars$wt), ]
  table <- augment(diagnose(mpg ~ wt, mtcars), sorted)
  expect_equal(table$.resid, unname(residuals(lm(mpg ~ wt, sorted))))
})

test_that("so do they for a glm", {
  fit <- glm(breaks ~ wool, poisson, warpbreaks)
  expect_equal(glance(diagnose(fit)), broom::glance(fit))
  expected <- broom::augment(fit)[names(augment(diagnose(fit)))]
  # From R 4.6 the measures are scaled by the known dispersion, and our column is that scale.
  if (getRversion() >= "4.6.0") expected$.sigma <- 1
  expect_equal(augment(diagnose(fit)), expected, ignore_attr = TRUE)
})

test_that("augment keeps rows aligned under na.exclude and zero weights", {
  data <- cars_with_gaps()
  d <- diagnose(mpg ~ hp, data, weights = am, na.action = na.exclude)
  used <- data$am == 1 & complete.cases(data)
  for (table in list(augment(d), augment(d, data))) {
    expect_identical(table$.rownames, rownames(data))
    expect_identical(!is.na(table$.hat), used)
    expect_equal(table$.cooksd[used], unname(cooks.distance(lm(mpg ~ hp, data[used, ]))))
  }
  expect_equal(nrow(augment(diagnose(mpg ~ hp, data))), 30)
})

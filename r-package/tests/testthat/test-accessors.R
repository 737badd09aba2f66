test_that("accessors return what R's own do, from a fit and from the same call as a formula", {
  gaps <- cars_with_gaps()
  calls <- alist(
    lm(mpg ~ wt + hp, mtcars),
    lm(mpg ~ 1, mtcars),
    lm(mpg ~ 0 + wt, mtcars),
    lm(mpg ~ wt * factor(cyl) + poly(hp, 2), mtcars),
    lm(mpg ~ wt + I(2 * wt) + hp, mtcars),
    lm(mpg ~ wt + factor(gear), mtcars, subset = gear > 3, weights = carb, offset = qsec / 2),
    lm(mpg ~ wt + offset(qsec), mtcars, weights = am),
    lm(mpg ~ wt + hp, gaps),
    lm(mpg ~ wt + hp + factor(am), gaps, na.action = na.exclude),
    lm(Ozone ~ Wind, airquality, subset = Month > 6),
    lm(breaks ~ tension, warpbreaks, contrasts = list(tension = "contr.sum"))
  )
  for (call in calls) {
    fit <- eval(call)
    call[[1]] <- quote(diagnose)
    for (d in list(diagnose(fit), eval(call))) {
      expect_like_r(d, fit)
      expect_equal(coef(d), coef(fit))
      expect_equal(rstandard(d, type = "predictive"), rstandard(fit, type = "predictive"))
    }
  }
})

test_that("an aov is a linear model", {
  fit <- aov(yield ~ block + N * P, npk)
  expect_like_r(diagnose(fit), fit)
})

test_that("rows stay aligned with zero weights under na.exclude, where R's shift", {
  data <- data.frame(x = c(1:5, 10, 6, 7), y = c(1, 3, 2, 5, NA, 12, 7, 6))
  d <- diagnose(lm(y ~ x, data, weights = c(1, 0, 1, 1, 1, 1, 1, 1), na.action = na.exclude))
  expect_named(cooks.distance(d), c("1", "3", "4", "5", "6", "7", "8"))
  expect_equal(cooks.distance(d)[c("5", "6")], c(`5` = NA, `6` = 0.9116945), tolerance = 1e-7)
  expect_identical(as.data.frame(d)$status[c(2, 5)], c("zero_weight", "missing"))
})

test_that("the data frame has every input row, and any measure on request", {
  d <- diagnose(mpg ~ hp, cars_with_gaps(), measures = "hat")
  expect_named(as.data.frame(d), c("row", "status", "hat"))
  expect_identical(rownames(as.data.frame(d)), rownames(mtcars))
  expect_named(as.data.frame(d, measures = "dfbeta")[3:4], c("dfbeta[(Intercept)]", "dfbeta[hp]"))
  expect_equal(
    measure(d, "sigma_deleted")[-c(3, 20)], lm.influence(lm(mpg ~ hp, cars_with_gaps()))$sigma
  )
})

test_that("the views agree with influence.measures and car::outlierTest", {
  fits <- list(
    lm(sr ~ ., LifeCycleSavings), lm(y ~ x, influence4), lm(stack.loss ~ ., stackloss),
    lm(mpg ~ 0 + am + I(am * wt), mtcars), lm(mpg ~ wt + hp, cars_with_gaps(), weights = carb)
  )
  for (fit in fits) {
    d <- diagnose(fit)
    expect_equal(influence_measures(d)[1:2], influence.measures(fit)[1:2])
    theirs <- car::outlierTest(fit)
    expect_equal(as.character(outlier_test(d)$row), names(theirs$rstudent))
    expect_equal(outlier_test(d)$p_bonferroni, pmin(1, unname(theirs$bonf.p)))
  }
})

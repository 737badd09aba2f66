test_that("other model classes are refused, also those that inherit from lm", {
  expect_error(diagnose(MASS::rlm(mpg ~ wt, mtcars)), "class 'rlm'")
  expect_error(diagnose(MASS::glm.nb(Days ~ Age, MASS::quine)), "class 'negbin'")
  expect_error(diagnose(loess(mpg ~ wt, mtcars)), "class 'loess'")
  expect_error(diagnose(aov(yield ~ N + Error(block), npk)), "class 'aovlist'")
})

test_that("errors are R conditions in the user's terms", {
  data <- mtcars
  data["Valiant", "wt"] <- Inf
  expect_error(
    diagnose(mpg ~ wt, data), "'wt' of the model matrix is Inf in row Valiant",
    class = "hatstand_input_error"
  )
  expect_error(
    diagnose(mpg ~ hp, data, weights = am - 0.5), "^weights is -0.5 in row Hornet 4 Drive"
  )
  expect_error(diagnose(mpg ~ hp, data, mesures = "all"), "Unused argument: mesures")
  expect_error(diagnose(mpg ~ hp, data, measures = "cook"), "no measure 'cook'")
  expect_error(diagnose(factor(am) ~ hp, data), "must be numeric")
  expect_error(diagnose(mpg ~ hp, data[0, ]), "no usable row")
  expect_error(
    diagnose(mpg ~ hp, transform(data, hp = replace(hp, 2, "n/a"))), "row Mazda RX4 Wag has 'n/a'"
  )
  expect_error(diagnose(y ~ id, data.frame(y = 1:1e5, id = factor(1:1e5))), "the limit is 2000")
})

test_that("a fit that kept no data is refused once the data has changed", {
  data <- mtcars
  fit <- lm(mpg ~ wt, data, model = FALSE)
  expect_like_r(diagnose(fit), fit)
  data$wt[1] <- 9
  expect_error(diagnose(fit), "data has changed")
})

test_that("so is one whose weights have changed", {
  data <- mtcars
  fit <- lm(mpg ~ wt, data, weights = carb, model = FALSE)
  data$carb <- rev(data$carb)
  expect_error(diagnose(fit), "data has changed")
})

test_that("a response on the right side is dropped, as lm drops it", {
  fit <- suppressWarnings(lm(mpg ~ wt + mpg, mtcars))
  expect_equal(coef(suppressWarnings(diagnose(fit))), coef(fit))
})

test_that("a Gaussian glm with a gross row gets the linear model's answers", {
  data <- data.frame(x = c(1:5, 10), y = c(1, 3, 1e10, 5, 4, 12))
  d <- diagnose(glm(y ~ x, data = data))
  expect_equal(rstudent(d)[[3]], 7.81346204e9, tolerance = 1e-6)
  refit <- unname(coef(summary(lm(y ~ x, data[-3, ])))[, 4])
  expect_equal(without(d, 3)$coefficients$p_value_without, refit, tolerance = 1e-5)
})

test_that("tibbles, data.tables, ordered factors, dates and unused levels work as in lm", {
  data <- data.frame(
    y = sin(1:24), grade = ordered(1:24 %% 3), day = as.Date("2024-01-01") + (1:24)^2,
    g = factor(c("b", "c"), c("a", "b", "c")), flag = 1:24 %% 5 == 0, `odd name` = cos(1:24),
    count = 1:24 %% 7L, check.names = FALSE
  )
  for (given in list(data, tibble::as_tibble(data), data.table::as.data.table(data))) {
    expect_like_r(diagnose(y ~ ., given), lm(y ~ ., data))
    expect_like_r(diagnose(y ~ `odd name` + count, given), lm(y ~ `odd name` + count, data))
  }
})

test_that("several responses give one result each", {
  results <- diagnose(lm(cbind(mpg, qsec) ~ wt, mtcars))
  expect_named(results, c("mpg", "qsec"))
  expect_like_r(results$qsec, lm(qsec ~ wt, mtcars))
})

test_that("a glm gets the running R's values", {
  fits <- list(
    glm(breaks ~ wool + tension, poisson, warpbreaks),
    glm(breaks ~ wool, quasipoisson, warpbreaks, offset = log(as.numeric(tension))),
    glm(vs ~ mpg + hp, binomial, cars_with_gaps(), na.action = na.exclude),
    glm(cbind(ncases, ncontrols) ~ agegp, binomial("probit"), esoph),
    glm(mpg ~ wt + I(2 * wt), Gamma, mtcars, weights = am * carb),
    glm(mpg ~ wt, gaussian, mtcars)
  )
  for (fit in fits) {
    d <- diagnose(fit)
    suppressWarnings({ # R's own functions warn about zero weights.
      expect_like_r(d, fit)
      expect_equal(rstandard(d, type = "pearson"), rstandard(fit, type = "pearson"))
    })
    expect_equal(
      as.matrix(na.omit(d$coefficients[-1])),
      suppressWarnings(coef(summary(fit))),
      ignore_attr = TRUE
    )
  }
})

test_that("the Poisson example has the stated values under both definitions", {
  fit <- glm(y ~ x, poisson, data.frame(x = 1:6, y = c(1, 3, 2, 8, 6, 20)))
  for (definition in c("deviance", "pearson")) {
    d <- diagnose(fit, definition = definition)
    expect_equal(round(c(hatvalues(d)[[5]], cooks.distance(d)[[5]]), 7), c(0.2558198, 0.3909509))
    expect_equal(round(dffits(d)[[5]], 5), c(deviance = -1.35498, pearson = -0.88425)[[definition]])
  }
  expect_error(covratio(d), "covratio has no meaning for a generalized linear model")
  expect_error(flags(d, rules = "r"), "rule set 'r' needs covratio")
  expect_error(by_group(d, rep(1:2, 3)), "by_group is for linear models only")
  expect_match(readLines(report(d, tempfile())), "one-step approximations", all = FALSE)
})

test_that("separation is warned about, even where R itself is silent", {
  data <- data.frame(g = rep(c("a", "b"), each = 6), y = c(0, 1, 0, 1, 1, 0, rep(1, 6)))
  expect_warning(diagnose(glm(y ~ g, binomial, data)), "separation")
  cut_short <- suppressWarnings(glm(am ~ wt, binomial, mtcars, control = list(maxit = 5)))
  expect_warning(diagnose(cut_short), "did not converge")
})

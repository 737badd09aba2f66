test_that("other model classes are refused, also those that inherit from lm", {
  expect_error(diagnose(MASS::rlm(mpg ~ wt, mtcars)), "class 'rlm'")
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

test_that("integer64 is a number in a formula, and a fit that misread it is refused", {
  data <- transform(six_rows(), x = bit64::as.integer64(x * 5e8))
  wide <- data$x
  for (d in list(
    diagnose(y ~ x + I(x^2), data), diagnose(y ~ wide + I(wide * wide), data["y"]),
    diagnose(data$y ~ data$x + I(data$x^2)),
    diagnose(y ~ . + I(x^2), data.table::as.data.table(data))
  )) {
    expect_equal(cooks.distance(d)[[6]], 25.8155972, tolerance = 1e-8)
  }
  expect_error(diagnose(lm(y ~ x, data)), "'x' is an integer64")
  expect_equal(cooks.distance(diagnose(lm(y ~ as.numeric(x), data)))[[6]], 3.5176611)
  ids <- bit64::as.integer64("9007199254740992") + c(0L, 1L)
  expect_equal(nrow(by_group(diagnose(y ~ x, data), rep(ids, 3))), 2)
})

test_that("a term that does nothing is warned about, and the advice works", {
  data <- six_rows()
  expect_warning(diagnose(y ~ x + x^2, data), "write I(x^2)", fixed = TRUE)
  expect_warning(diagnose(lm(y ~ log(x)^2, data)), "write I(log(x)^2)", fixed = TRUE)
  expect_silent(diagnose(mpg ~ (wt + hp)^2 + I(wt^2), mtcars))
  expect_warning(diagnose(y ~ lag(x), data), "Write c(NA, head(x, -1))", fixed = TRUE)
  data$y[3] <- NA
  expect_equal(cooks.distance(diagnose(y ~ c(NA, head(x, -1)), data))[["6"]], 1.41735537)
})

test_that("a standard error that collinear columns have blurred is told of, with its cause", {
  data <- data.frame(year = rep(1990:1995, 4), y = sin(1:24))
  fit <- lm(y ~ year + I(year^2), data)
  centred <- coef(summary(lm(y ~ I(year - 1992) + I((year - 1992)^2), data)))
  fit$residuals <- fit$residuals * 1.0005
  expect_warning(d <- diagnose(fit), "Columns as collinear as these")
  expect_equal(d$coefficients$std_error[3], centred[3, 2])
})

test_that("a fit must be reproduced, in its coefficients and its standard errors", {
  fit <- lm(mpg ~ wt + hp, mtcars)
  changed <- fit
  changed$coefficients[["hp"]] <- 0
  expect_error(diagnose(changed), "cannot reproduce this model's coefficients: it has 0 for hp")
  changed <- fit
  changed$df.residual <- 10
  expect_warning(d <- diagnose(changed), "tests shown with them, are the classical ones")
  expect_output(print(d), "Warning: This fit has the standard error")
  hard <- list(
    lm(Employed ~ ., longley), lm(I(y + 1e9) ~ x, six_rows()), lm(I(2 * x) ~ x, six_rows()),
    lm(y ~ x, six_rows()[1:2, ]), lm(mpg ~ wt + I(2 * wt), mtcars),
    lm(mpg ~ wt, mtcars, qr = FALSE),
    lm(Employed ~ poly(Year, 4, raw = TRUE), longley), manova(cbind(mpg, hp) ~ wt, mtcars)
  )
  for (fit in hard) expect_silent(diagnose(fit))
})

test_that("a formula too deep for R is our own error", {
  nested <- function(name) Reduce(function(inner, k) call(name, inner), 1:1e4, quote(wt))
  for (deep in list(nested("abs"), nested("I"))) {
    for (right in list(deep, call("|", deep, quote(cyl)), call("|", quote(hp), deep))) {
      formula <- eval(call("~", quote(mpg), right))
      expect_error(diagnose(formula, mtcars), "nested too deeply", class = "hatstand_input_error")
    }
  }
  cluster <- eval(call("~", nested("(")))
  expect_error(diagnose(mpg ~ hp, mtcars, cluster = cluster), "nested too deeply")
})

test_that("a factor with one value in the rows used is refused by name", {
  data <- transform(iris, kind = as.character(Species))[1:50, ]
  for (formula in c(Sepal.Length ~ Species, Sepal.Length ~ 0 + Sepal.Width:kind)) {
    expect_error(lm(formula, data), "2 or more levels")
    expect_error(
      diagnose(formula, data), "(Species|kind) has only the value 'setosa'",
      class = "hatstand_input_error"
    )
  }
})

test_that("factors sent as codes give lm's columns and measures, under any contrasts", {
  set.seed(17)
  n <- 6000
  data <- data.frame(
    x = rnorm(n), a = factor(sample(letters[1:12], n, TRUE)), b = sample(LETTERS[1:7], n, TRUE),
    o = ordered(sample(4, n, TRUE)), flag = runif(n) < 0.3, w = rexp(n)
  )
  data$y <- data$x + as.integer(data$a) / 4 + rt(n, 5)
  data$a[c(5, 700)] <- data$b[90] <- data$x[4000] <- NA
  gross <- transform(data, y = replace(y, 3000, 99999), x = replace(x, 17, 9999))
  same_as_lm <- function(formula, data, contrasts = NULL) {
    fit <- do.call("lm", list(
      formula, data,
      weights = data$w, na.action = na.exclude, contrasts = contrasts
    ))
    d <- diagnose(fit)
    expect_true("factor_1" %in% names(d$model$arrays))
    expect_equal(coef(d), coef(fit))
    expect_equal(unname(rstudent(d)), unname(rstudent(fit)), tolerance = 1e-7)
    expect_equal(unname(dfbetas(d)[-17, ]), unname(dfbetas(fit)[-17, ]), tolerance = 1e-7)
    # With a gross x in this row, R's own formula keeps four digits.
    refit <- update(fit, data = data[-17, ], weights = w)
    change <- coef(fit, complete = FALSE) - coef(refit, complete = FALSE)
    expect_equal(dfbeta(d)[17, ], change, tolerance = 1e-7)
  }
  same_as_lm(y ~ a + x + b + o + flag, data)
  same_as_lm(y ~ a * x + b + o:flag, data)
  same_as_lm(y ~ x + I(x^2) + a + b, gross)
  same_as_lm(y ~ a + b + x, data, list(a = "contr.sum", b = contr.treatment(7, base = 3)))
})

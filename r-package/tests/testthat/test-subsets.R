test_that("without() refits, and rows go by their names", {
  data <- airquality[airquality$Month == 6, ]
  both <- without(diagnose(Ozone ~ Wind, data), c(40, 41))
  refit <- lm(Ozone ~ Wind, data[!rownames(data) %in% 40:41, ])
  expect_equal(both$coefficients$p_value_without, unname(coef(summary(refit))[, 4]))
  expect_equal(both$fits$sigma[2], sigma(refit))
  expect_error(without(diagnose(Ozone ~ Wind, data), 1), "no row 1")
  cars <- diagnose(mpg ~ wt, mtcars)
  expect_identical(without(cars, 6), without(cars, "Valiant"))
})

test_that("groups may cover all rows or only the complete ones", {
  data <- cars_with_gaps()
  d <- diagnose(mpg ~ hp, data)
  slopes <- sapply(c(4, 6, 8), function(g) coef(lm(mpg ~ hp, data[data$cyl != g, ]))[[2]])
  for (group in list(data$cyl, data$cyl[-c(3, 20)])) {
    expect_equal(by_group(d, group)[["coef_deleted[hp]"]], slopes)
  }
  expect_equal(attr(by_group(d, data$cyl), "jackknife")$jackknife_se[2], sqrt(4 / 3 * var(slopes)))
  expect_error(by_group(d, 1:5), "5 values but there are 32 rows")
  expect_error(by_group(d, replace(data$cyl, 6, NA)), "missing in row Valiant")
})

test_that("the summary says when the robust fit finds what the single-row test misses", {
  d <- diagnose(Y ~ ., robustbase::hbk)
  expect_equal(c(masked_outliers(d)), 1:10)
  expect_output(print(d), "10 masked outliers that the single-row test misses")
  expect_output(print(d), "no fault with rows 11 and 12")
  expect_output(print(diagnose(calls ~ year, MASS::phones)), "Verdict: \\d masked outliers")
})

test_that("each fragility set is confirmed by lm", {
  fit <- lm(mpg ~ wt + qsec + am + drat, mtcars, weights = carb)
  line <- function(fit, term) coef(summary(fit))[term, ]
  for (term in c("am", "drat", "qsec")) {
    found <- fragility(diagnose(fit), term, limit = 16)
    refit <- function(rows) line(update(fit, data = mtcars[!rownames(mtcars) %in% rows, ]), term)
    expect_lt(refit(found$sign)[1] * line(fit, term)[1], 0)
    expect_true((refit(found$significance)[4] < 0.05) != (line(fit, term)[4] < 0.05))
    expect_equal(found$table$estimate_without[1], refit(found$sign)[[1]])
  }
  expect_output(print(fragility(diagnose(y ~ x, influence3), "x", 2)), "No set of up to 2 rows")
})

test_that("a proven minimum is that of refitting every set, and can be drawn", {
  found <- fragility(diagnose(mpg ~ wt + qsec + am, mtcars), "am", prove = TRUE)
  size <- found$table$at_least[1]
  x <- model.matrix(mpg ~ wt + qsec + am, mtcars)
  slope <- function(rows) .lm.fit(x[-rows, ], mtcars$mpg[-rows])$coefficients[4]
  expect_gt(min(combn(32, size - 1, slope)), 0)
  expect_lt(slope(match(found$sign, rownames(mtcars))), 0)
  expect_length(found$sign, size)
  expect_output(print(found), "that is the minimum, proven by exhaustive search")
  expect_true("band" %in% attr(found, "chart")$lines$stroke)
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_silent(plot(found))
})

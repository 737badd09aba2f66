# A term's line in a literal refit without each set of rows.
refit_lines <- function(formula, data, sets, term) {
  t(vapply(sets, function(rows) coef(summary(lm(formula, data[-rows, ])))[term, ], numeric(4)))
}

expect_range_of <- function(line, refits) {
  testthat::expect_equal(
    unlist(line[c("estimate_min", "estimate_max", "p_min", "p_max")], use.names = FALSE),
    c(range(refits[, 1]), range(refits[, 4])),
    tolerance = 1e-8
  )
}

test_that("stability is the range of literal refits, with gaps, a lone level and a gross value", {
  data <- transform(cars_with_gaps(), carb = factor(carb))
  for (gross in c(0, 1e9)) {
    data$mpg[7] <- data$mpg[7] + gross
    table <- stability(diagnose(mpg ~ wt + hp + carb, data), c("wt", "hp"))
    for (k in 1:2) {
      rows <- which(complete.cases(data))
      expect_range_of(table[k, ], refit_lines(mpg ~ wt + hp + carb, data, rows, table$term[k]))
    }
  }
  expect_named(table, c(
    "term", "estimate", "std_error", "p_value", "estimate_min", "estimate_max", "p_min", "p_max",
    "row", "estimate_without", "p_without", "changes", "exhaustive"
  ))
})

test_that("a group goes with its own dummy, and the other coefficients are those of a refit", {
  formula <- weight ~ Time + factor(Chick, ordered = FALSE)
  d <- diagnose(formula, ChickWeight)
  refits <- refit_lines(formula, ChickWeight, split(seq_len(578), ChickWeight$Chick), "Time")
  table <- stability(d, by = ChickWeight$Chick)
  expect_identical(table$term, "Time")
  expect_range_of(table, refits)
  expect_equal(table$estimate_without, refits[table$group, 1])
  groups <- by_group(d, ChickWeight$Chick)
  expect_equal(groups$`coef_deleted[Time]`, unname(refits[, 1]))
  expect_true(all(groups$status == "ok") && is.nan(groups$`coef_deleted[(Intercept)]`[1]))
})

test_that("the terms of interest leave out large factors, however they are coded", {
  expect_identical(stability(diagnose(weight ~ Time + Chick, ChickWeight))$term, "Time")
  d <- diagnose(breaks ~ wool + tension, warpbreaks)
  expect_identical(stability(d)$term, names(coef(d))[-1])
  expect_identical(stability(d, "tension")$term, c("tensionM", "tensionH"))
  expect_error(stability(d, "woolb"), "Did you mean 'woolB'")
})

test_that("a reversed sign is told first", {
  data <- data.frame(x = c(1:12, 40), y = c(1:12 + sin(1:12), -40))
  d <- diagnose(y ~ x, data)
  expect_identical(stability(d)$changes, "sign")
  expect_match(summary(d)$text, "^x is significantly negative .* row 13 it is significantly posi")
})

test_that("the summary names a pair, shows a row's values, and finds the classic groups", {
  skip_if_not_installed("carData")
  skip_if_not_installed("robustbase")
  first <- function(...) summary(diagnose(...))$sentences[1]
  expect_match(
    first(prestige ~ income + education, carData::Duncan),
    "minister and conductor together, income goes from 0.599 to 0.867 (2.25 standard errors)",
    fixed = TRUE
  )
  expect_match(first(weight ~ height, carData::Davis), "without row 12")
  expect_output(
    print(diagnose(weight ~ height, carData::Davis)),
    "weight = 166 \\(unusually high.*height = 57 \\(unusually low"
  )
  expect_output(print(diagnose(Y ~ ., robustbase::hbk)), "rows 1, 2, 3, 4, 5, 6, 7, 8, 9 and 10")
  expect_output(print(diagnose(y ~ ., robustbase::wood)), "rows 4, 6, 8 and 19")
  expect_output(print(diagnose(log.light ~ ., robustbase::starsCYG)), "rows 11, 20, 30 and 34")
  expect_output(print(diagnose(stack.loss ~ ., stackloss)), "rows 1, 3, 4 and 21")
})

test_that("the joint outlier test is that of a dummy for each row", {
  fit <- lm(mpg ~ wt, mtcars)
  expected <- anova(fit, update(fit, . ~ . + I(diag(32)[, c(17, 18, 20)])))
  test <- without(diagnose(fit), c(17, 18, 20))$test
  expect_equal(c(test$statistic, test$p_value), c(expected$F[2], expected$`Pr(>F)`[2]))
  expect_equal(test$p_bonferroni, min(1, choose(32, 3) * test$p_value))
})

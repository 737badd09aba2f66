two_models <- function() {
  list(
    Plain = diagnose(weight ~ Time + I(Time^2), ChickWeight),
    Clustered = diagnose(weight ~ Time | Chick, ChickWeight, cluster = ~Chick)
  )
}

test_that("the table's figures are those of refits", {
  line <- robustness_table(lm(mpg ~ wt + qsec + am, mtcars), "am", "data", prove = TRUE)
  test <- function(gone) coef(summary(lm(mpg ~ wt + qsec + am, mtcars[-gone, ])))["am", ]
  refits <- sapply(1:32, test)
  expect_equal(unlist(line[3:5]), test(33)[c(1, 2, 4)], ignore_attr = TRUE)
  expect_equal(unlist(line[7:10]), c(range(refits[1, ]), range(refits[4, ])), ignore_attr = TRUE)
  worst <- match(line$deleted, row.names(mtcars))
  expect_equal(c(line$estimate_without, line$p_without), unname(refits[c(1, 4), worst]))
  sets <- fragility(diagnose(mpg ~ wt + qsec + am, mtcars), "am", prove = TRUE)$table
  expect_identical(c(line$sign_size, line$significance_size), sets$size)
  expect_identical(line$sign_at_least, sets$at_least[1])
  expect_identical(c(line$n, line$clusters), c(32, NaN))
})

test_that("groups come before rows, and the first model chooses the terms", {
  models <- two_models()
  lines <- robustness_table(rev(models), format = "data", by = ChickWeight$Diet, fragility = FALSE)
  expect_identical(lines$unit, c("Chick", "Diet", "row", "Diet", "row"))
  expect_identical(unique(lines$term), "Time")
  own <- stability(models$Clustered, by = "Chick")
  expect_identical(lines[1, names(own)[1:8]], own[1:8])
  expect_identical(c(lines$deleted[1], lines$clusters[1]), c(own$group, "50"))
  expect_match(lines$note, "no sets of rows were searched for")
})

test_that("what was not computed is blank, with its reason", {
  text <- robustness_table(two_models(), c(Square = "I(Time^2)", "Time"), limit = 2)
  square <- coef(summary(lm(weight ~ Time + I(Time^2), ChickWeight)))[3, ]
  expect_match(text, sprintf("\nSquare +%.4f [(]%.4f[)] +\\[a\\]\n", square[1], square[2]))
  expect_match(text, "[a] The model has no such term.", fixed = TRUE)
  expect_match(text, "no such set of up to 2 rows, which does not prove")
  expect_match(text, "classical in Plain; CR1, clustered by Chick, in Clustered")
  expect_error(robustness_table(two_models(), "Tiem"), "Did you mean 'Time'")
  logit <- diagnose(glm(am ~ wt + I(2 * wt), binomial, mtcars))
  lines <- robustness_table(logit, c("wt", "I(2 * wt)"), "data", prove = TRUE)
  expect_identical(is.nan(c(lines$sign_at_least, lines$estimate)), c(TRUE, TRUE, FALSE, TRUE))
  expect_match(lines$note[1], "proof is for linear models only")
  expect_match(lines$note[2], "aliased")
  expect_error(robustness_table(logit, format = "pdf"), "one of text, latex")
})

test_that("a range that leaves out a deletion says so", {
  lone <- transform(mtcars, only = as.numeric(carb == 8))
  line <- robustness_table(diagnose(mpg ~ wt + only, lone), "only", "data")
  expect_match(line$note, "Without row Maserati Bora the term cannot be estimated")
  expect_false(line$changes == "none")
  expect_match(robustness_table(lm(mpg ~ wt + only, lone), "only"), "No estimate without +Maserati")
})

test_that("one row that changes the test is found as the fewest", {
  deaths <- transform(data_of("Fatalities", "AER"), rate = 1e4 * fatal / pop)
  d <- suppressWarnings(diagnose(rate ~ beertax | state, deaths, cluster = ~state))
  expect_identical(fragility(d, "beertax")$significance, 57L)
  refit <- lm(rate ~ beertax + state, deaths[-57, ])
  variance <- sandwich::vcovCL(refit, deaths$state[-57], type = "HC0")[2, 2] * 334 / 333
  expect_gt(2 * pt(-abs(coef(refit)[[2]]) / sqrt(variance), 47), 0.05)
})

test_that("so is a whole cluster", {
  firms <- data_of("Grunfeld", "AER")
  d <- suppressWarnings(diagnose(invest ~ value + capital | year, firms, cluster = ~firm))
  rows <- fragility(d, "value")$significance
  expect_identical(rows, which(firms$firm == "General Motors"))
  refit <- lm(invest ~ value + capital + factor(year), firms[-rows, ])
  covariance <- sandwich::vcovCL(refit, as.character(firms$firm[-rows]))
  expect_gt(lmtest::coeftest(refit, covariance, 9)["value", 4], 0.05)
})

test_that("the table names the estimator, and warns only of its own terms", {
  models <- list(
    glm(am ~ wt, binomial("probit"), mtcars), lm(am ~ wt, mtcars, weights = hp),
    suppressWarnings(diagnose(am ~ qsec + wt, mtcars, cluster = ~carb))
  )
  text <- robustness_table(models, "wt", fragility = FALSE)
  expect_match(text, "Estimator +binomial [(]probit[)] +least squares, weighted +least squares\n")
  expect_match(text, "The standard error of wt is")
  expect_no_match(text, "qsec|Sign flips")
  expect_match(text, "Not examined: .*sets of rows")
})

test_that("a table is a string, and a document gets it in its own format", {
  table <- robustness_table(two_models()$Plain, "Time", "latex", fragility = FALSE)
  expect_output(print(table), "\\\\toprule")
  expect_identical(readLines(textConnection(table))[1], "% Needs \\usepackage{booktabs}.")
  knitted <- function(table) {
    knitr::knit(text = "```{r echo=FALSE}\ntable\n```", envir = environment(), quiet = TRUE)
  }
  expect_match(knitted(table), "| **Time**", fixed = TRUE)
  expect_match(knitted(sub("Time", "Days", table)), "textbf{Days}", fixed = TRUE)
})

test_that("a factor that the effects absorb is said to be aliased, and not to be missing", {
  crime <- data_of("Crime", "plm")
  pooled <- lm(log(crmrte) ~ log(polpc) + region, crime)
  within <- diagnose(log(crmrte) ~ log(polpc) + region | county, crime)
  lines <- robustness_table(list(pooled, within), "region", "data", fragility = FALSE)
  expect_equal(lines$estimate, c(unname(coef(pooled)[3:4]), NaN))
  expect_match(lines$note[3], "aliased with other columns or with the effects")
  cause <- "'region' is aliased with the effects"
  expect_error(stability(within, term = "region"), cause)
  expect_error(stability(within, joint = "region"), cause)
  expect_error(fragility(within, "region"), cause)
  expect_error(robustness_table(within, "regoin"), "no coefficient 'regoin'")
})

test_that("a term that no model has is refused with each model's own cause", {
  models <- list(A = lm(mpg ~ wt, mtcars), B = lm(mpg ~ wt + hp, mtcars))
  expect_error(robustness_table(models, "hpp"), "In A: .*\nIn B: .*Did you mean 'hp'")
  expect_error(robustness_table(models[c(2, 2)], "hpp"), "^There is no coefficient 'hpp'")
})

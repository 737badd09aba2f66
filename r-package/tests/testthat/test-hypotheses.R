without_each <- function(data, units, measure) {
  vapply(unique(units), function(unit) measure(data[units != unit, ]), numeric(2))
}

test_that("an interaction's joint test is that of anova, with and without each row", {
  p <- function(data) anova(lm(len ~ supp * factor(dose), data))[3, c("F value", "Pr(>F)")]
  d <- diagnose(len ~ supp * factor(dose), ToothGrowth)
  line <- stability(d, joint = "supp:factor(dose)")
  refits <- without_each(ToothGrowth, 1:60, function(data) unlist(p(data)))
  expect_equal(c(line$p_value, line$p_without), c(0.0218603, 0.0533515), tolerance = 1e-6)
  expect_equal(c(line$p_min, line$p_max), range(refits[2, ]))
  expect_equal(
    c(line$row, line$df, line$statistic, line$statistic_without),
    c(23, 2, p(ToothGrowth)[[1]], refits[[1, 23]])
  )
  # The normal quantile of p/2 goes from 2.29 to 1.93.
  expect_identical(line$changes, "borderline")
  expect_true(is.nan(line$estimate) && is.nan(line$estimate_min))
  expect_identical(names(line), c(names(stability(d)), "statistic", "statistic_without", "df"))
  expect_equal(stability(d, joint = "factor(dose) : supp")[-1], line[-1])
  expect_match(summary(d)$sentences[1], "supp:factor\\(dose\\).*0.022.*row 23.*0.053")
})

test_that("a joint test changes by significance if its normal quantile moves by a half", {
  for (seed in 1:12) {
    set.seed(seed)
    data <- data.frame(f = gl(3, 5), y = rep(c(0, 0.8, 1.6), each = 5) + rt(15, 3))
    p <- function(data) anova(lm(y ~ f, data))[1, "Pr(>F)"]
    after <- vapply(1:15, function(i) p(data[-i, ]), 0)
    crossed <- (after < 0.05) != (p(data) < 0.05)
    clear <- abs(qnorm(after / 2) - qnorm(p(data) / 2)) >= 0.5
    expected <- c("none", "borderline", "significance")[1 + any(crossed) + any(crossed & clear)]
    expect_identical(stability(diagnose(y ~ f, data), joint = "f")$changes, expected)
  }
})

test_that("combinations and joint tests of a user's glm are those of car, also by cluster", {
  skip_if_not_installed("car")
  skip_if_not_installed("sandwich")
  data <- transform(warpbreaks, loom = rep(1:9, 6), hours = rep(c(1, 2, 3), 18))
  fitted <- function(data) {
    glm(breaks ~ wool + tension + offset(log(hours)), poisson, data, epsilon = 1e-13)
  }
  fit <- fitted(data)
  for (claim in list("tensionM - 2 * tensionH = 0.5", c("woolB = tensionM", "tensionH = -0.4"))) {
    tested <- function(data, clustered) {
      fit <- fitted(data)
      v <- if (clustered) sandwich::vcovCL(fit, data$loom, type = "HC1") else vcov(fit)
      chi <- car::linearHypothesis(fit, claim, vcov. = v)$Chisq[2]
      df <- if (clustered) length(unique(data$loom)) - 1 else Inf
      c(chi, pf(chi / length(claim), length(claim), df, lower.tail = FALSE))
    }
    line <- stability(diagnose(fit), joint = claim)
    expect_equal(c(line$statistic, line$p_value), tested(data, FALSE), tolerance = 1e-6)
    refits <- without_each(data, 1:54, function(data) tested(data, FALSE))
    expect_equal(c(line$p_min, line$p_max), range(refits[2, ]), tolerance = 1e-6)
    d <- suppressWarnings(diagnose(fit, cluster = data$loom))
    refits <- without_each(data, data$loom, function(data) tested(data, TRUE))
    lines <- stability(d, if (length(claim) == 1) claim, data$loom, joint = claim)
    expect_equal(range(lines$p_min, lines$p_max), range(refits[2, ]), tolerance = 1e-6)
  }
})

test_that("a combination is followed by fragility, its proof, the summary and the plots", {
  claim <- "(wt + am) / 2 = -0.7"
  d <- diagnose(mpg ~ wt + qsec + am, mtcars)
  value <- function(rows) mean(coef(lm(mpg ~ wt + qsec + am, mtcars[rows, ]))[c("wt", "am")]) + 0.7
  each <- vapply(1:32, function(i) value(-i), 0)
  line <- stability(d, claim)
  expect_identical(line$term, claim)
  expect_equal(c(line$estimate, line$estimate_min, line$estimate_max), c(value(1:32), range(each)))
  found <- fragility(d, claim, prove = TRUE)
  expect_equal(found$table$estimate_without[1], value(!rownames(mtcars) %in% found$sign))
  expect_equal(found$table$at_least[1] == 1, any(each * value(1:32) < 0))
  expect_match(summary(d, term = claim)$sentences[1], claim, fixed = TRUE)
  charts <- charts_in(ask(d$model, "plot", which = c("stability", "fit", "dfbetas"), term = claim))
  expect_equal(charts[[1]]$points$x[charts[[1]]$points$y == 0], value(1:32))
  expect_equal(coef(lm(y ~ 0 + x, charts[[2]]$points))[[1]], value(1:32))
  expect_equal(sign(charts[[3]]$points$y[order(charts[[3]]$points$x)]), sign(value(1:32) - each))
  file <- tempfile(fileext = ".html")
  report(d, file, term = claim)
  expect_match(readLines(file), claim, fixed = TRUE, all = FALSE)
})

test_that("a combination with an aliased column is taken only if it is estimable", {
  d <- diagnose(mpg ~ wt + qsec + I(wt + qsec), mtcars)
  kept <- diagnose(mpg ~ wt + qsec, mtcars)
  expect_equal(stability(d, "wt + I(wt + qsec)")[-1], stability(kept, "wt")[-1])
  expect_error(
    stability(d, "wt - I(wt + qsec)"),
    "cannot be estimated.*I\\(wt \\+ qsec\\) is aliased"
  )
  expect_error(stability(kept, joint = c("wt = 1", "2 * wt = 1")), "contradict")
  expect_equal(stability(kept, joint = c("wt", "qsec", "wt - qsec"))$df, 2)
  expect_error(stability(kept, joint = character()), "joint must name")
})

test_that("more restrictions than clusters have no test, and a summary takes them singly", {
  data <- transform(ChickWeight, time = factor(pmin(Time, 10)))
  d <- suppressWarnings(diagnose(weight ~ time, data, cluster = ~Diet))
  expect_warning(line <- stability(d, joint = "time"), "singular")
  expect_identical(c(line$changes, line$p_value), c("untested", NaN))
  expect_no_match(summary(d)$text, "joint")
})

test_that("a summary and a plot of a combination say what a row does to the combination", {
  set.seed(2)
  data <- data.frame(a = c(0.2, rnorm(199)), b = c(-0.1, rnorm(199)))
  data$y <- data$a + rnorm(200) + 6 * (1:200 == 1)
  value <- function(rows) signif(sum(coef(lm(y ~ a + b, data[rows, ]))[-1] * c(1, -1)), 3)
  said <- summary(diagnose(y ~ a + b, data), term = "a - b")$sentences
  expect_match(said, paste("a - b goes from", value(TRUE), "to", value(-1)), all = FALSE)
  d <- diagnose(mpg ~ factor(gear) + wt, mtcars)
  expect_error(stability(d, joint = "gear"), "Did you mean 'factor(gear)'", fixed = TRUE)
  expect_error(plot(d, "stability", joint = "factor(gear)"), "name it as the term")
})

test_that("the generics give what they give for the fit", {
  fits <- list(
    lm(mpg ~ hp + I(2 * hp) + wt, cars_with_gaps(), weights = carb, na.action = na.exclude),
    glm(cbind(ncases, ncontrols) ~ unclass(agegp), binomial, esoph, epsilon = 1e-14),
    glm(y ~ x, Gamma, falling_mean(), epsilon = 1e-14)
  )
  for (fit in fits) {
    d <- diagnose(fit)
    for (generic in c(vcov, df.residual, sigma, deviance, AIC, BIC, variable.names)) {
      expect_equal(generic(d), generic(fit), tolerance = 1e-7)
    }
    expect_equal(vcov(d, complete = FALSE), vcov(fit, complete = FALSE), tolerance = 1e-7)
    expect_equal(attr(logLik(d), "df"), attr(logLik(fit), "df"))
    expect_equal(unname(weights(d)), unname(weights(fit)))
    expect_equal(na.action(d), fit$na.action)
    expect_equal(formula(d), formula(fit), ignore_attr = TRUE)
    expect_equal(as.list(model.frame(d)), as.list(model.frame(fit)), ignore_attr = TRUE)
  }
  expect_equal(confint(diagnose(fits[[1]]), level = 0.9), confint(fits[[1]], level = 0.9))
  expect_equal(confint(diagnose(fits[[1]]), c("wt", "hp")), confint(fits[[1]], c("wt", "hp")))
  expect_equal(confint(diagnose(fits[[2]]), 2), confint.default(fits[[2]], 2), tolerance = 1e-7)
  expect_error(confint(diagnose(fits[[1]]), "disp"), "no coefficient 'disp'")
  trials <- diagnose(cbind(ncases, ncontrols) ~ unclass(agegp), esoph, family = binomial)
  expect_equal(weights(trials), weights(fits[[2]]))
  expect_equal(logLik(trials), logLik(fits[[2]]))
})

test_that("absorbed effects count in the degrees of freedom and the likelihood", {
  d <- diagnose(weight ~ Time | Chick, ChickWeight)
  fit <- lm(weight ~ Time + factor(Chick, ordered = FALSE), ChickWeight)
  for (generic in c(df.residual, sigma, deviance, AIC)) expect_equal(generic(d), generic(fit))
  expect_equal(confint(d), confint(fit, "Time"))
})

test_that("lmtest tests a clustered result on the clusters' degrees of freedom", {
  skip_if_not_installed("sandwich")
  fit <- lm(weight ~ Time + Diet, ChickWeight)
  d <- suppressWarnings(diagnose(fit, cluster = ~Chick))
  covariance <- sandwich::vcovCL(fit, factor(ChickWeight$Chick, ordered = FALSE))
  expect_equal(vcov(d), covariance)
  expect_equal(lmtest::coeftest(d)[, ], lmtest::coeftest(fit, covariance, 49)[, ])
  expect_equal(lmtest::coeftest(d, df = Inf)[, ], lmtest::coeftest(fit, covariance, Inf)[, ])
  expect_equal(lmtest::coefci(d), lmtest::coefci(fit, vcov. = covariance, df = 49))
  expect_equal(confint(d), lmtest::coefci(d))
  counts <- glm(breaks ~ wool, poisson, warpbreaks, epsilon = 1e-14)
  expect_equal(lmtest::coeftest(diagnose(counts))[, ], lmtest::coeftest(counts)[, ])
})

test_that("tidy exponentiates the estimate and its interval, as broom does", {
  fit <- glm(am ~ wt, binomial, mtcars, epsilon = 1e-14)
  table <- tidy(diagnose(fit), conf.int = TRUE, conf.level = 0.9, exponentiate = TRUE)
  expect_equal(table[1:5], broom::tidy(fit, exponentiate = TRUE), tolerance = 1e-6)
  ends <- exp(confint.default(fit, level = 0.9))
  expect_equal(as.matrix(table[6:7]), ends, ignore_attr = TRUE, tolerance = 1e-6)
})

test_that("another package's argument is ignored, but not a misspelt one or other errors", {
  d <- diagnose(mpg ~ wt, mtcars)
  expect_identical(tidy(d, effects = "fixed", vcov = NULL, verbose = FALSE, quick = FALSE), tidy(d))
  expect_error(tidy(d, conf_int = TRUE), "Did you mean conf.int")
  expect_error(tidy(d, exponentiated = TRUE), "Did you mean exponentiate")
  expect_error(tidy(d, conf.int = TRUE, level = 0.9), "Unused argument: level")
  expect_error(confint(d, conf.level = 0.9), "Unused argument: conf.level")
  expect_error(vcov(d, type = "HC1"), "chosen in diagnose")
  expect_error(tidy(d, cluster = ~cyl), "chosen in diagnose")
  expect_error(vcov(d, "hetero"), "chosen in diagnose")
})

test_that("the tidiers of without() are those of the refit", {
  skip_if_not_installed("broom", "1.0.0")
  gone <- c("Toyota Corolla", "Fiat 128")
  rest <- mtcars[!row.names(mtcars) %in% gone, ]
  answer <- without(diagnose(mpg ~ wt + qsec, mtcars), gone)
  refit <- lm(mpg ~ wt + qsec, rest)
  expect_equal(tidy(answer, TRUE, 0.8), broom::tidy(refit, TRUE, 0.8))
  expect_equal(confint(answer, "wt"), confint(refit, "wt"))
  expect_equal(glance(answer), broom::glance(refit), ignore_attr = TRUE)
  for (generic in c(nobs, df.residual, sigma, deviance, BIC)) {
    expect_equal(generic(answer), generic(refit))
  }
  counts <- without(diagnose(glm(carb ~ wt, poisson, mtcars)), gone)
  refit <- glm(carb ~ wt, poisson, rest, epsilon = 1e-14)
  expect_equal(glance(counts), broom::glance(refit), tolerance = 1e-6)
  expect_equal(tidy(counts, TRUE)$conf.low, unname(confint.default(refit)[, 1]), tolerance = 1e-6)
  clustered <- without(diagnose(weight ~ Time, ChickWeight, cluster = ~Chick), group = "35")
  rest <- droplevels(ChickWeight[ChickWeight$Chick != "35", ])
  refit <- lm(weight ~ Time, rest)
  ends <- lmtest::coefci(refit, vcov. = sandwich::vcovCL(refit, as.character(rest$Chick)), df = 48)
  expect_equal(as.matrix(tidy(clustered, TRUE)[6:7]), ends, ignore_attr = TRUE)
})

test_that("no generic of a model returns nothing in silence", {
  d <- diagnose(mpg ~ hp, cars_with_gaps())
  quasi <- diagnose(carb ~ hp, cars_with_gaps(), family = quasipoisson)
  known <- unique(attr(methods(class = "lm"), "info")$generic)
  names <- c(intersect(known, ls("package:stats")), "coef", "df.residual", "fitted", "getCall")
  for (object in list(d, quasi, without(d, 1), summary(d), fragility(d, "hp"))) {
    for (name in c(names, "na.action", "sigma", "terms", "weights")) {
      value <- tryCatch(suppressWarnings(get(name)(object)), error = conditionMessage)
      expect_gt(length(value), 0, label = paste(name, "of", class(object)[1]))
    }
  }
  expect_error(logLik(quasi), "no likelihood")
  expect_error(tidy(summary(d)), "only a result of diagnose")
})

test_that("modelsummary sets a fit beside the same fit without a unit", {
  skip_if_not_installed("modelsummary")
  d <- diagnose(mpg ~ wt, mtcars)
  models <- list(lm(mpg ~ wt, mtcars), d, lm(mpg ~ wt, mtcars[-20, ]), without(d, 20))
  table <- modelsummary::modelsummary(models, "data.frame", statistic = "conf.int")
  table <- table[table$part == "estimates" | table$term %in% c("Num.Obs.", "R2", "AIC"), -(1:3)]
  expect_identical(unname(table[c(2, 4)]), unname(table[c(1, 3)]))
  d <- diagnose(weight ~ Time | Chick, ChickWeight, cluster = ~Chick)
  table <- modelsummary::modelsummary(list(d, without(d, group = "35")), "data.frame")
  lines <- table[match(c("Std.Errors", "FE: Chick"), table$term), -(1:3)]
  expect_identical(unlist(lines, use.names = FALSE), rep(c("CR1, clustered by Chick", "X"), 2))
})

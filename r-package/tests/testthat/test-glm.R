test_that("a Gaussian glm with a gross row gets the linear model's answers", {
  data <- data.frame(x = c(1:5, 10), y = c(1, 3, 1e10, 5, 4, 12))
  d <- diagnose(glm(y ~ x, data = data))
  expect_equal(rstudent(d)[[3]], 7.81346204e9, tolerance = 1e-6)
  refit <- unname(coef(summary(lm(y ~ x, data[-3, ])))[, 4])
  expect_equal(without(d, 3)$coefficients$p_value_without, refit, tolerance = 1e-5)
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
  expect_match(readLines(report(d, tempfile())), "one-step approximations", all = FALSE)
})

test_that("separation is warned about, even where R itself is silent", {
  data <- data.frame(g = rep(c("a", "b"), each = 6), y = c(0, 1, 0, 1, 1, 0, rep(1, 6)))
  expect_warning(diagnose(glm(y ~ g, binomial, data)), "no finite estimate of gb")
  cut_short <- suppressWarnings(glm(am ~ wt, binomial, mtcars, control = list(maxit = 5)))
  expect_warning(diagnose(cut_short), "did not converge")
})

test_that("fitted values and residuals are R's", {
  fits <- list(
    glm(vs ~ mpg + hp, binomial, cars_with_gaps(), na.action = na.exclude),
    glm(cbind(ncases, ncontrols) ~ agegp, binomial, esoph, y = FALSE),
    glm(mpg ~ hp, Gamma, cars_with_gaps(), weights = am * carb, offset = wt / 100)
  )
  for (fit in fits) {
    d <- diagnose(fit)
    # Without its y, R can rebuild a share of 1 as 1 + 2e-16, whose deviance residual is NaN.
    fit <- update(fit, y = TRUE)
    expect_equal(fitted(d), fitted(fit))
    expect_equal(residuals(d), residuals(fit))
    for (type in c("pearson", "working", "response")) {
      expect_equal(residuals(d, type), residuals(fit, type))
    }
  }
})

test_that("a fit that did not keep its response has the measures of one that did", {
  fit <- glm(low ~ age + lwt + factor(race) + smoke, binomial, MASS::birthwt)
  d <- diagnose(update(fit, y = FALSE))
  expect_equal(residuals(d), residuals(fit))
  expect_equal(glance(d)$deviance, deviance(fit))
  expect_like_r(d, fit)
})

test_that("a slope that rises without a row is said to rise", {
  fit <- glm(y ~ x, Gamma, falling_mean())
  refit <- coef(update(fit, subset = -10))[["x"]]
  expect_equal(refit, 0.0428538, tolerance = 1e-5)
  for (definition in c("deviance", "pearson")) {
    d <- diagnose(fit, definition = definition)
    said <- sub(
      ".*from 0.0297 to ([0-9.]*[0-9]).*", "\\1",
      grep("[Rr]ow 10.*from 0.0297", summary(d)$sentences, value = TRUE)[1]
    )
    expect_equal(as.numeric(said), refit, tolerance = 2e-3)
  }
})

expect_pull_of_refit <- function(fit, data, label) {
  for (definition in c("deviance", "pearson")) {
    d <- diagnose(fit, definition = definition)
    row <- which.max(cooks.distance(d))
    refit <- glm(y ~ x, fit$family, data[-row, ], weights = data$w[-row])
    for (ours in list(dfbeta(d), dfbetas(d), t(coef(d) - t(measure(d, "coef_deleted"))))) {
      testthat::expect_equal(sign(ours[row, ]), sign(coef(fit) - coef(refit)), label = label)
    }
  }
}

test_that("under every family and link the most influential row pulls as a refit says", {
  links <- list(
    binomial = c("logit", "probit", "cauchit", "log", "cloglog"),
    poisson = c("log", "identity", "sqrt"), gaussian = c("identity", "log", "inverse"),
    Gamma = c("inverse", "identity", "log"),
    inverse.gaussian = c("1/mu^2", "inverse", "identity", "log"),
    quasi = c("logit", "probit", "cloglog", "identity", "inverse", "log", "1/mu^2", "sqrt")
  )
  links <- c(links, list(quasibinomial = links$binomial, quasipoisson = links$poisson))
  set.seed(3)
  for (name in names(links)) {
    for (link in links[[name]]) {
      for (push in c(0.6, 1.5)) {
        data <- data.frame(x = 1:15, y = rpois(15, 200 + 4 * 1:15), w = 1)
        data$y[15] <- round(push * data$y[15])
        if (!grepl("poisson", name)) data <- transform(data, y = y / 1000, w = 1000)
        fit <- glm(y ~ x, do.call(name, list(link = link)), data, weights = w)
        expect_pull_of_refit(fit, data, paste(name, link))
      }
    }
  }
})

test_that("rstandard and the sign of dffits follow the definition", {
  fit <- glm(y ~ x, Gamma, falling_mean())
  for (definition in c("deviance", "pearson")) {
    d <- diagnose(fit, definition = definition)
    expect_equal(rstandard(d), rstandard(fit, type = definition))
    follows <- c(deviance = "response", pearson = "working")[[definition]]
    expect_equal(sign(dffits(d)), sign(residuals(fit, follows)))
  }
})

test_that("clean data has an outlier in at most 7% of data sets, under either definition", {
  draws <- list(
    binomial = function(x) rbinom(500, 1, plogis(-1.5 + x)),
    poisson = function(x) rpois(500, exp(-0.5 + x)),
    Gamma = function(x) rgamma(20, 3, 3 * (1 + pnorm(x[1:20])))
  )
  set.seed(1)
  for (family in names(draws)) {
    alarms <- replicate(100, {
      x <- rnorm(500)
      y <- draws[[family]](x)
      fit <- glm(y ~ x[seq_along(y)], if (family == "Gamma") Gamma("log") else family)
      vapply(c("deviance", "pearson"), function(definition) {
        any(verdict(diagnose(fit, definition = definition))$outlier)
      }, NA)
    })
    expect_lte(max(rowSums(alarms)), 7)
  }
})

test_that("a real outlier is still found, with car's p value", {
  fit <- glm(y ~ x, poisson, data.frame(x = 1:12, y = c(1, 3, 2, 4, 3, 25, 6, 5, 8, 7, 11, 10)))
  # From R 4.6 car tests Pearson's residual, and we keep to Williams's.
  expected <- if (getRversion() < "4.6.0") {
    unname(car::outlierTest(fit)$bonf.p)
  } else {
    12 * 2 * pnorm(-abs(williams_residuals(fit)[[6]]))
  }
  for (definition in c("deviance", "pearson")) {
    found <- outlier_test(diagnose(fit, definition = definition))
    expect_equal(found$row, 6)
    expect_equal(log(found$p_bonferroni), log(expected))
  }
})

test_that("a glm saved in format 1 opens with its coefficient changes corrected", {
  d <- readRDS(test_path("saved", "format-1-gamma.rds"))
  fit <- glm(y ~ x, Gamma, falling_mean())
  if (getRversion() < "4.6.0") expect_equal(dfbetas(d), -dfbetas(fit))
  # It keeps the definition under which it was saved, whatever the running R's is.
  expect_equal(dfbetas(d), dfbetas(diagnose(fit, definition = "deviance")))
  expect_equal(cooks.distance(d), cooks.distance(fit))
  expect_equal(residuals(d), residuals(fit))
  expect_named(as.data.frame(d), names(as.data.frame(diagnose(fit))))
  expect_error(fitted(d), "Diagnose the fit again")
  expect_true(all(is.nan(without(d, 10)$coefficients$p_value_without)))
})

test_that("glm.nb with an aliased column in the middle is not said to have other errors", {
  skip_if_not_installed("MASS")
  fit <- MASS::glm.nb(Days ~ Sex + I(Sex == "M") + Age, MASS::quine)
  d <- expect_silent(diagnose(fit))
  expect_equal(d$coefficients$std_error[-3], unname(coef(summary(fit))[, 2]), tolerance = 1e-6)
})

test_that("glm.nb has the studentized residuals of each R, and the unscaled ones on request", {
  skip_if_not_installed("MASS")
  fit <- MASS::glm.nb(Days ~ Sex + Age, MASS::quine)
  d <- diagnose(fit, definition = "pearson")
  step <- lm(fit$residuals ~ 0 + model.matrix(fit), weights = fit$weights)
  for (accessor in c(rstudent, dffits, dfbetas)) {
    expect_equal(accessor(d), accessor(step), tolerance = 1e-6, ignore_attr = TRUE)
  }
  expect_equal(rstandard(d), residuals(fit, "pearson") / sqrt(1 - hatvalues(fit)))
  expect_match(d$notices, "built on Pearson residuals", all = FALSE)
  older <- diagnose(fit, definition = "deviance")
  expect_match(older$notices, "built on deviance residuals", all = FALSE)
  # The manual's figures: R 4.6's rstudent() and rstandard(), and R 4.2's rstudent().
  row_46 <- c(rstudent(d)[[46]], rstandard(d)[[46]], rstudent(older)[[46]])
  expect_equal(round(row_46, 6), c(4.212726, 3.975652, 2.124296))
  expect_equal(outlier_test(d)$p_bonferroni, outlier_test(older)$p_bonferroni)
})

test_that("a perfect Poisson fit has no measure that divides rounding by rounding", {
  data <- data.frame(x = 0:5, y = 2^(0:5))
  d <- suppressWarnings(diagnose(y ~ x, data, family = poisson, definition = "deviance"))
  expect_equal(unname(rstandard(d)), rep(0, 6), tolerance = 1e-6)
  expect_true(all(is.nan(as.data.frame(d)$dffits)))
  # Pearson's definition divides by the known dispersion instead.
  d <- suppressWarnings(diagnose(y ~ x, data, family = poisson, definition = "pearson"))
  expect_equal(unname(dffits(d)), rep(0, 6), tolerance = 1e-6)
})

test_that("a binomial response needs two categories, unless glm() has fitted it already", {
  expect_error(
    diagnose(Species ~ Sepal.Width, iris, family = binomial),
    "needs two categories, and 'Species' has setosa, versicolor and virginica",
    class = "hatstand_input_error"
  )
  expect_error(diagnose(Species ~ Sepal.Width, iris, family = poisson), "must be numeric")
  fit <- glm(Species ~ Sepal.Width, binomial, iris)
  expect_equal(cooks.distance(diagnose(fit)), cooks.distance(fit), tolerance = 1e-6)
  two <- iris[51:150, ]
  d <- diagnose(Species ~ Sepal.Width, two, family = binomial)
  expect_equal(coef(d), coef(glm(Species ~ Sepal.Width, binomial, two)), tolerance = 1e-7)
  expect_match(d$notices, "chance that Species is 'virginica'", all = FALSE)
})

test_that("an offset that takes a flat start out of the mean's range does not stop the fit", {
  # Under the log link the start must lie below the greatest offset, and here above the least.
  risk <- data.frame(x = rep(0:2, 3), time = rep(c(2, 10, 60), each = 3), n = 12)
  risk$cases <- c(0, 1, 0, 0, 3, 12, 2, 3, 5)
  counts <- data.frame(x = rep(0:2, 3), known = rep(c(-30, -29, -20), each = 3))
  counts$y <- c(1, 0, 9, 2, 7, 3, 0, 1, 0)
  models <- list(
    list(cbind(cases, n - cases) ~ x + offset(log(time)), binomial("log"), risk, c(-6, 0)),
    list(y ~ x + offset(known), poisson("identity"), counts, c(35, 0))
  )
  for (model in models) {
    fit <- suppressWarnings(glm(model[[1]], model[[2]], model[[3]],
      start = model[[4]], control = list(epsilon = 1e-14, maxit = 1000)
    ))
    d <- diagnose(model[[1]], model[[3]], family = model[[2]])
    expect_equal(coef(d), coef(fit), tolerance = 1e-6)
    expect_equal(hatvalues(d), hatvalues(fit), tolerance = 1e-5)
  }
})

test_that("an offset does not leave the inverse link at a poor optimum beyond its pole", {
  # glm() takes whole steps, and so crosses the pole on some of these even from a sound start.
  for (share in c(1 / 1000, -1 / 3000, -1 / 1000)) {
    cars <- transform(mtcars, known = share * hp)
    squares <- function(intercept, slope = 0) {
      eta <- intercept + slope * cars$wt + cars$known
      if (all(eta > 0)) sum((cars$mpg - 1 / eta)^2) else Inf
    }
    best <- optim(c(0.4, 0), function(b) squares(b[1], b[2]), control = list(reltol = 1e-15))
    null <- optimize(squares, c(0, 1) - min(cars$known), tol = 1e-10)
    d <- diagnose(mpg ~ wt + offset(known), cars, family = gaussian("inverse"))
    expect_equal(unname(coef(d)), best$par, tolerance = 1e-5)
    expect_equal(c(deviance(d), glance(d)$null.deviance), c(best$value, null$objective))
  }
})

test_that("a fit that stays on both sides of the pole is warned about", {
  formula <- Volume ~ Girth + offset(log(Height))
  expect_warning(d <- diagnose(formula, trees, family = gaussian("inverse")), "many optima")
  same <- suppressWarnings(glm(formula, gaussian("inverse"), trees, start = coef(d)))
  expect_equal(deviance(d), deviance(same))
  expect_setequal(sign(fitted(same)), c(-1, 1))
})

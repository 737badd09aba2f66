cars <- function() transform(mtcars, gears = factor(gear), size = letters[cyl], w = carb / 2)

# Two literal stages, on the regressors `x` and all the instruments `z`.
two_stages <- function(y, x, z, data, w = rep(1, nrow(data))) {
  x <- model.matrix(x, data)
  projected <- lm.wfit(model.matrix(z, data), x, w)$fitted.values
  b <- lm.wfit(projected, y, w)$coefficients
  e <- drop(y - x %*% b)
  s <- sqrt(sum(w * e^2) / (sum(w > 0) - ncol(x)))
  list(b = b, e = e, s = s, vcov = s^2 * solve(crossprod(sqrt(w) * projected)))
}

plain <- function(data) two_stages(data$mpg, ~ wt + qsec, ~ qsec + disp + drat, data)

plain_diagnosis <- function(...) diagnose(mpg ~ qsec | wt ~ disp + drat, mtcars, ...)

plain_f <- function(data) anova(lm(wt ~ qsec, data), lm(wt ~ qsec + disp + drat, data))$F[2]

calmly <- function(expression) {
  withCallingHandlers(expression, warning = function(w) {
    expected <- "can be too small|instruments are weak|instruments become weak"
    if (grepl(expected, conditionMessage(w))) invokeRestart("muffleWarning")
  })
}

ivreg_functions <- function() {
  skip_if_not_installed("AER")
  installed <- Filter(function(name) nzchar(system.file(package = name)), c("AER", "ivreg"))
  lapply(installed, function(name) suppressMessages(getExportedValue(name, "ivreg")))
}

test_that("a formula's fit and its deletions are those of two literal stages", {
  d <- plain_diagnosis()
  fit <- plain(mtcars)
  expect_equal(coef(d), fit$b)
  expect_equal(vcov(d), fit$vcov)
  expect_equal(residuals(d), fit$e)
  refits <- lapply(1:32, function(i) plain(mtcars[-i, ]))
  slopes <- t(sapply(refits, `[[`, "b"))
  expect_equal(dfbeta(d), -sweep(slopes, 2, fit$b), ignore_attr = TRUE)
  expect_equal(augment(d)$.sigma, sapply(refits, `[[`, "s"))
  expect_equal(unlist(stability(d, "wt")[5:6]), range(slopes[, "wt"]), ignore_attr = TRUE)
  groups <- sapply(c(4, 6, 8), function(cyl) plain(mtcars[mtcars$cyl != cyl, ])$b[["wt"]])
  expect_equal(by_group(d, mtcars$cyl)[["coef_deleted[wt]"]], groups)
  rest <- plain(mtcars[-(17:18), ])
  answer <- without(d, 17:18)
  expect_equal(tidy(answer)$std.error, unname(sqrt(diag(rest$vcov))))
  expect_equal(answer$fits$f_first_stage, c(plain_f(mtcars), plain_f(mtcars[-(17:18), ])))
  expect_equal(c(sigma(answer), deviance(answer)), c(rest$s, sum(rest$e^2)))
})

test_that("weights, a subset, an offset, factors, effects and gaps in every part combine", {
  data <- cars()
  data$disp[2] <- data$wt[5] <- data$am[7] <- NA
  data$w[9] <- 0
  d <- calmly(diagnose(
    mpg ~ qsec + offset(hp / 50) | am | log(wt) + qsec:log(wt) ~ size + disp + disp:qsec, data,
    subset = carb < 8, weights = w, na.action = na.exclude
  ))
  used <- na.omit(subset(data, carb < 8))
  fit <- two_stages(
    used$mpg - used$hp / 50, ~ am + qsec * log(wt), ~ am + size + qsec * disp, used, used$w
  )
  expect_equal(coef(d), fit$b[c("log(wt)", "qsec:log(wt)", "qsec")])
  expect_equal(vcov(d), fit$vcov[names(coef(d)), names(coef(d))])
  expect_identical(unname(which(is.na(residuals(d)))), c(2L, 5L, 7L))
})

test_that("factors are coded beside the exogenous terms, and the dot leaves out the other parts", {
  d <- calmly(diagnose(mpg ~ 0 + gears | size ~ disp + hp + wt, cars()))
  fit <- two_stages(mtcars$mpg, ~ 0 + gears + size, ~ gears + disp + hp + wt, cars())
  expect_equal(coef(d), fit$b[c(4:5, 1:3)])
  data <- mtcars[c("mpg", "wt", "qsec", "disp", "drat")]
  expect_equal(coef(diagnose(mpg ~ . | wt ~ disp + drat, data)), plain(mtcars)$b)
  alone <- two_stages(mtcars$mpg, ~wt, ~disp, mtcars)$b
  expect_equal(coef(diagnose(mpg ~ . | wt ~ disp, data[c(1, 2, 4)])), alone)
  several <- diagnose(cbind(hp, mpg) ~ qsec | wt ~ disp + drat, mtcars)
  expect_equal(coef(diagnose(formula(several$mpg), mtcars)), plain(mtcars)$b)
})

test_that("a regressor that is its own instrument gives least squares", {
  d <- diagnose(mpg ~ qsec | wt ~ wt, mtcars)
  fit <- lm(mpg ~ wt + qsec, mtcars)
  for (f in list(coef, vcov, hatvalues, rstudent, cooks.distance, dfbetas)) {
    expect_equal(f(d), f(fit))
  }
})

test_that("first_stage gives F and its range without each row and each group", {
  line <- first_stage(plain_diagnosis())
  rows <- sapply(1:32, function(i) plain_f(mtcars[-i, ]))
  expect_s3_class(line, "data.frame", exact = TRUE)
  expect_equal(c(line$f, line$f_min, line$f_max), c(plain_f(mtcars), range(rows)))
  expect_identical(line$row, row.names(mtcars)[which.min(rows)])
  line <- first_stage(plain_diagnosis(), by = mtcars$gear)
  groups <- sapply(3:5, function(gear) plain_f(mtcars[mtcars$gear != gear, ]))
  expect_equal(c(line$f_min, line$f_max), range(groups))
  expect_identical(line$group, as.character(2 + which.min(groups)))
  expect_error(first_stage(diagnose(mpg ~ wt, mtcars)), "needs instruments")
})

test_that("every other function works, or is refused by name", {
  d <- plain_diagnosis()
  fit <- plain(mtcars)
  expect_equal(unlist(glance(d)[c("sigma", "deviance")]), c(sigma = fit$s, deviance = sum(fit$e^2)))
  expect_equal(confint(d)[, 2], fit$b + qt(0.975, 29) * sqrt(diag(fit$vcov)))
  expect_output(print(d), "first-stage F is 73.3")
  expect_match(robustness_table(d, fragility = FALSE), sprintf("%.3f", fit$b[["wt"]]))
  expect_match(readLines(report(d, tempfile())), "instrumented by", all = FALSE)
  found <- fragility(d, "qsec")$significance
  rest <- plain(mtcars[!row.names(mtcars) %in% found, ])
  expect_lt(rest$b[["qsec"]] / sqrt(rest$vcov[3, 3]), qt(0.975, 29 - length(found)))
  pdf(NULL)
  on.exit(dev.off())
  expect_silent(plot(d))
  expect_error(logLik(d), "likelihood is not offered")
  expect_error(logLik(without(d, 1)), "it has instruments")
  for (name in c("covratio", "influence_measures", "masked_outliers")) {
    expect_error(get(name)(d), name, class = "hatstand_input_error")
  }
})

test_that("a saved result with instruments still has both stages", {
  d <- readRDS(test_path("saved", "format-9-instruments.rds"))
  expect_equal(without(d, 18)$coefficients$estimate_without, unname(plain(mtcars[-18, ])$b))
  expect_equal(first_stage(d)$f, plain_f(mtcars))
})

test_that("a bad model gets its true cause", {
  causes <- list(
    "2 endogenous regressors .* only 1 instrument" = mpg ~ qsec | wt + hp ~ disp,
    "no instrument" = mpg ~ qsec | wt ~ 1,
    "Name an endogenous regressor" = mpg ~ qsec | 1 ~ disp,
    "effects absorb .*size" = mpg ~ qsec | cyl | wt ~ size,
    "qsec is both an exogenous and an endogenous" = mpg ~ qsec | wt + qsec ~ disp + hp,
    "gears4 is both" = mpg ~ gears | wt * gears ~ disp * gears,
    "response mpg cannot be among the instruments" = mpg ~ qsec | wt ~ mpg,
    "response mpg cannot be among the endogenous" = mpg ~ qsec | mpg ~ disp,
    "belongs before the first bar" = mpg ~ qsec | wt ~ disp - 1,
    "A dot cannot stand for the instruments" = mpg ~ qsec | wt ~ .,
    "y ~ 1 \\| x ~ z" = mpg ~ wt ~ disp,
    "Instruments come last" = mpg ~ qsec | wt ~ disp | cyl,
    "too many bars" = mpg ~ qsec | am | cyl | wt ~ disp
  )
  for (cause in names(causes)) {
    expect_error(diagnose(causes[[cause]], cars()), cause, class = "hatstand_input_error")
  }
  expect_error(diagnose(carb ~ 1 | wt ~ disp, mtcars, family = poisson), "generalized linear")
})

test_that("the formulas of AER and ivreg are translated, and effects are still absorbed", {
  theirs <- c(mpg ~ wt + hp | gear + hp, mpg ~ wt + hp | . - wt + gear, mpg ~ hp | wt | gear)
  for (formula in theirs) {
    expect_error(diagnose(formula, mtcars), "write mpg ~ hp | wt ~ gear.", fixed = TRUE)
  }
  expect_error(diagnose(mpg ~ wt | drat, mtcars), "mpg ~ 1 \\| wt ~ drat.*make it a factor")
  expect_error(diagnose(mpg ~ size | cyl, cars()), "absorb.*mpg ~ 1 \\| size ~ cyl")
  slope <- function(fit) coef(fit)[["wt"]]
  pairs <- list(
    c(mpg ~ wt | factor(drat), mpg ~ wt + factor(drat)),
    c(mpg ~ wt + am | gear + factor(am), mpg ~ wt + am + gears),
    c(mpg ~ wt + gears | am + gears, mpg ~ wt + am + gears), c(mpg ~ wt + am | am, mpg ~ wt + am)
  )
  for (pair in pairs) expect_equal(slope(diagnose(pair[[1]], cars())), slope(lm(pair[[2]], cars())))
})

test_that("an ivreg fit keeps its table and its rows, however it was written", {
  data <- cars()
  data$disp[4] <- NA
  data$w[9] <- 0
  for (ivreg in ivreg_functions()) {
    fits <- list(
      ivreg(mpg ~ qsec + wt | . - wt + disp + size, data = data),
      ivreg(mpg ~ wt + gears - 1, ~ disp + gears, data = data, weights = w, subset = carb < 8),
      ivreg(mpg ~ wt + qsec:am | am:qsec + disp, data = data, na.action = na.exclude),
      ivreg(mpg ~ wt + poly(hp, 2) | hp + I(hp^2) + disp, data = data, model = FALSE),
      ivreg(mpg ~ wt + gears | gears + disp, data = data, contrasts = list(gears = "contr.sum"))
    )
    for (fit in fits) {
      expect_silent(d <- calmly(diagnose(fit)))
      expect_equal(coef(d), coef(fit))
      expect_equal(vcov(d), fit$sigma^2 * fit$cov.unscaled)
      expect_equal(residuals(d), naresid(fit$na.action, fit$residuals))
      expect_identical(first_stage(d)$term, "wt")
    }
    expect_like_r(diagnose(ivreg(mpg ~ wt, data = data)), lm(mpg ~ wt, data))
    data$mpg <- rev(data$mpg)
    expect_error(diagnose(fits[[4]]), "data has changed")
    data$mpg <- rev(data$mpg)
  }
})

test_that("an offset is taken off, although AER leaves it in its residuals", {
  expected <- two_stages(mtcars$mpg - mtcars$hp / 9, ~wt, ~disp, mtcars)
  for (ivreg in ivreg_functions()) {
    fit <- ivreg(mpg ~ wt | disp, data = mtcars, offset = hp / 9)
    d <- suppressWarnings(diagnose(fit))
    expect_equal(vcov(d), expected$vcov)
    expect_identical(length(d$warnings) == 0, isTRUE(all.equal(fit$sigma, expected$s)))
  }
})

test_that("other errors on top of an ivreg fit are sandwich's", {
  skip_if_not_installed("sandwich")
  data <- cars()
  data$disp[4] <- NA
  fit <- ivreg_functions()[[1]](mpg ~ wt + qsec | qsec + disp + drat, data = data, weights = w)
  expect_equal(vcov(diagnose(fit, vcov = "HC1")), sandwich::vcovHC(fit, type = "HC1"))
  clustered <- sandwich::vcovCL(fit, data$carb[-4], type = "HC1")
  expect_equal(vcov(calmly(diagnose(fit, cluster = data$carb))), clustered)
  data <- data[order(data$hp), ]
  expect_equal(vcov(calmly(diagnose(fit, cluster = ~carb))), clustered)
})

test_that("the measures are those of the ivreg package, whose robust fits are refused", {
  skip_if_not(nzchar(system.file(package = "ivreg")), "ivreg is not installed")
  ivreg <- ivreg_functions()[[2]]
  for (weights in list(NULL, mtcars$carb)) {
    fit <- ivreg(mpg ~ qsec | wt | disp + drat, data = mtcars, weights = weights)
    d <- diagnose(fit)
    theirs <- influence(fit)
    for (f in list(hatvalues, rstudent, cooks.distance, dfbeta)) expect_equal(f(d), f(theirs))
    expect_equal(dffits(d), theirs$dffits)
  }
  robust <- ivreg(mpg ~ qsec | wt | disp, data = mtcars, method = "M")
  expect_error(diagnose(robust), "method \"M\" is not offered")
})

test_that("an iv_robust fit keeps its errors, also without a row", {
  skip_if_not_installed("estimatr")
  formula <- mpg ~ wt + qsec | qsec + disp + drat
  fitters <- list(
    function(data) estimatr::iv_robust(formula, data),
    function(data) estimatr::iv_robust(formula, data, weights = w, se_type = "HC3"),
    function(data) estimatr::iv_robust(formula, data, fixed_effects = ~gears, se_type = "HC1"),
    function(data) estimatr::iv_robust(formula, data, clusters = carb, se_type = "CR0"),
    function(data) {
      estimatr::iv_robust(formula, data, clusters = carb, fixed_effects = ~am, se_type = "stata")
    }
  )
  data <- cars()
  for (fitter in fitters) {
    expect_silent(d <- calmly(diagnose(fitter(data))))
    refit <- fitter(data[-18, ])
    expect_equal(tidy(without(d, 18))$p.value, unname(refit$p.value), tolerance = 1e-6)
  }
  expect_error(diagnose(estimatr::iv_robust(formula, data, clusters = carb)), "CR2")
})

test_that("GMM, LIML and plm's instruments are refused by name", {
  for (class in c("gmm", "ivmodel")) {
    expect_error(diagnose(structure(list(), class = class)), paste0("LIML and GMM.*", class))
  }
  grunfeld <- data_of("Grunfeld", "plm")
  expect_error(diagnose(plm::plm(inv ~ value | capital, grunfeld)), "plm fit with instruments")
})

# fixest's recorded fits and answers are among the reference data. Where fixest itself is not
# installed, the recorded matrices stand in for its methods.
recorded <- function() {
  file <- file.path(Sys.getenv("HATSTAND_REFERENCE_DATA"), "fixest", "answers.rds")
  skip_if_not(file.exists(file), "HATSTAND_REFERENCE_DATA is not set")
  answers <- readRDS(file)
  answers$fits <- lapply(answers$fits, function(entry) {
    entry$fit$call_env <- list2env(answers$data, parent = globalenv())
    entry$fit$recorded <- entry[c("model_matrix", "vcov")]
    entry
  })
  if (!requireNamespace("fixest", quietly = TRUE)) {
    .S3method("model.matrix", "fixest", function(object, type, ...) {
      object$recorded$model_matrix[[type]]
    })
    .S3method("vcov", "fixest", function(object, ...) object$recorded$vcov)
  }
  answers
}

quietly <- function(fit, ...) {
  withCallingHandlers(diagnose(fit, ...), warning = function(w) {
    if (grepl("can be too small", conditionMessage(w))) invokeRestart("muffleWarning")
  })
}

refusals <- c(
  varying_slopes = "Varying slopes.*i\\(firm, year\\)", lean = "lean = TRUE",
  driscoll_kraay = "Driscoll-Kraay", newey_west = "Newey-West",
  poisson = "fepois\\(\\) is not offered", logit = "feglm\\(\\) is not offered"
)

test_that("each recorded fit has fixest's rows, table, covariances and leverages", {
  answers <- recorded()
  fits <- answers$fits
  # fixest's own leverages are wrong for crossed effects.
  fits$crossed$hatvalues <- hatvalues(lm(rate ~ beertax + state + jail:year, answers$data$deaths))
  expect_length(setdiff(names(fits), names(refusals)), 14)
  for (entry in fits[setdiff(names(fits), names(refusals))]) {
    expect_silent(d <- quietly(entry$fit))
    terms <- rownames(entry$coeftable)
    ours <- as.matrix(d$coefficients[match(terms, d$coefficients$term), -1])
    # With crossed effects fixest stops short in the sixth digit.
    expect_lt(max(abs(ours / unclass(entry$coeftable)[, 1:4] - 1)), 1e-4, label = entry$call)
    data <- eval(entry$fit$call$data, entry$fit$call_env)
    expect_identical(names(hatvalues(d)), row.names(data)[entry$obs])
    expect_equal(unname(residuals(d)), entry$fit$residuals, tolerance = 1e-5)
    if (!is.null(entry$hatvalues)) {
      expect_equal(unname(hatvalues(d)), unname(entry$hatvalues), tolerance = 1e-5)
    }
    if (!isTRUE(entry$fit$is_sunab)) {
      expect_identical(names(coef(d)), terms)
      expect_equal(c(vcov(d)), c(unclass(entry$vcov)), tolerance = 1e-5)
    }
    expect_equal(attr(lmtest::coeftest(d), "df"), entry$df_t)
  }
})

test_that("the others are refused by name, and HAC errors can be replaced", {
  fits <- recorded()$fits
  for (name in names(refusals)) {
    expect_error(diagnose(fits[[name]]$fit), refusals[[name]], class = "hatstand_error")
  }
  d <- quietly(fits$driscoll_kraay$fit, cluster = ~state)
  expect_equal(d$coefficients$std_error, unname(fits$clustered$coeftable[, 2]))
})

test_that("a recorded fit with instruments has its first stage, and that is no fit of its own", {
  fit <- recorded()$fits$instruments$fit
  d <- quietly(fit)
  stage <- fit$iv_first_stage[[1]]
  b <- stage$coefficients[c("tdiff", "rtax")]
  expect_equal(first_stage(d)$f, sum(b * solve(stage$cov.scaled[names(b), names(b)], b)) / 2)
  expect_identical(stability(d, "log(rprice)")$term, "fit_log(rprice)")
  expect_error(diagnose(stage), "only the first stage")
})

test_that("notices say what fixest left out, and such a row cannot be deleted", {
  answers <- recorded()
  d <- quietly(answers$fits$holes$fit)
  expect_match(d$notices, "fixest left out 4 rows", all = FALSE)
  expect_equal(nobs(d), sum(answers$data$holes$yr < 1988) - 4)
  outside <- row.names(answers$data$holes)[-answers$fits$holes$obs][1]
  expect_error(without(d, outside), "fixest left it out")
  expect_match(quietly(answers$fits$collinear$fit)$notices, "collinear: size", all = FALSE)
  expect_error(stability(quietly(answers$fits$collinear$fit), "size"), "'size' is aliased with")
})

test_that("a fit whose data has changed is refused", {
  answers <- recorded()
  fit <- answers$fits$clustered$fit
  deaths <- answers$data$deaths
  for (other in list(deaths[order(deaths$year), ], deaths[-1, ])) {
    assign("deaths", other, fit$call_env)
    expect_error(diagnose(fit), "sorted or changed since")
  }
  rm("deaths", envir = fit$call_env)
  expect_error(diagnose(fit), "deaths is no longer to be found")
})

# Sun and Abraham's averages by lm, with a dummy for each cohort in each period.
period_averages <- function(data) {
  since <- data$year - data$year_treated
  treated <- data$year_treated < 1000 & since != -1
  cell <- stats::relevel(factor(ifelse(treated, paste(since, data$year_treated), "none")), "none")
  effects <- coef(lm(y ~ x1 + cell + factor(id) + factor(year), data))[paste0("cell", cell)]
  c(tapply(effects[treated], paste0("year::", since[treated]), mean))
}

test_that("sunab's averages without a unit or a row are those of a refit, with new shares", {
  answers <- recorded()
  data <- answers$data$staggered
  d <- quietly(answers$fits$sun_abraham$fit)
  estimates <- function(answer) with(answer$coefficients, setNames(estimate_without, term))
  unit <- data$id[data$year_treated == 4][1]
  right <- period_averages(data[data$id != unit, ])
  expect_equal(estimates(without(d, group = unit))[names(right)], right)
  row <- which(data$year_treated == 2 & data$year == 2)[1]
  right <- period_averages(data[-row, ])
  expect_equal(estimates(without(d, row.names(data)[row]))[names(right)], right)
  expect_equal(measure(d, "coef_deleted")[row, names(right)], right)
  expect_error(fragility(d, "year::0", prove = TRUE), "averages over cohorts")
  expect_match(summary(d)$sentences, "The event study leads", all = FALSE)
})

with_fixest <- function() {
  skip_if_not_installed("fixest", "0.13.0")
  fixest::setFixest_notes(FALSE)
  guns <- data_of("Guns", "AER")
  transform(guns, time = as.integer(year), zone = as.integer(state) %% 7)
}

expect_like_fixest <- function(table, fit) {
  expect_equal(unname(as.matrix(table)), unname(as.matrix(fit$coeftable)[, 1:4, drop = FALSE]))
}

test_that("with fixest: the fit without a cluster is its own, under each way to give clusters", {
  guns <- with_fixest()
  rest <- guns[guns$state != "Florida", ]
  fits <- list(
    function(data) fixest::feols(log(violent) ~ law | state + year, data, vcov = "twoway"),
    function(data) fixest::feols(log(violent) ~ law | state + zone, data, cluster = ~zone),
    function(data) fixest::feols(log(violent) ~ law | state + year, data, cluster = data$zone),
    function(data) fixest::feols(log(violent) ~ law | state, data, cluster = ~ zone^year),
    function(data) fixest::feols(log(violent) ~ law | state + zone^year + year, data),
    function(data) {
      fixest::feols(log(violent) ~ fixest::l(income) | state, data, panel.id = ~ state + time)
    }
  )
  for (fit in fits) {
    d <- quietly(fit(guns))
    expect_like_fixest(tidy(d)[-1], fit(guns))
    expect_like_fixest(tidy(without(d, group = "Florida", by = "state"))[-1], fit(rest))
  }
})

test_that("with fixest: a polynomial under a subset, and several estimations", {
  guns <- with_fixest()
  fit <- fixest::feols(log(violent) ~ poly(income, 2) | state, guns, subset = ~ time > 5)
  expect_like_fixest(tidy(diagnose(fit))[-1], fit)
  several <- fixest::feols(c(violent, robbery) ~ income | state, guns, split = ~law)
  results <- diagnose(several)
  expect_named(results, names(several))
  for (k in 1:4) expect_like_fixest(tidy(results[[k]])[-1], several[[k]])
  expect_identical(unique(robustness_table(several, format = "data")$model), names(several))
  guns$income[7] <- 0
  expect_error(diagnose(fit), "no longer gives the fit's columns")
})

test_that("with fixest: clusters that were changed after the fit are refused", {
  guns <- with_fixest()
  fit <- fixest::feols(log(violent) ~ law | state, guns, cluster = ~zone)
  guns$zone <- as.integer(guns$state) %/% 8
  expect_error(diagnose(fit), "no longer gives the fit's clusters")
})

test_that("with fixest: sunab with cohorts of one state is refitted without every state", {
  guns <- with_fixest()
  guns$first <- ave(ifelse(guns$law == "yes", guns$time, 1000), guns$state, FUN = min)
  guns <- guns[guns$first > 1, ]
  fit <- function(data) {
    fixest::feols(log(violent) ~ sunab(first, time) | state + time, data, cluster = ~state)
  }
  lines <- suppressWarnings(stability(diagnose(fit(guns)), paste0("time::", 0:9), by = "state"))
  expect_true(all(lines$exhaustive))
  expect_equal(lines$p_min[7], fit(guns[guns$state != "Georgia", ])$coeftable["time::6", 4])
})

test_that("with fixest: a result owns its data, also if a data.table is sorted in place", {
  guns <- with_fixest()
  skip_if_not_installed("data.table")
  table <- data.table::as.data.table(guns)
  d <- diagnose(fixest::feols(violent ~ income | state, table, weights = ~population))
  data.table::setorder(table, income)
  fit <- lm(violent ~ income + state, guns, weights = population)
  expect_equal(weights(d), weights(fit), ignore_attr = TRUE)
  expect_equal(model.frame(d)$violent, guns$violent)
})

test_that("with fixest: a term that it left out as collinear is not called missing", {
  skip_if_not_installed("fixest")
  crime <- data_of("Crime", "plm")
  fit <- suppressMessages(fixest::feols(log(crmrte) ~ log(polpc) + region + pctmin | county, crime))
  d <- diagnose(fit)
  lines <- robustness_table(d, c("log(polpc)", "region", "pctmin"), "data", fragility = FALSE)
  expect_equal(unique(lines$estimate), c(coef(fit)[[1]], NaN))
  expect_match(tail(lines$note, 2), "aliased with other columns or with the effects")
  expect_error(stability(d, term = "regionwest"), "'regionwest' is aliased with the effects")
})

test_that("with fixest: a deletion under two-way clusters is not repaired, as a notice says", {
  skip_if_not_installed("fixest")
  deaths <- transform(data_of("Fatalities", "AER"), rate = 1e4 * fatal / pop)
  fit <- function(data) {
    fixest::feols(rate ~ beertax + mormon + baptist | state, data, cluster = ~ state + year)
  }
  d <- quietly(fit(deaths))
  expect_match(d$notices, "vcov_fix = FALSE", all = FALSE)
  refit <- suppressWarnings(suppressMessages(fit(deaths[deaths$year != 1982, ])))
  expect_warning(
    errors <- sqrt(diag(vcov(refit, cluster = ~ state + year, vcov_fix = FALSE))),
    "not positive definite"
  )
  expect_equal(tidy(without(d, which(deaths$year == 1982)))$std.error, as.vector(errors))
})

test_that("with fixest: a cohort that loses its only treated period stays one, as a notice says", {
  guns <- with_fixest()
  guns$first <- ave(ifelse(guns$law == "yes", guns$time, 1000), guns$state, FUN = min)
  guns <- transform(guns[guns$first > 1, ], kept = as.numeric(time != first | time != 21))
  fit <- function(data, ...) {
    fixest::feols(log(violent) ~ sunab(first, time, att = TRUE) | state + time, data, ...)
  }
  expect_false(any(grepl("no treated period", diagnose(fit(guns))$notices)))
  short <- guns[guns$time <= 21, ]
  d <- diagnose(fit(short))
  expect_match(d$notices, "no treated period \\(21\\)", all = FALSE)
  ours <- tidy(without(d, row.names(short)[short$kept == 0]))
  att <- function(refit) refit$coeftable["ATT", 1]
  expect_equal(ours$estimate[ours$term == "ATT"], att(fit(short, weights = ~kept)))
  expect_gt(abs(att(fit(short[short$kept == 1, ])) - att(fit(short, weights = ~kept))), 1e-4)
})

test_that("with fixest: classical errors stay lm's when a deletion disconnects the effects", {
  guns <- with_fixest()
  guns$side <- ifelse(guns$state == "Ohio", guns$time > 10, guns$zone > 3)
  d <- diagnose(fixest::feols(log(violent) ~ log(income) | state + side, guns, vcov = "iid"))
  refit <- lm(log(violent) ~ log(income) + state + side, guns[guns$state != "Ohio", ])
  expect_equal(without(d, group = "Ohio")$coefficients$std_error_without, sqrt(vcov(refit)[2, 2]))
})

test_that("with fixest: instruments, whose changed values are noticed", {
  skip_if_not_installed("fixest", "0.13.0")
  cars <- transform(mtcars, gears = factor(gear))
  fit_to <- function(cars) {
    formula <- mpg ~ qsec | am | wt + log(hp) ~ disp + gears + drat
    fixest::feols(formula, cars, weights = ~carb, offset = ~vs, vcov = "hetero")
  }
  fit <- fit_to(cars)
  refit <- suppressWarnings(without(diagnose(fit), "Fiat 128"))$refit$coefficients
  expected <- fit_to(cars[row.names(cars) != "Fiat 128", ])$coeftable
  expect_equal(do.call(cbind, refit[-1]), unclass(expected)[, 1:4], ignore_attr = TRUE)
  fit <- fixest::feols(mpg ~ qsec | wt ~ disp, cars)
  expect_error(diagnose(summary(fit, stage = 1)), "only the first stage")
  cars$disp <- rev(cars$disp)
  expect_error(diagnose(fit), "no longer gives the fit's columns")
})

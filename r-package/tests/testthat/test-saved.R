test_that("a result saved in each format still opens, and a later format is refused", {
  for (version in seq_len(format_version)) {
    d <- readRDS(test_path("saved", sprintf("format-%d.rds", version)))
    expect_identical(d$format_version, version)
    expect_like_r(
      d, lm(mpg ~ hp + factor(am), cars_with_gaps(), weights = carb, na.action = na.exclude)
    )
    expect_output(print(d), "Verdict")
  }
  d$format_version <- format_version + 1L
  expect_error(hatvalues(d), "later version")
})

# Saved by the release that wrote format 2. `zeros`, `zeros_clustered` and `plm` hold its residuals
# of zero, which came with the absorbed slope `size`.
kinds <- function() readRDS(test_path("saved", "format-2-kinds.rds"))

forget_recomputed <- function() list2env(list(pairs = list(), told = character()), recomputed)

two_effects <- function() lm(mpg ~ wt + factor(cyl) + factor(am), mtcars)

test_that("zeros that format 2 saved are shown by no route, and the user is told once", {
  d <- kinds()$zeros
  expect_true(all(unclass(d)$measures$rstudent == 0))
  fit <- two_effects()
  t <- unname(rstudent(fit))
  now <- diagnose(mpg ~ wt + size | cyl + am, transform(mtcars, size = ave(disp, cyl)))
  routes <- list(
    function(d) d$measures$rstudent, function(d) d$meas$rstudent,
    function(d) d[["measures"]]$rstudent, function(d) d[[c("measures", "rstudent")]],
    function(d) d["measures"][[1]]$rstudent, function(d) as.list(d)$measures$rstudent,
    function(d) lapply(d, identity)$measures$rstudent, function(d) with(d, measures$rstudent),
    function(d) as.data.frame(d)$rstudent, rstudent, function(d) measure(d, "rstudent"),
    function(d) c(d)$measures$rstudent, function(d) unlist(d, FALSE)$measures.rstudent,
    function(d) with(augment(d), .resid / .sigma / sqrt(1 - .hat))
  )
  for (route in routes) {
    forget_recomputed()
    expect_message(found <- route(d), "computed again from its own data")
    expect_equal(unname(found), t)
  }
  expect_silent(expect_equal(residuals(kinds()$zeros), residuals(fit)))
  expect_equal(cooks.distance(d), cooks.distance(fit))
  expect_equal(d$statistics[["press"]], sum(rstandard(fit, type = "predictive")^2))
  slopes <- sapply(1:32, function(i) coef(lm(formula(fit), mtcars[-i, ]))[["wt"]])
  expect_equal(unlist(stability(d)[5:6]), range(slopes), ignore_attr = TRUE)
  for (show in list(print, glance, verdict, influence_measures)) {
    expect_identical(capture.output(show(d)), capture.output(show(now)))
  }
  expect_match(capture.output(str(d)), sprintf("rstudent.*%.3f", t[1]), all = FALSE)
  chart <- charts_in(ask_with_rules(d, "plot", "default", NULL, NULL, which = "influence"))[[1]]
  expect_equal(sort(chart$points$y), sort(t))
})

test_that("clusters and panel fits of format 2 have the right errors, with zeros or without", {
  skip_if_not_installed("sandwich")
  saved <- kinds()
  expect_identical(unclass(saved$zeros_clustered)$coefficients$std_error[1], 0)
  error <- sqrt(sandwich::vcovCL(two_effects(), mtcars$carb, type = "HC1")[2, 2])
  for (d in saved[c("zeros_clustered", "clustered")]) {
    forget_recomputed()
    expect_warning(expect_message(table <- d$coefficients, "computed again"), "only 6 clusters")
    expect_equal(c(table$std_error[1], tidy(d)$std.error[1]), c(error, error))
    expect_equal(by_group(d, "carb")$size, c(table(mtcars$carb)), ignore_attr = TRUE)
  }
  expect_message(found <- rstudent(saved$plm), "computed again")
  expect_equal(found, rstudent(lm(mpg ~ wt + factor(cyl), mtcars)))
})

test_that("generalized models of format 2 open as they are", {
  saved <- kinds()
  counts <- glm(carb ~ wt, poisson, mtcars, epsilon = 1e-14)
  expect_equal(cooks.distance(saved$poisson), cooks.distance(counts), tolerance = 1e-6)
  fit <- glm(y ~ x, Gamma, falling_mean())
  expect_silent(expect_equal(cooks.distance(saved$glm), cooks.distance(fit)))
  expect_equal(
    without(saved$glm, 10)$coefficients$estimate_without, unname(coef(update(fit, subset = -10))),
    tolerance = 1e-6
  )
})

test_that("a summary of format 2, which holds no data, is used only with a doubt", {
  saved <- kinds()$summary
  for (part in c(function(s) s$counts, function(s) s[["counts"]], function(s) s["counts"][[1]])) {
    forget_recomputed()
    expect_message(expect_identical(part(saved), unclass(saved)$counts), "may be wrong")
    expect_silent(part(saved))
  }
  expect_message(expect_output(print(saved), "no outlier"), "may be wrong")
  expect_silent(capture.output(summary(diagnose(mpg ~ wt | cyl, mtcars))))
})

test_that("a glm.nb of format 5 keeps the scale of 1 that it had under Pearson's definition", {
  skip_if_not_installed("MASS")
  fit <- MASS::glm.nb(Days ~ Sex + Age, MASS::quine)
  expect_equal(
    rstudent(readRDS(test_path("saved", "format-5-negbin.rds"))), rstandard(fit, type = "pearson"),
    tolerance = 1e-6
  )
})

# Saved in format 7: a diagnosis of feols(mpg ~ wt | cyl, mtcars, "hetero"), the same without the
# Fiat 128, and its table. `before` is that result of without() as format 6 saved it for an lm.
test_that("a fixest fit, its refit and its table of format 7 open without fixest", {
  saved <- readRDS(test_path("saved", "format-7-kinds.rds"))
  fit <- lm(mpg ~ wt + factor(cyl), mtcars)
  expect_equal(c(vcov(saved$fixest)), sandwich::vcovHC(fit, "HC1")[2, 2])
  refit <- update(fit, subset = row.names(mtcars) != "Fiat 128")
  ends <- lmtest::coefci(refit, "wt", vcov. = sandwich::vcovHC(refit, "HC1"))
  expect_equal(unlist(tidy(saved$without, TRUE)[6:7]), c(ends), ignore_attr = TRUE)
  expect_output(print(saved$table), sprintf("wt +%.3f", coef(fit)[["wt"]]))
  expect_equal(saved$before$coefficients$estimate_without, unname(coef(refit)))
  expect_error(tidy(saved$before), "saved without the refit's statistics")
})

test_that("an answer of format 8 opens with its HTML, and an earlier one is knitted as text", {
  skip_if_not_installed("knitr")
  knitted <- function(answer) {
    chunk <- c("<!--begin.rcode echo=FALSE", "answer", "end.rcode-->")
    knitr::knit(text = chunk, envir = environment(), quiet = TRUE)
  }
  slope <- coef(lm(mpg ~ wt, mtcars, subset = row.names(mtcars) != "Fiat 128"))[["wt"]]
  html <- knitted(readRDS(test_path("saved", "format-8-without.rds")))
  expect_match(html, sprintf(">%.3f</td>", slope), fixed = TRUE)
  earlier <- readRDS(test_path("saved", "format-7-kinds.rds"))$without
  expect_match(knitted(earlier), "## With and without row Fiat 128", fixed = TRUE)
})

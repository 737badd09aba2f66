# R keeps the weights of its last iteration but one, and stops by the deviance, so this goes on.
tight_glm <- function(formula, family, data, start = NULL, ...) {
  for (again in 1:8) {
    fit <- suppressWarnings(
      do.call(
        glm,
        list(formula, family, data, start = start, control = list(epsilon = 1e-15, maxit = 50), ...)
      )
    )
    start <- replace(coef(fit), is.na(coef(fit)), 0)
  }
  fit
}

# Each refit's estimate and p value for the coefficients, as an array of term by 2 by deletion.
refitted <- function(fit, sets = seq_len(nobs(fit))) {
  x <- model.matrix(fit)
  sapply(sets, simplify = "array", function(rows) {
    refit <- list(coefficients = coef(fit))
    for (again in 1:3) {
      refit <- suppressWarnings(
        glm.fit(
          x[-rows, ], fit$y[-rows], fit$prior.weights[-rows], refit$coefficients,
          offset = fit$offset[-rows], family = fit$family,
          control = list(epsilon = 1e-14, maxit = 40)
        )
      )
    }
    coef(summary.glm(refit))[, c(1, 4)]
  })
}

expect_ranges <- function(table, refits, ...) {
  refits <- refits[table$term, , , drop = FALSE]
  expected <- cbind(
    t(apply(refits[, 1, , drop = FALSE], 1, range)), t(apply(refits[, 2, , drop = FALSE], 1, range))
  )
  found <- as.matrix(table[c("estimate_min", "estimate_max", "p_min", "p_max")])
  expected[, 3:4] <- log(pmax(1e-280, expected[, 3:4]))
  found[, 3:4] <- log(pmax(1e-280, found[, 3:4]))
  testthat::expect_lt(max(abs(found - expected) / pmax(abs(expected), 1e-3)), 1e-6, ...)
}

test_that("each family and link is fitted and refitted as by glm", {
  links <- list(
    binomial = c("logit", "probit", "cauchit", "log", "cloglog"), quasibinomial = "logit",
    poisson = c("log", "identity", "sqrt"), quasipoisson = "log",
    gaussian = c("identity", "log", "inverse"), Gamma = c("inverse", "identity", "log"),
    inverse.gaussian = c("1/mu^2", "inverse", "identity", "log"),
    negative.binomial = c("log", "sqrt", "identity")
  )
  negative.binomial <- function(link) MASS::negative.binomial(3, link) # nolint: object_name_linter.
  set.seed(5)
  for (name in names(links)) {
    for (link in links[[name]]) {
      data <- data.frame(
        x = runif(24), g = gl(2, 12), w = sample(20:40, 24, TRUE), o = runif(24) / 900
      )
      data$y <- rpois(24, 4 + 4 * data$x) + 1
      if (grepl("^(quasi)?binomial", name)) data$y <- data$y / data$w
      family <- do.call(name, list(link = link))
      fit <- tight_glm(y ~ x + g + offset(o), family, data, weights = data$w)
      d <- diagnose(y ~ x + g + offset(o), data, weights = w, family = family)
      label <- paste(name, link)
      expect_equal(
        as.matrix(d$coefficients[2:3]), coef(summary(fit))[, 1:2], tolerance = 1e-8,
        ignore_attr = TRUE, label = label
      )
      expect_equal(cooks.distance(d), cooks.distance(fit), tolerance = 1e-8, label = label)
      expect_equal(residuals(d, "working"), residuals(fit, "working"), tolerance = 1e-8)
      expect_equal(
        unlist(glance(d)[c(1, 4)]), c(fit$null.deviance, AIC(fit)), tolerance = 1e-6,
        ignore_attr = TRUE, label = label
      )
      groups <- refitted(fit, split(1:24, rep(1:6, 4)))
      for (one in list(d, diagnose(fit))) {
        expect_ranges(stability(one), refitted(fit), label = label)
        expect_ranges(stability(one, by = rep(1:6, 4)), groups, label = label)
      }
      expect_equal(
        by_group(d, rep(1:6, 4))$`coef_deleted[x]`, unname(groups["x", 1, ]), tolerance = 1e-6
      )
    }
  }
})

test_that("the vasoconstriction data lose their slope without rows 4 and 18", {
  fit <- glm(Y ~ log(Volume) + log(Rate), binomial, robustbase::vaso)
  for (d in list(diagnose(fit), diagnose(formula(fit), robustbase::vaso, family = "binomial"))) {
    line <- without(d, c(4, 18))$coefficients[2, ]
    expect_equal(
      c(round(line$estimate_without, 4), round(line$p_value_without, 4)), c(39.5498, 0.0889)
    )
    expect_match(summary(d)$sentences, "rows 4 and 18 together", all = FALSE)
    rows <- fragility(d, "log(Volume)")$significance
    expect_gt(refitted(fit, list(rows))["log(Volume)", 2, 1], 0.05)
  }
})

test_that("separation is a finding that names its terms", {
  formula <- cbind(ncases, ncontrols) ~ agegp + tobgp + alcgp
  for (d in list(
    diagnose(glm(formula, binomial, esoph)), diagnose(formula, esoph, family = binomial)
  )) {
    expect_match(summary(d)$sentences, "Without row 13 the data separate.*agegp", all = FALSE)
    expect_warning(table <- stability(d), "Without row 13 the data separate")
    expect_identical(table$separation, startsWith(table$term, "agegp"))
    both <- without(d, 13)$coefficients
    expect_identical(both$separation, grepl("agegp|Intercept", both$term))
    limit <- tight_glm(formula, binomial, subset(esoph, agegp != "25-34"))
    expect_equal(both$estimate_without[7:12], unname(tail(coef(limit), 6)), tolerance = 1e-7)
    expect_true(all(is.nan(both$estimate_without[1:6])))
    expect_identical(by_group(d, seq_len(88) == 13)$status[2], "separated")
  }
  data <- data.frame(x = 1:20, y = rep(0:1, each = 10), z = sin(1:20))
  for (link in c("logit", "probit", "cloglog", "cauchit")) {
    expect_warning(d <- diagnose(y ~ x + z, data, family = binomial(link)), "separation.* x")
    expect_output(print(d), "no conclusion is tested")
  }
  counts <- data.frame(y = c(0, 0, 0, 2, 5, 3, 1, 6, 2), g = gl(3, 3), x = c(1:8, 0))
  expect_warning(d <- diagnose(y ~ g + x, counts, family = poisson), "separation")
  expect_identical(which(d$status == "separated"), 1:3)
  expect_warning(diagnose(g == 4 ~ x, counts, family = binomial), "is 0 in every row")
  expect_warning(diagnose(y / 7 ~ x, counts, family = binomial), "trials as weights")
  expect_ranges(stability(d, "x"), refitted(tight_glm(y ~ g + x, poisson, counts[4:9, ])))
})

test_that("a gross predictor is not taken for separation", {
  data <- transform(mtcars, wt = replace(wt, 15, 1e12))
  expect_silent(d <- diagnose(am ~ wt, data, family = binomial))
  rest <- coef(summary(tight_glm(am ~ wt, binomial, data[-15, ])))
  expect_equal(as.matrix(d$coefficients[2:3]), rest[, 1:2], ignore_attr = TRUE)
})

test_that("robust and clustered errors are those of sandwich, also after a deletion", {
  data <- transform(warpbreaks, loom = rep(1:27, 2))
  for (family in list(poisson(), Gamma())) {
    fit <- tight_glm(breaks ~ wool + tension, family, data)
    rest <- tight_glm(breaks ~ wool + tension, family, data[-5, ])
    for (vcov in c("HC0", "HC1", "HC3", "CR1")) {
      errors <- function(fit) {
        if (vcov != "CR1") {
          return(sandwich::vcovHC(fit, vcov))
        }
        sandwich::vcovCL(fit, fit$data$loom, type = "HC1")
      }
      both <- without(
        diagnose(fit, vcov = vcov, cluster = if (vcov == "CR1") data$loom), 5
      )$coefficients
      expect_equal(both$std_error, unname(sqrt(diag(errors(fit)))), tolerance = 1e-7)
      expect_equal(both$std_error_without, unname(sqrt(diag(errors(rest)))), tolerance = 1e-7)
    }
  }
  expect_error(diagnose(breaks ~ wool | loom, data, family = poisson), "Absorbed effects are not")
})

test_that("glm.nb is refitted at its own theta, and says so", {
  fit <- MASS::glm.nb(Days ~ Sex + Age + Eth, MASS::quine)
  d <- diagnose(fit)
  expect_like_r(d, fit)
  expect_match(d$notices, "theta held fixed", all = FALSE)
  rest <- tight_glm(formula(fit), MASS::negative.binomial(fit$theta), MASS::quine[-72, ])
  expected <- coef(summary(rest, dispersion = 1))[, 4]
  expect_equal(without(d, 72)$coefficients$p_value_without, unname(expected), tolerance = 1e-6)
})

test_that("a link of the user's own keeps the one-step answer, with no test", {
  fit <- glm(breaks ~ wool, poisson(power(1 / 3)), warpbreaks)
  d <- diagnose(fit)
  both <- without(d, 5)
  expect_equal(
    both$coefficients$estimate_without, unname(coef(update(fit, subset = -5))), tolerance = 0.02
  )
  expect_true(all(is.nan(both$coefficients$p_value_without)))
  expect_output(print(both), "one-step approximation")
  expect_match(summary(d)$sentences[1], "no conclusion is tested")
  expect_error(stability(d), "needs real refits")
})

real_glms <- function() {
  from <- function(name, package) get(data(list = name, package = package, envir = environment()))
  list(
    list(low ~ age + lwt + smoke + ht + ptl, binomial, MASS::birthwt),
    list(type ~ glu + bmi + ped + age, binomial("probit"), MASS::Pima.tr),
    list(Days ~ Eth + Sex + Lrn, quasipoisson, MASS::quine),
    list(Claims ~ District + offset(log(Holders)), poisson, MASS::Insurance),
    list(time ~ log(wbc) + ag, Gamma("log"), MASS::leuk),
    list(case ~ spontaneous + induced + age, binomial, infert),
    list(interlocks ~ log(assets) + nation, poisson, carData::Ornstein),
    list(cbind(Menarche, Total - Menarche) ~ Age, binomial("cloglog"), MASS::menarche),
    list(Volume ~ Girth + Height, inverse.gaussian("log"), trees),
    list(trips ~ quality + income + costS + ski, quasipoisson, from("RecreationDemand", "AER"))
  )
}

test_that("on ten real models, each change that the summary tells is that of a refit", {
  skip_if_not_installed("AER")
  told <- 0
  for (model in real_glms()) {
    fit <- do.call(tight_glm, model)
    d <- diagnose(model[[1]], model[[3]], family = model[[2]])
    labels <- rownames(model[[3]])
    for (sentence in grep(
      "(?i)(without|^)\\s?rows? .*(goes from|p = )", summary(d)$sentences, value = TRUE, perl = TRUE
    )) {
      named <- sub(
        "(?i)^.*?(?:without |^)rows? (\\d+(?:(?:, | and )\\d+)*).*", "\\1", sentence, perl = TRUE
      )
      rows <- match(strsplit(named, ", | and ")[[1]], labels)
      if (anyNA(rows)) next
      truth <- c(coef(summary(fit))[, c(1, 4)], refitted(fit, list(rows)))
      if (grepl("jointly|joint test", sentence)) {
        term <- sub("^(The joint test of )?(\\S+) .*", "\\2", sentence)
        rest <- do.call(tight_glm, list(model[[1]], model[[2]], model[[3]][-rows, ]))
        truth <- c(wald_p(fit, term), wald_p(rest, term))
      }
      pattern <- "(?<=from |to |p = |stays at )-?\\d[\\d.]*(e-?\\d+)?(?<!\\.)"
      said <- sub(" It has .*", "", sentence)
      for (number in regmatches(said, gregexpr(pattern, said, perl = TRUE))[[1]]) {
        digits <- max(2, nchar(gsub("^[-0.]+|\\.|e.*", "", number)))
        expect_true(any(abs(signif(truth, digits) / as.numeric(number) - 1) < 1e-9), label = said)
        told <- told + 1
      }
    }
  }
  expect_gt(told, 20)
})

test_that("what holds only at a fixed theta says so, since glm.nb's own refit can differ", {
  fit <- MASS::glm.nb(Days ~ Sex + Age + Eth + Lrn, MASS::quine)
  expect_lt(coef(summary(update(fit, subset = -72)))["AgeF3", 4], 0.05)
  rest <- tight_glm(formula(fit), MASS::negative.binomial(fit$theta), MASS::quine[-72, ])
  d <- diagnose(fit)
  p <- coef(summary(rest, dispersion = 1))["AgeF3", 4]
  expect_equal(stability(d, "AgeF3")$p_min, p, tolerance = 1e-6)
  condition <- sprintf("That is with theta held fixed at %.4g", fit$theta)
  opening <- utils::capture.output(summary(d, term = "AgeF3"))
  expect_match(opening[1], "The conclusion holds")
  expect_match(opening[2], condition)
  expect_output(print(without(d, 72)), condition)
  expect_output(print(fragility(d, "AgeF3")), condition)
})

# An unbalanced panel with weights, singletons, a nested factor and two parts that never meet.
seeded_panel <- function(seed, n = 90) {
  set.seed(seed)
  a <- c(sample(14, n - 2, TRUE), 15, 16)
  data <- data.frame(
    a = a, b = sample(4, n, TRUE) + 4 * (a > 9), c = sample(3, n, TRUE), e = a %/% 3,
    x = rnorm(n), z = rt(n, 3), w = runif(n, 0.2, 3)
  )
  data$y <- data$x + rnorm(16)[a] + data$b + rt(n, 4)
  data$x[5] <- NA
  data
}

with_dummies <- function(data, factors) {
  lm(reformulate(c(sprintf("factor(%s)", factors), "x", "z"), "y"), data, weights = data$w)
}

absorbing <- function(data, factors, ...) {
  formula <- as.formula(
    paste("y ~ x + z", if (length(factors)) "|", paste(factors, collapse = "+"))
  )
  suppressWarnings(diagnose(formula, data, weights = data$w, ...))
}

# As in fixest, CR1 counts the rows that are left when no singleton is.
without_singletons <- function(data, factors) {
  alone <- Reduce(`|`, lapply(data[factors], function(f) ave(data$y, f, FUN = length) == 1))
  if (any(alone)) without_singletons(data[!alone, ], factors) else data
}

# The standard error of x by sandwich, and the degrees of freedom of its test.
sandwich_error <- function(data, factors, vcov, cluster) {
  data <- na.omit(data)
  if (vcov == "CR1") data <- without_singletons(data, factors)
  fit <- with_dummies(data, factors)
  n <- nrow(data)
  if (is.null(cluster)) {
    free <- 1 - hatvalues(fit)
    power <- c(HC0 = 0, HC1 = 0, HC2 = 1, HC3 = 2)[[vcov]]
    omega <- ifelse(free < 1e-9, 0, (data$w * residuals(fit))^2 / free^power) / data$w^2
    variance <- sandwich::vcovHC(fit, omega = omega * data$w^2)["x", "x"]
    return(c(sqrt(variance * if (vcov == "HC1") n / fit$df.residual else 1), fit$df.residual))
  }
  groups <- min(lengths(lapply(data[cluster], unique)))
  if (vcov == "CR3") {
    slopes <- sapply(split(seq_len(n), data[[cluster]]), function(rows) {
      coef(with_dummies(data[-rows, ], factors))[["x"]]
    })
    return(c(sqrt((groups - 1)^2 / groups * var(slopes)), groups - 1))
  }
  variance <- sandwich::vcovCL(fit, data[cluster], type = "HC0", cadjust = FALSE)["x", "x"]
  k <- fit$rank - if ("a" %in% factors && "a" %in% cluster) length(unique(data$a)) - 1 else 0
  factor <- if (vcov == "CR1") groups / (groups - 1) * (n - 1) / (n - k) else 1
  c(sqrt(variance * factor), groups - 1)
}

test_that("every measure is that of the model with all its dummies", {
  for (seed in 1:8) {
    data <- seeded_panel(seed)
    factors <- c("a", "b", "c", "e")[seq_len((seed - 1) %% 4 + 1)]
    if (seed == 7) data$y[9] <- 1e7
    if (seed == 8) data$z[9] <- 1e5
    fit <- with_dummies(data, factors)
    d <- absorbing(data, factors)
    ours <- as.data.frame(d, measures = "all")
    full <- as.data.frame(diagnose(fit), measures = "all")
    shared <- intersect(names(ours), names(full))
    expect_identical(setdiff(names(ours), shared), "cooks_partial")
    for (name in shared) expect_equal(ours[[name]], full[[name]], tolerance = 1e-8, label = name)
    ok <- as.character(ours$row[ours$status == "ok"])
    expect_equal(hatvalues(d), hatvalues(fit), tolerance = 1e-9)
    if (seed < 7) {
      expect_equal(rstudent(d)[ok], rstudent(fit)[ok], tolerance = 1e-9)
      change <- dfbeta(fit)[ok, c("x", "z")]
      expected <- rowSums(change %*% solve(vcov(fit)[c("x", "z"), c("x", "z")]) * change) / 2
      expect_equal(measure(d, "cooks_partial")[ok], expected, tolerance = 1e-8)
    }
    expect_equal(d$statistics[["r_squared"]], summary(fit)$r.squared)
  }
})

test_that("each deleted standard error is that of a refit with sandwich", {
  skip_if_not_installed("sandwich")
  choices <- list(
    list("HC0"), list("HC1"), list("HC2"), list("HC3"), list("CR0", "e"), list("CR1", "a"),
    list("CR1", c("a", "c"))
  )
  for (k in seq_along(choices)) {
    for (factors in list(character(), c("a", "b"))) {
      data <- seeded_panel(k, 50)
      vcov <- choices[[k]][[1]]
      cluster <- unlist(choices[[k]][-1])
      d <- absorbing(data, factors, vcov = vcov, cluster = cluster)
      line <- function(rows) {
        error <- suppressWarnings(sandwich_error(data[-rows, ], factors, vcov, cluster))
        slope <- coef(with_dummies(data[-rows, ], factors))[["x"]]
        c(slope, error[1], 2 * pt(-abs(slope / error[1]), error[2]))
      }
      expect_equal(
        unlist(subset(d$coefficients, term == "x")[c(2, 3, 5)]), line(5), ignore_attr = TRUE
      )
      for (by in list(NULL, data$e)) {
        refits <- sapply(if (is.null(by)) seq_len(50)[-5] else split(1:50, by), line)
        table <- stability(d, "x", by)
        expect_equal(
          c(table$estimate_min, table$estimate_max, table$p_min, table$p_max, table$exhaustive),
          c(range(refits[1, ]), range(refits[3, ], na.rm = TRUE), 1),
          tolerance = 1e-8, label = paste(vcov, length(factors))
        )
      }
      expect_equal(
        subset(without(d, 1:3)$coefficients, term == "x")$std_error_without, line(1:3)[2]
      )
    }
  }
})

test_that("a group of any kind is deleted as by a refit", {
  data <- na.omit(seeded_panel(3, 400))
  data$few <- rep_len(1:3, 399)
  data$many <- rep_len(1:40, 399)
  d <- absorbing(data, c("a", "b"))
  full <- diagnose(with_dummies(data, c("a", "b")))
  for (name in c("a", "b", "e", "few", "many")) {
    refits <- lapply(
      split(1:399, data[[name]]), function(rows) with_dummies(data[-rows, ], c("a", "b"))
    )
    groups <- by_group(d, data[[name]])
    expect_equal(groups$`coef_deleted[z]`, unname(sapply(refits, function(fit) coef(fit)[["z"]])))
    expect_equal(groups$sigma_deleted, unname(sapply(refits, sigma)))
    shared <- c("leverage", "cdr", "partial_leverage[x]", if (name != "b") "cooks_distance")
    expect_equal(groups[shared], by_group(full, data[[name]])[shared])
    p <- sapply(refits, function(fit) coef(summary(fit))["z", 4])
    expect_equal(unlist(stability(d, "z", data[[name]])[7:8]), range(p), ignore_attr = TRUE)
  }
  jackknife <- absorbing(data, c("a", "b"), cluster = ~a, vcov = "CR3")$coefficients$std_error[1]
  expect_equal(jackknife, sandwich_error(data, c("a", "b"), "CR3", "a")[1])
})

test_that("traffic deaths have the published figures, and the summary reports on states", {
  skip_if_not_installed("AER")
  data("Fatalities", package = "AER", envir = environment())
  data <- transform(Fatalities, rate = 1e4 * fatal / pop)
  expect_warning(
    d <- diagnose(rate ~ beertax | state + year, data, cluster = ~state), "unequal.*by CR3"
  )
  expect_equal(
    unlist(d$coefficients[2:3]), c(-0.639980, 0.357078), tolerance = 2e-6, ignore_attr = TRUE
  )
  dummies <- suppressWarnings(diagnose(lm(rate ~ beertax + state + year, data), cluster = ~state))
  expect_equal(dummies$coefficients$std_error[2], 0.385787, tolerance = 2e-6)
  for (one in list(d, dummies)) {
    table <- stability(one, "beertax", by = "state")
    expect_equal(
      c(table$estimate_min, table$estimate_max), c(-0.865919, -0.442405), tolerance = 2e-6
    )
  }
  expect_match(summary(d)$sentences[1], "^beertax .* without state az")
  expect_match(summary(d)$text, "without one state.*-0.866 to -0.442")
})

test_that("singletons, bridges and absorbed slopes get a notice", {
  data <- seeded_panel(1)
  data[91, ] <- list(1, 8, 1, 0, 0.3, 0.1, 1, 2)
  d <- diagnose(y ~ x + e + z | a + b, data)
  expect_true(is.nan(coef(d)[["e"]]))
  for (words in c("absorb it: e", "2 singletons", "1 row that alone connect")) {
    expect_match(d$notices, words, all = FALSE)
  }
  expect_identical(d$status[89:91], rep("leverage_one", 3))
  many <- data.frame(y = 1:30000, x = sin(1:30000), a = 1:15000, b = rep(1:15000, each = 2))
  expect_error(diagnose(y ~ x | a + b, many), "the limit is 10,000")
})

test_that("a bar between logicals is still an or, and the dot leaves out the effects", {
  data <- transform(mtcars, heavy = wt > 3, manual = am == 1)
  expect_equal(coef(diagnose(mpg ~ heavy | manual, data)), coef(lm(mpg ~ heavy | manual, data)))
  expect_equal(
    coef(diagnose(mpg ~ . | cyl:am, mtcars[c("mpg", "wt", "cyl", "am")])),
    coef(lm(mpg ~ wt + interaction(cyl, am), mtcars))["wt"]
  )
})

test_that("random effects and censored responses are refused, and not fitted as something else", {
  data <- transform(mtcars, g = factor(cyl), heavy = wt > 3)
  random <- c(
    mpg ~ wt + (1 | cyl), mpg ~ (1 | am) + wt, mpg ~ wt + (wt | g), mpg ~ wt + (1 + wt || cyl),
    mpg ~ wt + (1 | cyl) | gear
  )
  for (formula in random) expect_error(diagnose(formula, data), "Random effects such as \\(")
  for (formula in c(mpg ~ wt + (heavy | am), mpg ~ wt + (vs | am), mpg ~ wt + I(vs | carb - 1))) {
    expect_equal(coef(diagnose(formula, data)), coef(lm(formula, data)))
  }
  data$time <- structure(cbind(time = data$mpg, status = data$am), class = "Surv")
  expect_error(diagnose(time ~ wt, data), "Survival models are not offered")
})

test_that("plm and lm_robust fits keep their own errors, and their rows", {
  for (package in c("plm", "estimatr")) skip_if_not_installed(package)
  data("Grunfeld", package = "plm", envir = environment())
  data <- Grunfeld[200:1, ]
  data$inv[3] <- NA
  quiet <- function(...) suppressWarnings(diagnose(...))
  for (effect in c("individual", "time", "twoways")) {
    fit <- plm::plm(inv ~ lag(value) + capital, data, index = c("firm", "year"), effect = effect)
    expect_equal(as.matrix(diagnose(fit)$coefficients[-1]), coef(summary(fit)), ignore_attr = TRUE)
  }
  fit <- plm::plm(inv ~ value, data, index = c("firm", "year"))
  expect_equal(rstudent(diagnose(fit)), rstudent(lm(inv ~ value + factor(firm), data)))
  expected <- quiet(inv ~ value | firm, data, cluster = ~firm)$coefficients
  expect_equal(quiet(fit, cluster = ~firm)$coefficients, expected)
  expect_equal(quiet(fit, cluster = data$firm)$coefficients, expected)
  pooled <- plm::plm(inv ~ value, plm::pdata.frame(data, c("firm", "year")), model = "pooling")
  expect_equal(coef(diagnose(pooled)), coef(lm(inv ~ value, data)))
  expect_error(diagnose(update(fit, model = "random")), "\"random\" model is not offered")
  for (fit in list(
    estimatr::lm_robust(inv ~ value, data, weights = capital),
    estimatr::lm_robust(inv ~ value, data, fixed_effects = ~firm, se_type = "HC3"),
    estimatr::lm_robust(inv ~ value, data, subset = year > 1936, clusters = firm, se_type = "CR0"),
    estimatr::lm_robust(
      inv ~ value, data, clusters = firm, fixed_effects = ~firm, se_type = "stata"
    )
  )) {
    expect_equal(
      as.matrix(quiet(fit)$coefficients[-1]), coef(summary(fit))[, 1:4], ignore_attr = TRUE
    )
  }
  expect_error(diagnose(estimatr::lm_robust(inv ~ value, data, clusters = firm)), "CR2")
})

test_that("a set found under clustered errors overturns a refit with sandwich", {
  skip_if_not_installed("sandwich")
  data <- seeded_panel(2)
  found <- fragility(absorbing(data, c("a", "b"), cluster = ~a), "x", limit = 40)
  rest <- data[-found$significance, ]
  error <- sandwich_error(rest, c("a", "b"), "CR1", "a")
  p <- 2 * pt(-abs(coef(with_dummies(rest, c("a", "b")))[["x"]] / error[1]), error[2])
  expect_gt(p, 0.05)
  expect_equal(found$table$p_value_without[2], p)
  expect_lt(coef(with_dummies(data[-found$sign, ], c("a", "b")))[["x"]], 0)
})

test_that("5,000 levels beside the largest factor fit a heap of 512 MB, the least default", {
  set.seed(1)
  data <- data.frame(a = rep(1:6000, 5), b = c(1:5000, sample(5000, 25000, TRUE)), x = rnorm(3e4))
  data$y <- data$x + rnorm(3e4)
  found <- fresh_r(function(data) {
    options(java.parameters = "-Xmx512m")
    d <- hatstand::diagnose(y ~ x | a + b, data)
    list(heap = hatstand::hatstand_info()$heap_mb, hat = hatvalues(d))
  }, data)
  expect_lte(found$heap, 512)
  # The hat values add up to the rank: one slope, and the levels less one.
  expect_equal(sum(found$hat), 11000)
})

test_that("a slope that the effects absorb leaves the residuals and errors of the others", {
  for (package in c("plm", "sandwich")) skip_if_not_installed(package)
  data("Crime", "Grunfeld", package = "plm", envir = environment())
  expect_warning(
    d <- diagnose(log(crmrte) ~ log(polpc) + smsa | county + year, Crime, cluster = ~county),
    "very unequal"
  )
  fit <- lm(log(crmrte) ~ log(polpc) + factor(county) + factor(year), Crime)
  # The counties' effects are nested in the clusters, so K is the slope, the constant and six years.
  variance <- sandwich::vcovCL(fit, ~county, type = "HC0")[2, 2] * 629 / (630 - 8)
  expect_equal(d$coefficients$std_error[1], sqrt(variance))
  expect_equal(round(unlist(d$coefficients[1, c(3, 5)]), 4), c(0.0822, 0.0046), ignore_attr = TRUE)

  firms <- transform(Grunfeld, size = ave(value, firm))
  expect_equal(
    rstudent(diagnose(inv ~ value + capital + size | firm + year, firms)),
    rstudent(lm(inv ~ value + capital + factor(firm) + factor(year), firms))
  )
})

test_that("a proof with a squared predictor beside effects allows a set that flips a refit", {
  skip_if_not_installed("AER")
  data("Fatalities", package = "AER", envir = environment())
  deaths <- transform(Fatalities, rate = 1e4 * fatal / pop)
  d <- diagnose(rate ~ beertax + log(income) + I(log(income)^2) | state + year, deaths)
  dummies <- rate ~ beertax + log(income) + I(log(income)^2) + state + year
  slopes <- c(coef(lm(dummies, deaths))[[2]], coef(lm(dummies, deaths[-c(183, 197, 260), ]))[[2]])
  expect_lt(prod(slopes), 0)
  expect_lte(fragility(d, "beertax", prove = TRUE)$table$at_least[1], 3)
})

test_that("a fit that counts its rows of weight zero is told so, however small its p values", {
  skip_if_not_installed("estimatr")
  data <- transform(faithful, w = rep(0:1, 136))
  fit <- estimatr::lm_robust(eruptions ~ waiting, data, weights = w, se_type = "HC0")
  expect_warning(d <- diagnose(fit), "t with 134 df")
  expect_equal(log(d$coefficients$p_value), unname(log(2 * pt(-abs(fit$statistic), 134))))
})

test_that("rows that each have a slope to themselves are told from one that only nearly has", {
  data <- mtcars
  data$own <- factor(replace(rep(0, 32), c(2, 5, 9, 14, 20, 27, 30), 1:7))
  for (gross in c(FALSE, TRUE)) {
    if (gross) data$wt[12] <- 1e9
    d <- diagnose(mpg ~ wt + own | cyl, data)
    expect_identical(which(d$status == "leverage_one"), which(data$own != 0))
    refit <- lm(mpg ~ wt + own + factor(cyl), data[-12, ])
    expect_equal(measure(d, "coef_deleted")[12, ], coef(refit)[names(coef(d))])
  }
})

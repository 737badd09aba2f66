firms <- function(seed) {
  set.seed(seed)
  data <- data.frame(firm = sample(rep(1:25, 6)), x = rnorm(150), w = runif(150))
  data$year <- ave(data$x, data$firm, FUN = seq_along)
  data$y <- data$x + rnorm(25)[data$firm] + rnorm(150)
  data$trade <- sample(rep_len(1:21, 25))[data$firm]
  data$x[4] <- NA
  data
}

clustered <- function(fit, ...) suppressWarnings(diagnose(fit, ...))$coefficients$std_error

by_sandwich <- function(fit, cluster) {
  unname(sqrt(diag(sandwich::vcovCL(fit, cluster, type = "HC1"))))
}

test_that("a column named after a fit is refused once the data is another", {
  skip_if_not_installed("plm")
  df <- firms(1)
  fits <- list(
    lm(y ~ x, df), glm(y > 0 ~ x, binomial, df), lm(y ~ x, df, year > 1),
    plm::plm(y ~ x, df, index = c("firm", "year"))
  )
  original <- df
  for (df in list(firms(2), transform(original, x = rev(x)), transform(original, y = -y), NULL)) {
    for (fit in fits) {
      expect_error(diagnose(fit, cluster = ~trade), "'trade' cannot be matched to the fit's rows")
    }
  }
})

test_that("sorted data is matched by its row names, and refused without them", {
  skip_if_not_installed("sandwich")
  df <- original <- firms(1)
  fit <- lm(y ~ poly(w, 2) + log(w) + x, df, year > 1, w)
  expected <- by_sandwich(fit, df[names(fitted(fit)), "firm"])
  expect_equal(clustered(fit, cluster = ~firm), expected)
  df <- df[order(df$year), ]
  df$added <- df$firm
  for (cluster in list(~firm, "added", df$firm, setNames(original$firm, rownames(original)))) {
    expect_equal(clustered(fit, cluster = cluster), expected)
  }
  outside <- original$firm
  for (cluster in list(outside, ~outside)) {
    expect_error(diagnose(fit, cluster = cluster), "could be in either order")
  }
  rownames(df) <- NULL
  expect_error(diagnose(fit, cluster = ~firm), "sorted, changed or removed")
  expect_error(diagnose(fit, cluster = df$firm), "could be in either order")
})

test_that("unchanged data gives its clusters however the fit named it", {
  skip_if_not_installed("sandwich")
  df <- firms(1)
  outside <- df$firm
  fit <- lm(y ~ x, df)
  expected <- by_sandwich(fit, df$firm[-4])
  expect_equal(clustered(fit, cluster = ~outside), expected)
  expect_equal(clustered(fit, cluster = df$firm[-4]), expected)
  expect_equal(clustered(lm(df$y ~ df$x), cluster = ~ df$firm), expected)
  expect_equal(clustered(lm(y ~ x, as.list(df)), cluster = ~firm), expected)
  expect_equal(clustered(lm(y ~ x, df[150:1, ]), cluster = "firm"), expected)
  rownames(df) <- paste0("r", 1:150)
  expect_equal(clustered(fit, cluster = ~firm), expected)
})

test_that("plm and lm_robust find a cluster in sorted data", {
  for (package in c("plm", "estimatr", "sandwich")) skip_if_not_installed(package)
  df <- firms(1)
  expected <- by_sandwich(lm(y ~ x, df), df$trade[-4])
  fits <- list(
    plm::plm(y ~ x, df, index = c("firm", "year"), model = "pooling"),
    estimatr::lm_robust(y ~ x, df)
  )
  lagged <- plm::plm(y ~ lag(x), df, index = c("firm", "year"), model = "pooling")
  df$before <- with(df, x[match(paste(firm, year - 1), paste(firm, year))])
  df <- `rownames<-`(df[order(df$w), ], NULL)
  for (fit in fits) expect_equal(clustered(fit, cluster = ~trade), expected)
  expect_equal(
    clustered(lagged, cluster = ~trade),
    by_sandwich(lm(y ~ before, df), df$trade[!is.na(df$before)])
  )
  df$trade[1] <- NA
  for (fit in fits) expect_error(diagnose(fit, cluster = ~trade), "cluster is missing in row 1,")
})

test_that("a result owns its data, also once it is saved", {
  skip_if_not_installed("data.table")
  slopes <- sapply(1:32, function(i) coef(lm(mpg ~ wt + factor(cyl), mtcars[-i, ]))[["wt"]])
  dt <- data.table::as.data.table(mtcars)
  results <- suppressWarnings(list(
    diagnose(mpg ~ wt | cyl, dt), diagnose(mpg ~ wt + factor(cyl), dt, weights = carb, offset = am),
    diagnose(mpg ~ wt, dt, cluster = dt$gear), diagnose(carb ~ wt, dt, family = poisson),
    diagnose(lm(mpg ~ wt, dt, na.action = na.fail), cluster = dt$gear),
    diagnose(glm(carb ~ wt, poisson, dt, weights = gear, offset = am, na.action = na.fail))
  ))
  before <- unserialize(serialize(results, NULL))
  data.table::setorder(dt, hp)
  data.table::set(dt, 1L, "wt", 99)
  for (d in results) {
    for (table in list(as.data.frame(d), augment(d), tidy(d), verdict(d))) {
      table$turned <- -seq_len(nrow(table))
      data.table::setorderv(data.table::setDT(table), "turned")
    }
  }
  expect_identical(results, before)
  file <- tempfile()
  saveRDS(results[[1]], file)
  table <- fresh_r(function(file) hatstand::stability(readRDS(file)), file)
  expect_equal(round(table$estimate, 4), -3.2056)
  expect_equal(c(table$estimate_min, table$estimate_max), range(slopes))
})

test_that("ids that agree in 15 digits stay apart, and are written in full", {
  skip_if_not_installed("sandwich")
  set.seed(3)
  data <- data.frame(k = rep(0:11, 5), x = rnorm(60), y = rnorm(60), half = 1:60 > 30)
  data$id <- 2e15 + data$k
  d <- diagnose(y ~ x, data)
  groups <- by_group(d, data$id)
  expect_identical(groups$group, sprintf("20000000000000%02d", 0:11))
  slopes <- sapply(0:11, function(g) coef(lm(y ~ x, data[data$k != g, ]))[[2]])
  expect_equal(groups$`coef_deleted[x]`, slopes)
  expect_equal(stability(d, by = data$id)$estimate_min, min(slopes))
  expect_equal(clustered(y ~ x, data, cluster = ~id), by_sandwich(lm(y ~ x, data), data$k))
  for (formula in c(y ~ x | id, y ~ x | factor(id))) {
    expect_equal(hatvalues(diagnose(formula, data)), hatvalues(lm(y ~ x + factor(k), data)))
  }
  expect_identical(by_group(diagnose(y ~ x | id, data), "id")$group, groups$group)
  expect_identical(by_group(d, 1e5 * (1 + data$half))$group, c("100000", "200000"))
  expect_identical(by_group(d, data$half / 2)$group, c("0", "0.5"))
  expect_length(unique(by_group(d, 0.1 + data$half * 1e-16)$group), 2)
  expect_error(without(d, 1e5), "no row 100000")
  data$id <- 1e5 * (1 + data$k)
  data$y[data$k == 2] <- data$y[data$k == 2] + 20 * data$x[data$k == 2]
  for (cluster in c(~id, ~ id:half)) {
    text <- summary(suppressWarnings(diagnose(y ~ x, data, cluster = cluster)))$text
    expect_no_match(text, "e\\+0")
  }
  data$id[data$k == 2] <- 410565
  data[data$k == 2, c("x", "y")] <- 30 * data$x[data$k == 2]
  d <- suppressWarnings(diagnose(y ~ x, data, cluster = ~id))
  expect_identical(stability(d, by = "id")$group, "410565")
  expect_match(summary(d)$sentences, "410565(?!\\.0)", perl = TRUE, all = FALSE)
})

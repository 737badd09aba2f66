three_digits <- function(x) format(signif(x, 3), scientific = FALSE)

guns <- function() {
  formula <- log(violent) ~ law + prisoners + density + income + population + afam + cauc + male |
    state + year
  suppressWarnings(diagnose(formula, data_of("Guns", "AER"), cluster = ~state))
}

guns_without <- function(state) {
  data <- data_of("Guns", "AER")
  coef(lm(
    log(violent) ~ law + prisoners + density + income + population + afam + cauc + male + state +
      year,
    data[data$state != state, ]
  ))
}

test_that("the first term leads, and a state's rows are told once, as that state", {
  said <- summary(guns())$sentences
  rest <- guns_without("District of Columbia")
  expect_match(said[1], "lawyes")
  density <- three_digits(rest[["density"]])
  expect_match(said[2], paste("District of Columbia, density .* to", density))
  expect_no_match(said, "20[567]")
  expect_match(said, "Row 438 (state Maine, year 1977)", fixed = TRUE, all = FALSE)
  expect_no_match(said, "recording error")
  belts <- diagnose(
    fatalities ~ seatbelt + speed65 + speed70 + drinkage + alcohol + log(income) + age |
      state + year,
    data_of("USSeatBelts", "AER"),
    cluster = ~state
  )
  expect_match(summary(belts)$sentences[1], "seatbelt")
  expect_match(summary(belts)$sentences, "term = ", all = FALSE)
})

test_that("a group is left out by its name", {
  d <- guns()
  both <- without(d, group = "District of Columbia")
  expect_equal(both$rows, 185:207)
  rest <- guns_without("District of Columbia")
  expect_equal(both$coefficients$estimate_without, unname(rest[2:9]))
  expect_equal(without(d, group = 1977, by = "year")$rows, seq(1, 1173, by = 23))
  expect_equal(without(d, 1, group = c("Alaska", "Arizona"))$rows, c(1, 24:69))
  expect_error(without(d, group = "Alsaka"), "no state 'Alsaka'. Did you mean 'Alaska'")
  gaps <- transform(mtcars, mpg = replace(mpg, carb == 8, NA))
  expect_error(without(diagnose(mpg ~ wt | carb, gaps), group = 8), "all have a missing value")
  expect_error(without(diagnose(mpg ~ wt, mtcars), group = 4), "no clusters.*give by")
  expect_error(without(d, by = "year"), "what to leave out")
})

test_that("the plot has every state's estimate, sorted and named, and so has the report", {
  d <- guns()
  groups <- as_groups(d, "state")
  reply <- ask(d$model, "plot", which = "stability", term = "density", groups = groups)
  chart <- charts_in(reply)[[1]]
  x <- chart$points$x[order(-chart$points$y)]
  expect_setequal(chart$heights$text[-1], levels(groups))
  expect_false(is.unsorted(-x[-1]))
  for (k in c(2, 52)) expect_equal(x[k], guns_without(chart$heights$text[k])[["density"]])
  expect_length(unique(chart$lines$line[chart$lines$stroke == "interval"]), 52)
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_identical(plot(d, "stability", by = "state"), d)
  expect_error(plot(d, "qq", by = "state"), "Only the stability plot")
  file <- tempfile(fileext = ".html")
  report(d, file, term = "density")
  shown <- sub("<details.*", "", paste(readLines(file), collapse = " "))
  expect_length(gregexpr("<svg", shown)[[1]], 1)
  expect_match(shown, "density without each state.*With and without state District of Columbia")
})

test_that("with effects, influence is judged on the slopes, and HC3 is not advised", {
  data <- data_of("Grunfeld", "plm")
  d <- diagnose(inv ~ value + capital | firm + year, data)
  expect_equal(which(verdict(d)$influential), c(19, 20))
  expect_equal(flags(d)$threshold[flags(d)$measure == "cooks_partial"][1], qf(0.5, 2, 169))
  expect_match(summary(d)$text, "cluster = ~firm")
  expect_no_match(summary(d)$text, "HC3")
})

test_that("a row's values are the data's own, unless they have changed since the fit", {
  data <- data_of("Prestige", "carData")
  fit <- lm(prestige ~ splines::ns(income, 3) + education + poly(women, 2) + type, data)
  own <- paste("income =", data["physicians", "income"])
  for (d in list(diagnose(fit), diagnose(formula(fit), data))) {
    expect_match(summary(d)$sentences, paste0("physicians.*", own, ".*type = prof"), all = FALSE)
    expect_no_match(summary(d)$sentences, "3\\)[123]")
  }
  data$income <- rev(data$income)
  expect_no_match(summary(diagnose(fit))$sentences, "income =")
})

test_that("a row that stands for many cases is said to, and is taken for no error", {
  table <- as.data.frame(Titanic)
  said <- summary(diagnose(glm(Survived ~ Class + Sex + Age, binomial, table, weights = Freq)))
  expect_match(said$sentences, paste("Row 12 .*", table$Freq[12], "cases"), all = FALSE)
  expect_match(said$text, "weighted")
  expect_no_match(said$text, "recording error")
  davis <- diagnose(weight ~ height, data_of("Davis", "carData"))
  expect_match(summary(davis)$text, "recording error")
})

test_that("an outlier that a gross value hides does not pass for heavy tails", {
  data <- data_of("Davis", "carData")
  kurtosis <- function(rows) {
    e <- residuals(lm(weight ~ height, data[rows, ]))
    mean(e^4) / mean(e^2)^2 - 3
  }
  expect_gt(kurtosis(-12), 2)
  expect_lt(kurtosis(-c(12, 21)), 0.5)
  found <- checks(diagnose(weight ~ height, data))
  # With one predictor these two are the same test.
  expect_identical(found$check[found$found], c("non_constant_variance", "variance_with_mean"))
  expect_equal(found$statistic[found$check == "heavy_tails"], kurtosis(TRUE))
})

test_that("a logit's curve and its lack of fit are the score tests of anova", {
  data <- data_of("SwissLabor", "AER")
  fit <- glm(participation ~ ., binomial, data, epsilon = 1e-13)
  found <- checks(diagnose(fit))
  curved <- found[found$check == "curved_predictor", ]
  score <- anova(fit, update(fit, . ~ . + I(age^2)), test = "Rao")$Rao[2]
  expect_equal(curved$statistic, -sqrt(score), tolerance = 1e-5)
  expect_match(curved$advice, "I(age^2)", fixed = TRUE)
  expect_false(any(checks(diagnose(update(fit, . ~ . + I(age^2))))$found[-1]))
  expect_match(summary(diagnose(fit))$sentences, "^Not checked.*overdispersion", all = FALSE)

  # Each of the four cells is a stretch of its own, so this is the test of the interaction.
  cells <- data.frame(a = gl(2, 200), b = gl(2, 100, 400))
  cells$y <- as.numeric(rep(1:100, 4) <= rep(c(20, 60, 75, 50), each = 100))
  fit <- glm(y ~ a + b, binomial, cells, epsilon = 1e-13)
  found <- subset(checks(diagnose(fit)), check == "lack_of_fit")
  p <- unname(fitted(fit)[c(1, 101, 201, 301)])
  expect_equal(found$statistic, sum((c(20, 60, 75, 50) - 100 * p)^2 / (100 * p * (1 - p))))
  # anova is off by 1e-7 with the weights that glm keeps from the step before its last.
  settled <- glm(y ~ a + b, binomial, cells, start = coef(fit))
  rao <- anova(settled, glm(y ~ a * b, binomial, cells), test = "Rao")$Rao[2]
  expect_equal(found$statistic, rao)
  expect_true(found$found)
})

test_that("a series is told of its Durbin-Watson statistic, and not to use HC3", {
  skip_if_not_installed("lmtest")
  fit <- lm(drivers ~ PetrolPrice + kms, as.data.frame(Seatbelts))
  found <- subset(checks(diagnose(fit)), check == "serial_correlation")
  expect_equal(found$statistic, lmtest::dwtest(fit)$statistic[[1]])
  expect_true(found$found)
  expect_no_match(summary(diagnose(fit))$text, "HC3")
  sorted <- diagnose(mpg ~ qsec, mtcars[order(mtcars$mpg), ])
  expect_false(subset(checks(sorted), check == "serial_correlation")$found)
})

test_that("weight is drawn as area in the data's units, and a logit gets no normal envelope", {
  data <- as.data.frame(state.x77)
  d <- diagnose(Murder ~ I(Frost > 100) + Income, data, weights = Population)
  chart <- charts_in(ask(d$model, "plot", which = "fit"))[[1]]
  at <- match(chart$points$row, rownames(data))
  left <- residuals(lm(I(Frost > 100) ~ Income, data, weights = Population))
  expect_equal(chart$points$x, unname(left[at]))
  expect_identical(chart$points$row[which.max(chart$points$radius)], "California")
  logit <- diagnose(case ~ age + parity + spontaneous, infert, family = binomial)
  charts <- charts_in(ask(logit$model, "plot", which = c("qq", "residuals")))
  expect_false("envelope" %in% charts[[1]]$lines$stroke)
  expect_lte(length(charts[[2]]$points$x), 12)
})

test_that("a product leads before its parts, which are said to depend on the coding", {
  data <- data_of("Chirot", "carData")
  formula <- intensity ~ commerce * tradition + midpeasant + inequality
  without_each <- vapply(seq_len(nrow(data)), function(i) coef(lm(formula, data[-i, ]))[[6]], 0)
  said <- summary(diagnose(formula, data))$sentences
  ends <- vapply(range(without_each), three_digits, "")
  expect_match(said[1], paste("commerce:tradition holds.*", ends[1], "to", ends[2]))
  expect_match(said, "^commerce and tradition are parts of an interaction", all = FALSE)
})

test_that("a variance that grows with the mean is found among many cells", {
  data <- data_of("poisons", "boot")
  for (w in list(rep(1, 48), rep(1:3, 16))) {
    fit <- lm(time ~ poison * treat, data, weights = w)
    found <- subset(checks(diagnose(fit)), check == "variance_with_mean")
    expect_equal(found$statistic, 48 * cor(weighted.residuals(fit)^2, fitted(fit))^2)
    expect_true(found$found)
  }
  expect_match(summary(diagnose(time ~ poison * treat, data))$text, "log(time)", fixed = TRUE)
  expect_false(any(checks(diagnose(I(1 / time) ~ poison * treat, data))$found))
})

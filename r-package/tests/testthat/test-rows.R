ozone <- function(...) lm(Ozone ~ Wind + Temp, ...)

test_that("an index from an accessor goes by its name, and a bare number keeps its meaning", {
  d <- diagnose(ozone(airquality))
  both <- without(d, which.max(cooks.distance(d)))
  expect_equal(both$rows, 117)
  expect_equal(both$coefficients$estimate_without[2], -2.490602, tolerance = 1e-6)
  expect_equal(without(d, 82)$rows, 82)
  expect_equal(without(d, c(which.max(cooks.distance(d)), 82))$rows, c(82, 117))
  expect_equal(without(d, c(suspect = 62))$rows, 62)
  large <- abs(dfbetas(d)) > 0.9
  expect_equal(without(d, which(large, arr.ind = TRUE))$rows, 117)
  expect_error(without(d, large), "apply(mask, 1, any)", fixed = TRUE)
  expect_equal(without(d, apply(large, 1, any))$rows, 117)
  expect_error(without(d, outlier_test(d)), "flags(d)$row", fixed = TRUE)
})

test_that("an index that has lost its row's name is refused, and the advice works", {
  d <- diagnose(ozone(airquality))
  for (index in list(
    apply(abs(dfbetas(d)), 2, which.max)["Wind"], c(worst = which.max(cooks.distance(d)))
  )) {
    expect_error(without(d, index), "could count the fitted rows, and so mean row 117")
    expect_equal(without(d, names(hatvalues(d))[index])$rows, 117)
  }
})

test_that("a mask from an accessor means its rows, with names or without", {
  for (action in list(na.omit, na.exclude)) {
    d <- diagnose(lm(Ozone ~ Wind + Temp, airquality, na.action = action))
    mask <- cooks.distance(d) > 4 / 116
    for (given in list(mask, unname(mask), rev(mask), augment(d)$.cooksd > 4 / 116)) {
      expect_equal(without(d, given)$rows, c(9, 18, 30, 48, 62, 99, 117))
    }
  }
  sunny <- airquality$Solar.R > 320
  expect_error(without(d, sunny), "NA for row 6, which is in the fit")
  expect_equal(without(d, sunny & !is.na(sunny))$rows, which(sunny))
  expect_error(without(d, c(`1` = TRUE, none = TRUE)), "has no row none")
})

test_that("a row that was never in the fit is said to be so", {
  d <- diagnose(lm(Ozone ~ Wind + Temp, airquality, weights = as.numeric(Day > 1)))
  expect_match(without(d, 5)$text, "Row 5 was not in the fit")
  expect_false(grepl("No coefficient changes", without(d, 1)$text))
  expect_match(without(d, c(1, 5, 117))$text, "without row 117\nRows 1 and 5 were not in the fit")
  expect_error(without(diagnose(y ~ x, six_rows(), x > 1), 1), "not in the fit: subset left it out")
})

test_that("data and groups in another order are joined by name", {
  sorted <- airquality[order(airquality$Temp), ]
  d <- diagnose(ozone(sorted))
  expected <- cooks.distance(ozone(airquality))
  for (data in list(airquality, tibble::as_tibble(airquality))) {
    expect_equal(augment(d, data)$.cooksd[as.integer(names(expected))], unname(expected))
  }
  expect_equal(
    augment(d, tibble::as_tibble(sorted))$.cooksd, unname(expected[rownames(sorted)])
  )
  months <- by_group(d, setNames(airquality$Month, rownames(airquality)))
  expect_equal(months$cooks_distance[months$group == 5], 3.81, tolerance = 2e-3)
})

test_that("rows that cannot be matched are refused", {
  d <- diagnose(ozone(airquality))
  expect_error(augment(d, tibble::as_tibble(airquality[153:1, ])), "sorted or filtered")
  sorted <- diagnose(ozone(airquality[order(airquality$Temp), ]))
  expect_error(augment(sorted, airquality["Day"]), "cannot be matched")
  turned <- diagnose(mpg ~ wt, mtcars, subset = 32:1)
  expect_error(by_group(turned, mtcars$cyl), "could belong to different rows")
  expect_equal(by_group(turned, setNames(mtcars$cyl, rownames(mtcars)))$size, c(11, 7, 14))
})

test_that("augment takes the data from before subset, and its own output", {
  data <- six_rows()
  for (d in list(diagnose(y ~ x, data, x > 1), diagnose(lm(y ~ x, data, x > 1)))) {
    table <- augment(d, data)
    expect_equal(table$.cooksd, c(NA, unname(cooks.distance(lm(y ~ x, data[-1, ])))))
    expect_equal(round(table$.cooksd[6], 2), 5.29)
    expect_equal(augment(d, table), table)
    expect_equal(augment(d, augment(diagnose(y ~ x, data), data)), table)
    expect_equal(augment(d, augment(d)[5:1, ]), augment(d)[5:1, ])
  }
})

test_that("masked outliers print plainly, and still index data", {
  expect_output(print(masked_outliers(diagnose(mpg ~ wt, mtcars))), "^No outliers[^\n]*$")
  found <- masked_outliers(diagnose(stack.loss ~ ., stackloss))
  expect_false(any(grepl("attr", capture.output(found))))
  expect_equal(tibble::as_tibble(stackloss)[-found, ]$Air.Flow, stackloss$Air.Flow[-c(1, 3, 4, 21)])
})

scrambled <- function() {
  n <- sample(25:40, 1)
  data <- data.frame(
    id = seq_len(n), x = rnorm(n), y = rt(n, 2), w = runif(n), g = sample(rep_len(1:3, n)),
    keep = TRUE
  )
  some <- function() sample(n, sample(0:3, 1))
  data$x[some()] <- NA
  data$y[some()] <- NA
  data$w[some()] <- 0
  data$keep[some()] <- FALSE
  switch(sample(4, 1),
    data,
    data[sample(n), ],
    `rownames<-`(data, sample(5 * n, n)),
    `rownames<-`(data, paste0("r", sample(n)))
  )
}

test_that("whatever our results give means the rows that a refit says", {
  set.seed(20)
  for (case in 1:40) {
    data <- scrambled()
    action <- sample(c("na.omit", "na.exclude"), 1)
    d <- if (case %% 2 == 0) {
      diagnose(y ~ x, data, keep, w, action)
    } else {
      diagnose(lm(y ~ x, data, keep, w, na.action = action))
    }
    used <- data[complete.cases(data) & data$keep & data$w > 0, ]
    cook <- unname(cooks.distance(lm(y ~ x, used, weights = w)))
    refit <- function(gone) unname(coef(lm(y ~ x, used[!gone, ], weights = w)))
    ours <- cooks.distance(d)
    cut <- mean(sort(cook, TRUE)[3:4])
    table <- as.data.frame(d)
    for (rows in list(
      ours > cut, unname(ours > cut), which(ours > cut), names(which(ours > cut)),
      sort(ours, TRUE)[1:3], sample(ours) > cut, measure(d, "cooks_distance") > cut,
      table$cooks_distance > cut, table$row[which(table$cooks_distance > cut)],
      augment(d, data)$.cooksd > cut, data$id %in% used$id[cook > cut],
      with(flags(d, thresholds = c(cooks_distance = cut)), row[measure == "cooks_distance"])
    )) {
      expect_equal(without(d, rows)$coefficients$estimate_without, refit(cook > cut))
    }
    shuffled <- data[sample(nrow(data)), ]
    slopes <- vapply(1:3, function(g) refit(used$g == g)[2], 0)
    for (group in list(data$g, used$g, setNames(shuffled$g, rownames(shuffled)))) {
      expect_equal(by_group(d, group)[["coef_deleted[x]"]], slopes)
    }
    for (given in list(data, shuffled, used, tibble::as_tibble(data), augment(d, shuffled))) {
      expect_equal(augment(d, given)$.cooksd, cook[match(given$id, used$id)])
    }
  }
})

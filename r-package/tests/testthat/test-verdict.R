test_that("the verdict, the flags and the summary agree on row 21", {
  d <- diagnose(y ~ x, influence4)
  expect_equal(subset(verdict(d), outlier | high_leverage | influential)$row, 21)
  expect_named(verdict(d), c("row", "outlier", "high_leverage", "influential"))
  expect_equal(flags(d)$threshold, c(0.05, 6 / 21, qf(0.5, 2, 19)))
  expect_equal(flags(d, thresholds = c(hat = 0.15))$row[1], 1)
  expect_equal(nrow(flags(diagnose(y ~ x, influence2), alpha = 1e-9)), 0)
  expect_output(print(d), "the slope of x goes from 3.32 to 5.12")
  expect_identical(names(summary(d, focus = "term")$top)[2], "dfbetas[x]")
})

test_that("labels cross the bridge intact", {
  skip_if_not(l10n_info()$`UTF-8`)
  data <- influence4
  rownames(data)[21] <- "caf\u00e9 \U0001f600 \"x\""
  if (packageVersion("rJava") < "1.0.2") {
    expect_error(summary(diagnose(y ~ x, data)), "needs rJava 1.0-2 or later")
    rownames(data)[21] <- "caf\u00e9 \u4e2d \"x\""
  }
  expect_match(summary(diagnose(y ~ x, data))$sentences[1], rownames(data)[21], fixed = TRUE)
})

test_that("plots draw the measures, and leave the graphical parameters as they were", {
  pdf(NULL)
  on.exit(dev.off())
  d <- diagnose(y ~ x, influence4)
  plot(d, main = "Mine")
  expect_true(par("usr")[2] > 0.311532 && par("usr")[3] < -17)
  plot(diagnose(mpg ~ wt + hp, mtcars), c("fit", "stability", "residuals", "qq"))
  expect_identical(par("mfrow"), c(1L, 1L))
  expect_error(plot(d, "influense"), "Did you mean 'influence'")
})

test_that("the report goes to R's working directory, with the sections asked for", {
  d <- diagnose(mpg ~ wt, mtcars)
  old <- setwd(tempdir())
  on.exit(setwd(old))
  report(d, "mine.html", without = "Valiant", group = mtcars$cyl, fragility = "wt")
  html <- paste(readLines("mine.html"), collapse = "")
  for (heading in c("without row Valiant", "each of 3 groups", "overturn wt")) {
    expect_match(html, heading)
  }
})

test_that("a report is not written under the name of another format", {
  for (file in tempfile(fileext = c(".docx", ".tex", ".pdf"))) {
    expect_error(report(diagnose(mpg ~ wt, mtcars), file), "HTML", class = "hatstand_input_error")
    expect_false(file.exists(file))
  }
})

test_that("the summary tells of the refit where a deletion brings an aliased column back", {
  set.seed(1)
  s <- data.frame(x = rnorm(50))
  s$z <- s$x + rnorm(50, sd = 0.5)
  s$y <- 2 * s$z - s$x + rnorm(50, sd = 0.2)
  s[7, ] <- 999999999
  expect_true(is.na(coef(lm(y ~ x + z, s))[["z"]]))
  refit <- coef(lm(y ~ x + z, s[-7, ]))
  d <- diagnose(y ~ x + z, s)
  expect_equal(without(d, 7)$coefficients$estimate_without, unname(refit))
  expect_equal(stability(d, "x")$estimate_min, refit[["x"]])
  expect_match(summary(d)$sentences[1], "without row 7 it is significantly negative")
  expect_match(summary(d)$sentences[1], paste0("to ", signif(refit[["x"]], 3), " ("), fixed = TRUE)
})

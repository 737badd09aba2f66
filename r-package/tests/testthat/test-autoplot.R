test_that("a ggplot has the fit's own points, and can be restyled", {
  skip_if_not_installed("ggplot2")
  fit <- lm(y ~ x, influence4)
  plot <- ggplot2::autoplot(diagnose(fit))
  points <- plot$data[order(plot$data$row), ]
  expect_equal(points$x, unname(hatvalues(fit)))
  expect_equal(points$y, unname(rstudent(fit)))
  expect_identical(points$row[points$mark == "outlier or influential"], 21L)
  grey <- suppressMessages(plot + ggplot2::scale_colour_grey() + ggplot2::theme_minimal())
  built <- ggplot2::ggplot_build(grey)
  drawn <- Find(function(layer) !is.null(layer$shape), built$data)
  expect_setequal(drawn$colour, c("#333333", "#CCCCCC"))
  legend <- built$plot$scales$get_scales("colour")$get_labels()
  expect_setequal(unlist(legend), c("usual", "outlier or influential"))
})

test_that("every plot is one ggplot, with a facet for each term, that draws without a warning", {
  skip_if_not_installed("ggplot2")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  d <- diagnose(mpg ~ wt + qsec, mtcars)
  logit <- diagnose(am ~ wt, mtcars, family = binomial)
  kinds <- c(influence = 1, fit = 2, stability = 2, residuals = 1, qq = 1, hat = 1, fragility = 2)
  for (which in names(kinds)) {
    expect_silent(print(plot <- ggplot2::autoplot(d, which)))
    expect_equal(nrow(ggplot2::ggplot_build(plot)$layout$layout), kinds[[which]])
    expect_silent(print(ggplot2::autoplot(logit, which)))
  }
  expect_silent(print(ggplot2::autoplot(fragility(d, "wt", prove = TRUE))))
  expect_error(ggplot2::autoplot(d, c("fit", "qq")), "one kind of plot")
})

test_that("each facet names its own groups, beside their own estimates", {
  skip_if_not_installed("ggplot2")
  plot <- ggplot2::autoplot(diagnose(mpg ~ wt + qsec, mtcars), "stability", by = mtcars$carb)
  scale <- plot$scales$get_scales("y")
  points <- plot$data[plot$data$mark != "all data", ]
  group <- scale$labels[match(points$y, scale$breaks)]
  refit <- function(carb, term) coef(lm(mpg ~ wt + qsec, mtcars[mtcars$carb != carb, ]))[[term]]
  expect_equal(points$x, unname(mapply(refit, group, sub(" .*", "", points$panel))))
})

test_that("every line of a stability plot is named, however long the name", {
  skip_if_not_installed("ggplot2")
  d <- diagnose(prestige ~ income + education + type, data_of("Prestige", "carData"))
  plot <- ggplot2::autoplot(d, "stability", term = "education")
  labels <- unlist(lapply(ggplot2::ggplot_build(plot)$data, `[[`, "label"))
  expect_length(labels, nrow(plot$data))
  expect_match(labels, "without service.station", all = FALSE)
})

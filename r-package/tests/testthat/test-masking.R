test_that("a name that another package has too serves both, in either order", {
  library <- stand_ins(alist(
    report = {
      report <- function(x, ...) UseMethod("report")
      of_lm <- function(x, ...) list(substitute(x), match.call(), parent.frame())
    },
    dlookr = {
      diagnose <- function(.data, ...) vapply(substitute(list(...))[-1], deparse, "")
      flags <- function(..., config = "none", file = "flags.yml") list(..., config, file)
    }
  ))
  use_both <- function(packages, library) {
    .libPaths(c(library, .libPaths()))
    for (package in packages) library(package, character.only = TRUE)
    eval(envir = globalenv(), quote({
      fits <- 0
      counted <- function() `attr<-`(lm(dist ~ speed, cars), "nth", fits <<- fits + 1)
      d <- diagnose(data = mtcars, mpg ~ wt, weights = carb, subset = cyl > 4)
      found <- list(
        report = report(counted()), fits = fits, diagnose = diagnose(cars, speed, dist),
        flags = list(flags(), flags(1, config = "a", file = "b")),
        coef = coef(d), rows = flags(rules = "r", d = d), file = file.size(report(d, tempfile())),
        misspelt = tryCatch(flags(d, rulez = "r"), error = conditionMessage)
      )
      detach("package:report")
      found$alone <- tryCatch(report(cars, tempfile()), error = conditionMessage)
      detach("package:hatstand")
      kept <- identical(diagnose, get("diagnose", "package:dlookr"))
      c(found, left = exists("report"), kept = kept)
    }))
  }
  fit <- lm(mpg ~ wt, mtcars, weights = carb, subset = cyl > 4)
  for (packages in list(c("hatstand", "report", "dlookr"), c("report", "dlookr", "hatstand"))) {
    found <- fresh_r(use_both, packages, library)
    expect_identical(found$report[[1]], quote(counted()))
    expect_identical(found$report[[2]]$x, quote(counted()))
    expect_identical(found$report[[3]], globalenv())
    expect_identical(found$fits, 1)
    expect_identical(found$diagnose, c("speed", "dist"))
    expect_identical(found$flags, list(list("none", "flags.yml"), list(1, "a", "b")))
    expect_equal(found$coef, coef(fit))
    expect_equal(found$rows, flags(diagnose(fit), "r"))
    expect_gt(found$file, 0)
    expect_match(found$misspelt, "unused argument")
    expect_match(found$alone, "Expected the result of diagnose")
    expect_identical(c(found$left, found$kept), c(FALSE, TRUE))
  }
})

test_that("melt() keeps its measure(), and we keep ours, however data.table is loaded", {
  skip_if_not_installed("data.table", "1.15.0")
  use_both <- function(packages) {
    for (package in packages) library(package, character.only = TRUE)
    eval(envir = globalenv(), quote({
      d <- if ("hatstand" %in% .packages()) diagnose(dist ~ speed, cars)
      w <- data.table::data.table(id = 1:2, a_1 = 3:4, a_2 = 5:6, b_1 = 7:8, b_2 = 9:10)
      melted <- list(
        data.table::melt(w, measure.vars = measure(v, k, sep = "_")),
        data.table::melt(w, measure.vars = measure(d, name)),
        data.table::melt(w, measure.vars = measure(value.name, d = as.integer, pattern = "(.)_(.)"))
      )
      list(lapply(melted, as.data.frame), if (!is.null(d)) measure(d, "hat"))
    }))
  }
  alone <- fresh_r(use_both, character())[[1]]
  for (packages in list(c("hatstand", "data.table"), c("data.table", "hatstand"), "hatstand")) {
    expect_equal(fresh_r(use_both, packages), list(alone, hatvalues(lm(dist ~ speed, cars))))
  }
})

test_that("an object that is not ours gets the answer or the error of stats", {
  odd <- structure(list(), class = "odd")
  for (name in c("dffits", "covratio")) {
    theirs <- tryCatch(do.call(get(name, asNamespace("stats")), list(odd), envir = baseenv()),
      error = conditionMessage
    )
    expect_error(get(name)(odd), theirs, fixed = TRUE)
  }
})

test_that("stats' own dffits() and covratio() give our value where they are generic, or no value", {
  fit <- lm(dist ~ speed, cars)
  for (name in c("dffits", "covratio")) {
    theirs <- get(name, asNamespace("stats"))
    from_outside <- function(model) do.call(theirs, list(model), envir = baseenv())
    if (isTRUE(utils::isS3stdGeneric(theirs))) {
      expect_equal(from_outside(diagnose(fit)), theirs(fit))
    } else {
      expect_error(from_outside(diagnose(fit)))
    }
  }
})

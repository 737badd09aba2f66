test_that("every kind of result behaves in a process that has not loaded the package", {
  d <- diagnose(stack.loss ~ ., stackloss)
  results <- list(
    d, summary(d), without(d, 21), fragility(d, "Air.Flow"), masked_outliers(d),
    robustness_table(d, "Air.Flow")
  )
  methods <- getNamespaceInfo("hatstand", "S3methods")[, 2]
  expect_setequal(
    grep("^hatstand", unlist(lapply(results, class)), value = TRUE),
    grep("^hatstand", methods, value = TRUE)
  )
  shown <- function(result) utils::capture.output(result)
  for (result in results) expect_identical(fresh_r(shown, result), capture.output(result))
  fit <- lm(stack.loss ~ ., stackloss)
  expect_equal(
    fresh_r(function(d) list(coef(d), residuals(d), "hatstand" %in% .packages()), d),
    list(coef(fit), residuals(fit), FALSE)
  )
  expect_equal(coef(eval(str2lang(deparse1(d, control = "all")))), coef(fit))
})

test_that("a worker needs no library(), nor bit64 for large ids", {
  skip_if_not_installed("bit64")
  data <- transform(mtcars, id = bit64::as.integer64("9007199254740993") + carb)
  d <- diagnose(mpg ~ wt | id, data)
  workers <- parallel::makeCluster(1)
  on.exit(parallel::stopCluster(workers))
  expect_equal(
    parallel::parLapply(workers, list(d), rstudent)[[1]],
    rstudent(lm(mpg ~ wt + factor(carb), mtcars))
  )
  groups <- parallel::parLapply(workers, list(d), by_group, "id")[[1]]
  expect_setequal(groups$group, as.character(data$id))
})

test_that("without a locale, names and labels with accents stay as they were given", {
  skip_on_os("windows")
  bytes <- function(text) `Encoding<-`(text, "unknown")
  folder <- file.path(tempfile(), bytes("b\u00fcro"))
  dir.create(folder, recursive = TRUE)
  words <- c("M\u00fcller", "Z\u00fcrich", "b\u00e4r.html")
  run <- function(words, folder, joins) {
    if (joins) rJava::.jinit()
    words <- vapply(words, rawToChar, "")
    setwd(rawToChar(folder))
    # A script's text has no mark, and what readr reads is marked.
    lapply(list(words, `Encoding<-`(words, "UTF-8")), function(given) {
      # lm() itself spells out a marked level in its coefficient's name.
      data <- data.frame(hatstand::influence4, g = rep(c("A", words[2], "B"), 7))
      rownames(data)[21] <- given[1]
      fit <- lm(y ~ ., data)
      d <- hatstand::diagnose(fit)
      hatstand::report(d, given[3])
      page <- readLines(words[3])
      unlink(words[3])
      text <- utils::capture.output(hatstand::without(d, given[1]))
      has <- function(text) all(vapply(words[1:2], grepl, NA, toString(text), useBytes = TRUE))
      c(
        coef = isTRUE(all.equal(coef(d), coef(fit))),
        dfbetas = isTRUE(all.equal(dfbetas(d), dfbetas(fit))),
        term = identical(hatstand::stability(d, names(coef(fit))[4])$term, names(coef(fit))[4]),
        column = paste0("dfbetas[g", words[2], "]") %in% names(as.data.frame(d)),
        advice = has(tryCatch(hatstand::stability(d, given[1]), error = conditionMessage)),
        group = given[2] %in% hatstand::by_group(d, rep(given, 7))$group,
        printed = has(text), page = has(page), tidy = length(dir(tempdir(), "hatstand")) == 0,
        locale = all(c(Sys.getenv("LC_ALL"), Sys.getlocale("LC_CTYPE")) == "C")
      )
    })
  }
  for (joins in c(FALSE, TRUE)) {
    found <- callr::r(
      run, list(lapply(words, charToRaw), charToRaw(folder), joins),
      env = c(callr::rcmd_safe_env(), LC_ALL = "C", TMPDIR = folder), timeout = 120
    )
    expect_length(found, 2)
    for (holds in found) expect_identical(names(which(!holds)), character())
  }
})

test_that("without a locale, a label is the same whether or not it is marked as UTF-8", {
  skip_on_os("windows")
  groups <- rep(c("Z\u00fcrich", "Vaud", "Bern", "Uri"), length.out = 47)
  run <- function(groups) {
    unmarked <- function(text) `Encoding<-`(text, "unknown")
    data <- data.frame(datasets::swiss, g = c(groups[1:24], unmarked(groups[25:47])))
    rownames(data)[45] <- groups[1]
    d <- hatstand::diagnose(Fertility ~ Education, data)
    slope <- function(...) hatstand::without(d, ...)$coefficients$estimate_without[2]
    mask <- stats::setNames(1:47 == 45, unmarked(rownames(data)))
    c(
      coef(hatstand::diagnose(Fertility ~ Education | g, data)),
      slope(group = groups[1], by = data$g), slope(group = groups[1], by = factor(data$g)),
      slope(unmarked(groups[1])), slope(rev(mask)), slope(which(mask))
    )
  }
  environment(run) <- globalenv()
  found <- callr::r(run, list(groups), env = c(callr::rcmd_safe_env(), LC_ALL = "C"), timeout = 120)
  slope <- function(rows) coef(lm(Fertility ~ Education, swiss[rows, ]))[[2]]
  expect_equal(unname(found), c(
    coef(lm(Fertility ~ Education + groups, swiss))[[2]],
    rep(slope(groups != groups[1]), 2), rep(slope(-45), 3)
  ))
})

test_that("without a locale, a level that is NA stays a level", {
  skip_on_os("windows")
  data <- data.frame(swiss, g = addNA(rep(c("a", "b", NA, "c"), length.out = 47)))
  found <- callr::r(
    function(data) coef(hatstand::diagnose(Fertility ~ Education | g, data)), list(data),
    env = c(callr::rcmd_safe_env(), LC_ALL = "C"), timeout = 120
  )
  expect_equal(found, coef(lm(Fertility ~ Education + g, data))["Education"])
})

test_that("a deleted working folder is named as the cause, and matters only where it is needed", {
  skip_on_os("windows")
  found <- fresh_r(function() {
    lose_folder <- function() {
      dir.create(folder <- tempfile())
      setwd(folder)
      unlink(folder, recursive = TRUE)
    }
    fit <- function() hatstand::diagnose(dist ~ speed, cars)
    lose_folder()
    at_start <- tryCatch(fit(), error = conditionMessage)
    setwd(tempdir())
    fit()
    lose_folder()
    list(
      c(at_start, tryCatch(hatstand::report(fit()), error = conditionMessage)),
      file.exists(hatstand::report(fit(), tempfile()))
    )
  })
  expect_match(found[[1]], "the working folder has been deleted")
  expect_true(found[[2]])
})

test_that("a library that is too old, or absent, is named with the version that is needed", {
  skip_if_not_installed("plm")
  data <- transform(data_of("Grunfeld", "plm"), pair = firm %/% 2)
  fit <- plm::plm(inv ~ value, data, index = c("firm", "year"))
  # An empty package stands for a plm of before its present model frames.
  said <- fresh_r(function(fit, library) {
    .libPaths(c(library, .libPaths()))
    tryCatch(hatstand::diagnose(fit, cluster = ~pair), error = conditionMessage)
  }, fit, stand_ins(alist(plm = NULL)))
  expect_match(said, "needs plm 2.4-0 or later, and this is 1.0")
  expect_error(require_version("no.such", "2", "This"), "2 or later, and it is not installed")
})

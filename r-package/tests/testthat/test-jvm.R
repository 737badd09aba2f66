test_that("Java starts on first use, with the vector kernel unless it is turned off", {
  kernel <- function(vector) {
    library(hatstand)
    options(hatstand.vector = vector, hatstand.threads = 3)
    c(
      isNamespaceLoaded("rJava"), unlist(hatstand_info()[c("kernel", "threads")], use.names = FALSE)
    )
  }
  expect_identical(fresh_r(kernel, FALSE), c("FALSE", "plain", "3"))
  expect_identical(fresh_r(kernel, NULL), c("FALSE", "vector", "3"))
})

test_that("the default heap is 512 MB before rJava 1.0-13, and from then on Java's own choice", {
  heap <- hatstand_info()$heap_mb
  if (packageVersion("rJava") < "1.0.13") {
    expect_equal(heap, 512, tolerance = 0.05) # Some collectors keep a little back.
  } else {
    system <- rJava::J("java.lang.management.ManagementFactory")$getOperatingSystemMXBean()
    memory <- rJava::.jcall(
      rJava::.jcast(system, "com/sun/management/OperatingSystemMXBean"), "J", "getTotalMemorySize"
    )
    expect_equal(heap, memory / 2^20 / 4, tolerance = 0.05)
  }
})

test_that("held data are never taken for other data, nor their labels for other labels", {
  d <- diagnose(y ~ x, influence4)
  expect_identical(diagnose(y ~ x, influence4)$model$digest, d$model$digest)
  lettered <- diagnose(y ~ x, `rownames<-`(influence4, letters[1:21]))
  changed <- diagnose(y ~ x, transform(influence4, y = replace(y, 21, 68)))
  for (again in 1:2) {
    expect_match(summary(d)$sentences[1], "without row 21")
    expect_match(summary(lettered)$sentences[1], "without row u")
    expect_match(summary(changed)$sentences[1], "conclusion holds")
    for (k in 1:6) diagnose(y ~ I(x + k), influence4) # Java forgets the others.
  }
})

test_that("the flat API takes a bare .jcall, also with one row or one name", {
  diagnose(y ~ x, influence4)
  hat <- rJava::.jcall(
    "org/hatstand/Flat", "[D", "measures", c(rep(1, 21), influence4$x), influence4$y, 21L, 2L,
    rJava::.jarray(numeric()), rJava::.jarray("hat")
  )
  expect_equal(hat, unname(hatvalues(lm(y ~ x, influence4))))
  expect_equal(unname(hatvalues(diagnose(y ~ 1, influence4[1, ]))), 1)
})

test_that("a JVM that another package started with 512 MB handles a million rows by 50", {
  result <- fresh_r(function() {
    rJava::.jinit(parameters = "-Xmx512m")
    set.seed(1)
    data <- as.data.frame(
      replicate(50, runif(1e6), simplify = FALSE), col.names = paste0("x", 1:50)
    )
    data$y <- data$x7 + runif(1e6)
    data$y[654321] <- 9
    d <- hatstand::diagnose(y ~ ., data)
    c(hatstand::hatstand_info()$heap_mb <= 512, sum(hatvalues(d)), which.max(cooks.distance(d)))
  })
  expect_equal(unname(result), c(1, 51, 654321))
})

test_that("mclapply works before Java starts, and fails at once with advice afterwards", {
  skip_on_os("windows")
  results <- fresh_r(function() {
    one <- function(i) {
      tryCatch(nobs(hatstand::diagnose(dist ~ speed, cars[1:(10 * i), ])), error = conditionMessage)
    }
    forked <- function() unlist(parallel::mclapply(1:2, one, mc.cores = 2))
    before <- forked()
    rJava::.jinit()
    after_another <- forked()
    list(before, after_another, one(3), forked())
  })
  expect_identical(results[c(1, 3)], list(c(10L, 20L), 30L))
  expect_match(c(results[[2]], results[[4]]), "makeCluster")
})

test_that("an interrupt stops the work, and the next call succeeds", {
  skip_on_os("windows")
  ready <- tempfile()
  child <- callr::r_bg(args = list(ready), function(ready) {
    hatstand::hatstand_info()
    # Minutes of work: a gross value in a wide model needs the exact method.
    x <- matrix(rnorm(3000 * 900), 3000)
    y <- c(1e30, rnorm(2999))
    stopped <- tryCatch(
      {
        file.create(ready)
        hatstand::diagnose(y ~ x)
      },
      interrupt = function(condition) "interrupted"
    )
    list(stopped, nobs(hatstand::diagnose(dist ~ speed, cars)), list.files(tempdir(), "hatstand"))
  })
  on.exit(child$kill())
  while (!file.exists(ready) && child$is_alive()) Sys.sleep(0.1)
  Sys.sleep(2)
  child$interrupt()
  child$wait(30000)
  expect_identical(child$get_result(), list("interrupted", 50L, character()))
})

test_that("a saved result works in a new R process", {
  file <- tempfile()
  saveRDS(diagnose(y ~ x, influence4), file)
  slope <- fresh_r(
    function(file) hatstand::without(readRDS(file), 21)$coefficients$estimate_without[2], file
  )
  expect_equal(slope, coef(lm(y ~ x, influence4[-21, ]))[[2]])
})

test_that("R CMD check's limit on cores holds Java to two, however many there are", {
  seen <- fresh_r(function() {
    Sys.setenv(`_R_CHECK_LIMIT_CORES_` = "TRUE", JAVA_TOOL_OPTIONS = "-XX:ActiveProcessorCount=8")
    threads <- hatstand::hatstand_info()$threads
    c(threads, rJava::J("java.lang.Runtime")$getRuntime()$availableProcessors())
  })
  expect_equal(seen, c(2, 2))
})

test_that("the class archive is made in the user's cache, used, and harmless when spoilt", {
  skip_on_os("windows")
  cache <- tempfile()
  log <- tempfile()
  start <- function(cache, ...) {
    run <- function(cache, parameters) {
      Sys.unsetenv("_R_CHECK_PACKAGE_NAME_")
      Sys.setenv(R_USER_CACHE_DIR = cache)
      options(java.parameters = c("-Xmx512m", parameters))
      unname(hatvalues(hatstand::diagnose(dist ~ speed, cars)))
    }
    said <- tempfile()
    hat <- callr::r(run, list(cache, c(...)), stdout = said, stderr = "2>&1", timeout = 120)
    expect_equal(hat, unname(hatvalues(lm(dist ~ speed, cars))))
    expect_identical(readLines(said), character())
  }
  start(cache)
  archive <- function() list.files(cache, "[.]jsa$", recursive = TRUE, full.names = TRUE)
  for (wait in 1:1200) if (length(archive()) == 0) Sys.sleep(0.1)
  start(cache, paste0("-Xlog:class+load:file=", log))
  expect_true(any(grepl("solver.Fitter source: shared objects file", readLines(log), fixed = TRUE)))
  Sys.chmod(archive(), "600")
  writeBin(readBin(archive(), "raw", 1e6), archive())
  start(cache)
  start("/dev/null/cache")
})

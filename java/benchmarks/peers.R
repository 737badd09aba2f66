# Usage: Rscript peers.R TASK [SHAPE or FILE]. Prints median seconds, one figure per line.

arguments <- commandArgs(trailingOnly = TRUE)

# Short calls run in batches, so that each bears its share of garbage collection.
timed <- function(run, repeats = 5, batch = 1, warm = 1) {
  for (call in seq_len(warm)) run()
  seconds <- vapply(seq_len(repeats), function(k) {
    gc(full = FALSE)
    start <- Sys.time()
    for (call in seq_len(batch)) run()
    since(start) / batch
  }, 0)
  cat(median(seconds), "\n")
}

since <- function(start) as.numeric(Sys.time() - start, units = "secs")

# Peers are left out when two builds are compared.
peer <- function(run, ..., installed = TRUE) {
  if (installed && Sys.getenv("BENCHMARK_BUILD") == "") timed(run, ...) else cat("nan\n")
}

from <- function(name) {
  as.data.frame(data.table::fread(file.path(arguments[2], paste0(name, ".csv"))))
}

delays <- arr_delay ~ dep_delay + distance + air_time + carrier + origin

panel <- function(units) {
  set.seed(1)
  data <- expand.grid(year = 1:20, unit = seq_len(units))
  data[c("x", "z", "noise")] <- rnorm(3 * nrow(data))
  data$y <- data$x + data$z + sin(data$unit) + data$year / 10 + data$noise
  data
}

# Prints the medians of the fit and of its summary. The data change, since Java would remember.
fit_and_summary <- function(data, warm) {
  seconds <- vapply(seq_len(warm + 7), function(k) {
    data$y[1] <- k / 100
    start <- Sys.time()
    d <- hatstand::diagnose(y ~ x + z | unit + year, data, cluster = ~unit)
    fitted <- since(start)
    summary(d)
    c(fitted, since(start) - fitted)
  }, c(0, 0))
  cat(apply(seconds[, -seq_len(warm)], 1, median), "\n")
}

simulate <- function(shape) {
  size <- as.numeric(strsplit(shape, "x")[[1]])
  set.seed(1)
  x <- matrix(rnorm(size[1] * (size[2] - 1)), size[1])
  data.frame(y = 1 + rowSums(x) + rnorm(size[1]), x)
}

five_measures <- function(data) {
  fit <- lm(y ~ ., data)
  influence <- lm.influence(fit, do.coef = FALSE)
  list(
    influence$hat, rstandard(fit, influence), rstudent(fit, influence),
    stats::dffits(fit, influence), cooks.distance(fit, influence)
  )
}

real_models <- function() {
  flights <- from("flights")
  diamonds <- from("diamonds")
  diamonds[c("cut", "color", "clarity")] <- lapply(diamonds[c("cut", "color", "clarity")], ordered)
  dirty <- simulate("3e5x30")
  dirty$y[1000] <- dirty$X3[2000] <- 99999
  wages <- get(utils::data("CPS1988", package = "AER"))
  list(
    list(log(wage) ~ experience + I(experience^2) + education + ethnicity + region, wages),
    list(price ~ carat + cut + color + clarity + depth + table + x + y + z, diamonds),
    list(delays, flights),
    list(dep_delay ~ poly(hour, 3) + distance + carrier + dest, flights),
    list(y ~ ., dirty)
  )
}

whole_analysis <- function(model) {
  d <- hatstand::diagnose(model[[1]], model[[2]])
  summary(d)
  hatstand::without(d, hatstand::stability(d)$row[1])
  grDevices::pdf(NULL)
  plot(d)
  grDevices::dev.off()
  hatstand::report(d, tempfile())
}

fertility <- function() {
  data <- get(utils::data("Fertility", package = "AER"))
  data$samesex <- data$gender1 == data$gender2
  model <- work ~ gender1 + age + afam + hispanic + other | morekids ~ samesex
  timed(function() hatstand::diagnose(model, data), 7, warm = 5)
  by_ivreg <- function() {
    influence(ivreg::ivreg(
      work ~ gender1 + age + afam + hispanic + other | morekids | samesex,
      data = data
    ))
  }
  peer(by_ivreg, 3, installed = requireNamespace("ivreg", quietly = TRUE))
}

# Both times include the fit. The data change, since Java would remember.
clusters_of_iv <- function() {
  data <- transform(panel(5e4), state = unit %% 50, v = x + noise + rnorm(1e6))
  model <- y ~ z | unit + year | v ~ x
  fit <- function() {
    data$y[1] <<- runif(1)
    hatstand::diagnose(model, data, cluster = ~state)
  }
  timed(function() hatstand::by_group(fit(), data$state), warm = 2)
  timed(function() stopifnot(hatstand::stability(fit(), "v", by = data$state)$exhaustive), 3)
  refits <- function() {
    for (state in 0:49) {
      rest <- data[data$state != state, ]
      fixest::feols(model, rest, cluster = ~state, nthreads = parallel::detectCores())
    }
  }
  peer(refits, 1, warm = 0, installed = requireNamespace("fixest", quietly = TRUE))
}

switch(arguments[1],
  first = {
    flights <- from("flights")
    invisible(gc())
    start <- Sys.time()
    d <- hatstand::diagnose(delays, flights)
    changes <- dfbetas(d)
    cat(since(start), "\n")
    text <- utils::capture.output(summary(d))
    cat(since(start), "\n")
  },
  first_peer = {
    flights <- from("flights")
    invisible(gc())
    peer(function() influence.measures(lm(delays, flights)), 1, warm = 0)
  },
  panels = {
    fit_and_summary(panel(1e4), 10)
    fit_and_summary(panel(5e4), 2)
    flights <- from("flights")
    model <- arr_delay ~ dep_delay + air_time | tailnum + dest + date
    timed(function() hatstand::diagnose(model, flights, cluster = ~tailnum), 9, warm = 5)
    feols <- function() {
      fixest::feols(model, flights, cluster = ~tailnum, nthreads = parallel::detectCores())
    }
    peer(feols, 9, installed = requireNamespace("fixest", quietly = TRUE))
  },
  instruments = {
    fertility()
    clusters_of_iv()
  },
  real = {
    models <- real_models()
    for (model in models) {
      batch <- if (nrow(model[[2]]) < 1e5) 10 else 1
      timed(function() hatstand::diagnose(model[[1]], model[[2]]), 7, batch, 5 * batch)
      peer(function() influence.measures(lm(model[[1]], model[[2]])), min(5, batch), batch)
    }
    for (model in models[3:4]) timed(function() whole_analysis(model))
  },
  five = {
    data <- simulate(arguments[2])
    peer(function() five_measures(data))
  },
  package = {
    data <- simulate(arguments[2])
    timed(function() hatstand::diagnose(y ~ ., data), 7, warm = 5)
    peer(function() influence.measures(lm(y ~ ., data)), 3)
  },
  logistic = {
    binary <- function(shape) transform(simulate(shape), y = as.numeric(y / 4 > rlogis(length(y))))
    data <- binary("1e6x10")
    timed(function() hatstand::diagnose(y ~ ., data, family = binomial), warm = 3)
    peer(function() influence.measures(glm(y ~ ., binomial, data)), 1)
    data <- binary("2000x10")
    x <- model.matrix(y ~ ., data)
    exhaustive <- function() {
      stopifnot(hatstand::stability(hatstand::diagnose(y ~ ., data, family = binomial))$exhaustive)
    }
    timed(exhaustive, warm = 4)
    peer(function() for (i in 1:2000) glm.fit(x[-i, ], data$y[-i], family = binomial()), 1, 1, 0)
  },
  small = {
    timed(function() hatstand::diagnose(mpg ~ wt + hp, mtcars), 5, 200, 1000)
    peer(function() influence.measures(lm(mpg ~ wt + hp, mtcars)), 5, 200, 1000)
  },
  lts = {
    data <- simulate(arguments[2])
    data$y <- data$y + 10 * (seq_len(nrow(data)) %% 10 == 1)
    peer(function() robustbase::ltsReg(y ~ ., data, mcd = FALSE))
  },
  file = invisible(influence.measures(lm(y ~ ., data.table::fread(arguments[2], nThread = 2))))
)

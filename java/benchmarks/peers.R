# Usage: Rscript peers.R TASK [SHAPE or FILE]. Prints median seconds, one figure per line.

arguments <- commandArgs(trailingOnly = TRUE)

# Short calls run in batches, so that each bears its share of garbage collection.
timed <- function(run, repeats = 5, batch = 1) {
  run()
  seconds <- vapply(seq_len(repeats), function(k) {
    gc(full = FALSE)
    start <- Sys.time()
    for (call in seq_len(batch)) run()
    as.numeric(Sys.time() - start, units = "secs") / batch
  }, 0)
  cat(median(seconds), "\n")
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

real_models <- function(folder) {
  from <- function(name) as.data.frame(data.table::fread(file.path(folder, paste0(name, ".csv"))))
  flights <- from("flights")
  diamonds <- from("diamonds")
  diamonds[c("cut", "color", "clarity")] <- lapply(diamonds[c("cut", "color", "clarity")], ordered)
  dirty <- simulate("3e5x30")
  dirty$y[1000] <- dirty$X3[2000] <- 99999
  wages <- get(utils::data("CPS1988", package = "AER"))
  list(
    list(log(wage) ~ experience + I(experience^2) + education + ethnicity + region, wages),
    list(price ~ carat + cut + color + clarity + depth + table + x + y + z, diamonds),
    list(arr_delay ~ dep_delay + distance + air_time + carrier + origin, flights),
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

switch(arguments[1],
  real = {
    models <- real_models(arguments[2])
    for (model in models) {
      batch <- if (nrow(model[[2]]) < 1e5) 10 else 1
      for (warm in seq_len(2 * batch)) hatstand::diagnose(model[[1]], model[[2]])
      timed(function() hatstand::diagnose(model[[1]], model[[2]]), 5, batch)
      timed(function() influence.measures(lm(model[[1]], model[[2]])), min(5, batch), batch)
    }
    for (model in models[3:4]) timed(function() whole_analysis(model))
  },
  five = {
    data <- simulate(arguments[2])
    timed(function() five_measures(data))
  },
  package = {
    data <- simulate(arguments[2])
    hatstand::diagnose(y ~ ., data)
    timed(function() hatstand::diagnose(y ~ ., data), 7)
    timed(function() influence.measures(lm(y ~ ., data)), 3)
  },
  logistic = {
    binary <- function(shape) transform(simulate(shape), y = as.numeric(y / 4 > rlogis(length(y))))
    data <- binary("1e6x10")
    for (warm in 1:2) hatstand::diagnose(y ~ ., data, family = binomial)
    timed(function() hatstand::diagnose(y ~ ., data, family = binomial))
    timed(function() influence.measures(glm(y ~ ., binomial, data)), 1)
    data <- binary("2000x10")
    x <- model.matrix(y ~ ., data)
    exhaustive <- function() {
      stopifnot(hatstand::stability(hatstand::diagnose(y ~ ., data, family = binomial))$exhaustive)
    }
    for (warm in 1:3) exhaustive()
    timed(exhaustive)
    cat(system.time(for (i in 1:2000) glm.fit(x[-i, ], data$y[-i], family = binomial()))[[3]], "\n")
  },
  small = timed(function() hatstand::diagnose(y ~ x, hatstand::influence4), 200),
  lts = {
    data <- simulate(arguments[2])
    data$y <- data$y + 10 * (seq_len(nrow(data)) %% 10 == 1)
    timed(function() robustbase::ltsReg(y ~ ., data, mcd = FALSE))
  },
  file = invisible(influence.measures(lm(y ~ ., data.table::fread(arguments[2], nThread = 2))))
)

# Simulates clean responses on 20 real designs, and prints for each family the share of summaries
# that name a set of rows and the share that find fault with the model.
# Usage: Rscript tests/clean_designs.R REPEATS
library(hatstand, warn.conflicts = FALSE)
library(splines)

from <- function(name, package) {
  stats::na.omit(get(utils::data(list = name, package = package, envir = environment())))
}

designs <- list(
  list(prestige ~ ns(income, 3) + education + poly(women, 2) + type, from("Prestige", "carData")),
  list(prestige ~ income + education, from("Duncan", "carData")),
  list(infantMortality ~ ppgdp + fertility, from("UN", "carData")),
  list(interlocks ~ assets + nation + sector, from("Ornstein", "carData")),
  list(mpg ~ wt + hp + qsec, mtcars),
  list(sr ~ pop15 + pop75 + dpi + ddpi, LifeCycleSavings),
  list(stack.loss ~ ., stackloss),
  list(Ozone ~ bs(Temp, 5) + Wind, na.omit(airquality)),
  list(len ~ supp * factor(dose), ToothGrowth),
  list(Fertility ~ ., swiss),
  list(Murder ~ Population + Area + Income, as.data.frame(state.x77)),
  list(medv ~ crim + rm + lstat + ns(dis, 4), from("Boston", "MASS")),
  list(time ~ dist + climb, from("hills", "MASS")),
  list(brain ~ body, from("mammals", "MASS")),
  list(price ~ lotsize + bedrooms + aircon, from("HousePrices", "AER")),
  list(subs ~ price + citations + pages, from("Journals", "AER")),
  list(wage ~ education + experience + I(experience^2) + gender, from("CPS1985", "AER")),
  list(invest ~ value + capital | firm + year, from("Grunfeld", "AER")),
  list(fatal ~ beertax + unemp | state + year, from("Fatalities", "AER"), ~state),
  list(packs ~ price + income | state + year, from("CigarettesSW", "AER"), ~state)
)

alarms <- function(design, family) {
  data <- design[[2]]
  with_dummies <- stats::as.formula(sub("|", "+", deparse1(design[[1]]), fixed = TRUE))
  if ("year" %in% names(data)) data$year <- factor(data$year)
  fit <- lm(with_dummies, data)
  z <- c(scale(fitted(fit)))
  z <- z / max(1, abs(z) / 4)
  data[[all.vars(with_dummies)[1]]] <- switch(family,
    normal = fitted(fit) + rnorm(length(z), 0, sigma(fit)),
    poisson = rpois(length(z), exp(1 + z / 2)),
    binomial = rbinom(length(z), 1, plogis(z))
  )
  linear <- family == "normal"
  text <- summary(suppressWarnings(diagnose(
    if (linear) design[[1]] else with_dummies, data,
    cluster = if (length(design) > 2) design[[3]], family = if (!linear) family
  )))$text
  c(grepl("together|masked outliers? that", text), grepl("Check the model|overdispersed", text))
}

set.seed(1)
for (family in c("normal", "poisson", "binomial")) {
  found <- vapply(rep(designs, as.integer(commandArgs(TRUE))), alarms, logical(2), family)
  cat(family, rowMeans(found), "\n")
}

# Real panels, and the part that each column can play in a model.

from_package <- function(name, package) {
  get(utils::data(list = name, package = package, envir = environment()))
}

# `outcomes` and `numbers` are positive, so that they have logarithms. `steady` columns do not vary
# within a unit, and `cluster` holds whole units.
panel <- function(data, unit, cluster, outcomes, numbers, categories, steady, weight) {
  stopifnot(all(data[c(outcomes, numbers, weight)] > 0, na.rm = TRUE))
  data$calendar <- as.numeric(as.character(data$year))
  data$late <- data$calendar > stats::median(data$calendar)
  data$large <- data[[numbers[1]]] > stats::median(data[[numbers[1]]])
  data$size <- stats::ave(as.double(data[[numbers[1]]]), data[[unit]])
  data$count <- round(8 * data[[outcomes[1]]] / mean(data[[outcomes[1]]]))
  data$misses <- round(5 * data[[numbers[2]]] / mean(data[[numbers[2]]])) + 1
  if (!cluster %in% names(data)) {
    data[[cluster]] <- letters[as.integer(factor(data[[unit]])) %% 4 + 1]
  }
  list(
    data = data, unit = unit, cluster = cluster, outcomes = outcomes, numbers = numbers,
    categories = c(categories, "large", "late"), steady = c(steady, "size"), weight = weight
  )
}

real_panels <- function() {
  wages <- from_package("Wages", "plm")
  wages <- cbind(wages, id = rep(1:595, each = 7), year = 1976:1982, wage = exp(wages$lwage))
  males <- from_package("Males", "plm")
  males <- cbind(males, pay = exp(males$wage), age = males$school + males$exper + 6)
  deaths <- from_package("Fatalities", "AER")
  deaths$rate <- 1e4 * deaths$fatal / deaths$pop
  crime <- from_package("Crime", "plm")
  crime$year <- crime$year + 1900
  list(
    Grunfeld = panel(
      from_package("Grunfeld", "plm"), "firm", "trade", "inv", c("value", "capital"),
      NULL, "trade", "capital"
    ),
    Produc = panel(
      from_package("Produc", "plm"), "state", "region", c("gsp", "emp"),
      c("pcap", "pc", "unemp", "hwy", "water", "util"), NULL, "factor(region)", "emp"
    ),
    Crime = panel(
      crime, "county", "region", "crmrte", c("polpc", "prbarr", "prbconv", "avgsen", "density"),
      NULL, c("smsa", "region", "pctmin"), "density"
    ),
    EmplUK = panel(
      from_package("EmplUK", "plm"), "firm", "sector", "emp", c("wage", "capital", "output"),
      NULL, "factor(sector)", "capital"
    ),
    Wages = panel(
      wages, "id", "ed", "wage", c("exp", "wks"), c("union", "married", "bluecol", "smsa"),
      c("ed", "sex", "black"), "wks"
    ),
    Males = panel(
      males, "nr", "school", "pay", c("age", "school"),
      c("union", "married", "health", "residence", "occupation"), c("school", "ethn"), "age"
    ),
    Fatalities = panel(
      deaths, "state", "zone", c("rate", "fatal"),
      c("beertax", "income", "unemp", "miles", "spirits", "drinkage"),
      c("jail", "breath", "service"), "zone", "pop"
    ),
    Guns = panel(
      from_package("Guns", "AER"), "state", "zone", c("violent", "robbery"),
      c("income", "density", "prisoners", "afam", "male"), "law", "zone", "population"
    )
  )
}

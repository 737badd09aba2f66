# Draws a model as a textbook would type it, and writes it as a call.

chance <- function(p) stats::runif(1) < p

pick <- function(values, size = 1, prob = NULL) {
  values[sample.int(length(values), min(size, length(values)), prob = prob)]
}

# Some units in some consecutive years, perhaps with gaps and a unit that is seen once.
draw_rows <- function(panel) {
  data <- panel$data
  years <- sort(unique(data$calendar))
  span <- min(length(years), pick(5:8))
  years <- years[pick(0:(length(years) - span)) + seq_len(span)]
  data <- data[data$calendar %in% years, ]
  units <- pick(unique(data[[panel$unit]]), if (chance(0.06)) 30 else pick(6:10))
  data <- data[data[[panel$unit]] %in% units, ]
  if (chance(0.4)) data <- data[stats::runif(nrow(data)) > 0.15, ]
  if (chance(0.2)) data <- data[data[[panel$unit]] != units[1] | !duplicated(data[[panel$unit]]), ]
  if (chance(0.4)) data <- data[sample(nrow(data)), ]
  data
}

draw_terms <- function(panel) {
  shapes <- c(
    "%1$s", "log(%1$s)", "sqrt(%1$s)", "%1$s + I(%1$s^2)", "log(%1$s) + I(log(%1$s)^2)",
    "poly(%1$s, 2)", "scale(%1$s)", "I(%1$s / 1000)", "%1$s + I(2 * %1$s)"
  )
  numbers <- pick(panel$numbers, pick(1:3))
  terms <- sprintf(pick(shapes, 3, c(9, 9, 1, 2, 2, 1, 1, 1, 1))[seq_along(numbers)], numbers)
  category <- pick(panel$categories)
  terms <- c(
    terms,
    if (chance(0.5)) category,
    if (chance(0.2)) paste(pick(panel$numbers), pick(c("*", ":")), category),
    if (chance(0.1)) paste(pick(c(panel$categories, panel$steady), 2), collapse = " * "),
    if (chance(0.1)) paste0("log(", pick(panel$numbers, 2), ")", collapse = ":"),
    if (chance(0.1)) sprintf("I(%s == \"yes\")", intersect(category, c("law", "union", "jail"))),
    if (chance(0.35)) pick(panel$steady),
    if (chance(0.2)) pick(c("calendar", "calendar + I(calendar^2)"), prob = 1:2)
  )
  pick(terms, length(terms))
}

# Neither plm nor lm_robust can absorb a combination such as state:year.
draw_effects <- function(panel, route) {
  unit <- panel$unit
  if (route %in% c("plm", "lm_robust")) {
    return(pick(list(NULL, unit, "year", c(unit, "year")), prob = c(1, 3, 1, 3))[[1]])
  }
  choices <- list(
    NULL, unit, "year", c(unit, "year"), c("year", unit), c(unit, "year", panel$cluster),
    c(unit, paste0(panel$cluster, ":year")), paste0(unit, ":late"), c(unit, "year", "large")
  )
  pick(choices, prob = c(4, 3, 1, 4, 1, 1, 1, 1, 1))[[1]]
}

draw_family <- function(panel, outcome, route) {
  if (route == "glm.nb") {
    return(c("negative_binomial", "log", "scattered"))
  }
  high <- sprintf("I(%s > %.4g)", outcome, stats::median(panel$data[[outcome]], na.rm = TRUE))
  pick(list(
    c("poisson", "log", "count"), c("quasipoisson", "log", "count"),
    c("negative_binomial", "log", "count"), c("binomial", "logit", high),
    c("binomial", "logit", "cbind(count, misses)"), c("binomial", "probit", "cbind(count, misses)"),
    c("quasibinomial", "cloglog", "cbind(count, misses)"), c("gamma", "log", outcome),
    c("gamma", "inverse", outcome), c("inverse_gaussian", "log", outcome),
    c("gaussian", "log", outcome)
  ))[[1]]
}

draw_errors <- function(panel, route) {
  offered <- c("classical", "HC0", "HC1", "HC2", "HC3", "CR0", "CR1", "CR3")
  vcov <- pick(offered, prob = c(4, 1, 1, 1, 1, 1, 5, 1.5))
  ways <- list(panel$unit, panel$cluster, "year", c(panel$unit, "year"))
  two <- vcov != "CR3" && route != "lm_robust"
  cluster <- if (startsWith(vcov, "CR")) pick(ways, prob = c(5, 1, 1, 2 * two))[[1]]
  list(vcov = vcov, cluster = cluster)
}

draw_case <- function(seed, panels) {
  set.seed(seed)
  name <- pick(names(panels))
  panel <- panels[[name]]
  panel$data <- draw_rows(panel)
  routes <- c(formula = 12, lm = 2, glm = 2, glm.nb = 1, plm = 2, lm_robust = 2)
  if (has_instruments(seed)) routes <- c(formula = 2, lm = 1, lm_robust = 1)
  route <- pick(names(routes), prob = routes)
  outcome <- pick(panel$outcomes)
  case <- c(draw_errors(panel, route), list(
    panel = name, unit = panel$unit, route = route, terms = draw_terms(panel),
    response = if (chance(0.6)) sprintf("log(%s)", outcome) else outcome,
    effects = draw_effects(panel, route), group = pick(c(panel$unit, "year", panel$cluster)),
    command_line = route == "formula" && chance(0.2),
    class = pick(c("data.frame", "tibble", "data.table"), prob = c(4, 1, 1))
  ))
  if (startsWith(route, "glm") || (route == "formula" && !has_instruments(seed) && chance(0.25))) {
    case[c("family", "link", "response")] <- as.list(draw_family(panel, outcome, route))
    if (route != "formula") case$epsilon <- pick(c(1e-8, 1e-10))
    case$effects <- if (chance(0.3)) pick(c(panel$unit, "year"))
  }
  case <- with_weights(with_last_terms(case, panel), panel)
  with_last_columns(if (has_instruments(seed)) with_instruments(case, panel) else case)
}

# Where effects cannot be absorbed they are dummies. Neither plm nor lm_robust has offsets.
with_last_terms <- function(case, panel) {
  if (case$route == "lm" || !is.null(case$family)) {
    case$terms <- c(case$terms, gsub("(\\w+)", "factor(\\1)", utils::head(case$effects, 2)))
    case$effects <- NULL
  }
  if (chance(0.1)) case$terms <- c(case$terms, "0")
  if (!case$route %in% c("plm", "lm_robust") && !identical(case$link, "inverse") && chance(0.15)) {
    case$terms <- c(case$terms, sprintf("offset(log(%s) / 4)", pick(panel$numbers)))
  }
  case
}

# plm's within model with weights is not weighted least squares, and the manual refuses it.
with_weights <- function(case, panel) {
  case$data <- panel$data
  if (chance(0.3) && (case$route != "plm" || is.null(case$effects))) {
    w <- case$data[[panel$weight]] / mean(case$data[[panel$weight]])
    if (identical(case$family, "binomial")) w <- ceiling(w)
    if (chance(0.5)) w[pick(seq_along(w), 3)] <- 0
    case$weights <- "w"
    case$data$w <- w
  }
  case
}

with_last_columns <- function(case) {
  n <- nrow(case$data)
  if (!case$command_line && case$route != "plm" && chance(0.1)) {
    case$subset <- sprintf("calendar != %d", pick(case$data$calendar))
  }
  # Without more scatter than a Poisson's, theta has no finite estimate.
  case$data$scattered <- stats::rnbinom(n, size = 3, mu = case$data$count + 1)
  if (chance(0.35)) case$data <- with_gaps(case)
  case$data <- retyped(case$data, case$command_line)
  case$data$key <- seq_len(n)
  case$shuffle <- sample(n)
  case
}

# poly() takes no missing values, and a fitted model cannot be given clusters that it lacks.
with_gaps <- function(case) {
  curved <- grep("poly", c(case$terms, case$instruments), value = TRUE)
  curved <- all.vars(str2lang(paste(c(1, curved), collapse = "+")))
  columns <- c(all.vars(model_formula(case)), case$weights, case$cluster)
  kept <- c(curved, "calendar", if (case$route != "formula") c(case$cluster, case$unit, "year"))
  for (column in pick(setdiff(columns, kept), 2)) {
    case$data[pick(seq_len(nrow(case$data)), 2), column] <- NA
  }
  case$data
}

# A file holds neither factors nor row names.
retyped <- function(data, as_in_file) {
  factors <- vapply(data, is.factor, NA)
  if (as_in_file || chance(0.3)) data[factors] <- lapply(data[factors], as.character)
  if (as_in_file) {
    data[factors] <- utils::type.convert(data[factors], as.is = TRUE)
    row.names(data) <- NULL
  }
  data
}

model_formula <- function(case, effects = case$effects) {
  right <- sub(" + 0", " - 1", paste(case$terms, collapse = " + "), fixed = TRUE)
  sums <- lapply(list(effects, case$endogenous, case$instruments), paste, collapse = " + ")
  bar <- if (length(effects) > 0) paste("|", sums[[1]])
  stages <- if (length(case$endogenous) > 0) paste("|", sums[[2]], "~", sums[[3]])
  stats::as.formula(paste(case$response, "~", right, bar, stages), globalenv())
}

family_call <- function(case) {
  if (case$family == "negative_binomial") {
    return(bquote(MASS::negative.binomial(.(c(case$theta, 4)[1]))))
  }
  call(switch(case$family, gamma = "Gamma", chartr("_", ".", case$family)), case$link)
}

one_sided <- function(terms) if (length(terms) > 0) stats::reformulate(terms, env = globalenv())

call_of <- function(name, ...) as.call(c(str2lang(name), Filter(Negate(is.null), list(...))))

# lm_robust has no CR3, so that is asked of diagnose().
brings_errors <- function(case) {
  case$vcov == "classical" || (case$route == "lm_robust" && case$vcov != "CR3")
}

# The user's own fit of `data`, or with the route "formula" the call of diagnose().
fit_call <- function(case) {
  parsed <- function(text) if (!is.null(text)) str2lang(text)
  with_data <- function(name, formula, ...) {
    call_of(
      name, formula,
      data = quote(data), weights = parsed(case$weights), subset = parsed(case$subset), ...
    )
  }
  instrumented <- !is.null(case$endogenous)
  slopes <- if (instrumented) two_part_formula(case) else model_formula(case, NULL)
  family <- if (!is.null(case$family)) family_call(case)
  own <- brings_errors(case)
  switch(case$route,
    formula = with_errors(with_data("diagnose", model_formula(case), family = family), case),
    lm = with_data(if (instrumented) ivreg_name(case) else "lm", slopes),
    glm = with_data("glm", slopes, family = family, epsilon = case$epsilon),
    glm.nb = with_data("MASS::glm.nb", slopes, epsilon = case$epsilon),
    plm = with_data(
      "plm", slopes,
      index = c(case$unit, "year"), model = if (length(case$effects) > 0) "within" else "pooling",
      effect = if (length(case$effects) == 2) "twoways" else if ("year" %in% case$effects) "time"
    ),
    lm_robust = with_data(
      if (instrumented) "estimatr::iv_robust" else "estimatr::lm_robust", slopes,
      fixed_effects = one_sided(case$effects),
      clusters = if (own) parsed(case$cluster),
      se_type = if (own) sub("CR1", "stata", case$vcov) else "classical"
    )
  )
}

with_errors <- function(call, case) {
  if (!case$vcov %in% c("classical", "CR1")) call$vcov <- case$vcov
  if (length(case$cluster) > 0) call$cluster <- one_sided(case$cluster)
  call
}

diagnose_call <- function(case, fit = fit_call(case)) {
  if (case$route == "formula") {
    return(fit)
  }
  if (brings_errors(case)) call("diagnose", fit) else with_errors(call("diagnose", fit), case)
}

# Absorbed factors and clusters: how users give them, and how they go to Java.

is_call_to <- function(expression, names) {
  if (!is.call(expression)) {
    return(FALSE)
  }
  called <- expression[[1]]
  (if (is.name(called)) as.character(called) else deparse1(called)) %in% names
}

# Splits a + b into its parts, and each of a:b or a^b into the variables that it crosses.
crossed_variables <- function(expression) {
  parts <- function(call, operators) {
    if (!is_call_to(call, operators)) {
      return(list(call))
    }
    unlist(lapply(as.list(call)[-1], parts, operators))
  }
  terms <- parts(expression, c("+", "("))
  if (any(vapply(terms, is_call_to, NA, c("[", "[[", "*", "/", "-", "~", "|")))) {
    abort(
      "Effects and clusters are variables joined by +, or crossed as in state:year. ",
      "Varying slopes are not offered, and instruments are written as in y ~ w | x ~ z."
    )
  }
  stats::setNames(lapply(terms, parts, c(":", "^")), vapply(terms, deparse1, ""))
}

# Returns the formula before a bar and the effects after it. Between logicals the bar is "or".
split_effects <- function(formula, data, instrumented = FALSE) {
  if (length(formula) != 3) abort("The formula needs a response, as in y ~ x.")
  right <- formula[[3]]
  refuse_random_effects(formula, data)
  if (!is_call_to(right, "|") || is_or(right, formula, data)) {
    return(list(formula = formula, effects = list()))
  }
  if (!instrumented) refuse_other_syntax(formula)
  if (is_call_to(right[[2]], "|")) abort("There are too many bars. Write ", instrument_syntax, ".")
  if (is.numeric(right[[3]])) abort("A number is no effect. Without effects, leave that part out.")
  title <- deparse1(formula)
  formula[[3]] <- right[[2]]
  list(formula = formula, effects = crossed_variables(right[[3]]), title = title)
}

# A sum or a product lists terms, whatever R would make of it: factors add up to a logical NA.
is_or <- function(expression, formula, data) {
  is_logical <- function(side) {
    while (is_call_to(side, "(")) side <- side[[2]]
    if (is_call_to(side, c("+", "-", "*", "/", ":", "^"))) {
      return(FALSE)
    }
    value <- tryCatch(suppressWarnings(eval(side, data, environment(formula))), error = identity)
    is.logical(value) && (!is_call_to(side, "|") || is_or(side, formula, data))
  }
  is_call_to(expression, "|") && is_logical(expression[[3]]) && is_logical(expression[[2]])
}

# Returns each way of clustering as the expressions that it crosses, or as its values. `typed` is
# the argument as the user wrote it.
cluster_ways <- function(cluster, typed) {
  if (inherits(cluster, "formula")) {
    return(unless_too_deep(crossed_variables(cluster[[length(cluster)]])))
  }
  if (is.character(cluster) && length(cluster) <= 2) {
    return(sapply(cluster, function(column) list(as.name(column)), simplify = FALSE))
  }
  if (is.list(cluster)) {
    return(lapply(cluster, list))
  }
  if (is.null(cluster)) list() else stats::setNames(list(list(cluster)), cluster_name(typed))
}

# What to call clusters that were given as values, such as firm for data$firm.
cluster_name <- function(expression) {
  if (is_call_to(expression, "$")) expression <- expression[[3]]
  if (is.name(expression)) as.character(expression) else "cluster"
}

# Numbers a variable's levels from 0. factor() would merge numbers that agree in 15 digits.
level_codes <- function(values, sorted = FALSE) {
  if (is_integer64(values)) values <- as.character(values)
  if (has_no_locale()) values <- in_one_form(values)
  if (is.factor(values)) {
    seen <- tabulate(values, nlevels(values)) > 0
    return(list(codes = cumsum(seen)[values] - 1L, labels = levels(values)[seen]))
  }
  keys <- as.vector(unclass(values))
  first <- which(!duplicated(keys) & !is.na(keys))
  if (sorted) first <- first[order(keys[first])]
  list(codes = match(keys, keys[first]) - 1L, labels = values[first])
}

# Whole numbers in full, and others with as many digits as tell them apart.
as_labels <- function(values) {
  if (!is.numeric(values) || !is.double(values) || is_integer64(values)) {
    return(as.character(values))
  }
  values <- as.vector(unclass(values)) + 0 # Which turns -0 into 0.
  labels <- sprintf("%.0f", values)
  broken <- which(values != round(values) | abs(values) >= 1e21)
  labels[broken] <- as.character(values[broken])
  alike <- broken[labels[broken] %in% labels[duplicated(labels)]]
  replace(labels, alike, sprintf("%.17g", values[alike]))
}

# The levels of some crossed variables.
as_levels <- function(variables) {
  Reduce(function(a, b) {
    cells <- as.double(a$codes) * length(b$labels) + b$codes
    first <- which(!duplicated(cells) & !is.na(cells))
    label <- function(part) as_labels(part$labels)[part$codes[first] + 1]
    list(codes = match(cells, cells[first]) - 1L, labels = paste(label(a), label(b), sep = ":"))
  }, lapply(variables, level_codes))
}

# `effects` and `clusters` are named lists, each entry the crossed variables for the frame's rows.
with_levels <- function(model, effects, clusters, vcov) {
  if (!is.null(vcov) && !(is.character(vcov) && length(vcov) == 1)) {
    abort("vcov must be a name, such as \"HC1\". For clusters, give cluster = ~firm.")
  }
  ways <- lapply(clusters, as_levels)
  model$arrays[sprintf("absorb_%d", seq_along(effects))] <- lapply(effects, function(variables) {
    as_levels(variables)$codes
  })
  model$arrays[sprintf("cluster_%d", seq_along(ways))] <- lapply(ways, `[[`, "codes")
  given <- list(absorb = names(effects), cluster = names(clusters), vcov = vcov)
  model$settings <- c(model$settings, Filter(Negate(is.null), given))
  model$clusters <- unlist(lapply(unname(ways), function(way) as_labels(way$labels)))
  # So that by_group() can take them by name.
  for (named in list(effects, clusters)) {
    for (name in setdiff(names(named)[lengths(named) == 1], names(model$frame))) {
      model$frame[[name]] <- named[[name]][[1]]
    }
  }
  model
}

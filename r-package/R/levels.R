# Absorbed factors and clusters: how users give them, and how they go to Java.

is_call_to <- function(expression, names) {
  is.call(expression) && deparse1(expression[[1]]) %in% names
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
      "Varying slopes and instruments are not offered."
    )
  }
  stats::setNames(lapply(terms, parts, c(":", "^")), vapply(terms, deparse1, ""))
}

# Returns the formula before a bar and the effects after it. Between logicals the bar is "or".
split_effects <- function(formula, data) {
  right <- formula[[3]]
  if (is_call_to(formula[[2]], "~") || (is_call_to(right, "|") && is_call_to(right[[2]], "|"))) {
    if (!is_or(right, formula, data)) {
      abort("Instruments are not offered. Write y ~ x, or with effects y ~ x | firm + year.")
    }
  }
  if (!is_call_to(right, "|") || is_or(right, formula, data)) {
    return(list(formula = formula, effects = list()))
  }
  formula[[3]] <- right[[2]]
  list(formula = formula, effects = crossed_variables(right[[3]]))
}

is_or <- function(expression, formula, data) {
  is_logical <- function(side) {
    value <- tryCatch(suppressWarnings(eval(side, data, environment(formula))), error = identity)
    is.logical(value) && (!is_call_to(side, "|") || is_or(side, formula, data))
  }
  is_call_to(expression, "|") && is_logical(expression[[3]]) && is_logical(expression[[2]])
}

# Returns each way of clustering as the expressions that it crosses, or as its values.
cluster_ways <- function(cluster, name) {
  if (inherits(cluster, "formula")) {
    return(crossed_variables(cluster[[length(cluster)]]))
  }
  if (is.character(cluster) && length(cluster) <= 2) {
    return(sapply(cluster, function(column) list(as.name(column)), simplify = FALSE))
  }
  if (is.list(cluster)) {
    return(lapply(cluster, list))
  }
  if (is.null(cluster)) list() else stats::setNames(list(list(cluster)), name)
}

# What to call clusters that were given as values, such as firm for data$firm.
cluster_name <- function(expression) {
  if (is_call_to(expression, "$")) expression <- expression[[3]]
  if (is.name(expression)) as.character(expression) else "cluster"
}

# Numbers the levels of some crossed variables from 0.
as_levels <- function(variables) {
  coded <- lapply(variables, function(values) {
    if (is_integer64(values)) values <- as.character(values)
    if (is.factor(values)) {
      seen <- tabulate(values, nlevels(values)) > 0
      return(list(codes = cumsum(seen)[values] - 1L, labels = levels(values)[seen]))
    }
    distinct <- unique(values[!is.na(values)])
    list(codes = match(values, distinct) - 1L, labels = distinct)
  })
  Reduce(function(a, b) {
    cells <- as.double(a$codes) * length(b$labels) + b$codes
    first <- which(!duplicated(cells) & !is.na(cells))
    labels <- paste(a$labels[a$codes[first] + 1], b$labels[b$codes[first] + 1], sep = ":")
    list(codes = match(cells, cells[first]) - 1L, labels = labels)
  }, coded)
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
  model$clusters <- unlist(lapply(unname(ways), function(way) as.character(way$labels)))
  # So that by_group() can take them by name.
  for (named in list(effects, clusters)) {
    for (name in setdiff(names(named)[lengths(named) == 1], names(model$frame))) {
      model$frame[[name]] <- named[[name]][[1]]
    }
  }
  model
}

# Finds a fitted model's clusters for the rows of its frame. `data` is evaluated only if needed.
fitted_clusters <- function(ways, model, data, home) {
  used <- setdiff(seq_along(model$labels), model$omitted)
  stand_in <- structure(class = "hatstand", list(
    format_version = format_version, model = model,
    status = replace(rep("missing", length(model$labels)), used, "ok")
  ))
  lapply(ways, lapply, function(values) {
    if (is.language(values) && deparse1(values) %in% names(model$frame)) {
      return(model$frame[[deparse1(values)]])
    }
    if (is.language(values)) {
      values <- eval(values, data, home)
      if (is.data.frame(data)) values <- values[match(used, rows_of_data(stand_in, data))]
    }
    if (length(values) != length(used) || !is.null(names(values))) {
      values <- values[match(used, rows_of_vector(stand_in, values, "cluster"))]
    }
    if (anyNA(values)) {
      abort(
        "The cluster is missing in row ", model$labels[used[is.na(values)][1]],
        ", which is in the fit. Fit the model without such rows."
      )
    }
    values
  })
}

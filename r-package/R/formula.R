# Catches what lm() would misread without a word.

check_columns <- function(frame) {
  for (name in names(frame)) {
    column <- frame[[name]]
    if (is_integer64(column)) frame[[name]] <- integer64_as_double(column)
    distinct <- if (is.character(column)) unique(column)
    numbers <- if (length(distinct) > 0) distinct[!is.na(suppressWarnings(as.numeric(distinct)))]
    if (length(numbers) > 0) {
      number <- column %in% numbers
      stray <- which(!number & !is.na(column))
      if (length(stray) == 0) next
      exchange(list(
        query = "check_text", column = name, numbers = sum(number), words = length(stray),
        row = row.names(frame)[stray[1]], word = column[stray[1]],
        as_factor = deparse1(call("factor", as.name(name)))
      ))
    }
  }
  frame
}

overflow_has_class <- getRversion() >= "4.2.0"

# How deep a formula may be depends on its functions and on R's stack, so no limit is set.
unless_too_deep <- function(expression) {
  refuse <- function(overflow) {
    abort(
      "The formula is nested too deeply for R to evaluate, or calls a function that never ends. ",
      "Compute its deepest term beforehand, as a column of the data."
    )
  }
  if (overflow_has_class) {
    return(tryCatch(expression, stackOverflowError = refuse))
  }
  # Until then such errors have no class of their own.
  tryCatch(expression, simpleError = function(e) {
    if (grepl("nested too deeply|stack (usage|overflow)", e$message)) refuse() else stop(e)
  })
}

is_integer64 <- function(values) inherits(values, "integer64")

# Without bit64's method, as.double() would give the raw bits.
integer64_as_double <- function(values) {
  require_bit64()
  as.double(values)
}

require_bit64 <- function() {
  if (!requireNamespace("bit64", quietly = TRUE)) {
    abort("The data has an integer64 column. Install the bit64 package to use it.")
  }
}

# The usual case, and quick to see: each variable is a column of the data, and none is integer64.
are_plain_columns <- function(variables, data) {
  is.list(data) && all(variables %in% names(data)) &&
    !any(vapply(.subset(data, variables), is_integer64, NA))
}

# Arithmetic on integer64 overflows and rounds, so such variables become doubles before any term
# is evaluated. One that only gives levels stays as it is, since a double can merge large ids.
without_integer64 <- function(formula, data, call) {
  parts <- c(formula[[2]], formula[[3]], call$weights, call$offset)
  if (are_plain_columns(unlist(lapply(parts, all.vars)), data)) {
    return(list(formula = formula, data = data))
  }
  used <- unlist(lapply(parts, number_names))
  convert <- function(value) {
    if (is_integer64(value)) {
      return(integer64_as_double(value))
    }
    wide <- if (is.list(value)) intersect(names(Filter(is_integer64, as.list(value))), used)
    if (length(wide) == 0) {
      return(NULL)
    }
    if (is.data.frame(value)) value <- as.data.frame(value)
    replace(value, wide, lapply(value[wide], integer64_as_double))
  }
  home <- if (is.environment(data)) data else environment(formula)
  if (!is.null(home)) {
    outside <- setdiff(used, if (is.list(data)) names(data))
    # An argument that the caller left out is an error to look at, and may never be needed.
    found <- sapply(outside, function(name) {
      convert(tryCatch(get0(name, home), error = function(missing) NULL))
    }, simplify = FALSE)
    found <- Filter(Negate(is.null), found)
    if (length(found) > 0) home <- list2env(found, parent = home)
    if (is.environment(data)) data <- home else environment(formula) <- home
  }
  converted <- convert(data)
  list(formula = formula, data = if (is.null(converted)) data else converted)
}

number_names <- function(term) {
  coders <- c("factor", "as.factor", "as.character")
  levels <- Filter(function(call) is_call_to(call, coders), calls_in(term))
  all <- all.vars(term, unique = FALSE)
  inside <- unlist(lapply(levels, all.vars, unique = FALSE))
  Filter(function(name) sum(all == name) > sum(inside == name), unique(all))
}

# The calls in an expression, entering only those to `into` if that is given. By a loop, since a
# sum of thousands of terms is nested as deep.
calls_in <- function(expression, into = NULL) {
  found <- if (is.call(expression)) list(expression) else list()
  at <- 0
  while (at < length(found)) {
    at <- at + 1
    if (is.null(into) || is_call_to(found[[at]], into)) {
      parts <- as.list(found[[at]])[-1]
      found <- c(found, parts[vapply(parts, is.call, NA)])
    }
  }
  found
}

# lm() reads (1 | g) as "or", and fits a model without the random effect.
refuse_random_effects <- function(formula, data) {
  if (!any(c("|", "||") %in% all.names(formula))) {
    return()
  }
  right <- if (is_call_to(formula[[3]], "|")) formula[[3]][[2]] else formula[[3]]
  bracketed <- Filter(function(term) is_call_to(term, "("), calls_in(right, c("+", "-", "(")))
  for (bar in Filter(function(term) is_call_to(term[[2]], c("|", "||")), bracketed)) {
    if (!all(vapply(as.list(bar[[2]])[-1], is_condition, NA, data, environment(formula)))) {
      abort(
        "Random effects such as ", deparse1(bar), " are not offered. For fixed effects write ",
        "y ~ x | g, and for \"or\" write I(a | b)."
      )
    }
  }
}

is_condition <- function(term, data, home) {
  value <- tryCatch(suppressWarnings(eval(term, data, home)), error = identity)
  !is_call_to(term, "+") && length(value) > 1 &&
    (is.logical(value) || is.numeric(value) && all(value %in% c(0, 1, NA)))
}

# Warnings for terms that R accepts but that do nothing.
idle_terms <- function(terms) {
  if (!any(c("^", "lag") %in% all.names(terms))) {
    return(character())
  }
  calls <- calls_in(terms[[3]], c("+", "-", "*", "/", ":", "^", "(", "%in%"))
  powers <- Filter(function(call) {
    identical(call[[1]], quote(`^`)) && length(all.vars(call[[2]])) == 1 && call[[3]] != 1 &&
      !any(c(".", "+", "*") %in% all.names(call[[2]]))
  }, calls)
  home <- environment(terms)
  idle_lag <- !is.null(home) && identical(get0("lag", home, mode = "function"), stats::lag)
  lags <- Filter(function(call) {
    identical(call[[1]], quote(stats::lag)) || (idle_lag && identical(call[[1]], quote(lag)))
  }, calls_in(attr(terms, "variables")))
  c(
    sprintf(
      "In a formula ^ means interactions, so %1$s adds no power. For that, write I(%1$s).",
      vapply(powers, deparse1, "")
    ),
    sprintf(
      "R's own lag() moves no values, so %s is not lagged. Write c(NA, head(%s, -1)) for one row.",
      vapply(lags, deparse1, ""), vapply(lags, function(call) deparse1(call[[2]]), "")
    )
  )
}

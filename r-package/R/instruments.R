# Instruments: how a formula gives them, and how they go to Java.

instrument_syntax <- "y ~ w | x ~ z, or with effects y ~ w | firm + year | x ~ z"

# R reads y ~ w | x ~ z as (y ~ w | x) ~ z. Returns what split_effects() does, with the `stages`.
split_instruments <- function(formula, data) {
  if (length(formula) != 3 || !is_call_to(formula[[2]], "~")) {
    return(split_effects(formula, data))
  }
  left <- formula[[2]]
  if (length(left) != 3 || is_call_to(left[[2]], "~") || !is_call_to(left[[3]], "|") ||
    is_call_to(formula[[3]], "|")) {
    abort(
      "Instruments come last, as in ", instrument_syntax, ". Without exogenous regressors, write ",
      "y ~ 1 | x ~ z."
    )
  }
  stages <- list(endogenous = left[[3]][[3]], instruments = formula[[3]])
  Map(check_stage, stages, c("endogenous regressors", "instruments"), list(left[[2]]))
  title <- deparse1(formula)
  formula[2:3] <- list(left[[2]], left[[3]][[2]])
  parts <- split_effects(formula, data, instrumented = TRUE)
  refuse_random_effects(with_stages(parts$formula, stages), data)
  replace(parts, c("title", "stages"), list(title, stages))
}

check_stage <- function(part, what, response) {
  if ("." %in% all.vars(part)) abort("A dot cannot stand for the ", what, ". Name them.")
  terms <- terms_of(part)
  if (attr(terms, "intercept") == 0 || !is.null(attr(terms, "offset"))) {
    abort("An offset, a 0 or a - 1 belongs before the first bar, and not among the ", what, ".")
  }
  if (any(vapply(variables_of(terms), identical, NA, response))) {
    abort("The response ", deparse1(response), " cannot be among the ", what, ".")
  }
}

terms_of <- function(part) stats::terms(stats::as.formula(call("~", part)), allowDotAsName = TRUE)

labels_of <- function(terms) attr(terms, "term.labels")

variables_of <- function(terms) as.list(attr(terms, "variables"))[-1]

# R writes a:b or b:a, by which variable a formula names first.
unordered <- function(names) {
  crossed <- strsplit(as.character(names), ":", fixed = TRUE)
  vapply(crossed, function(variables) paste(sort(variables), collapse = ":"), "")
}

with_stages <- function(formula, stages) {
  for (part in stages) formula[[3]] <- call("+", formula[[3]], call("(", part))
  formula
}

# A model in our own syntax. Each of `parts` holds the labels of some terms.
instrumented_title <- function(response, parts, effects = NULL) {
  sums <- lapply(parts, function(labels) if (length(labels) > 0) paste(labels, collapse = " + "))
  before <- c(c(sums$exogenous, "1")[1], if (length(effects) > 0) paste(effects, collapse = " + "))
  last <- if (!is.null(sums$endogenous)) paste(sums$endogenous, "~", c(sums$instruments, "1")[1])
  paste(deparse1(response), "~", paste(c(before, last), collapse = " | "))
}

# These forms of AER and ivreg mean nothing here. The core judges those that could be effects.
refuse_other_syntax <- function(formula) {
  refuse <- function(cause, parts) {
    abort(
      "This looks like a formula for AER or ivreg, since ", cause, ". Here a bar starts the ",
      "absorbed effects. For instruments, write ", instrumented_title(formula[[2]], parts), "."
    )
  }
  before <- formula[[3]][[2]]
  after <- formula[[3]][[3]]
  if ("~" %in% all.names(formula[[3]])) {
    abort("Instruments come last, and without brackets, as in ", instrument_syntax, ".")
  }
  if (is_call_to(before, "|")) {
    parts <- list(exogenous = before[[2]], endogenous = before[[3]], instruments = after)
    refuse("it has three parts", lapply(parts, deparse1))
  }
  if ("." %in% all.vars(after)) {
    refuse("a dot follows the bar", two_part_roles(before, with_dot_as(after, call("(", before))))
  }
}

with_dot_as <- function(part, value) do.call(substitute, list(part, list(. = value)))

two_part_roles <- function(before, after) {
  before <- labels_of(terms_of(before))
  after <- labels_of(terms_of(after))
  both <- unordered(before) %in% unordered(after)
  instruments <- after[!unordered(after) %in% unordered(before)]
  list(exogenous = before[both], endogenous = before[!both], instruments = instruments)
}

# The part of a frame that some terms use, in their order, with the contrasts that concern it.
stage_frame <- function(terms, frame, contrasts) {
  named <- function(terms) vapply(variables_of(terms), deparse1, "")
  own <- frame[match(named(terms), named(attr(frame, "terms")))]
  kept <- setdiff(names(contrasts), setdiff(names(frame), names(own)))
  list(frame = structure(own, terms = terms), contrasts = if (length(kept) > 0) contrasts[kept])
}

# The model matrix of a stage, or at least that of the terms `which`.
stage_matrix <- function(terms, frame, contrasts, which = seq_along(labels_of(terms))) {
  stage <- stage_frame(terms, frame, contrasts)
  frame <- stage$frame
  text <- vapply(frame, is.character, NA)
  frame[text] <- lapply(frame[text], factor)
  if (length(which) > 0) check_factors(terms, frame)
  if (attr(terms, "intercept") == 0 || length(which) == 0) which <- seq_along(labels_of(terms))
  if (length(which) > 0) terms <- some_terms(terms, which)
  x <- stats::model.matrix(terms, frame, stage$contrasts)
  structure(x, assign = c(0, which)[attr(x, "assign") + 1])
}

with_instruments <- function(x, endogenous, instruments) {
  places <- seq_len(ncol(instruments))
  names <- colnames(instruments)
  instruments <- bare(instruments)
  x$arrays[sprintf("instrument_%d", places)] <- lapply(places, function(j) instruments[, j])
  x$settings[c("endogenous", "instrument")] <- list(endogenous, names)
  x
}

column_terms <- function(x) {
  if (is.null(x$settings$term_of)) x$settings$name else x$settings$term_of
}

# What predictors() gives, for our own formula. Each stage is coded after the exogenous terms, and
# then the endogenous ones go first. A term that is both comes twice, and Java refuses it.
instrumented_predictors <- function(read, contrasts) {
  beside_exogenous <- function(part) {
    terms <- stats::terms(with_stages(read$formula, list(part)))
    if (length(read$effects) > 0) attr(terms, "intercept") <- 1L
    terms
  }
  places <- function(part, terms) {
    match(unordered(labels_of(terms_of(part))), unordered(labels_of(terms)))
  }
  terms <- beside_exogenous(read$stages$endogenous)
  endogenous <- places(read$stages$endogenous, terms)
  if (length(endogenous) == 0) abort("Name an endogenous regressor, as x is in y ~ w | x ~ z.")
  order <- c(endogenous, places(read$formula[[3]], terms))
  stage <- stage_frame(terms, read$frame, contrasts)
  if (attr(terms, "intercept") == 1) {
    x <- predictors(some_terms(terms, order), stage$frame, stage$contrasts)
  } else {
    # The first factor then has a column for every level, so the order of the terms must stay.
    x <- predictors(terms, stage$frame, stage$contrasts)
    chosen <- split(x$settings$name, column_terms(x))[labels_of(terms)[order]]
    x <- predictors(terms, stage$frame, stage$contrasts, unlist(chosen, use.names = FALSE))
  }
  first <- beside_exogenous(read$stages$instruments)
  excluded <- places(read$stages$instruments, first)
  z <- stage_matrix(first, read$frame, contrasts, excluded)
  names <- unique(x$settings$name[column_terms(x) %in% labels_of(terms)[endogenous]])
  with_instruments(x, names, z[, attr(z, "assign") %in% excluded, drop = FALSE])
}

# The same for a fit whose `regressors` and `instruments` are two sets of terms, which share the
# exogenous ones. Its columns keep their order.
two_part_predictors <- function(read, contrasts, chosen) {
  terms <- read$two_parts$regressors
  stage <- stage_frame(terms, read$frame, contrasts)
  x <- predictors(terms, stage$frame, stage$contrasts, chosen)
  z <- stage_matrix(read$two_parts$instruments, read$frame, contrasts)
  absorbed <- if (length(read$effects) > 0) "(Intercept)"
  names <- setdiff(c(x$settings$add_intercept, x$settings$name), absorbed)
  endogenous <- names[!unordered(names) %in% unordered(colnames(z))]
  # An exogenous column may be among the instruments under another name, or in another coding.
  if (length(endogenous) > 1) {
    columns <- stage_matrix(terms, read$frame, contrasts)[, endogenous]
    endogenous <- endogenous[colSums(qr.resid(qr(z), columns)^2) > 1e-20 * colSums(columns^2)]
  }
  excluded <- !unordered(colnames(z)) %in% unordered(c(names, absorbed))
  is_endogenous <- labels_of(terms) %in% column_terms(x)[x$settings$name %in% endogenous]
  parts <- list(
    exogenous = c(
      if (attr(terms, "intercept") == 0) "0", labels_of(terms)[!is_endogenous],
      vapply(variables_of(terms)[attr(terms, "offset")], deparse1, "")
    ),
    endogenous = labels_of(terms)[is_endogenous],
    instruments = labels_of(read$two_parts$instruments)[unique(attr(z, "assign")[excluded])]
  )
  x$settings$title <- instrumented_title(terms[[2]], parts, names(read$effects))
  x$settings$no_intercept <- attr(terms, "intercept") == 0
  if (length(endogenous) > 0) with_instruments(x, endogenous, z[, excluded, drop = FALSE]) else x
}

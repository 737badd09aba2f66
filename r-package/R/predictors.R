# The model matrix as arrays and settings for Java. Numeric terms are shared with the data, factors
# go as codes, and only the other terms are written out.

# `chosen` may name the columns, in another order than the formula's.
predictors <- function(terms, frame, contrasts = NULL, chosen = NULL) {
  labels <- attr(terms, "term.labels")
  factors <- attr(terms, "factors")
  variables <- match(labels, rownames(factors))
  intercept <- attr(terms, "intercept") == 1
  is_plain <- function(v) is.numeric(v) && !is.matrix(v) && !is.object(v)
  # model.matrix drops a response that is also on the right side.
  ordinary <- !any(variables %in% 1) && is.null(chosen)
  columns <- unname(unclass(frame)[variables])
  if (ordinary && all(vapply(columns, is_plain, NA))) {
    settings <- list(name = labels, add_intercept = if (intercept) "(Intercept)")
    return(list(arrays = list(x = columns), settings = settings))
  }
  text <- which(vapply(frame[seq_len(nrow(factors))], is.character, NA))
  frame[text] <- lapply(frame[text], factor)
  check_factors(terms, frame[seq_len(nrow(factors))])
  # Without an intercept, a term's coding depends on which other terms there are.
  if (!ordinary || !intercept) {
    return(dense_predictors(terms, frame, contrasts, chosen))
  }
  coded_predictors(terms, frame, contrasts, unname(unclass(frame)[variables]))
}

dense_predictors <- function(terms, frame, contrasts, chosen) {
  x <- stats::model.matrix(terms, frame, contrasts)
  assign <- attr(x, "assign")
  if (!is.null(chosen)) {
    assign <- assign[match(chosen, colnames(x))]
    x <- x[, chosen, drop = FALSE]
  }
  settings <- c(list(name = colnames(x)), term_groups(terms, frame, assign))
  list(arrays = list(x = list(bare(x))), settings = settings)
}

bare <- function(x) `attributes<-`(x, list(dim = dim(x)))

# `columns` has each term's variable, or NULL for an interaction.
coded_predictors <- function(terms, frame, contrasts, columns) {
  coded <- which(vapply(columns, is.factor, NA))
  layout <- stats::model.matrix(terms, every_level(frame), contrasts)
  assign <- attr(layout, "assign")[-1]
  is_shared <- function(v) is.numeric(v) && (is.matrix(v) || !is.object(v))
  others <- setdiff(which(!vapply(columns, is_shared, NA)), coded)
  columns[others] <- written_out(terms, frame, contrasts, others)
  tables <- lapply(coded, function(term) {
    table <- layout[seq_len(nlevels(columns[[term]])), c(FALSE, assign == term), drop = FALSE]
    dummies <- diag(nrow(table))[, -1]
    if (length(table) != length(dummies) || any(table != dummies)) c(table)
  })
  codes <- lapply(columns[coded], function(values) as.integer(values) - 1L)
  dense <- lapply(columns[setdiff(seq_along(columns), coded)], bare)
  list(
    arrays = c(list(x = dense), stats::setNames(codes, sprintf("factor_%d", seq_along(coded)))),
    settings = c(
      list(name = colnames(layout)[-1], add_intercept = "(Intercept)"),
      term_groups(terms, frame, assign),
      list(factor_at = match(coded, assign) - 1, factor_width = tabulate(assign)[coded]),
      stats::setNames(tables, sprintf("contrasts_%d", seq_along(coded)))
    )
  )
}

# A small frame in which each factor runs through its levels, from which R names and codes them.
every_level <- function(frame) {
  rows <- max(vapply(frame, nlevels, 0), 1)
  small <- structure(frame[rep(1, rows), , drop = FALSE], terms = attr(frame, "terms"))
  for (j in which(vapply(small, is.factor, NA))) {
    codes <- rep_len(seq_len(nlevels(small[[j]])), rows)
    small[[j]] <- `attributes<-`(codes, attributes(small[[j]]))
  }
  small
}

# The columns of some terms, coded as they are in the whole model.
written_out <- function(terms, frame, contrasts, which) {
  if (length(which) == 0) {
    return(list())
  }
  x <- stats::model.matrix(some_terms(terms, which), frame, contrasts)
  lapply(seq_along(which), function(term) x[, attr(x, "assign") == term, drop = FALSE])
}

some_terms <- function(terms, which) {
  structure(
    terms,
    factors = attr(terms, "factors")[, which, drop = FALSE],
    term.labels = attr(terms, "term.labels")[which], order = attr(terms, "order")[which]
  )
}

# Java names a factor with one level, where lm() just fails, and refuses one with too many before
# its model matrix can exhaust the memory.
check_factors <- function(terms, variables) {
  predictors <- variables[seq_along(variables) > attr(terms, "response")]
  for (name in names(Filter(function(v) nlevels(v) == 1, predictors))) {
    exchange(list(query = "check_factor", column = name, level = levels(variables[[name]])))
  }
  widths <- vapply(variables, function(v) max(NCOL(v), nlevels(v) - 1), 0)
  sizes <- apply(attr(terms, "factors") > 0, 2, function(j) prod(widths[j]))
  width <- attr(terms, "intercept") + sum(sizes)
  if (width > 200) exchange(list(query = "check_shape", n = nrow(variables), p = width))
}

# For each column, its term and the most levels of any factor in that term.
term_groups <- function(terms, frame, assign) {
  factors <- attr(terms, "factors")
  counts <- vapply(frame[seq_len(NROW(factors))], nlevels, 0)
  list(
    term_of = c("(Intercept)", attr(terms, "term.labels"))[assign + 1],
    levels = c(0, apply((factors > 0) * counts, 2, max))[assign + 1]
  )
}

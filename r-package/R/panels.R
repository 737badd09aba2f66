# Reads fits by plm and estimatr.
# nolint start: object_name_linter. The generic is in another file.

#' @rdname diagnose
#' @export
diagnose.plm <- function(x, measures = "default", alpha = 0.05, tol = 1e-7,
                         vcov = NULL, cluster = NULL, ...) {
  no_more(...)
  if (!x$args$model %in% c("within", "pooling")) {
    abort("plm's \"", x$args$model, "\" model is not offered: only \"within\" and \"pooling\" are.")
  }
  if (is_call_to(stats::formula(x$formula)[[3]], "|")) abort("Instruments are not offered.")
  home <- environment(attr(x$model, "terms"))
  data <- tryCatch(eval(x$call$data, home), error = function(gone) NULL)
  if (inherits(data, "pdata.frame")) data <- plain_frame(data, attr(data, "index"))
  index <- as.list(attr(x$model, "index"))
  frame <- plm_frame(x, index, data)
  index <- lapply(index, `[`, attr(frame, "order"))
  absorbed <- list(individual = 1, time = 2, twoways = 1:2)[[x$args$effect]]
  read <- list(
    frame = frame, title = deparse1(stats::formula(attr(frame, "terms"))),
    effects = if (x$args$model == "within") lapply(index[absorbed], list)
  )
  model <- formula_models(read, NULL, list(alpha = alpha, tol = tol))[[1]]
  # In a panel, lag() does move values.
  model$settings$warning <- Filter(function(text) !grepl("lag\\(", text), model$settings$warning)
  model$frame[setdiff(names(index), names(frame))] <- index[setdiff(names(index), names(frame))]
  ways <- cluster_ways(cluster, cluster_name(substitute(cluster)))
  errors <- if (is.null(vcov) && length(ways) == 0) sqrt(diag(x$vcov))
  model <- with_own_numbers(model, x$coefficients, errors, paste(
    "plm's within model with weights, or with two effects and weights, is not weighted least",
    "squares. For that, give the formula itself, as in diagnose(y ~ x | firm, data, weights = w)."
  ))
  clusters <- fitted_clusters(ways, model, data, home)
  run_models(list(with_levels(model, read$effects, clusters, vcov)), measures)
}

plain_frame <- function(frame, index = list()) {
  columns <- lapply(unclass(frame), function(values) {
    class(values) <- setdiff(oldClass(values), c("pseries", "numeric", "integer", "logical"))
    structure(values, index = NULL, names = NULL)
  })
  columns[names(index)] <- as.list(index)
  structure(columns, row.names = attr(frame, "row.names"), class = "data.frame")
}

# plm sorts the rows by its index and can mislabel them, so the index finds them in the data again.
plm_frame <- function(fit, index, data) {
  keys <- do.call(paste, c(unname(index[1:2]), sep = "-"))
  in_data <- if (all(names(index)[1:2] %in% names(data))) {
    match(keys, do.call(paste, c(unname(as.list(data)[names(index)[1:2]]), sep = "-")))
  }
  found <- length(in_data) > 0 && !anyNA(in_data) && !anyDuplicated(in_data)
  order <- if (found) order(in_data) else seq_along(keys)
  frame <- plain_frame(fit$model)[order, , drop = FALSE]
  row.names(frame) <- if (found) row.names(data)[sort(in_data)] else make.unique(keys)
  left <- if (found) setdiff(seq_len(nrow(data)), in_data)
  omitted <- if (length(left) > 0) structure(left, names = row.names(data)[left], class = "omit")
  structure(frame, terms = attr(fit$model, "terms"), na.action = omitted, order = order)
}

#' @rdname diagnose
#' @export
diagnose.lm_robust <- function(x, measures = "default", alpha = 0.05, tol = 1e-7,
                               vcov = NULL, cluster = NULL, ...) {
  no_more(...)
  if (length(x$outcome) > 1) abort("This model has several responses. Diagnose one at a time.")
  own <- is.null(vcov) && is.null(cluster)
  if (own) vcov <- robust_name(x)
  home <- environment(x$terms)
  formula <- stats::formula(x$terms)
  if (isTRUE(x$fes)) formula[[3]] <- call("|", formula[[3]], eval(x$call$fixed_effects, home)[[2]])
  ways <- cluster_ways(cluster, cluster_name(substitute(cluster)))
  if (is.null(cluster) && isTRUE(x$clustered) && startsWith(toupper(vcov), "CR")) {
    ways <- stats::setNames(list(list(x$call$clusters)), cluster_name(x$call$clusters))
  }
  read <- read_formula(formula, eval(x$call$data, home), x$call, ways, stats::na.omit, home)
  settings <- list(alpha = alpha, tol = tol)
  if (own && vcov == "CR1") settings <- c(settings, counted = "levels", drop_singletons = FALSE)
  model <- with_own_numbers(
    formula_models(read, x$contrasts, settings)[[1]], x$coefficients, if (own) x$std.error,
    "The data may have changed since the model was fitted: fit it again."
  )
  run_models(list(with_levels(model, read$effects, read$clusters, vcov)), measures)
}

robust_name <- function(fit) {
  if (fit$se_type == "CR2") {
    abort(
      "CR2 standard errors are not offered. Fit with se_type = \"stata\", or choose others here, ",
      "as with vcov = \"CR3\"."
    )
  }
  stata <- if (isTRUE(fit$clustered)) "CR1" else "HC1"
  switch(fit$se_type,
    stata = stata,
    none = "classical",
    fit$se_type
  )
}

#' @export
diagnose.iv_robust <- function(x, ...) abort("Instruments, as in iv_robust(), are not offered.")

#' @export
diagnose.fixest <- function(x, ...) {
  abort(
    "A fixest fit cannot be read. Give its formula and data instead, as in ",
    "diagnose(y ~ x | firm + year, data, cluster = ~firm)."
  )
}

# Adds a fit's own named numbers, which Java must reproduce.
with_own_numbers <- function(model, coefficients, errors, remedy) {
  terms <- c(model$settings$add_intercept, model$settings$name)
  model$settings$own_coefficient <- unname(coefficients[terms])
  model$settings$own_std_error <- unname(errors[terms])
  model$settings$own_remedy <- remedy
  model
}
# nolint end

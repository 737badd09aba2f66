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
  if (is_call_to(stats::formula(x$formula)[[3]], "|")) {
    abort(
      "A plm fit with instruments is not offered. For two-stage least squares within units, give ",
      "the formula: diagnose(y ~ w | firm | x ~ z, data)."
    )
  }
  if (!is.null(x$call$restrict.matrix)) abort("plm's restrictions on coefficients are not offered.")
  home <- environment(attr(x$model, "terms"))
  data <- given <- unless_gone(eval(x$call$data, home))
  if (inherits(data, "pdata.frame")) data <- plain_frame(data, attr(data, "index"))
  index <- as.list(attr(x$model, "index"))
  frame <- plm_frame(x, index, data)
  index <- lapply(index, `[`, attr(frame, "order"))
  absorbed <- list(individual = 1, time = 2, twoways = 1:2)[[x$args$effect]]
  read <- list(
    frame = frame, title = deparse1(stats::formula(attr(frame, "terms"))),
    effects = if (x$args$model == "within") lapply(index[absorbed], list)
  )
  model <- formula_models(read, NULL, list(alpha = alpha, tol = tol), as_typed = TRUE)[[1]]
  # In a panel, lag() does move values.
  model$settings$warning <- Filter(function(text) !grepl("lag\\(", text), model$settings$warning)
  if (!is.null(model$arrays$offset)) {
    model$arrays$offset <- NULL
    model$settings$warning <- c(model$settings$warning, "plm ignores offset(), so none is used.")
  }
  model$frame[setdiff(names(index), names(frame))] <- index[setdiff(names(index), names(frame))]
  ways <- cluster_ways(cluster, substitute(cluster))
  remedy <- if (length(read$effects) > 0 && !is.null(model$arrays$weights)) {
    paste(
      "plm's within model with weights is not weighted least squares. For that, give the formula",
      "itself, as in diagnose(y ~ x | firm, data, weights = w)."
    )
  } else {
    "The fit may have been changed since plm() made it: fit it again."
  }
  errors <- if (is.null(vcov) && length(ways) == 0) sqrt(diag(x$vcov))
  # As in plm's summary, which also inverts the covariance and can fail to.
  p_values <- if (!is.null(errors)) 2 * stats::pt(-abs(x$coefficients / errors), x$df.residual)
  model <- with_own_fit(model, list(x$coefficients, errors, p_values), remedy, by_name = TRUE)
  find <- function(evaluate) {
    if (evaluate) {
      require_version("plm", "2.4-0", "A cluster from outside a plm fit")
      unless_gone(find_plm_rows(x, frame, index, given, home))
    }
  }
  clusters <- fitted_clusters(ways, model, home, find)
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

index_keys <- function(index) do.call(paste, c(unname(as.list(index)[1:2]), sep = "-"))

# Only plm can compute its lags again.
find_plm_rows <- function(fit, frame, index, data, home) {
  if (!inherits(data, "pdata.frame")) data <- plm::pdata.frame(data, eval(fit$call$index, home))
  now <- stats::model.frame(data, fit$formula)
  keys <- index_keys(index)
  if (same_variables(frame, plain_frame(now), match(keys, index_keys(attr(now, "index"))))) {
    list(data = plain_frame(data), rows = match(keys, index_keys(attr(data, "index"))))
  }
}

# plm sorts the rows by its index and can mislabel them, so the index finds them in the data again.
plm_frame <- function(fit, index, data) {
  keys <- index_keys(index)
  in_data <- if (all(names(index)[1:2] %in% names(data))) {
    match(keys, index_keys(as.list(data)[names(index)[1:2]]))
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
  refuse_other_estimator(x)
  own <- is.null(vcov) && is.null(cluster)
  home <- environment(x$terms)
  data <- robust_data(x, home)
  # The fit's own clusters also decide which rows it left out.
  own_ways <- if (isTRUE(x$clustered)) {
    stats::setNames(list(list(x$call$clusters)), cluster_name(x$call$clusters))
  }
  parts <- robust_parts(x, home)
  read <- read_formula(parts, data, x$call, own_ways, stats::na.omit, home)
  settings <- list(alpha = alpha, tol = tol, notice = parts$notice)
  model <- with_own_fit(
    robust_model(x, read, settings), list(x$coefficients, if (own) x$std.error, if (own) x$p.value),
    "The data may have changed since the model was fitted: fit it again.",
    by_name = TRUE
  )
  if (own) model$settings[c("program", "program_errors")] <- list("estimatr", x$se_type)
  # The model was read from the data as it is now, and its coefficients vouch for that.
  find <- function(evaluate) {
    whole <- if (is.data.frame(data)) attr(data, "row.names") else seq_len(max(model$labels))
    list(data = data, rows = match(attr(read$frame, "row.names"), whole))
  }
  ways <- cluster_ways(cluster, substitute(cluster))
  keeps_clusters <- is.null(cluster) && grepl("^(CR|STATA$)", toupper(c(vcov, x$se_type)[1]))
  clusters <- if (keeps_clusters) read$clusters else fitted_clusters(ways, model, home, find)
  run_models(list(with_levels(model, read$effects, clusters, vcov)), measures)
}

#' @rdname diagnose
#' @export
diagnose.iv_robust <- diagnose.lm_robust

# Of aliased columns we leave out the last, and estimatr may leave out another. Its choice decides
# what the other coefficients mean, so then the columns that it left out go last.
robust_model <- function(fit, read, settings) {
  build <- function(...) formula_models(read, fit$contrasts, settings, as_typed = TRUE, ...)[[1]]
  model <- build()
  left_out <- is.na(fit$coefficients)
  if (!any(left_out)) {
    return(model)
  }
  ours <- ask(with_levels(model, read$effects, list(), NULL), "model")$coefficients
  other <- identical(ours$term, names(left_out)) && any(is.na(ours$estimate) != left_out)
  if (other) build(chosen = names(sort(left_out))) else model
}

refuse_other_estimator <- function(fit) {
  if (!is.null(fit$scaled_center)) {
    abort(
      "lm_lin() is not offered: it centres the covariates on the rows that it is given, so each ",
      "deletion would change the model. Centre them yourself, and diagnose y ~ treatment * centred."
    )
  }
  if (is.null(fit$call)) {
    abort("This fit, as from commarobust(), does not name its data. Diagnose the lm, with vcov.")
  }
}

robust_data <- function(fit, home) {
  data <- unless_gone(eval(fit$call$data, home))
  if (!is.null(fit$call$data) && !is.list(data) && !is.environment(data)) {
    name <- deparse1(fit$call$data)
    abort(class(fit)[1], " keeps no data, and ", name, " is no longer to be found.")
  }
  data
}

# estimatr absorbs each variable of fixed_effects by itself, however the formula joins them.
robust_parts <- function(fit, home) {
  parts <- list(formula = stats::formula(fit$terms), effects = list())
  if (inherits(fit, "iv_robust")) {
    # Its terms are the sum of the formula's two parts, with any dot written out.
    instruments <- terms_of(parts$formula[[3]][[3]])
    parts$two_parts <- list(regressors = fit$terms_regressors, instruments = instruments)
  }
  if (!isTRUE(fit$fes)) {
    return(parts)
  }
  terms <- stats::terms(stats::as.formula(eval(fit$call$fixed_effects, home)))
  variables <- as.list(attr(terms, "variables"))[-1]
  parts$effects <- stats::setNames(lapply(variables, list), vapply(variables, deparse1, ""))
  absorbed <- paste(names(parts$effects), collapse = " + ")
  if (is.null(parts$two_parts)) parts$title <- paste(deparse1(parts$formula), "|", absorbed)
  if (any(attr(terms, "order") > 1)) {
    parts$notice <- sprintf(
      "%s reads the effects %s as %s, so this fit has no effect for each combination.",
      class(fit)[1], deparse1(terms[[2]]), absorbed
    )
  }
  parts
}
# nolint end

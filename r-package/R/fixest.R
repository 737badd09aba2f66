# Reads fits by fixest. A fit keeps its rows, effects, weights and residuals, but not its columns or
# its clusters. Those come from the data as it is now, which must give the fitted values again.
# nolint start: object_name_linter. The generic is in another file.

#' @rdname diagnose
#' @export
diagnose.fixest <- function(x, measures = "default", alpha = 0.05, tol = 1e-7,
                            vcov = NULL, cluster = NULL, ...) {
  no_more(...)
  refuse_other_fixest(x)
  # With instruments, its fitted values are those of the second stage, and its residuals are not.
  if (has_instruments(x)) x$fitted.values <- x$fitted.values + x$iv_residuals - x$residuals
  # It also calls a regressor collinear if it has only left that out of the instruments.
  x$collin.var <- setdiff(x$collin.var, names(x$coefficients))
  data <- fixest_data(x)
  rows <- Reduce(`[`, x$obs_selection, seq_len(x$nobs_origin))
  effects <- fixest_effects(x, data, rows)
  frame <- fixest_frame(x, data, rows)
  covariance <- if (is.null(x$cov.scaled)) stats::vcov(x, attr = TRUE) else x$cov.scaled
  columns <- fixest_columns(x, data)
  notices <- c(fixest_notices(x), columns$notice)
  settings <- list(alpha = alpha, tol = tol, title = fixest_title(x), notice = notices)
  model <- new_model(
    frame, columns, frame[[1]], settings, copied(row_labels(data, NULL)),
    copied(x$weights), copied(x$offset)
  )
  model$fitter <- "fixest"
  own <- is.null(vcov) && is.null(cluster)
  tests <- if (own) fixest_tests(x, covariance) else list(NULL, NULL)
  model <- with_own_fit(
    model, c(list(columns$coefficients), tests), fixest_remedy(x),
    by_name = TRUE
  )
  # Other clustered errors, such as CR3, keep the fit's own clusters.
  keeps <- is.null(cluster) && (own || grepl("^CR", toupper(vcov)))
  ways <- cluster_ways(cluster, substitute(cluster))
  if (keeps) ways <- fixest_clusters(x, covariance, data)
  find <- function(evaluate) list(data = data, rows = rows)
  clusters <- fitted_clusters(ways, model, x$call_env, find)
  if (own) model$settings <- c(model$settings, fixest_convention(x, covariance))
  if (own && length(ways) == 2) model$settings$notice <- c(model$settings$notice, never_repaired)
  if (own || !is.null(model$settings$centred)) {
    model$settings$program_drop_singletons <- drops_singletons(x)
  }
  run_models(list(with_levels(model, effects, clusters, vcov)), measures)
}

#' @export
diagnose.fixest_multi <- function(x, ...) {
  lapply(unclass(x), function(fit, ...) diagnose(fit, ...), ...)
}
# nolint end

has_instruments <- function(fit) isTRUE(fit[["is_iv"]]) || isTRUE(fit[["iv"]])

refuse_other_fixest <- function(fit) {
  if (!identical(fit$method_type, "feols")) {
    abort(
      fit$method, "() is not offered: of fixest's models only feols() is. Give the formula and a ",
      "family, with the effects as factors: diagnose(y ~ x + factor(firm), data, family = poisson)."
    )
  }
  if (isTRUE(fit$iv_stage == 1)) {
    abort(
      "This is only the first stage of a fit with instruments. Diagnose the fit itself, and give ",
      "the result to first_stage()."
    )
  }
  if (any(fit$slope_flag != 0)) {
    abort(
      "Varying slopes, as in firm[year], are not offered. The same model is ",
      "feols(y ~ x + i(firm, year) | firm), with the slopes before the bar."
    )
  }
  if (isTRUE(fit$lean)) abort("A fit with lean = TRUE has lost its rows. Fit it without lean.")
  if (isTRUE(fit$is_fit)) abort("feols.fit() keeps no formula and no data. Fit it with feols().")
  if (isTRUE(fit$NA_model) || length(fit$coefficients) == 0) {
    abort("This fit has no slope to diagnose: it has only effects, or they absorb every column.")
  }
  # A fit that was saved does not load the package that has its methods.
  method <- utils::getS3method("model.matrix", "fixest", optional = TRUE)
  if (is.null(method) || isNamespaceLoaded("fixest")) {
    require_version("fixest", "0.13.0", "A fit by feols()")
  }
}

fixest_title <- function(fit) {
  stages <- if (has_instruments(fit)) deparse1(fit$fml_all$iv)
  paste(c(deparse1(fit$fml), as.character(fit$fml_all$fixef)[-1], stages), collapse = " | ")
}

fixest_remedy <- function(fit) {
  if (has_instruments(fit) && !is.null(fit$offset) && is.null(fit$fixef_vars)) {
    return(paste(
      "With instruments and no effects, fixest mistakes an offset. Subtract the offset from the",
      "response, and fit again."
    ))
  }
  "fixest may have stopped short of the solution: fit it again, with fixef.tol = 1e-10."
}

refuse_changed_data <- function(what) {
  abort(
    "A fixest fit keeps no data, and its data no longer gives ", what, ": it has been sorted or ",
    "changed since. Fit the model again."
  )
}

fixest_data <- function(fit) {
  data <- if (is.null(fit[["data"]])) unless_gone(eval(fit$call$data, fit$call_env)) else fit$data
  if (is.matrix(data)) data <- as.data.frame(data)
  if (!is.data.frame(data)) {
    abort(
      "A fixest fit keeps no data, and ", if (is.null(fit$call$data)) "its call names none" else
        paste(deparse1(fit$call$data), "is no longer to be found"),
      ". Fit the model again, with data.save = TRUE."
    )
  }
  if (nrow(data) != fit$nobs_origin) refuse_changed_data("the fit's rows")
  as.data.frame(data)
}

is_close <- function(ours, theirs, size) {
  length(ours) == length(theirs) && isTRUE(all(abs(ours - theirs) <= 1e-8 * size))
}

# The response and the formula's variables. The fit's own response has been rounded twice.
fixest_frame <- function(fit, data, rows) {
  fit$data <- data
  y <- unless_gone(as.double(stats::model.matrix(fit, type = "lhs")))
  size <- abs(fit$fitted.values) + abs(fit$residuals)
  if (!is_close(y, fit$fitted.values + fit$residuals, size + mean(size))) {
    refuse_changed_data("the fit's response")
  }
  used <- intersect(c(all.vars(fit$fml), all.vars(fit$fml_all$iv), fit$panel.id), names(data))
  response <- deparse1(fit$fml[[2]])
  frame <- data[rows, setdiff(used, response), drop = FALSE]
  structure(
    c(stats::setNames(list(copied(y)), response), frame),
    row.names = attr(frame, "row.names"), class = "data.frame", terms = stats::terms(fit$fml)
  )
}

fixest_effects <- function(fit, data, rows) {
  if (is.null(fit$fixef_vars)) {
    return(list())
  }
  ways <- stats::setNames(crossed_variables(fit$fml_all$fixef[[2]]), NULL)
  ways <- lapply(ways, lapply, function(variable) {
    unless_gone(eval(without_factor(variable), data, fit$call_env))[rows]
  })
  numbered <- function(codes) match(codes, unique(codes))
  same <- function(way, own) {
    all(lengths(way) > 0) && identical(numbered(as_levels(way)$codes), numbered(c(own)))
  }
  Map(function(own, name) {
    way <- Find(function(way) same(way, own), c(ways[match(name, fit$fixef_vars)], ways))
    if (is.null(way)) refuse_changed_data(paste("the effects of", name))
    way
  }, fit$fixef_id, names(fit$fixef_id))
}

fixest_notices <- function(fit) {
  removed <- sum(lengths(fit$obs_selection[names(fit$obs_selection) == "obsRemoved"]))
  c(
    if (removed > 0) {
      sprintf(
        "fixest left out %s, for a missing value, a weight of zero or being alone in a level.",
        if (removed == 1) "1 row" else paste(format(removed, big.mark = ","), "rows")
      )
    },
    if (length(fit$collin.var) > 0) {
      sprintf("fixest left out as collinear: %s.", toString(fit$collin.var, width = 200))
    }
  )
}

# A deletion may need the repair where the fit does not, and then no check of the fit shows it.
never_repaired <- paste(
  "Two-way errors after a deletion are those of fixest with vcov_fix = FALSE. By default fixest",
  "repairs a covariance that has a negative eigenvalue, so its refit can give another p value."
)

# fixest's name for the errors of a matrix or a table, which before 0.14 was its `type`.
kind_of <- function(errors) c(attr(errors, "vcov_type"), attr(errors, "type"), "Unnamed")[1]

# The errors and p values of the fit's table. That of a fit without a summary may have other errors
# than those that it prints, which follow setFixest_vcov().
fixest_tests <- function(fit, covariance) {
  current <- !is.null(fit$cov.scaled) || identical(kind_of(fit$coeftable), kind_of(covariance))
  table <- if (current) fit$coeftable else summary(fit)$coeftable
  lapply(c(2, 4), function(k) stats::setNames(Re(table[, k]), rownames(table)))
}

# The clusters' names as fixest has them, from a label such as "Clustered (firm & year)".
fixest_cluster_names <- function(covariance) {
  label <- kind_of(covariance)
  if (startsWith(label, "Clustered (")) {
    strsplit(substring(label, 12, nchar(label) - 1), " & ", fixed = TRUE)[[1]]
  }
}

fixest_clusters <- function(fit, covariance, data) {
  names <- fixest_cluster_names(covariance)
  request <- fit$summary_flags$vcov
  if (inherits(request, "fixest_vcov_request") && length(request$vcov_vars) > 0) {
    values <- lapply(request$vcov_vars, function(values) list(unname(values)))
    if (length(names) != length(values)) names <- sprintf("cluster %d", seq_along(values))
    return(stats::setNames(values, names))
  }
  if (!all(names %in% fit$fixef_vars)) require_same_clusters(fit, covariance, data)
  crossings <- sub("^combine_\\w+\\((.*)\\)$", "\\1", names)
  names <- ifelse(crossings == names, names, gsub(", ", "^", crossings, fixed = TRUE))
  sapply(names, simplify = FALSE, function(name) {
    expression <- tryCatch(str2lang(name), error = function(spaces) as.name(name))
    lapply(crossed_variables(expression)[[1]], without_factor)
  })
}

require_same_clusters <- function(fit, covariance, data) {
  fit$data <- data
  request <- fit$summary_flags$vcov
  again <- unless_gone(stats::vcov(fit, vcov = request, ssc = attr(covariance, "ssc")))
  errors <- function(matrix) sqrt(abs(diag(unclass(matrix))))
  if (!is.null(again) && !is_close(errors(again), errors(covariance), 1e3 * errors(covariance))) {
    refuse_changed_data("the fit's clusters")
  }
}

fixest_convention <- function(fit, covariance) {
  kind <- kind_of(covariance)
  options <- as.list(unclass(attr(covariance, "ssc")))
  known <- c("K.adj", "K.fixef", "K.exact", "G.adj", "G.df", "t.df")
  if ("fixef.K" %in% names(options)) {
    abort("This fit was made by a fixest before 0.13. Fit it again, or give vcov or cluster here.")
  }
  if (grepl("^(Clustered|Two-way)", kind)) kind <- "Clustered"
  c(
    list(program = "fixest", program_errors = kind, program_K = attr(covariance, "df.K")),
    stats::setNames(options[known], sprintf("program_%s", chartr(".", "_", known))),
    program_clusters_absorbed = all(fixest_cluster_names(covariance) %in% fit$fixef_vars)
  )
}

# Whether a refit would leave out the singletons that a deletion makes.
drops_singletons <- function(fit) {
  removal <- unless_gone(eval(fit$call$fixef.rm, fit$call_env))
  removal <- c(removal, getOption("fixest_estimation")$fixef.rm, "perfect_fit")[1]
  kept <- any(vapply(fit$fixef_id, function(id) any(tabulate(id) == 1), NA))
  !kept && !any(startsWith(c("none", "infinite_coef"), removal))
}

# Clusters that are given after a fit. Its data may have been sorted or replaced since, so a column
# is believed only on rows where the fit's own variables are found again.

# Returns the clusters for the rows of the model's frame. `find()` gives the `data` as it is now,
# the `rows` of it that were fitted or NULL, and whether it has been `sorted`. Its argument says
# whether a column is wanted, which is worth running the user's code for the data again.
fitted_clusters <- function(ways, model, home, find) {
  lapply(ways, lapply, function(values) {
    if (is.language(values) && deparse1(values) %in% names(model$frame)) {
      return(model$frame[[deparse1(values)]])
    }
    values <- if (is.language(values)) {
      column_for_fit(values, model, find(TRUE), home)
    } else {
      values_for_fit(values, model, find(FALSE))
    }
    if (anyNA(values)) {
      abort(
        "The cluster is missing in row ", model$labels[frame_rows(model)[is.na(values)][1]],
        ", which is in the fit. Fit the model without such rows."
      )
    }
    values
  })
}

frame_rows <- function(model) setdiff(seq_along(model$labels), model$omitted)

column_for_fit <- function(expression, model, found, home) {
  if (is.null(found$rows)) {
    abort(
      "The data has been sorted, changed or removed since this model was fitted, so '",
      deparse1(expression), "' cannot be matched to the fit's rows. Fit the model again."
    )
  }
  values <- eval(expression, found$data, home)
  from_data <- is.data.frame(found$data) && any(all.vars(expression) %in% names(found$data))
  if (from_data && length(values) == nrow(found$data)) {
    return(values[found$rows])
  }
  values_for_fit(values, model, found)
}

# Once the data has been sorted, values without names could be in its old order or in its new one.
values_for_fit <- function(values, model, found) {
  used <- frame_rows(model)
  stand_in <- structure(class = "hatstand", list(
    format_version = format_version, model = model,
    status = replace(rep("missing", length(model$labels)), used, "ok")
  ))
  if (is.null(rows_named(stand_in, names(values))) && isTRUE(found$sorted)) {
    if (!is.null(found$rows) && any(vapply(found$data, identical, NA, values))) {
      return(values[found$rows])
    }
    abort(
      "The data has been sorted since this model was fitted, so the clusters could be in either ",
      "order. Fit the model again, or name them by the fit's rows."
    )
  }
  if (length(values) == length(used) && is.null(names(values))) {
    return(copied(values))
  }
  values[match(used, rows_of_vector(stand_in, values, "cluster"))]
}

# Looks for the rows of an lm or a glm in its data, by their places and then by their names.
find_fitted_rows <- function(fit, model, evaluate) {
  if (!evaluate && is.call(fit$call$data)) {
    return(list())
  }
  home <- environment(stats::terms(fit))
  call <- fit$call[c(1, match(c("weights", "offset"), names(fit$call), 0))]
  call[[1]] <- quote(stats::model.frame)
  call[c("formula", "data", "na.action")] <- list(stats::terms(fit), quote(.data), stats::na.pass)
  unless_gone({
    data <- eval(fit$call$data, home)
    now <- eval(call, list(.data = data), home)
    places <- stats::setNames(seq_len(nrow(now)), if (!is.null(fit$call$subset)) row.names(now))
    if (!is.null(fit$call$subset)) places <- places[eval(fit$call$subset, data, home)]
    places <- unname(places[frame_rows(model)])
    named <- match(attr(model$frame, "row.names"), attr(now, "row.names"))
    rows <- Find(function(rows) same_variables(model$frame, now, rows), list(places, named))
    sorted <- if (is.null(rows)) {
      !same_variables(model$frame[1], now, places) && is_among(model$frame[[1]], now[[1]])
    } else {
      !identical(rows, places) && is.unsorted(rows)
    }
    list(data = data, rows = rows, sorted = sorted)
  })
}

unless_gone <- function(expression) {
  tryCatch(suppressWarnings(expression), error = function(gone) NULL)
}

# poly() and the splines are computed again from their stored parameters, with other rounding.
same_variables <- function(frame, now, rows) {
  same <- function(ours, theirs) {
    if (is.matrix(ours)) {
      return(all(abs(c(ours) - c(theirs[rows, ])) <= 1e-9 * max(abs(ours))))
    }
    all(as.vector(ours) == as.vector(theirs)[rows])
  }
  shared <- intersect(names(frame), names(now))
  isTRUE(all(mapply(same, unclass(frame)[shared], unclass(now)[shared])))
}

# Whether each of our values is among theirs, as many times.
is_among <- function(ours, theirs) {
  ours <- as.vector(ours)
  counts <- function(values) tabulate(match(as.vector(values), ours), length(ours))
  all(counts(ours) <= counts(theirs))
}

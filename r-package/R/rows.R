# Which of the model's rows a user's vector or data frame means. What has row names goes by them,
# what has none goes by its length, and what could mean two things is refused.

in_fit <- function(d) !d$status %in% c("missing", "zero_weight")

# For each set of rows that our results or the user's data can have, the model's row at each place.
layouts <- function(d, size) {
  model <- model_of(d)
  found <- list(
    seq_along(model$labels), frame_rows(model), which(rows_like_r(d)), which(in_fit(d)),
    if (!is.null(model$source)) match(model$source, model$labels)
  )
  unique(Filter(function(rows) length(rows) == size, found))
}

as_row_names <- function(d, text) as_given(text, d$model[c("labels", "source")])

# The model's row for each name, or NULL if these are not names of its data's rows. Names from
# outside are fine where they were left out by `subset`, or the whole fit is among the others.
rows_named <- function(d, keys) {
  keys <- as_row_names(d, keys)
  rows <- match(keys, d$model$labels)
  known <- !is.na(rows) | is.na(keys) | keys %in% d$model$source
  usable <- any(!is.na(rows)) && !anyDuplicated(keys, incomparables = NA)
  if (usable && (all(known) || all(which(in_fit(d)) %in% rows))) rows
}

# The model's row for each element of a mask or a group.
rows_of_vector <- function(d, values, what) {
  labels <- model_of(d)$labels
  keys <- as_row_names(d, names(values))
  rows <- rows_named(d, keys)
  if (!is.null(rows)) {
    return(rows)
  }
  if (!anyDuplicated(keys) && any(keys %in% labels)) {
    abort(
      what, " has names, but the data has no row ", keys[!keys %in% labels][1],
      ". Name it by the data's rows, or use unname() to go by position."
    )
  }
  found <- layouts(d, length(values))
  if (length(found) == 0) {
    abort(
      what, " has ", length(values), " values but there are ", length(labels),
      " rows: give one value per row, or name the values by row."
    )
  }
  # The gaps in a padded result show which rows it covers.
  if (length(found) > 1) {
    found <- Filter(function(rows) !anyNA(values[d$status[rows] %in% "ok"]), found)
  }
  readings <- unique(lapply(found, function(rows) values[match(which(in_fit(d)), rows)]))
  if (length(readings) != 1) {
    abort(
      what, " has no names, and its ", length(values), " values could belong to different rows. ",
      "Name them by row, as in setNames(values, rownames(data))."
    )
  }
  found[[1]]
}

# The positions of rows that are given by name, by number or by a mask.
row_positions <- function(d, rows) {
  labels <- model_of(d)$labels
  rows <- as_row_names(d, one_vector(rows))
  names(rows) <- as_row_names(d, names(rows))
  if (is.logical(rows)) {
    return(masked_positions(d, rows))
  }
  known <- if (is.numeric(rows) && is.character(labels)) seq_along(labels) else labels
  positions <- match(rows, known)
  wanted <- as_labels(rows)
  # which() and which.max() count the rows of an accessor, which lacks some, but they keep names.
  if (is.numeric(rows) && !is.null(names(rows)) && is.null(dim(rows))) {
    named <- names(rows) %in% c(labels, d$model$source)
    refuse_renamed_index(d, rows[!named], positions[!named])
    wanted[named] <- names(rows)[named]
    positions[named] <- match(wanted[named], labels)
  }
  if (anyNA(positions)) refuse_absent(d, wanted[is.na(positions)][1])
  positions
}

refuse_absent <- function(d, row) {
  if (row %in% d$model$source) {
    cause <- if (is.null(d$model$fitter)) "subset" else d$model$fitter
    abort("Row ", row, " was not in the fit: ", cause, " left it out.")
  }
  abort("There is no row ", row, " in the data.")
}

one_vector <- function(rows) {
  if (is.list(rows) && !is.null(names(rows))) {
    abort("Give the rows themselves, as in flags(d)$row, not a table or a list that holds them.")
  }
  if (!is.matrix(rows)) {
    return(rows)
  }
  if (is.logical(rows) && ncol(rows) > 1) {
    abort("A mask needs one value per row. Reduce a matrix first, as in apply(mask, 1, any).")
  }
  # The first column of which(arr.ind = TRUE) counts rows.
  if (ncol(rows) == 1 || identical(colnames(rows), c("row", "col"))) {
    return(stats::setNames(rows[, 1], rownames(rows)))
  }
  c(rows)
}

masked_positions <- function(d, mask) {
  rows <- rows_of_vector(d, mask, "The mask")
  # Our own measures are undefined only where the status says so.
  undecided <- which(is.na(mask) & d$status[rows] %in% "ok")
  if (length(undecided) > 0) {
    abort(
      "The mask is NA for row ", d$model$labels[rows[undecided[1]]],
      ", which is in the fit. To keep such rows, give mask & !is.na(mask)."
    )
  }
  rows[which(mask & !is.na(rows))]
}

# apply(), sapply() and c() rename an index, so that it no longer says which row it counted to.
refuse_renamed_index <- function(d, numbers, positions) {
  counted <- which(rows_like_r(d))[replace(numbers, numbers < 1, NA)]
  renamed <- names(numbers) %in% d$coefficients$term |
    endsWith(names(numbers), paste0(".", d$model$labels[counted]))
  doubtful <- which(renamed & !is.na(counted) & (is.na(positions) | counted != positions))
  if (length(doubtful) > 0) {
    abort(
      "The number ", numbers[doubtful[1]], " could count the fitted rows, and so mean row ",
      d$model$labels[counted[doubtful[1]]], ". Give row names, as in ",
      "names(hatvalues(d))[index], or use unname() if the numbers are the rows' own."
    )
  }
}

as_groups <- function(d, group) {
  model <- model_of(d)
  if (inherits(group, "formula")) group <- deparse1(group[[length(group)]])
  if (!is.atomic(group)) abort("group must be a vector with each row's group, as in data$school.")
  if (length(group) == 1 && length(model$labels) > 1) {
    columns <- c(as.list(model$frame), model$variables)
    found <- intersect(sprintf(c("%s", "factor(%s)", "as.factor(%s)"), group), names(columns))
    if (length(found) == 0) {
      abort("'", group, "' is not in the model. Give the column itself, as in data$", group, ".")
    }
    return(as_factor(restore_omitted(unname(columns[[found[1]]]), model)))
  }
  if (is_integer64(group)) group <- stats::setNames(as.character(group), names(group))
  as_factor(unname(group)[match(seq_along(model$labels), rows_of_vector(d, group, "The group"))])
}

# What to call a grouping, if the argument says.
grouping_name <- function(group, typed) {
  if (inherits(group, "formula")) {
    return(deparse1(group[[length(group)]]))
  }
  if (is_call_to(typed, "$")) cluster_name(typed) else if (length(group) == 1) as.character(group)
}

as_factor <- function(values) {
  coded <- level_codes(values, sorted = TRUE)
  structure(unname(coded$codes) + 1L, levels = as_labels(coded$labels), class = "factor")
}

# The model's row for each row of a data frame, NA where it has none. Automatic row names may be
# real or may have been reset, so the values of the model's variables decide where they can.
rows_of_data <- function(d, data) {
  keys <- row_keys(data)
  explicit <- ".rownames" %in% names(data) || .row_names_info(data) > 0
  by_name <- rows_named(d, keys)
  by_place <- layouts(d, nrow(data))
  found <- unique(c(if (!is.null(by_name)) list(by_name), by_place))
  if (length(found) == 0) {
    abort(
      "data has ", nrow(data), " rows, but the model was given ", length(d$status),
      ", and the row names do not match."
    )
  }
  agrees <- variables_agree(d$model, data, found)
  if (length(agrees) > 0) {
    confirmed <- found[Reduce(`&`, agrees)]
    if (length(confirmed) > 0) {
      return(confirmed[[1]])
    }
  } else if (explicit) {
    if (!is.null(by_name)) {
      return(by_name)
    }
  } else {
    whole <- all(seq_along(d$status) %in% by_name)
    found <- unique(c(if (whole) list(by_name), by_place))
    if (length(found) == 1) {
      return(found[[1]])
    }
  }
  abort(
    "The rows of data cannot be matched to the model's: it may have been sorted or filtered ",
    "since, and lost its row names. Give the data that the model was fitted to."
  )
}

row_keys <- function(data) {
  if (".rownames" %in% names(data)) as.character(data$.rownames) else attr(data, "row.names")
}

# For each variable that both hold unchanged, whether each way of matching the rows lines it up.
variables_agree <- function(model, data, ways) {
  checks <- lapply(names(model$frame), function(name) {
    ours <- as.vector(model$frame[[name]])
    theirs <- as.vector(column_again(name, data))
    if (!is.atomic(theirs) || length(theirs) != nrow(data) || length(ours) != nrow(model$frame)) {
      return(NULL)
    }
    padded <- restore_omitted(ours, model)
    same <- vapply(ways, function(rows) {
      known <- !is.na(padded[rows])
      isTRUE(all(padded[rows][known] == theirs[known]))
    }, NA)
    if (any(same) || is_among(ours, theirs)) same
  })
  Filter(Negate(is.null), checks)
}

# Only functions of one row at a time give the same values on other rows.
column_again <- function(name, data) {
  if (name %in% names(data)) {
    return(data[[name]])
  }
  parts <- regmatches(name, regexec("^(log|log2|log10|log1p|sqrt|factor)\\((.+)\\)$", name))[[1]]
  if (length(parts) == 3 && is.numeric(data[[parts[3]]])) {
    suppressWarnings(get(parts[2], baseenv())(data[[parts[3]]]))
  }
}

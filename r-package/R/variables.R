# The data's own variables, by which Java names rows and shows their values.

# Calls of one row at a time, or whose parameters the terms keep, which are safe to repeat.
transformations <- c(
  "log", "log2", "log10", "log1p", "sqrt", "scale", "asinh", "poly", "ns", "bs", "I",
  "^", "*", "/", "+", "-", "(", "::", "splines", "stats", "c"
)

# The variables behind terms such as log(x) and ns(x, 3), on the frame's rows. Data that may have
# changed since a fit are believed only where the term comes out of them `again`.
hidden_variables <- function(frame, data, again = FALSE) {
  terms <- attr(frame, "terms")
  calls <- as.list(attr(terms, "variables"))[-1]
  found <- list()
  for (k in if (is.data.frame(data)) which(vapply(calls, is.call, NA))) {
    for (name in setdiff(transformed(calls[[k]], data), c(names(frame), names(found)))) {
      values <- on_frame_rows(data[[name]], frame, data)
      if (!again || gives_column(terms, k, stats::setNames(list(values), name), frame[[k]])) {
        found[[name]] <- values
      }
    }
  }
  found
}

# The variable of the data that a call only transforms, if there is just one.
transformed <- function(call, data) {
  name <- intersect(all.vars(call), names(data))
  if (length(name) == 1 && all(all.names(call) %in% c(name, transformations))) name
}

on_frame_rows <- function(values, frame, data) {
  if (!is.numeric(values) || is.object(values) || !is.null(dim(values))) {
    return(NULL)
  }
  if (identical(.row_names_info(frame, 0), .row_names_info(data, 0))) {
    return(copied(unname(values)))
  }
  rows <- match(attr(frame, "row.names"), attr(data, "row.names"))
  if (!anyNA(rows)) unname(values)[rows]
}

gives_column <- function(terms, k, variable, column) {
  again <- unless_gone(eval(attr(terms, "predvars")[[k + 1]], variable, environment(terms)))
  length(again) == length(column) &&
    isTRUE(all(abs(c(again) - c(column)) <= 1e-9 * max(abs(column))))
}

# For each variable, a function from positions in the input to its values there as text.
variable_labels <- function(model) {
  columns <- Filter(function(v) is.atomic(v) && is.null(dim(v)), as.list(model$frame))
  given <- names(columns)
  effects <- given %in% model$settings[["absorb"]]
  names(columns) <- ifelse(effects, given, sub("^(as[.])?factor[(]([^(),]+)[)]$", "\\2", given))
  columns <- c(columns[effects | !grepl("(", names(columns), fixed = TRUE)], model$variables)
  lapply(columns[!duplicated(names(columns))], function(values) {
    function(rows) as_labels(values[restore_omitted(seq_along(values), model)[rows]])
  })
}

# Turns a formula and lm()'s arguments into a model frame, with any effects and clusters.

# `parts` is from split_instruments(), and `call` holds the unevaluated subset, weights and offset.
read_formula <- function(parts, data, call, clusters, na_action, caller) {
  handle_missing <- if (is.null(na_action)) identity else match.fun(na_action)
  call <- call[c(1, match(c("subset", "weights", "offset"), names(call), 0))]
  call[[1]] <- quote(stats::model.frame)
  levels <- c(parts$effects, clusters)
  formula <- without_in_dot(parts$formula, data, c(levels, list(parts$stages)))
  numeric <- without_integer64(with_stages(formula, parts$stages), data, call)
  call$formula <- numeric$formula
  call$drop.unused.levels <- TRUE
  # na.omit copies every column even when it has nothing to omit.
  call$na.action <- function(frame) if (anyNA(frame, TRUE)) omit(frame, handle_missing) else frame
  # By name, so that an error does not print the data, and the data is evaluated only once.
  call$data <- quote(.data)
  variables <- unlist(unname(levels), recursive = FALSE)
  keys <- sprintf("level%d", seq_along(variables))
  call[keys] <- lapply(lapply(variables, without_factor), in_data_order, data)
  frame <- eval(call, list(.data = numeric$data), caller)
  if (inherits(frame[[1]], "Surv")) abort("Survival models are not offered.")
  # Where rows were left out, the columns are new already.
  if (is.null(attr(frame, "na.action"))) frame <- copied(frame)
  if (nrow(frame) == 0) abort("There is no usable row: each has a missing value, or none is given.")
  columns <- sprintf("(%s)", keys)
  owner <- rep(seq_along(levels), lengths(levels))
  values <- lapply(seq_along(levels), function(k) unname(unclass(frame)[columns[owner == k]]))
  names(values) <- names(levels)
  if (length(columns) > 0) frame[columns] <- NULL
  list(
    frame = `attr<-`(check_columns(frame), "hidden", hidden_variables(frame, numeric$data)),
    effects = values[seq_along(parts$effects)],
    clusters = values[length(parts$effects) + seq_along(clusters)],
    title = parts$title, formula = formula, stages = parts$stages, two_parts = parts$two_parts,
    source = if (!is.null(call$subset)) source_labels(frame, numeric$data)
  )
}

# Does what na.omit and na.exclude do, without their search for repeated row names.
omit <- function(frame, action) {
  usual <- list(omit = stats::na.omit, exclude = stats::na.exclude)
  kind <- names(Filter(function(known) identical(known, action), usual))
  if (length(kind) == 0 || !all(vapply(frame, function(v) is.atomic(v) && !is_integer64(v), NA))) {
    return(action(frame))
  }
  complete <- stats::complete.cases(frame)
  kept <- which(complete)
  labels <- attr(frame, "row.names")
  structure(
    lapply(frame, function(v) if (is.matrix(v)) v[kept, , drop = FALSE] else v[kept]),
    row.names = labels[kept], class = "data.frame", terms = attr(frame, "terms"),
    na.action = structure(which(!complete), names = labels[!complete], class = kind)
  )
}

# factor() would merge ids that agree in 15 digits, and adds nothing to an effect or a cluster.
without_factor <- function(variable) {
  wrapped <- is_call_to(variable, c("factor", "as.factor")) && length(variable) == 2
  if (wrapped) variable[[2]] else variable
}

# Values that are named by the data's rows go by those names.
in_data_order <- function(values, data) {
  named <- !is.language(values) && !is.null(names(values)) && is.data.frame(data)
  if (named && all(row.names(data) %in% names(values))) values[row.names(data)] else values
}

# The dot leaves out the variables of the effects, the clusters and the first stage.
without_in_dot <- function(formula, data, levels) {
  taken <- unlist(lapply(Filter(is.language, unlist(levels, recursive = FALSE)), all.vars))
  if (length(taken) == 0 || !"." %in% all.vars(formula[[3]]) || !is.list(data)) {
    return(formula)
  }
  others <- as.list(data)[setdiff(names(data), taken)]
  formula <- stats::formula(stats::terms(formula, data = others))
  # R leaves the dot in place where it stands for nothing.
  formula[[3]] <- with_dot_as(formula[[3]], 1)
  formula
}

# Returns one model for each response. Absorbed effects take the intercept's place. Beside them,
# other programs code a formula with - 1 `as_typed`, with a column for every level of a factor.
formula_models <- function(read, contrasts, settings, as_typed = FALSE, chosen = NULL) {
  terms <- attr(read$frame, "terms")
  absorbs <- length(read$effects) > 0
  if (absorbs && !as_typed) attr(terms, "intercept") <- 1L
  x <- if (!is.null(read$stages)) {
    instrumented_predictors(read, contrasts)
  } else if (!is.null(read$two_parts)) {
    two_part_predictors(read, contrasts, chosen)
  } else {
    predictors(terms, read$frame, contrasts, chosen)
  }
  models <- if (is.null(settings$family)) {
    linear_models(read$frame, x, settings, read$source)
  } else {
    list(family_model(read$frame, x, settings, read$source))
  }
  lapply(models, function(model) {
    if (absorbs) model$settings$add_intercept <- NULL
    if (!is.null(read$title) && NCOL(read$frame[[1]]) == 1) model$settings$title <- read$title
    if (!is.null(read$stages) && NCOL(read$frame[[1]]) > 1) {
      right <- substring(read$title, nchar(deparse1(terms[[2]])) + 1)
      model$settings$title <- paste0(model$settings$response, right)
    }
    model
  })
}

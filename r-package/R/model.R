# A model is plain data: the arrays and settings that Java needs, and the labels that R adds.

new_model <- function(frame, terms, x, y, weights, offset, settings, source) {
  omitted <- attr(frame, "na.action")
  labels <- row_labels(frame, omitted)
  doubts <- idle_terms(terms)
  attributes(frame) <- attributes(frame)[c("names", "row.names", "class")]
  arrays <- Filter(Negate(is.null), list(y = y, weights = weights, offset = offset))
  arrays <- Map(as_numbers, arrays, names(arrays))
  about <- list(
    n = length(labels),
    name = if (is.list(x)) names(x) else colnames(x),
    add_intercept = if (is.list(x) && attr(terms, "intercept") == 1) "(Intercept)",
    no_intercept = attr(terms, "intercept") == 0,
    title = deparse1(formula(terms)),
    response = names(frame)[1],
    warning = doubts
  )
  if (is.matrix(x)) about <- c(about, term_groups(terms, frame, attr(x, "assign")))
  if (is.matrix(x)) attributes(x) <- list(dim = dim(x))
  list(
    arrays = c(list(x = x), arrays),
    settings = utils::modifyList(about, settings),
    labels = labels,
    omitted = as.integer(omitted),
    exclude = inherits(omitted, "exclude"),
    frame = frame,
    source = source
  )
}

# For each column, its term and the most levels of any factor in that term.
term_groups <- function(terms, frame, assign) {
  factors <- attr(terms, "factors")
  counts <- vapply(frame[seq_len(NROW(factors))], function(v) {
    if (is.factor(v) || is.character(v)) nlevels(as.factor(v)) else 0
  }, 0)
  list(
    term_of = c("(Intercept)", attr(terms, "term.labels"))[assign + 1],
    levels = c(0, apply((factors > 0) * counts, 2, max))[assign + 1]
  )
}

as_numbers <- function(values, what) {
  if (is.factor(values) || is.character(values) || is.complex(values) || is.list(values)) {
    if (what == "y") what <- "The response"
    abort(what, " must be numeric, not ", class(values)[1], ".")
  }
  # Names first: as.double would spell out a million row names only to drop them.
  as.double(unname(values))
}

# The row names of the input: whole numbers where they all are, otherwise text.
row_labels <- function(frame, omitted) {
  labels <- attr(frame, "row.names")
  if (length(omitted) > 0) {
    all <- character(length(labels) + length(omitted))
    all[omitted] <- if (is.null(names(omitted))) omitted else names(omitted)
    all[-omitted] <- labels
    labels <- all
  }
  whole <- is.character(labels) && all(grepl("^[1-9][0-9]{0,8}$", labels))
  if (whole) as.integer(labels) else labels
}

# Plain numeric terms need no model matrix: their columns are shared with the data, not copied.
predictors <- function(terms, frame, contrasts = NULL) {
  labels <- attr(terms, "term.labels")
  factors <- attr(terms, "factors")
  columns <- unclass(frame)[match(labels, rownames(factors))]
  is_plain <- function(v) is.numeric(v) && !is.matrix(v) && !is.object(v)
  # model.matrix drops a response that is also on the right side.
  if (all(vapply(columns, is_plain, NA)) && !any(labels == rownames(factors)[1])) {
    return(stats::setNames(columns, labels))
  }
  # A factor with too many levels is refused before its model matrix can exhaust the memory.
  widths <- vapply(frame[seq_len(nrow(factors))], function(v) {
    if (is.factor(v) || is.character(v)) max(1, length(unique(v)) - 1) else NCOL(v)
  }, 0)
  width <- attr(terms, "intercept") + sum(apply(factors > 0, 2, function(j) prod(widths[j])))
  if (width > 200) exchange(list(query = "check_shape", n = nrow(frame), p = width))
  stats::model.matrix(terms, frame, contrasts)
}

# Returns one model for each response.
linear_models <- function(frame, x, settings, source) {
  y <- frame[[1]]
  one <- function(y, settings) {
    new_model(
      frame, attr(frame, "terms"), x, y, stats::model.weights(frame), stats::model.offset(frame),
      settings, source
    )
  }
  if (NCOL(y) == 1) {
    return(list(one(y, settings)))
  }
  responses <- if (is.null(colnames(y))) character(ncol(y)) else colnames(y)
  responses[responses == ""] <- paste0("Y", which(responses == ""))
  right <- deparse1(formula(attr(frame, "terms"))[[3]])
  models <- Map(function(name, j) {
    one(y[, j], c(settings, response = name, title = paste(name, "~", right)))
  }, responses, seq_along(responses))
  stats::setNames(models, make.unique(responses))
}

# The row names of the data before `subset`, if its response is still that of the frame.
source_labels <- function(frame, data) {
  response <- stats::formula(attr(frame, "terms"))
  response[[3]] <- 1
  whole <- tryCatch(
    suppressWarnings(stats::model.frame(response, data, na.action = stats::na.pass)),
    error = function(gone) NULL
  )
  labels <- row_labels(whole, NULL)
  rows <- match(attr(frame, "row.names"), labels)
  if (!anyNA(rows) && identical(as.vector(whole[rows, 1]), as.vector(frame[[1]]))) labels
}

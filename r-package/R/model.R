# A model is plain data: the arrays and settings that Java needs, and the labels that R adds.

new_model <- function(frame, x, y, settings, source,
                      weights = stats::model.weights(frame), offset = stats::model.offset(frame)) {
  terms <- attr(frame, "terms")
  arrays <- Filter(Negate(is.null), list(y = y, weights = weights, offset = offset))
  omitted <- attr(frame, "na.action")
  labels <- row_labels(frame, omitted)
  variables <- attr(frame, "hidden")
  attributes(frame) <- attributes(frame)[c("names", "row.names", "class")]
  about <- list(
    n = length(labels),
    no_intercept = attr(terms, "intercept") == 0,
    title = deparse1(formula(terms)),
    response = names(frame)[1],
    warning = idle_terms(terms)
  )
  about[names(x$settings)] <- x$settings
  list(
    arrays = c(x$arrays, Map(as_numbers, arrays, names(arrays))),
    settings = utils::modifyList(about, settings),
    labels = labels,
    omitted = as.integer(omitted),
    exclude = inherits(omitted, "exclude"),
    frame = frame,
    variables = variables,
    source = source
  )
}

# data.table sorts and sets the columns of any data frame in place, so a result shares none with the
# data that it is given, or with the tables that it gives.
copied <- function(values) {
  if (is.null(values)) {
    return(NULL)
  }
  every <- seq_along(values)
  copy <- if (is.list(values)) lapply(unclass(values), copied) else .subset(values, every)
  `attributes<-`(copy, attributes(values))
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
    left <- if (is.null(names(omitted))) omitted else names(omitted)
    all <- vector(typeof(labels), length(labels) + length(omitted))
    all[omitted] <- if (is.integer(labels)) numbers_if_whole(left) else left
    all[-omitted] <- labels
    labels <- all
  }
  numbered <- is.character(labels) && is.integer(numbers_if_whole(labels[1]))
  if (numbered) numbers_if_whole(labels) else labels
}

numbers_if_whole <- function(labels) {
  whole <- strtoi(labels, 10L)
  # Comparing lengths refuses signs, spaces and leading zeros, and is quicker than a pattern.
  plain <- !anyNA(whole) && min(whole) > 0 && max(whole) < 1e9 &&
    all(nchar(labels, "bytes") == findInterval(whole, 10^(0:8)))
  if (plain) whole else labels
}

# Returns one model for each response.
linear_models <- function(frame, x, settings, source) {
  y <- frame[[1]]
  if (NCOL(y) == 1) {
    return(list(new_model(frame, x, y, settings, source)))
  }
  responses <- if (is.null(colnames(y))) character(ncol(y)) else colnames(y)
  responses[responses == ""] <- paste0("Y", which(responses == ""))
  right <- deparse1(formula(attr(frame, "terms"))[[3]])
  models <- Map(function(name, j) {
    named <- c(settings, response = name, title = paste(name, "~", right))
    new_model(frame, x, y[, j], named, source)
  }, responses, seq_along(responses))
  stats::setNames(models, make.unique(responses))
}

# The row names of the data before `subset`, if its response is still that of the frame.
source_labels <- function(frame, data) {
  response <- stats::formula(attr(frame, "terms"))
  response[[3]] <- 1
  whole <- unless_gone(stats::model.frame(response, data, na.action = stats::na.pass))
  labels <- row_labels(whole, NULL)
  rows <- match(attr(frame, "row.names"), labels)
  if (!anyNA(rows) && identical(as.vector(whole[rows, 1]), as.vector(frame[[1]]))) labels
}

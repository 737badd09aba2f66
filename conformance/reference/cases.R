# Reads a case, and turns its data and formula into what every language is given.

read_case <- function(name, folder) {
  files <- list.files(file.path(folder, "cases"), recursive = TRUE, full.names = TRUE)
  jsonlite::read_json(files[basename(files) == paste0(name, ".json")])
}

read_data <- function(source, folder) {
  if (is.character(source)) {
    path <- file.path(folder, source)
    if (startsWith(source, "reference:")) path <- reference_file(source)
    reader <- if (grepl("\\.csv$", path)) read.csv else function(...) read.table(header = TRUE, ...)
    return(reader(path, check.names = FALSE))
  }
  if (!is.null(source[["r"]])) {
    return(as.data.frame(eval(str2lang(source[["r"]]))))
  }
  list2DF(lapply(source, function(column) as.numeric(unlist(lapply(column, na_if_null)))))
}

na_if_null <- function(value) if (is.null(value)) NA else value

reference_file <- function(source) {
  file.path(Sys.getenv("HATSTAND_REFERENCE_DATA"), sub("^reference:", "", source))
}

# Numbers keep all 17 digits, and NA, NaN and Inf are spelt out.
write_table <- function(table, path) {
  text <- vapply(table, is.character, NA) | vapply(table, is.factor, NA)
  table[] <- lapply(table, function(v) if (is.double(v)) sprintf("%.17g", v) else v)
  write.csv(table, path, row.names = FALSE, quote = which(text))
}

# The texts in response ~ exogenous | effects | endogenous ~ instruments. An absent one is NULL.
formula_parts <- function(case) {
  sides <- trimws(strsplit(case$formula, "~", fixed = TRUE)[[1]])
  barred <- trimws(strsplit(sides[2], "|", fixed = TRUE)[[1]])
  parts <- list(response = sides[1], exogenous = barred[1])
  if (length(sides) == 3) {
    parts[c("endogenous", "instruments")] <- c(barred[length(barred)], sides[3])
    barred <- barred[-length(barred)]
  }
  if (length(barred) == 2) parts$effects <- barred[2]
  parts
}

slopes_formula <- function(case) {
  parts <- formula_parts(case)
  slopes <- paste(c(parts$endogenous, parts$exogenous), collapse = " + ")
  as.formula(paste(parts$response, "~", slopes))
}

columns_in <- function(text) if (!is.null(text)) all.vars(str2lang(text))

absorbed <- function(case) columns_in(formula_parts(case)$effects)

endogenous <- function(case) columns_in(formula_parts(case)$endogenous)

# The excluded instruments, with a line for every input row.
instrument_matrix <- function(case, data) {
  formula <- reformulate(c("1", formula_parts(case)$instruments))
  model.matrix(formula, model.frame(formula, data, na.action = na.pass))[, -1, drop = FALSE]
}

case_weights <- function(case, data) if (!is.null(case$weights)) data[[case$weights]]

# The model matrix with a line for every input row.
design <- function(case, data) {
  frame <- model.frame(slopes_formula(case), data, na.action = na.pass)
  ones <- rep(1, nrow(data))
  trials <- if (is.matrix(frame[[1]])) rowSums(frame[[1]]) else ones
  x <- model.matrix(attr(frame, "terms"), frame)
  list(
    x = if (is.null(absorbed(case))) x else x[, -1, drop = FALSE],
    y = as.double(frame[[1]])[seq_along(ones)] / trials,
    weights = if (is.null(case$weights)) trials else as.double(case_weights(case, data)),
    offset = if (is.null(model.offset(frame))) 0 * ones else model.offset(frame)
  )
}

# Absorbed factors become dummies.
fit_lm <- function(case, data, ...) {
  formula <- slopes_formula(case)
  for (name in absorbed(case)) formula[[3]] <- call(
    "+", formula[[3]], call("factor", as.name(name))
  )
  arguments <- list(formula, data, weights = case_weights(case, data))
  do.call(lm, c(arguments, list(...)))
}

case_family <- function(case) do.call(case$family, c(list(), link = case$link))

# Fitted again, because R keeps the weights of its last iteration but one.
fit_glm <- function(case, data) {
  family <- case_family(case)
  control <- glm.control(epsilon = 1e-14, maxit = 100)
  arguments <- list(as.formula(case$formula), family, data, control = control)
  fit <- do.call(glm, arguments)
  for (again in 1:6) fit <- do.call(glm, c(arguments, list(start = coef(fit))))
  fit
}

# Spreads a named vector or a matrix over the input rows, as columns named like Hatstand's.
spread <- function(name, values, rows) {
  if (!is.matrix(values)) {
    return(setNames(list(unname(values[match(rows, names(values))])), name))
  }
  columns <- lapply(
    seq_len(ncol(values)), function(j) unname(values[match(rows, rownames(values)), j])
  )
  setNames(columns, paste0(name, "[", colnames(values), "]"))
}

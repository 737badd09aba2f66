# Writes random tables as Stata files, and beside each what haven reads from it.
# Arguments: the first seed, and the files.
arguments <- commandArgs(TRUE)
words <- c("north", "S\u00e3o Paulo", "a, b", "say \"no\"", "# 1 fan", strrep("long", 40))

draw_column <- function(rows) {
  values <- switch(sample(6, 1),
    rnorm(rows) * 10^sample(-9:12, 1),
    sample(-2e9:2e9, rows),
    as.Date("1970-01-01") + sample(-20000:20000, rows),
    sample(words, rows, TRUE),
    factor(sample(words[1:5], rows, TRUE), sample(words[1:5])),
    ifelse(runif(rows) < 0.3, haven::tagged_na(sample(letters, rows, TRUE)), runif(rows))
  )
  replace(values, runif(rows) < 0.2, NA)
}

as_cells <- function(column) {
  if (haven::is.labelled(column)) {
    as.character(haven::as_factor(column))
  } else if (is.character(column)) {
    as.vector(column)
  } else {
    # jsonlite would round to 15 digits.
    digits <- ifelse(is.na(column), "null", sprintf("%.17g", as.numeric(column)))
    structure(paste0("[", toString(digits), "]"), class = "json")
  }
}

for (k in seq_along(arguments[-1])) {
  set.seed(as.integer(arguments[1]) + k)
  file <- arguments[k + 1]
  rows <- sample(c(4, 40, 300), 1)
  table <- data.frame(x1 = draw_column(rows), x2 = draw_column(rows), x3 = draw_column(rows))
  version <- sample(8:15, 1)
  longest <- if (version > 13) sample(c(3, 2045), 1) else 2045
  haven::write_dta(table, file, version = version, strl_threshold = longest)
  read <- lapply(haven::read_dta(file, encoding = if (version < 14) "UTF-8"), as_cells)
  jsonlite::write_json(read, paste0(file, ".haven"), json_verbatim = TRUE, na = "null")
}

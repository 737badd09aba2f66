# Usage: Rscript prepare.R FOLDER WORK CASE...
# For each case, writes data.csv, matrix.csv and what R expects, live.csv, to WORK/CASE.

arguments <- commandArgs(trailingOnly = TRUE)
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
for (part in c("cases.R", "from_r.R", "exact.R", "two_stage.R")) {
  source(file.path(gsub("~+~", " ", here, fixed = TRUE), part))
}

expected <- function(case, data) {
  rows <- seq_len(nrow(data))
  by_row <- function(columns) list2DF(c(list(row = rows), columns))
  switch(case$expect,
    r = by_row(r_measures(fit_lm(case, data), rows)),
    exact = exact_measures(design(case, data), if (is.null(case$rows)) rows else unlist(case$rows)),
    glm_deviance = by_row(glm_measures(fit_glm(case, data), rows, "deviance")),
    glm_pearson = by_row(glm_measures(fit_glm(case, data), rows, "pearson")),
    two_stage = by_row(two_stage_measures(case, data)),
    first_stage = first_stage_refits(case, data),
    stability = single_deletions(case, data),
    groups = group_refits(case, data),
    masked = masked_evidence(case, data),
    fragility = smallest_sets(case, data),
    outlier_test = bonferroni_table(fit_lm(case, data)),
    verdict = r_verdict(fit_lm(case, data)),
    error = NULL,
    stop("Unknown kind of expectation: ", case$expect)
  )
}

for (name in arguments[-(1:2)]) {
  case <- read_case(name, arguments[1])
  folder <- file.path(arguments[2], name)
  dir.create(folder, showWarnings = FALSE)
  data <- read_data(case$data, arguments[1])
  rownames(data) <- NULL
  # As a reader of the CSV file will see it.
  data[] <- lapply(data, function(v) if (is.factor(v)) as.character(v) else v)
  write_table(data, file.path(folder, "data.csv"))
  saveRDS(data, file.path(folder, "data.rds"))
  parts <- design(case, data)
  matrix <- data.frame(parts[c("y", "weights", "offset")], parts$x, check.names = FALSE)
  write_table(matrix, file.path(folder, "matrix.csv"))
  # For the runners that take no formula: a setting on each line, with any values by row.
  codes <- function(key, columns) {
    vapply(
      columns, function(name) paste(c(key, name, as.integer(factor(data[[name]]))), collapse = " "),
      ""
    )
  }
  plain <- unlist(case[c("vcov", "family", "link", "definition")])
  z <- instrument_matrix(case, data)
  z[is.na(z)] <- NaN
  values <- vapply(colnames(z), function(j) paste(sprintf("%.17g", z[, j]), collapse = " "), "")
  lines <- c(
    codes("absorb", absorbed(case)), codes("cluster", case$cluster),
    sprintf("endogenous %s", endogenous(case)), sprintf("instrument %s %s", colnames(z), values)
  )
  writeLines(c(lines, paste(names(plain), plain)), file.path(folder, "settings.txt"))
  table <- expected(case, data)
  if (!is.null(absorbed(case))) table <- for_slopes(table)
  if (!is.null(case$measures)) {
    table <- table[sub("\\[.*", "", names(table)) %in% c("row", "group", unlist(case$measures))]
  }
  if (!is.null(table)) write_table(table, file.path(folder, "live.csv"))
}

# Usage: Rscript run.R FOLDER WORK CASE...
# Runs cases through the R package, and writes r.csv or r.error to WORK/CASE.

suppressMessages(library(hatstand))
arguments <- commandArgs(trailingOnly = TRUE)
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(gsub("~+~", " ", here, fixed = TRUE), "..", "reference", "cases.R"))

diagnosis <- function(case, data) {
  if (identical(case$via$r, "glm")) {
    return(diagnose(fit_glm(case, data), definition = case$definition))
  }
  if (identical(case$via$r, "responses")) {
    data$another <- seq_len(nrow(data))^2
    case$formula <- sub("^(.*?) ~", "cbind(another, \\1) ~", case$formula)
    return(diagnose(fit_lm(case, data))[[2]])
  }
  if (case$expect == "r" && is.null(absorbed(case))) {
    return(diagnose(fit_lm(case, data)))
  }
  do.call(diagnose, list(
    as.formula(case$formula), data,
    weights = case_weights(case, data), na.action = na.exclude,
    vcov = case$vcov, cluster = unlist(case$cluster),
    family = case$family, link = case$link, definition = case$definition
  ))
}

measures <- function(d, via, large) {
  if (identical(via, "augment")) {
    table <- augment(d)[c(".hat", ".sigma", ".cooksd", ".std.resid")]
    names(table) <- c("hat", "sigma_deleted", "cooks_distance", "rstandard")
    return(data.frame(row = seq_len(nrow(table)), table))
  }
  if (identical(via, "influence_measures")) {
    table <- influence_measures(d)$infmat
    colnames(table) <- c(
      paste0("dfbetas[", names(coef(d)), "]"), "dffits", "covratio", "cooks_distance", "hat"
    )
    return(data.frame(row = rownames(table), table, check.names = FALSE))
  }
  as.data.frame(d, measures = if (large) "default" else "all")
}

for (name in arguments[-(1:2)]) {
  case <- read_case(name, arguments[1])
  folder <- file.path(arguments[2], name)
  data <- readRDS(file.path(folder, "data.rds"))
  tryCatch(
    {
      d <- suppressWarnings(diagnosis(case, data))
      table <- switch(case$expect,
        groups = by_group(d, data[[case$group]]),
        stability = stability(d, case$term),
        first_stage = first_stage(d, by = if (!is.null(case$group)) data[[case$group]]),
        masked = attr(masked_outliers(d), "evidence"),
        fragility = fragility(d, case$term)$table,
        outlier_test = outlier_test(d),
        verdict = verdict(d, rules = "r"),
        measures(d, case$via$r, isTRUE(case$large))
      )
      write_table(table, file.path(folder, "r.csv"))
    },
    hatstand_error = function(e) writeLines(conditionMessage(e), file.path(folder, "r.error"))
  )
}

# Hatstand's side: the same tables from the R package and from the command line.

five_measures <- c("hat", "rstudent", "cooks_distance", "dffits", "dfbetas")

as_given <- function(data, class) {
  switch(class,
    tibble = tibble::as_tibble(data),
    data.table = data.table::as.data.table(data),
    data
  )
}

# The user's workspace, with `data` and any `fit` of their own, or NULL if their program fails.
workspace <- function(case, data = as_given(case$data, case$class)) {
  home <- list2env(list(data = data), parent = globalenv())
  call <- fit_call(case)
  call[[2]] <- stats::as.formula(deparse1(call[[2]]), home)
  home$call <- diagnose_call(case, if (case$route == "formula") call else quote(fit))
  if (case$route == "formula") {
    # R itself refuses some terms, such as poly() of too few values.
    formula <- sum_formula(case, case$endogenous, case$instruments)
    frame <- try(stats::model.frame(formula, data), silent = TRUE)
    return(if (!inherits(frame, "try-error")) home)
  }
  home$fit <- tryCatch(eval(call, home), error = function(failed) NULL)
  if (!is.null(home$fit)) home
}

diagnosed <- function(home) {
  d <- eval(home$call, home)
  table <- as.data.frame(d, measures = five_measures)
  table$key <- home$data$key[match(table$row, row.names(home$data))]
  list(d = d, coefficients = d$coefficients, measures = table, warnings = d$warnings)
}

answers_in_r <- function(home, case, expected) {
  found <- diagnosed(home)
  d <- found$d
  terms <- expected$terms[!is.na(expected$full$estimate)]
  group <- stats::setNames(case$data[[case$group]], row.names(home$data))
  gone <- found$measures$row[match(expected$gone, found$measures$key)]
  c(found, list(
    without = if (!is.null(expected$without)) without(d, gone)$coefficients,
    groups = by_group(d, group),
    stability = if (!is.null(expected$rows)) stability(d, terms),
    group_stability = stability(d, terms, group), summary = summary(d)$sentences,
    table = in_table(d, terms[1], group),
    combined = as_coefficient(d, terms[length(terms)], group), group = group
  ))
}

in_table <- function(d, term, group) {
  lines <- robustness_table(d, term, "data", by = group, fragility = FALSE)
  lines[lines$unit == "group", ]
}

# Twice a coefficient is a combination with the same tests, and so is its joint test.
as_coefficient <- function(d, term, group) {
  lines <- stability(d, paste("2 *", term), group, joint = term)
  estimates <- startsWith(names(lines), "estimate")
  lines[estimates] <- lines[1, estimates] / 2
  lines$term <- term
  lines
}

command_line_arguments <- function(case) {
  definition <- if (getRversion() < "4.6") "deviance" else "pearson"
  c(
    deparse1(model_formula(case)), "--vcov", case$vcov,
    if (!is.null(case$weights)) c("--weights", case$weights),
    if (!is.null(case$cluster)) c("--cluster", paste(case$cluster, collapse = ",")),
    if (!is.null(case$family)) c("--family", case$family, "--link", case$link),
    if (!is.null(case$family)) c("--definition", definition),
    if (identical(case$family, "negative_binomial")) c("--theta", "4")
  )
}

answers_on_command_line <- function(case, expected) {
  files <- tempfile(fileext = c(".csv", ".json", ".txt"))
  on.exit(unlink(files))
  exact <- lapply(case$data, function(v) if (is.double(v)) sprintf("%.17g", v) else v)
  text <- which(vapply(case$data, is.character, NA))
  utils::write.csv(list2DF(exact), files[1], quote = text, row.names = FALSE)
  arguments <- c(
    files[1], command_line_arguments(case), "--format", "json", "--id", "key",
    "--measures", paste(five_measures, collapse = ","), "--group", case$group,
    if (!is.null(expected$without)) c("--without", paste(expected$gone, collapse = ","))
  )
  status <- system2("bin/hatstand", shQuote(arguments), files[2], files[3])
  if (status != 0) stop("exit ", status, ": ", paste(readLines(files[3]), collapse = " "))
  found <- jsonlite::fromJSON(files[2], flatten = TRUE)
  rows <- found$rows
  names(rows) <- sub("^dfbetas\\.(.*)", "dfbetas[\\1]", names(rows))
  rows$key <- as.integer(rows$row)
  list(
    coefficients = found$coefficients, measures = rows, without = found$without,
    groups = found$groups, group_stability = found$stability, summary = found$verdict
  )
}

# The same data in another order, under other row names, in other units, and with a column to spare.
disguised <- function(case) {
  data <- case$data[case$shuffle, ]
  row.names(data) <- if (case$shuffle[1] %% 2 == 0) paste0("r", data$key) else 3L * rev(data$key)
  text <- c(case$response, case$terms, case$effects, case$cluster, case$subset)
  names_in <- function(text) unlist(lapply(text, function(part) all.vars(str2lang(part))))
  fixed <- names_in(c(grep("log|factor|[<>=]", text, value = TRUE), case$effects, case$cluster))
  for (column in setdiff(names_in(case$terms), c(fixed, names_in(case$response)))) {
    if (is.numeric(data[[column]])) data[[column]] <- data[[column]] * 1e3
  }
  cbind(spare = c(NA, "a")[1 + data$key %% 2], data)
}

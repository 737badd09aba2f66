# The columns of a fit by fixest, and the terms that they belong to.

# Returns what predictors() does, with the fit's `coefficients` for those columns, and any `notice`.
fixest_columns <- function(fit, data) {
  x <- fixest_matrix(fit, data, if (has_instruments(fit)) c("iv.endo", "iv.exo") else "rhs")
  columns <- c(list(x = x, coefficients = fit$coefficients), fixest_terms(fit, data, colnames(x)))
  endogenous <- colnames(x) %in% fit$iv_endo_names_fit
  if (any(endogenous)) {
    names <- sub("^fit_", "", colnames(x)[endogenous])
    own <- fixest_terms(fit, data, names, fit$iv_endo_fml)
    columns$term_of[endogenous] <- ifelse(nzchar(own$term_of), own$term_of, names)
    columns$levels[endogenous] <- own$levels
  }
  if (isTRUE(fit$is_sunab)) columns <- with_averages(columns, fit)
  settings <- columns[setdiff(names(columns), c("x", "coefficients"))]
  found <- list(
    arrays = list(x = list(bare(columns$x))), coefficients = columns$coefficients,
    settings = c(list(name = colnames(columns$x)), settings),
    notice = if (isTRUE(fit$is_sunab)) cohorts_notice(x, fit$fixef_id)
  )
  if (!has_instruments(fit)) {
    return(found)
  }
  z <- fixest_matrix(fit, data, c("iv.inst", "iv.exo"), fit$iv_first_stage[[1]])
  with_instruments(found, colnames(x)[endogenous], z[, !colnames(z) %in% colnames(x), drop = FALSE])
}

# The columns of some `types` that have a coefficient in a `stage`, and give its fitted values.
fixest_matrix <- function(fit, data, types, stage = fit) {
  x <- if_fitted(fixest_parts(fit, data, types), stage)
  # fixest evaluates terms such as poly() after the subset, but its model.matrix() does so before.
  if (is.null(x) && identical(names(fit$obs_selection)[1], "subset")) {
    within <- data[fit$obs_selection$subset, , drop = FALSE]
    rest <- replace(fit, "obs_selection", list(fit$obs_selection[-1]))
    x <- if_fitted(fixest_parts(rest, within, types), stage)
  }
  if (is.null(x)) refuse_changed_data("the fit's columns")
  x
}

fixest_parts <- function(fit, data, types) {
  fit$data <- data
  Reduce(cbind, lapply(types, function(type) {
    x <- unless_gone(stats::model.matrix(fit, type = type, collin.rm = type == "rhs"))
    if (type == "iv.endo" && !is.null(x)) colnames(x) <- paste0("fit_", colnames(x))
    x
  }))
}

if_fitted <- function(x, fit) {
  beta <- fit$coefficients
  x <- unless_gone(x[, names(beta), drop = FALSE])
  if (NROW(x) != length(fit$residuals)) {
    return(NULL)
  }
  rest <- Reduce(`+`, Filter(Negate(is.null), list(fit$sumFE, fit$offset)), 0)
  size <- drop(abs(x) %*% abs(beta)) + abs(rest) + abs(fit$residuals)
  if (is_close(drop(x %*% beta) + rest, fit$fitted.values, size + mean(size))) x
}

# R's own terms are found by the names that R gives their columns. Java reads those of i().
fixest_terms <- function(fit, data, names, formula = fit$fml) {
  terms <- stats::delete.response(stats::terms(formula))
  special <- grepl("(^|:)(i|sunab|l|f|d)\\(", attr(terms, "term.labels"))
  known <- unless_gone({
    plain <- stats::terms(stats::reformulate(
      attr(terms, "term.labels")[!special],
      intercept = attr(terms, "intercept") == 1 || !is.null(fit$fixef_vars), env = fit$call_env
    ))
    frame <- stats::model.frame(plain, data, na.action = stats::na.pass)
    text <- vapply(frame, is.character, NA)
    frame[text] <- lapply(frame[text], factor)
    layout <- stats::model.matrix(plain, every_level(frame))
    c(list(name = colnames(layout)), term_groups(plain, frame, attr(layout, "assign")))
  })
  at <- match(names, known$name, nomatch = 0) + 1
  dropped <- as.character(fit$collin.var)
  list(
    term_of = c("", known$term_of)[at], levels = c(0, known$levels)[at],
    collinear = union(dropped, known$term_of[known$name %in% dropped])
  )
}

# sunab() fits an effect for each cohort in each period, and shows their averages. An average
# becomes a coefficient once Java has centred its cells, which are then contrasts with the largest.
with_averages <- function(columns, fit) {
  cells <- colnames(columns$x)
  averages <- setdiff(rownames(fit$coeftable), cells)
  is_cell <- grepl("::.*:cohort::", cells)
  period <- sub(":cohort::.*", "", cells)
  cohort <- sub(".*:(cohort::)", "\\1", cells)
  treated <- is_cell & !grepl("::-", period)
  block <- ifelse(is_cell & period %in% averages, period, NA)
  block[treated & cohort %in% averages] <- cohort[treated & cohort %in% averages]
  if ("ATT" %in% averages) block[treated] <- "ATT"
  if (!all(averages %in% block)) {
    abort(
      "Of sunab()'s averages only those by period, by cohort and the ATT are offered, and not ",
      setdiff(averages, block)[1], ". Diagnose summary(fit, agg = \"period\")."
    )
  }
  term <- grep("^sunab\\(", attr(stats::terms(fit$fml), "term.labels"), value = TRUE)[1]
  sizes <- colSums(columns$x)
  largest <- vapply(averages, function(name) which.max(ifelse(block %in% name, sizes, NA)), 0)
  base <- largest[block]
  contrast <- which(!is.na(block) & base != seq_along(cells))
  beta <- columns$coefficients
  beta[contrast] <- beta[contrast] - beta[base[contrast]]
  beta[largest] <- fit$coeftable[averages, 1]
  names(beta)[largest] <- averages
  names(beta)[contrast] <- paste(cells[contrast], "vs", ifelse(
    period[contrast] == period[base[contrast]], cohort[base[contrast]], cells[base[contrast]]
  ))
  x <- columns$x
  for (name in averages) x[, largest[[name]]] <- rowSums(columns$x[, block %in% name, drop = FALSE])
  colnames(x) <- names(beta)
  # Beside averages, single cells are controls, as the levels of a large factor are.
  single <- is_cell & !seq_along(cells) %in% largest & length(averages) > 0
  levels <- ifelse(is_cell, sum(is_cell & !single), columns$levels)
  last <- order(seq_along(cells) %in% contrast)
  list(
    x = x[, last, drop = FALSE], coefficients = beta,
    term_of = ifelse(single, "single cohorts", ifelse(is_cell, term, columns$term_of))[last],
    levels = ifelse(single, max(11, sum(single)), levels)[last],
    centred = names(beta)[contrast], centred_in = block[contrast], collinear = columns$collinear
  )
}

# Names the cohorts whose treated rows are one row or lie in one level, and that have other rows.
cohorts_notice <- function(x, effects) {
  cells <- grep("::.*:cohort::", colnames(x), value = TRUE)
  rows_of <- function(some) rowSums(x[, some, drop = FALSE]) > 0
  can_lose_treatment <- function(own) {
    treated <- rows_of(own[!grepl("::-.*:cohort::", own)])
    members <- rows_of(own)
    holds_them <- function(id) length(unique(id[treated])) == 1 && length(unique(id[members])) > 1
    any(vapply(c(list(seq_along(treated)), effects), holds_them, NA))
  }
  cohorts <- names(Filter(can_lose_treatment, split(cells, sub(".*:cohort::", "", cells))))
  if (length(cohorts) > 0) {
    paste0(
      "One deletion can leave a cohort with no treated period (", toString(cohorts, width = 100),
      "). It then keeps its own effects, as in feols() with those rows at weight zero. ",
      "On data without those rows, sunab() would take it for never treated."
    )
  }
}

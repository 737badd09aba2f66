# Draws fits by feols, and holds their diagnoses against fixest itself: the fit, and its refits
# without rows and without a unit. It needs fixest, and is run as models.R is, whose parts it uses.

source("tests/generated/models.R")
library(fixest, warn.conflicts = FALSE)
setFixest_notes(FALSE)
setFixest_nthreads(1)

draw_fixest_terms <- function(panel) {
  number <- pick(panel$numbers)
  year <- pick(panel$data$calendar)
  own <- c(
    sprintf("i(calendar, large, ref = %d)", year), sprintf("i(year, log(%s), %d)", number, year),
    "i(since, ref = c(-1, -99))", "sunab(start, calendar)", "sunab(start, calendar, att = TRUE)",
    sprintf("l(%s, 0:1)", number), sprintf("d(log(%s))", number), sprintf("log(%s)^2", number),
    sprintf("i(%s)", pick(panel$categories))
  )
  special <- if (chance(0.6)) pick(own, prob = c(2, 1, 2, 3, 2, 2, 1, 1, 1))
  usual <- draw_terms(panel)
  c(special, if (is.null(special)) usual else utils::head(usual, pick(0:2)))
}

draw_fixest_errors <- function(panel) {
  ways <- c(
    panel$unit, panel$cluster, "year", paste(panel$unit, "+ year"), paste0(panel$cluster, "^late")
  )
  options <- list(
    K.adj = FALSE, K.fixef = pick(c("none", "full")), K.exact = TRUE, G.adj = FALSE,
    G.df = "conventional", t.df = "conventional"
  )
  kind <- pick(c("iid", "hetero", "hc2", "hc3", "cluster"), prob = c(3, 2, 0.5, 0.5, 6))
  list(
    vcov = if (kind != "cluster") kind,
    cluster = if (kind == "cluster") pick(ways, prob = c(5, 2, 1, 1, 1)),
    ssc = if (chance(0.3)) pick(options, pick(1:2))
  )
}

draw_case <- function(seed, panels) {
  set.seed(seed)
  name <- pick(names(panels))
  panel <- panels[[name]]
  panel$data <- draw_rows(panel)
  units <- as.integer(factor(panel$data[[panel$unit]]))
  starts <- c(Inf, pick(sort(unique(panel$data$calendar))[-1], 2))[1 + units %% 3]
  panel$data$start <- pmin(starts, 1e4)
  panel$data$since <- pmax(panel$data$calendar - starts, -99)
  case <- c(draw_fixest_errors(panel), list(
    panel = name, unit = panel$unit, group = panel$unit, route = "feols", command_line = FALSE,
    response = sprintf(pick(c("log(%s)", "%s")), pick(panel$outcomes)),
    terms = draw_fixest_terms(panel), effects = sub(":", "^", draw_effects(panel, "feols")),
    class = pick(c("data.frame", "tibble", "data.table"), prob = c(4, 1, 1)),
    offset = if (chance(0.15)) sprintf("log(%s) / 4", pick(panel$numbers)),
    removal = if (chance(0.15)) "none"
  ))
  clustered <- case$cluster
  case <- with_weights(replace(case, "cluster", list(NULL)), panel)
  case <- with_last_columns(if (has_instruments(seed)) with_instruments(case, panel) else case)
  replace(case, "cluster", list(clustered))
}

diagnose_call <- function(case) {
  call_of(
    "feols", str2lang(deparse1(model_formula(case))), quote(data),
    vcov = case$vcov, cluster = one_sided(case$cluster), weights = one_sided(case$weights),
    subset = one_sided(case$subset), offset = one_sided(sprintf("I(%s)", case$offset)),
    panel.id = if (any(grepl("^[ld]\\(", case$terms))) one_sided(c(case$unit, "calendar")),
    ssc = if (length(case$ssc) > 0) as.call(c(quote(ssc), case$ssc)), fixef.rm = case$removal,
    fixef.tol = 1e-10
  )
}

simpler_cases <- function(case) {
  less <- function(name) {
    lapply(seq_along(case[[name]]), function(k) {
      replace(case, name, list(if (length(case[[name]]) > 1) case[[name]][-k]))
    })
  }
  parts <- c(if (length(case$terms) > 1) "terms", "effects", "weights", "subset", "offset", "ssc")
  unlist(lapply(parts, less), recursive = FALSE)
}

fit_to <- function(case, data) {
  home <- list2env(list(data = as_given(data, case$class)), parent = globalenv())
  tryCatch(eval(diagnose_call(case), home), error = function(failed) NULL)
}

# A row of weight zero is left out after the lags and the polynomials have been computed.
fixest_fit <- function(case, gone = NULL) {
  data <- case$data
  if (length(gone) > 0 && any(grepl("^([ld]|poly|scale)\\(", c(case$terms, case$instruments)))) {
    data$w <- replace(if (is.null(case$weights)) rep(1, nrow(data)) else data$w, gone, 0)
    case$weights <- "w"
  } else if (length(gone) > 0) {
    data <- data[-gone, ]
  }
  fit <- fit_to(case, data)
  # sunab() overlooks a cohort's first row in deciding whether the cohort was always treated.
  reversed <- if (isTRUE(fit$is_sunab)) fit_to(case, data[rev(seq_len(nrow(data))), ]) else fit
  shape <- function(one) list(one$nobs, names(one$coefficients))
  if (is_sound(fit) && identical(shape(fit), shape(reversed))) fit
}

columns_of <- function(fit) {
  part <- function(type) stats::model.matrix(fit, type = type, collin.rm = FALSE)
  if (!isTRUE(fit$is_iv)) {
    return(part("rhs"))
  }
  endogenous <- part("iv.endo")
  colnames(endogenous) <- paste0("fit_", colnames(endogenous))
  cbind(endogenous, if (length(fit$coefficients) > ncol(endogenous)) part("iv.exo"))
}

# fixest inverts the cross products, keeps a column that only rounding tells from the others,
# and repairs a two-way covariance that has a negative eigenvalue.
is_sound <- function(fit) {
  if (length(fit$coefficients) == 0 || isTRUE(fit$NA_model) || fit$nobs - fit$nparams < 2) {
    return(FALSE)
  }
  x <- columns_of(fit)[, names(fit$coefficients), drop = FALSE]
  inflation <- diag(fit$cov.iid) / fit$sigma2 * colSums(c(fit$weights, 1)[1] * x^2)
  isTRUE(all(inflation < 1e9, is.finite(fit$coeftable), fit$ssr > 1e-12 * fit$ssr_null)) &&
    !is_repaired(fit) && !drops_too_much(fit)
}

# Its tolerance is absolute, so it can take a column in small units for a collinear one.
drops_too_much <- function(fit) {
  if (length(fit$collin.var) == 0) {
    return(FALSE)
  }
  dummies <- lapply(fit$fixef_id, function(id) outer(id, unique(id), "==") + 0)
  rank <- function(x) qr(do.call(cbind, c(dummies, list(x))))$rank
  x <- columns_of(fit)
  rank(x) > rank(x[, names(fit$coefficients), drop = FALSE])
}

is_repaired <- function(fit) {
  plain <- stats::vcov(fit, vcov = fit$summary_flags$vcov, vcov_fix = FALSE)
  !isTRUE(all(abs(diag(plain) / diag(stats::vcov(fit)) - 1) < 1e-7))
}

# A variance that is zero but for rounding supports no test, which fixest gives all the same.
as_expected <- function(fit, terms) {
  line <- match(terms, rownames(fit$coeftable))
  table <- unname(fit$coeftable[line, , drop = FALSE])
  # With instruments, fixest shows the cells of sunab(), and averages them only in a new summary.
  plain <- if (isTRUE(fit$is_iv)) sqrt(diag(fit$cov.iid)) else summary(fit, "iid")$coeftable[, 2]
  scale <- unname(plain[line])
  list(
    estimate = table[, 1], std_error = table[, 2], p_value = table[, 4], scale = scale,
    tested = table[, 2] > 1e-5 * scale
  )
}

# Where a deletion takes a column along, fixest drops some other and so changes what the rest mean.
judge_refit <- function(check, d, case, fit, gone) {
  refit <- fixest_fit(case, gone)
  if (is.null(refit) || has_wrong_leverages(case, refit)) {
    return()
  }
  terms <- rownames(fit$coeftable)
  ours <- without(d, row.names(as_given(case$data, case$class))[gone])$coefficients
  ours <- ours[match(terms, ours$term), paste0(c("estimate", "std_error", "p_value"), "_without")]
  whole <- identical(names(refit$coefficients), names(fit$coefficients))
  where <- whole | (!is.na(ours[[1]]) & terms %in% rownames(refit$coeftable))
  judge_table(check, ours, as_expected(refit, terms), terms, 1e-5, where = where)
  check
}

judge_every_row <- function(d, case, fit) {
  terms <- rownames(fit$coeftable)
  refits <- lapply(obs(fit), function(row) {
    refit <- fixest_fit(case, row)
    whole <- !is.null(refit) && identical(names(refit$coefficients), names(fit$coefficients))
    if (whole && !has_wrong_leverages(case, refit)) {
      c(as_expected(refit, terms), list(n = refit$nobs))
    }
  })
  expected <- list(terms = terms, full = as_expected(fit, terms))
  judge_ranges("stability", stability(d, terms), refits, expected, 1e-5, TRUE)
  deleted <- measure(d, "coef_deleted")[, terms, drop = FALSE]
  for (k in which(vapply(refits, function(one) identical(one$n, fit$nobs - 1L), NA))) {
    theirs <- refits[[k]]$estimate
    known <- !is.na(deleted[k, ])
    expect_close("coef_deleted", deleted[k, ], theirs, 1e-5, expected$full$scale, known)
  }
  "every row refitted"
}

# Leverages add up to the rank. fixest's do not with weights and no effects, or some crossed ones.
has_wrong_leverages <- function(case, fit) {
  isTRUE(case$vcov %in% c("hc2", "hc3")) && abs((sum(hatvalues(fit)) + 0.5) %% 1 - 0.5) > 1e-6
}

# With instruments and no effects, fixest's fit with an offset is not that of the response less it.
mistakes_offset <- function(case, fit) {
  if (is.null(case$offset) || !isTRUE(fit$is_iv)) {
    return(FALSE)
  }
  less <- list(sprintf("I(%s - %s)", case$response, case$offset), NULL)
  right <- fit_to(replace(case, c("response", "offset"), less), case$data)
  !isTRUE(all.equal(fit$coefficients, right$coefficients, tolerance = 1e-6))
}

judge_mistaken_offset <- function(fit) {
  refusal <- tryCatch(diagnose(fit), hatstand_input_error = conditionMessage)
  named <- is.character(refusal) && grepl("Subtract the offset", refusal)
  if (named) "fixest's own fault" else fail("offset", "it is not refused for that")
}

# It may be refused, but not for a false cause, and nothing may crash.
unjudged_fit <- function(fit) {
  refused <- function(refusal) if (grepl("no longer", conditionMessage(refusal))) stop(refusal)
  if (!is.null(fit)) tryCatch(summary(diagnose(fit)), hatstand_error = refused)
  "beyond fixest"
}

features <- function(case, fit) {
  c(
    "judged", sub(" .*", "", attr(stats::vcov(fit), "vcov_type")), names(case$ssc),
    paste(length(case$effects), "absorbed"),
    sub("\\(.*", "()", grep("^(i|l|d|sunab)\\(", case$terms, value = TRUE)),
    if (isTRUE(fit$is_iv)) "instruments",
    if (length(fit$collin.var) > 0) "collinear", if (length(fit$fixef_removed) > 0) "singletons"
  )
}

judge_fit <- function(d, fit, differs) {
  terms <- rownames(fit$coeftable)
  expected <- as_expected(fit, terms)
  lines <- match(terms, d$coefficients$term)
  ours <- d$coefficients[lines, c("estimate", "std_error", "p_value")]
  judge_table("coefficients", ours, expected, terms, 1e-5)
  if (all(expected$tested) && length(differs) > 0) fail("warning", differs)
  if (nobs(d) != nobs(fit)) fail("rows", nobs(d), " for ", nobs(fit))
  ends <- as.matrix(stats::confint(fit))
  expect_close("confint", confint(d)[lines, ], ends, 1e-5, expected$scale, expected$tested)
  if (!isTRUE(fit$is_sunab)) {
    both <- outer(expected$tested, expected$tested, `&`)
    expect_close("vcov", vcov(d), c(vcov(fit)), 1e-5, outer(fit$se, fit$se), both)
  }
  unknown <- grep("NaN", summary(d)$sentences, value = TRUE)
  if (length(unknown) > 0) fail("summary", unknown[1])
}

# Wald's F from each first stage, under the errors of the fit.
judge_fixest_stages <- function(d, fit) {
  ours <- first_stage(d)
  flags <- fit$summary_flags
  for (name in names(fit$iv_first_stage)) {
    stage <- fit$iv_first_stage[[name]]
    whole <- stats::vcov(stage, flags$vcov, ssc = flags$ssc, vcov_fix = FALSE, attr = TRUE)
    b <- stage$coefficients[grepl(instrument_names, names(stage$coefficients))]
    covariance <- unclass(whole)[names(b), names(b), drop = FALSE]
    relative <- solve(stage$cov.iid[names(b), names(b)], covariance)
    if (min(Re(eigen(relative)$values)) < 1e-6 || attr(whole, "df.t") < length(b)) {
      return()
    }
    f <- sum(b * solve(covariance, b)) / length(b)
    expect_close("first_stage", ours$f[ours$term == paste0("fit_", name)], f, 1e-5, 0.01)
  }
  "first stage"
}

judge <- function(case) {
  fit <- fixest_fit(case)
  if (is.null(fit) || identical(attr(stats::vcov(fit), "min_cluster_size"), 1L)) {
    return(unjudged_fit(fit_to(case, case$data)))
  }
  if (mistakes_offset(case, fit)) {
    return(judge_mistaken_offset(fit))
  }
  d <- diagnose(fit)
  differs <- grep("^This fit has", d$warnings, value = TRUE)
  if (has_wrong_leverages(case, fit)) {
    return(if (length(differs) > 0) "fixest's own fault" else fail("warning", "there is none"))
  }
  judge_fit(d, fit, differs)
  row <- obs(fit)[c(which.max(cooks.distance(d)), 1)[1]]
  unit <- intersect(obs(fit), which(case$data[[case$unit]] == case$data[[case$unit]][row]))
  c(
    features(case, fit), judge_refit("without a row", d, case, fit, row),
    judge_refit("without a unit", d, case, fit, unit),
    if (isTRUE(fit$is_iv)) judge_fixest_stages(d, fit),
    if (fit$nobs <= 40) judge_every_row(d, case, fit)
  )
}

if (sys.nframe() == 0) main()

# Holds the answers against the reference. The first difference is signalled as a condition.

fail <- function(check, ...) stop(errorCondition(paste0(...), check = check, class = "wrong"))

# NA must meet NA. `scale` is the size below which a difference is only rounding.
expect_close <- function(check, ours, theirs, tolerance, scale = 0, where = TRUE, names = NULL) {
  if (length(ours) != length(theirs)) fail(check, length(ours), " values for ", length(theirs))
  ours <- as.numeric(ours)
  close <- ours == theirs | abs(ours - theirs) <= tolerance * (abs(theirs) + scale)
  wrong <- which(where & !(close %in% TRUE | (is.na(ours) & is.na(theirs))))
  if (length(wrong) > 0) {
    k <- wrong[1]
    fail(check, sprintf("%s is %.10g, not %.10g", c(names[k], k)[1], ours[k], theirs[k]))
  }
}

# P values are compared as normal deviates, so that tiny ones count too.
deviate <- function(p) -stats::qnorm(pmax(as.numeric(p), 1e-290) / 2)

judge_table <- function(check, ours, theirs, terms, tolerance, tests = TRUE, where = TRUE) {
  same <- function(what, ours, theirs, ...) {
    expect_close(paste(check, what), ours, theirs, tolerance, names = terms, ...)
  }
  same("estimate", ours[[1]], theirs$estimate, scale = theirs$scale, where = where)
  where <- where & tests & theirs$tested %in% c(TRUE, NA)
  same("std_error", ours[[2]], theirs$std_error, scale = theirs$scale / 100, where = where)
  same("p_value", deviate(ours[[3]]), deviate(theirs$p_value), scale = 1, where = where)
}

judge_measures <- function(found, expected, tolerance) {
  table <- found$measures
  fitted <- table$key[!table$status %in% c("missing", "zero_weight")]
  if (!setequal(fitted, expected$keys)) fail("rows", "other rows were fitted")
  table <- table[match(expected$keys, table$key), ]
  free <- 1 - expected$measures$hat
  # Without such a row the instruments identify nothing, and no measure may be a number.
  lost <- free > 1e-6 & !is.null(expected$stages) & is.na(expected$measures$rstudent)
  if (any(table$status[lost] != "unidentified")) fail("status", "a row is not called unidentified")
  table$status[lost] <- "ok"
  if (any(table$status[free > 1e-6] != "ok") || any(table$status[free < 1e-14] == "ok")) {
    fail("status", "the statuses are ", toString(unique(table$status)))
  }
  for (name in names(expected$measures)) {
    # Where a glm's one step leaves a negative variance, R gives NaN, and we give the limit at zero.
    ours <- replace(table[[name]], is.infinite(table[[name]]) & !is.null(expected$family), NaN)
    expect_close(
      sub("\\[.*", "", name), ours, c(expected$measures[[name]]), tolerance, 0.1,
      where = name == "hat" | free > 1e-6, names = paste(name, "of key", expected$keys)
    )
  }
}

judge_groups <- function(found, expected, tolerance) {
  for (group in names(Filter(Negate(is.null), expected$groups))) {
    line <- found$groups[found$groups$group == group, sprintf("coef_deleted[%s]", expected$terms)]
    theirs <- expected$groups[[group]]
    expect_close(
      "by_group", unlist(line), theirs$estimate, tolerance, theirs$scale,
      names = paste(expected$terms, "without", group)
    )
  }
}

# Where some refit is beyond the reference, or only the leading ones were made, a range that the
# one side knows must lie within the other's.
judge_range <- function(check, line, ours, values, whole, tolerance, scale) {
  ours <- as.numeric(ours)
  theirs <- if (all(is.na(values))) c(NA, NA) else range(values, na.rm = TRUE)
  if (!whole) theirs <- range(theirs, ours, na.rm = TRUE)
  if (!line$exhaustive) ours <- range(theirs, ours, na.rm = TRUE)
  expect_close(
    check, ours, theirs, tolerance, scale,
    where = whole || any(!is.na(values)), names = paste(c("least", "most"), "of", line$term)
  )
}

judge_p_range <- function(check, line, p, others, whole, tolerance) {
  ours <- deviate(c(line$p_max, line$p_min))
  if (!is.na(p)) judge_range(paste(check, "p"), line, ours, deviate(others), whole, tolerance, 1)
  crosses <- is.na(p + others) | (pmin(p, others) < 0.049 & pmax(p, others) > 0.051)
  if (line$exhaustive && line$changes == "none" && any(crosses)) {
    fail(paste(check, "all-clear"), "the test of ", line$term, " is changed or lost in a refit")
  }
}

judge_ranges <- function(check, table, refits, expected, tolerance, tests) {
  known <- Filter(Negate(is.null), refits)
  whole <- length(known) == length(refits)
  for (k in seq_len(if (length(known) > 0) NROW(table) else 0)) {
    line <- table[k, ]
    j <- match(line$term, expected$terms)
    full <- lapply(expected$full, `[`, j)
    part <- function(name) unlist(lapply(known, function(fit) fit[[name]][j]))
    ours <- c(line$estimate_min, line$estimate_max)
    judge_range(check, line, ours, part("estimate"), whole, tolerance, full$scale)
    tested <- part("tested") %in% c(TRUE, NA)
    if (tests && full$tested) {
      others <- part("p_value")[tested]
      judge_p_range(check, line, full$p_value, others, all(whole, tested), tolerance)
    }
  }
}

# `tests` is false where the errors follow another program's conventions than the reference's.
judge_answers <- function(found, expected, tolerance, tests = TRUE) {
  terms <- expected$terms
  if (!identical(found$coefficients$term, terms)) {
    fail("terms", toString(found$coefficients$term), " for ", toString(terms))
  }
  ours <- found$coefficients[c("estimate", "std_error", "p_value")]
  judge_table("coefficients", ours, expected$full, terms, tolerance, tests)
  if (!is.null(expected$sandwich)) {
    judge_table("sandwich", ours, expected$sandwich, terms, tolerance, tests)
  }
  judge_measures(found, expected, tolerance)
  if (!is.null(expected$without)) {
    ours <- found$without[c("estimate_without", "std_error_without", "p_value_without")]
    theirs <- expected$without
    # A coefficient that loses its meaning may be given as lm gives it, or not at all.
    settled <- !is.na(theirs$estimate) | is.na(theirs$as_lm)
    judge_table("without", ours, theirs, terms, tolerance, tests, settled)
    given <- !settled & !is.na(ours[[1]])
    expect_close("without", ours[[1]], theirs$as_lm, tolerance, theirs$scale, given, terms)
  }
  judge_groups(found, expected, tolerance)
  judge_ranges("stability", found[["stability"]], expected$rows, expected, tolerance, tests)
  judge_ranges("group ranges", found$group_stability, expected$groups, expected, tolerance, tests)
  judge_ranges("table", found[["table"]], expected$groups, expected, tolerance, tests)
  judge_ranges("combinations", found$combined, expected$groups, expected, tolerance, tests)
  unknown <- grep("NaN", found$summary, value = TRUE)
  if (length(unknown) > 0) fail("summary", unknown[1])
}

judge_generics <- function(d, expected, tolerance) {
  known <- expected$covariance
  full <- expected$full
  if (is.null(known)) {
    return()
  }
  tested <- full$tested %in% c(TRUE, NA)
  size <- full$std_error + full$scale / 100
  matrix <- replace(c(known$matrix), is.na(outer(size, size)), NA)
  expect_close("vcov", vcov(d), matrix, tolerance, outer(size, size), outer(tested, tested, `&`))
  reach <- stats::qt(0.95, known$df) * full$std_error
  ends <- c(full$estimate - reach, full$estimate + reach)
  expect_close("confint", confint(d, level = 0.9), ends, tolerance, reach + full$scale, tested)
  tests <- unname(lmtest::coeftest(d)[, 4][expected$terms])
  if (length(expected$terms) > 1) {
    expect_close("coeftest", deviate(tests), deviate(full$p_value), tolerance, 1, tested)
  }
  "vcov and confint"
}

# The table of the user's own fit. Some summaries also invert the covariance, and can fail to.
own_table <- function(fit, terms) {
  tested <- inherits(fit, c("plm", "ivreg"))
  table <- if (tested) unclass(lmtest::coeftest(fit)) else stats::coef(summary(fit))
  table <- unname(table[match(terms, rownames(table)), , drop = FALSE])
  list(estimate = table[, 1], std_error = table[, 2], p_value = table[, 4])
}

# How far the user's own fit is from the optimum, in standard errors and beyond rounding. Programs
# can stop short of it, or estimate an aliased column from rounding error.
distance_astray <- function(fit, expected) {
  if (is.null(fit)) {
    return(0)
  }
  own <- own_table(fit, expected$terms)$estimate
  right <- expected$full$estimate
  if (isFALSE(fit$converged) || any(is.na(own) != is.na(right))) {
    return(Inf)
  }
  max((abs(own - right) - 1e-7 * abs(right)) / expected$full$scale, na.rm = TRUE)
}

# estimatr has its own choice among aliased columns, and a diagnosis must be of that model.
reference_for <- function(case, fit) {
  case$theta <- fit[["theta"]]
  expected <- reference(case)
  left_out <- if (case$route == "lm_robust") names(which(is.na(stats::coef(fit))))
  if (length(left_out) == 0 || setequal(left_out, expected$terms[is.na(expected$full$estimate)])) {
    return(expected)
  }
  reference(c(case, list(left_out = left_out)))
}

# estimatr's CR1 counts every level of the effects, and its singletons.
has_own_convention <- function(case) {
  case$route == "lm_robust" && case$vcov == "CR1" && length(case$effects) > 0
}

# A fitted model keeps its own numbers, or else the result says that it has others.
judge_own_numbers <- function(found, fit, case, expected, tolerance) {
  own <- own_table(fit, expected$terms)
  warning <- grep("^This fit has", found$warnings, value = TRUE)
  figures <- function(table) replace(table[names(own)], "p_value", list(deviate(table$p_value)))
  agrees <- isTRUE(all.equal(figures(own), figures(expected$full), tolerance = 1e-6))
  if (length(warning) > 0 && agrees) fail("own warning", warning)
  own$scale <- expected$full$scale
  own$tested <- expected$full$tested & is.finite(own$std_error)
  tolerance <- max(tolerance, 1e-4)
  judge_table(
    "own", found$coefficients[c("estimate", "std_error", "p_value")], own, expected$terms,
    tolerance, brings_errors(case) && length(warning) == 0
  )
  length(warning) > 0
}

judge_disguise <- function(found, case, expected, tolerance) {
  home <- workspace(case, disguised(case))
  other <- if (case$route == "formula") {
    diagnosed(home)
  } else if (!is.null(home)) {
    # In other units, the user's own program may go astray, or keep other aliased columns.
    tryCatch(diagnosed(home), hatstand_input_error = function(refusal) {
      if (!grepl("cannot reproduce", conditionMessage(refusal))) stop(refusal)
    })
  }
  kept <- function(side) side$coefficients$term[!is.na(side$coefficients$estimate)]
  if (is.null(other) || (case$route == "lm_robust" && !identical(kept(other), kept(found)))) {
    return()
  }
  p <- function(side) side$coefficients$p_value[match(expected$terms, side$coefficients$term)]
  expect_close(
    "disguised p_value", deviate(p(other)), deviate(p(found)),
    tolerance, 1, expected$full$tested %in% c(TRUE, NA), expected$terms
  )
  rstudent <- function(side) side$measures$rstudent[match(expected$keys, side$measures$key)]
  expect_close("disguised rstudent", rstudent(other), rstudent(found), tolerance, 1)
}

judge_command_line <- function(case, expected, tolerance) {
  # The command line's negative binomial has a dispersion of 1, and R's family estimates it.
  if (identical(case$family, "negative_binomial")) {
    expected <- reference(replace(case, "route", "command line"))
  }
  withCallingHandlers(
    judge_answers(answers_on_command_line(case, expected), expected, tolerance),
    error = function(e) fail(paste(c("command line", e$check), collapse = " "), conditionMessage(e))
  )
}

# A model without a right answer may be refused, but must not crash.
unjudged <- function(home, why, may_refuse) {
  refused <- function(refusal) if (!may_refuse) stop(refusal)
  tryCatch(summary(eval(home$call, home)), hatstand_input_error = refused)
  why
}

# A glm stops once its deviance moves by epsilon, so its figures are good to about the root of that.
tolerance_of <- function(case) {
  if (is.null(case$family)) 1e-6 else max(1e-4, 100 * sqrt(c(case$epsilon, 0)))
}

# Returns what the case reached.
judge <- function(case) {
  home <- workspace(case)
  if (is.null(home)) {
    return("beyond its own program")
  }
  expected <- reference_for(case, home$fit)
  if (is.null(expected)) {
    return(unjudged(home, "beyond the reference", may_refuse = TRUE))
  }
  tolerance <- tolerance_of(case)
  distance <- distance_astray(home$fit, expected)
  if (distance > tolerance / 10) {
    # The manual takes a glm that is within a tenth of a standard error, over all its columns.
    return(unjudged(home, "beyond its own program", is.null(case$family) | distance > 0.01))
  }
  found <- answers_in_r(home, case, expected)
  warned <- !is.null(home$fit) && judge_own_numbers(found, home$fit, case, expected, tolerance)
  judge_answers(found, expected, tolerance, tests = !has_own_convention(case))
  generics <- if (!has_own_convention(case)) judge_generics(found$d, expected, tolerance)
  stages <- if (!is.null(expected$stages) && !has_own_convention(case)) {
    judge_first_stage(found$d, found[["group"]], expected$stages, tolerance)
  }
  judge_disguise(found, case, expected, tolerance)
  # In a file a logical is a factor, and a factor with one value is refused, as lm() refuses it.
  case$command_line <- case$command_line && !expected$constant
  if (case$command_line) judge_command_line(case, expected, tolerance)
  c(features(case, expected, found, warned), generics, stages)
}

features <- function(case, expected, found, warned) {
  reached <- c(
    `command line` = case$command_line, `left-out column` = anyNA(expected$full$estimate),
    `leverage one` = "leverage_one" %in% found$measures$status, `other errors` = warned,
    `zero weight` = "zero_weight" %in% found$measures$status, weights = !is.null(case$weights),
    missing = "missing" %in% found$measures$status, offset = any(grepl("offset", case$terms)),
    unidentified = "unidentified" %in% found$measures$status,
    `two-way clusters` = length(case$cluster) == 2, `every row refitted` = !is.null(expected$rows)
  )
  c(
    paste(if (is.null(case$endogenous)) "route" else "instruments by", case$route),
    case$family, case$vcov, paste(length(case$effects), "absorbed"),
    names(which(reached))
  )
}

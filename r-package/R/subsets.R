#' The fit with and without some rows
#'
#' Refits, and sets both fits side by side. Only a `glm` with a family or link of your own gets a
#' one-step approximation instead, without p values.
#'
#' @param d A result of [diagnose()].
#' @param rows Row names, numbers or a logical mask. An index or a mask that has row names, as
#'   `which.max(cooks.distance(d))` has, goes by them. Other numbers are row names, or positions
#'   where the row names are not numbers. A mask without names may cover the data, the complete
#'   rows or the fitted ones.
#' @param group The names of clusters to leave out, or failing those of a panel's units.
#' @param by Another grouping in which to find `group`, given as in [by_group()].
#' @return A list that prints as a table. `coefficients` has both fits' estimates, standard errors
#'   and p values, and says which changed sign or significance or were lost; `fits` has n, the
#'   rank, s and R squared, and with instruments `f_first_stage` and `p_anderson_rubin`; `test` is
#'   the joint outlier test of the rows. [tidy()][tidiers] and `glance()` describe the refit.
#' @examples
#' without(diagnose(y ~ x, influence4), 21)
#' without(diagnose(weight ~ Time, ChickWeight, cluster = ~Chick), group = "35")
#' @export
without <- function(d, rows, group = NULL, by = NULL) {
  if (length(group) == 0 && (missing(rows) || !is.null(by))) {
    abort("Say what to leave out: rows, or with group the name of a group.")
  }
  reply <- ask(
    model_of(d), "without",
    without = if (!missing(rows)) row_positions(d, rows), without_group = as_labels(group),
    groups = if (!is.null(by)) as_groups(d, by), by = grouping_name(by, substitute(by)),
    describe_refit = TRUE
  )
  refit <- reply[startsWith(names(reply), "refit_")]
  names(refit) <- substring(names(refit), 7)
  refit$absorb <- d$model$settings[["absorb"]]
  displayed(
    reply,
    rows = reply$without_rows$row, coefficients = list2DF(reply$without),
    fits = list2DF(reply$without_fits), test = list2DF(reply$without_test),
    last = list(refit = refit)
  )
}

#' Delete each group of rows in turn
#'
#' @param d A result of [diagnose()].
#' @param group Each row's group, matched to the rows as a mask is in [without()]; or the name of
#'   a variable in the model, its effects or its clusters.
#' @return A data frame with a line for each group: its `status`, `size`, `leverage`,
#'   `cooks_distance`, `cdr`, `sigma_deleted`, and for each coefficient `coef_deleted`, `dfbeta`,
#'   `dfbetas` and `partial_leverage`. A group's own dummy or effect goes with it.
#'   The attribute `"jackknife"` holds the cluster jackknife standard errors.
#' @examples
#' groups <- by_group(diagnose(weight ~ Time, ChickWeight), ChickWeight$Diet)
#' groups[c("group", "size", "cooks_distance", "coef_deleted[Time]")]
#' attr(groups, "jackknife")
#' @export
by_group <- function(d, group) {
  reply <- ask(model_of(d), "by_group", groups = as_groups(d, group))
  structure(list2DF(reply$groups), jackknife = list2DF(reply$jackknife))
}

#' Outliers that hide each other
#'
#' Starts from a least trimmed squares fit, then tests each row against the fit to the clean rows,
#' with a Bonferroni adjustment. The search is seeded and leaves R's random numbers alone.
#' A warning is given if the rows are only the tail of a skewed distribution.
#'
#' @param d A result of [diagnose()] for a linear model.
#' @return Row numbers, as [without()] takes them. The attribute `"evidence"` gives each row's
#'   `residual` from the clean fit, its `statistic` and `p_bonferroni`, and whether it is `masked`
#'   from the single-row test.
#' @examples
#' masked_outliers(diagnose(stack.loss ~ ., stackloss))
#' @export
masked_outliers <- function(d) {
  evidence <- list2DF(ask(model_of(d), "masked_outliers")$masked)
  rows <- evidence$row
  if (is.character(rows)) rows <- stats::setNames(match(rows, d$model$labels), rows)
  new_result(structure(rows, evidence = evidence), c("hatstand_rows", "integer"))
}

#' @export
print.hatstand_rows <- function(x, ...) {
  if (length(x) == 0) {
    cat("No outliers are listed.\n")
  } else {
    print(c(x), ...)
    print(attr(x, "evidence"), row.names = FALSE)
  }
  invisible(x)
}

#' How few rows overturn a coefficient
#'
#' Searches greedily for a small set of rows whose removal flips a coefficient's sign, and for one
#' that changes whether it is significant, and confirms each by an exact refit. A set's size is an
#' upper bound on the smallest, and finding no set proves nothing.
#'
#' @param d A result of [diagnose()].
#' @param term The coefficient's name, or a linear combination as in [stability()].
#' @param limit The most rows to remove. By default a tenth of them, or at least 10.
#' @param prove Also prove how many rows it takes at least to flip the sign. For linear models.
#' @return A list that prints as sentences, and that `plot()` draws. `sign` and `significance` hold
#'   the rows of each set, and `table` their size and share, the coefficient in both fits, and the
#'   proven lower bound `at_least` with its `method`.
#' @examples
#' fragility(diagnose(mpg ~ wt + qsec + am, mtcars), "am", prove = TRUE)
#' @export
fragility <- function(d, term, limit = NULL, prove = FALSE) {
  reply <- ask(
    model_of(d), c("fragility", "plot"),
    fragility = term, limit = limit, prove = prove, which = "fragility", term = term
  )
  found <- reply$fragility_rows
  rows <- split(found$row, factor(found$goal, reply$fragility$goal))
  result <- displayed(
    reply,
    sign = rows[["sign"]], significance = rows$significance, table = list2DF(reply$fragility)
  )
  structure(result, chart = charts_in(reply)[[1]], class = c("hatstand_fragility", class(result)))
}

#' @export
plot.hatstand_fragility <- function(x, ...) {
  doubt_saved_answer(x)
  draw_chart(attr(x, "chart"), ...)
  invisible(x)
}

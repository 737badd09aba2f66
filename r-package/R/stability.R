#' Does the conclusion hold without one row, or one group?
#'
#' Gives the range of each estimate and its p value over all single deletions, and the deletion that
#' matters most: the one that moves t furthest, among those that change the conclusion if any do.
#'
#' @param d A result of [diagnose()].
#' @param term The terms of interest: names of coefficients, or of a factor for all its levels, or
#'   linear combinations such as `"a + b"` and `"a = 1"`, whose estimate is the left side less the
#'   right. By default they are all but the intercept and the levels of factors with more than ten.
#' @param by Each row's group, as in [by_group()], to delete groups in place of rows.
#' @param alpha The level of the tests. By default, the one given to [diagnose()].
#' @param joint Terms of the formula, coefficients or combinations to test together, in one line. It
#'   has no estimate, and adds the columns `statistic`, `statistic_without` and `df`.
#' @return A data frame with a line for each term. Its column `changes` is `"sign"` if some deletion
#'   leaves the term significant with the other sign, `"significance"` if one takes p across `alpha`
#'   and moves t by 0.5 or more, `"borderline"` if one does so by a smaller move, `"untested"` if
#'   the full fit or some deletion leaves the term without an estimate or a p value, and otherwise
#'   `"none"`. `exhaustive` is false if only the leading candidates were refitted. A generalized
#'   linear model also has `separation`, which is true if some deletion leaves no finite estimate.
#' @examples
#' stability(diagnose(mpg ~ wt + qsec + am, mtcars))
#' stability(diagnose(mpg ~ wt + qsec + am, mtcars), "wt + am")
#' stability(diagnose(len ~ supp * factor(dose), ToothGrowth), joint = "supp:factor(dose)")
#' stability(diagnose(weight ~ Time, ChickWeight), by = ChickWeight$Chick)
#' @export
stability <- function(d, term = NULL, by = NULL, alpha = NULL, joint = NULL) {
  groups <- if (!is.null(by)) as_groups(d, by)
  if (!is.null(joint) && !(is.character(joint) && length(joint) > 0)) {
    abort("joint must name what to test together, as in joint = c(\"a\", \"b\").")
  }
  reply <- ask(model_of(d), "stability", term = term, joint = joint, alpha = alpha, groups = groups)
  list2DF(reply$stability)
}

#' Do the instruments stay strong without one row, or one group?
#'
#' Gives the F statistic of the excluded instruments in each first stage, under the errors that were
#' chosen in [diagnose()], and its range over all single deletions.
#'
#' @param d A result of [diagnose()] for a model with instruments.
#' @inheritParams stability
#' @return A data frame with a line for each endogenous `term`. It has `f`, the effective F of
#'   Montiel Olea and Pflueger as `f_effective`, the range `f_min` and `f_max`, and the `row` or
#'   `group` without which F is least. With several endogenous regressors, `f_conditional` is that
#'   of Sanderson and Windmeijer. `exhaustive` is false if only the leading candidates were tried.
#' @examples
#' d <- diagnose(mpg ~ qsec | wt ~ disp + drat, mtcars, vcov = "HC1")
#' first_stage(d)
#' first_stage(d, by = mtcars$carb)
#' @export
first_stage <- function(d, by = NULL) {
  groups <- if (!is.null(by)) as_groups(d, by)
  list2DF(ask(model_of(d), "first_stage", groups = groups)$first_stage)
}

#' Is it a bad row, or a bad model?
#'
#' Checks for non-constant variance, curvature, lack of fit, skewed, heavy-tailed or serially
#' correlated residuals, collinearity, a response that is binary, a count or piled on one value, and
#' overdispersion.
#'
#' @param d A result of [diagnose()].
#' @return A data frame with a line for each `check` that applies to the model, with its `statistic`
#'   and `p_value`. `found` is true if the fault is significant, large enough to matter, and not the
#'   work of a few rows. `advice` says what to do.
#' @examples
#' subset(checks(diagnose(Volume ~ Girth + Height, trees)), found)
#' @export
checks <- function(d) {
  list2DF(ask(model_of(d), "checks")$checks)
}

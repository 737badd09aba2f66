# Results that are saved, also by an earlier version.

format_version <- 9L

# R saves a function of ours with the name of our namespace, and loads that on opening it. So a
# result finds its methods in any process. The namespace itself would not survive dput().
new_result <- function(value, class) structure(value, class = class, loads = loads_hatstand)

loads_hatstand <- function() NULL

model_of <- function(d) {
  if (!inherits(d, "hatstand")) {
    abort("Expected the result of diagnose(), not class '", class(d)[1], "'.")
  }
  if (d$format_version > format_version) {
    abort("This result was saved by a later version of hatstand. Upgrade the package to use it.")
  }
  model <- d$model
  # Up to format 5, Pearson's definition left glm.nb's measures unscaled. The rest must match.
  if (d$format_version < 6 && identical(model$settings[["definition"]], "pearson")) {
    model$settings$studentized <- NULL
  }
  # Without bit64's methods, such ids would be read as their raw bits.
  if (any(vapply(model$frame, is_integer64, NA))) require_bit64()
  model
}

# An old result cannot be changed in its owner's hands, so the last few new ones are kept here.
recomputed <- list2env(list(pairs = list(), told = character()), parent = emptyenv())

# A result's parts, as a plain list. In format 2, absorbed effects could leave every residual at
# zero, and that cannot always be told from the result.
parts_of <- function(d) {
  saved <- `attr<-`(unclass(d), "loads", NULL)
  if (!isTRUE(saved$format_version == 2) || is.null(saved$model$settings[["absorb"]])) {
    return(saved)
  }
  pair <- Find(function(pair) identical(pair$saved, saved), recomputed$pairs)
  if (is.null(pair)) {
    tell_of_recomputing(saved$model)
    fresh <- unclass(run_model(saved$model, names(saved$measures)))
    pair <- list(saved = saved, fresh = replace(saved, names(fresh), fresh))
    recomputed$pairs <- utils::head(c(list(pair), recomputed$pairs), 4)
  }
  pair$fresh
}

is_untold <- function(key) {
  untold <- !key %in% recomputed$told
  recomputed$told <- union(recomputed$told, key)
  untold
}

tell_of_recomputing <- function(model) {
  if (is_untold(paste(model$digest, model$settings$title))) {
    message(
      "This result for ", model$settings$title, " was saved by an earlier version, which with ",
      "absorbed effects could set every residual to zero. It is computed again from its own ",
      "data. Check any figures that you took from it before."
    )
  }
}

#' @export
`$.hatstand` <- function(x, name) parts_of(x)[[name, exact = FALSE]]

#' @export
`[[.hatstand` <- function(x, ...) parts_of(x)[[...]]

#' @export
`[.hatstand` <- function(x, ...) parts_of(x)[...]

#' @export
as.list.hatstand <- function(x, ...) parts_of(x)

#' @export
c.hatstand <- function(...) {
  do.call(c, lapply(list(...), function(x) if (inherits(x, "hatstand")) parts_of(x) else x))
}

#' @method unlist hatstand
#' @export
unlist.hatstand <- function(x, ...) unlist(parts_of(x), ...) # nolint: object_name_linter.

#' @export
with.hatstand <- function(data, expr, ...) eval(substitute(expr), parts_of(data), parent.frame())

#' @importFrom utils str
#' @method str hatstand
#' @export
str.hatstand <- function(object, ...) {
  object <- structure(parts_of(object), class = class(object))
  NextMethod()
}

# A saved summary, or an answer such as that of without(), holds neither its data nor its effects.
# It is doubted each time that it is shown, and the first time that a part is taken from it.
doubt_saved_answer <- function(answer, once = FALSE) {
  answer <- unclass(answer)
  if (isTRUE(answer$format_version == 2) && (is_untold(answer$text) || !once)) {
    message(
      "This was saved by an earlier version. If its model has absorbed effects, its errors, tests ",
      "and proofs may be wrong: ask for it again from the result of diagnose()."
    )
  }
}

#' @export
`$.hatstand_text` <- function(x, name) {
  doubt_saved_answer(x, once = TRUE)
  NextMethod()
}

#' @export
`[[.hatstand_text` <- function(x, ...) {
  doubt_saved_answer(x, once = TRUE)
  NextMethod()
}

#' @export
`[.hatstand_text` <- `[[.hatstand_text`

# Families: how R describes them, and how they go to Java.

# Returns NULL for a family or a link of the user's own. Names can be reused, so values decide.
family_settings <- function(family) {
  variances <- list(
    gaussian = function(mu) 1 + 0 * mu, quasibinomial = function(mu) mu * (1 - mu),
    quasipoisson = function(mu) mu, gamma = function(mu) mu^2,
    inverse_gaussian = function(mu) mu^3
  )
  theta <- if (startsWith(family$family, "Negative Binomial")) {
    get0(".Theta", environment(family$variance))
  }
  if (!is.null(theta)) variances <- list(negative_binomial = function(mu) mu + mu^2 / theta)
  same <- function(ours, theirs) isTRUE(all.equal(ours(c(0.2, 0.7)), theirs(c(0.2, 0.7))))
  name <- names(Filter(function(variance) same(variance, family$variance), variances))
  link <- tryCatch(stats::make.link(family$link), error = function(unknown) NULL)
  if (length(name) == 0 || is.null(link) || !same(link$linkinv, family$linkinv)) {
    return(NULL)
  }
  if (family$family %in% c("binomial", "poisson")) name <- sub("quasi", "", name)
  list(family = name, link = family$link, theta = theta)
}

# Reads the arguments of diagnose() that describe a generalized linear model.
given_family <- function(family, link, theta, definition) {
  if (!is.null(family) && is.null(definition)) definition <- usual_definition()
  if (is.null(family) || is.character(family)) {
    return(list(family = family, link = link, theta = theta, definition = definition))
  }
  if (!is.function(family) && !is.null(c(link, theta))) {
    abort("This family has a link already. Give another as in binomial(\"probit\").")
  }
  if (is.function(family)) family <- do.call(family, c(list(), theta = theta, link = link))
  settings <- if (inherits(family, "family")) family_settings(family)
  if (is.null(settings)) {
    abort(
      "This family or link is not one of R's own, so it cannot be fitted here. ",
      "Fit it with glm(), and diagnose that for one-step measures."
    )
  }
  # As glm() does, this estimates the dispersion of negative.binomial().
  c(settings, definition = definition, fixed_dispersion = has_unit_dispersion(family))
}

usual_definition <- function() if (getRversion() >= "4.6.0") "pearson" else "deviance"

has_unit_dispersion <- function(family) family$family %in% c("binomial", "poisson")

# The model of a formula with a family. Java judges a response's categories.
family_model <- function(frame, x, settings, source) {
  y <- frame[[1]]
  if (is.character(y)) y <- factor(y)
  settings$response_level <- levels(y)
  if (is.factor(y)) y <- as.integer(y) - 1
  if (NCOL(y) > 2) abort("With a family the response is one column, or cbind(successes, failures).")
  model <- new_model(frame, x, if (is.matrix(y)) y[, 1] else y, settings, source)
  if (NCOL(y) == 2) model$arrays$failures <- as.double(y[, 2])
  model$glm <- list()
  model
}

# A generalized linear model's linear predictors and residuals, for every input row.
glm_columns <- function(model) {
  predictor <- model$glm$linear_predictors
  if (is.null(predictor)) {
    return(ask(model, "residuals")$residuals)
  }
  own <- list(linear_predictor = predictor, working = model$arrays$y - predictor)
  lapply(c(own, model$arrays[c("deviance", "pearson")]), restore_omitted, model = model)
}

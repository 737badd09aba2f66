# Prints each function with its arguments, or each kind of result with its columns.
library(hatstand, warn.conflicts = FALSE)

functions <- function() {
  space <- asNamespace("hatstand")
  methods <- getNamespaceInfo(space, "S3methods")[, 3]
  for (name in sort(c(getNamespaceExports(space), unlist(methods)), method = "radix")) {
    arguments <- names(formals(get(name, space)))
    # What follows the dots can be given by name alone.
    by_name <- cumsum(arguments == "...") > 0
    cat(name, paste0(arguments, ifelse(by_name, "=", ""))[arguments != "..."], "\n")
  }
}

show_parts <- function(name, value) {
  parts <- if (is.matrix(value)) colnames(value) else names(value)
  cat(name, if (is.data.frame(value) || is.matrix(value)) parts else paste0(parts, "="), "\n")
  if (is.list(value) && !is.data.frame(value)) {
    for (part in parts[vapply(value, is.data.frame, NA)]) {
      show_parts(paste0(name, "$", part), value[[part]])
    }
  }
}

results <- function(name, d) {
  groups <- by_group(d, mtcars$gear)
  found <- list(
    as.data.frame = as.data.frame(d, measures = "all"), augment = augment(d),
    tidy = tidy(d, conf.int = TRUE), glance = glance(d), verdict = verdict(d), flags = flags(d),
    summary = summary(d), stability = stability(d), stability_by = stability(d, by = mtcars$gear),
    checks = checks(d), without = without(d, 1), by_group = groups,
    jackknife = attr(groups, "jackknife"), fragility = fragility(d, "wt", limit = 2),
    outlier_test = outlier_test(d)
  )
  for (query in names(found)) show_parts(paste0(name, ":", query), found[[query]])
}

if (commandArgs(TRUE) == "functions") {
  functions()
} else {
  suppressWarnings(suppressMessages({
    results("linear", diagnose(mpg ~ wt, mtcars))
    results("absorbed", diagnose(mpg ~ wt | cyl, mtcars, cluster = ~carb))
    results("poisson", diagnose(carb ~ wt, mtcars, family = poisson))
  }))
}

# Names that other packages have too. R gives a name to the package that was attached last, so one
# of the two would break. For such names a third function stands in front, and hands each call on.

# Every attached package is looked at when we are attached. These are also watched for afterwards.
namesakes <- c(
  "data.table", "dlookr", "glmmTMB", "keras", "keras3", "report", "tensorflow", "tfruns"
)

front <- "hatstand:shared"

watched_events <- function() {
  c(vapply(namesakes, packageEvent, "", "attach"), packageEvent("data.table", "onLoad"))
}

.onLoad <- function(libname, pkgname) { # nolint: object_name_linter.
  for (event in watched_events()) setHook(event, share_names)
}

.onAttach <- function(libname, pkgname) share_names() # nolint: object_name_linter.

# Detaching it here would move the package from the place that R is about to detach.
.onDetach <- function(libpath) { # nolint: object_name_linter.
  if (front %in% search()) rm(list = ls(front), pos = front)
}

.onUnload <- function(libpath) { # nolint: object_name_linter.
  for (event in watched_events()) {
    setHook(event, Filter(Negate(function(f) identical(f, share_names)), getHook(event)), "replace")
  }
}

# A user with a policy on conflicts, or with the conflicted package, settles them already.
share_names <- function(...) {
  settled <- !is.null(getOption("conflicts.policy")) || "package:conflicted" %in% search()
  if (settled || !"package:hatstand" %in% search()) {
    return(invisible())
  }
  shared <- Filter(function(name) !is.null(their_function(name)), ls("package:hatstand"))
  if (front %in% search()) detach(front, character.only = TRUE)
  if (length(shared) > 0) {
    attach(sapply(shared, in_front, simplify = FALSE), name = front, warn.conflicts = FALSE)
  }
}

our_function <- function(name) get0(name, topenv(), "function", inherits = FALSE)

# The function that a name would mean without us. Our generics pass objects on to stats themselves.
their_function <- function(name) {
  packages <- grep("^package:", search(), value = TRUE)
  places <- lapply(setdiff(packages, c("package:hatstand", "package:stats")), as.environment)
  # melt() falls back on its own measure(), so that works without being attached or exported.
  if (name == "measure" && isNamespaceLoaded("data.table")) {
    places <- c(places, asNamespace("data.table"))
  }
  ours <- our_function(name)
  found <- lapply(places, function(place) get0(name, place, "function", inherits = FALSE))
  if (!is.null(ours) && length(formals(ours)) > 0) {
    Find(function(f) !is.null(f) && !identical(f, ours), found)
  }
}

# Dispatch hands on the call itself, so each argument is evaluated once, and where it was typed.
in_front <- function(name) {
  theirs <- formals(args(their_function(name)))
  after_dots <- theirs[cumsum(names(theirs) == "...") > 0]
  # melt() looks among these for `cols`, and then supplies it.
  named <- after_dots[!names(after_dots) %in% c("...", names(formals(our_function(name))))]
  body <- bquote(UseMethod("shared_name", chosen(.(name), names(match.call()), environment())))
  as.function(c(formals(function(...) NULL), named, body), topenv())
}

shared_name <- function(...) UseMethod("shared_name")

# Returns an object on which shared_name() dispatches to the function that a call is meant for.
chosen <- function(name, given, frame) {
  ours <- our_function(name)
  theirs <- their_function(name)
  only_theirs <- setdiff(names(formals(get(name, front))), "...")
  is_ours <- is.null(theirs) || (!any(given %in% only_theirs) && takes_first(name, frame))
  .S3method("shared_name", "chosen", if (is_ours) ours else theirs)
  structure(list(), class = "chosen")
}

# Whether the first argument is one for our function: a model for diagnose(), otherwise a result.
takes_first <- function(name, frame) {
  first <- if (name == "diagnose") {
    function(x, ...) if (!missing(x)) x
  } else {
    function(d, ...) if (!missing(d)) d
  }
  classes <- class(eval(as.call(list(first, quote(...))), frame))
  if (name != "diagnose") {
    return("hatstand" %in% classes)
  }
  any(paste0("diagnose.", classes) %in% ls(topenv()))
}

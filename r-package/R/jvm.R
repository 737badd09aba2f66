jvm <- new.env(parent = emptyenv())

abort <- function(..., class = "hatstand_input_error") {
  stop(errorCondition(paste0(...), class = c(class, "hatstand_error"), call = NULL))
}

# Also loads the package, whose methods a fit that was opened from a file does not bring.
require_version <- function(package, version, what) {
  found <- if (requireNamespace(package, quietly = TRUE)) getNamespaceVersion(package)
  if (is.null(found) || package_version(found) < version) {
    abort(
      what, " needs ", package, " ", version, " or later, and ",
      if (is.null(found)) "it is not installed" else paste("this is", found),
      ". Run install.packages(\"", package, "\")."
    )
  }
}

# Starts Java on first use, or joins the JVM that another package started.
ensure_jvm <- function() {
  if (identical(jvm$pid, Sys.getpid())) {
    return(invisible())
  }
  if (!is.null(jvm$pid) || inherited_jvm()) {
    abort(
      "Java cannot run in a forked copy of an R session that has already started it, as under ",
      "mclapply(). Use parallel::makeCluster() with parLapply(), or plain lapply(): ",
      "hatstand uses all cores by itself.",
      class = "hatstand_java_error"
    )
  }
  # Java would end the whole R session.
  if (!jvm_started()) require_working_folder("Java cannot start")
  version <- tryCatch(start_jvm(), error = function(e) {
    abort(
      "Java could not be started: ", conditionMessage(e),
      "\nInstall Java 17 or later, then run R CMD javareconf.",
      class = "hatstand_java_error"
    )
  })
  if (as.numeric(version) < 17) {
    abort(
      "hatstand needs Java 17 or later, and R is using Java ", version,
      ". Install a newer one, then run R CMD javareconf.",
      class = "hatstand_java_error"
    )
  }
  jvm$garbles_emoji <- utils::packageVersion("rJava") < "1.0.2"
  jvm$pid <- Sys.getpid()
}

require_working_folder <- function(what) {
  if (is.null(getwd())) {
    abort(
      what, ", because the working folder has been deleted. Use setwd() to go to one that exists.",
      class = "hatstand_io_error"
    )
  }
}

start_jvm <- function() {
  loadNamespace("rJava")
  archive <- if (!jvm_started()) class_archive()
  if (!jvm_started()) {
    old <- options(java.parameters = c(
      archive$options, getOption("java.parameters"), "-XX:+IgnoreUnrecognizedVMOptions",
      sprintf("-XX:ActiveProcessorCount=%d", core_limit()),
      # This lets the core add the Vector API by itself, where the runtime has it.
      if (!isFALSE(getOption("hatstand.vector"))) {
        "--add-exports=java.base/jdk.internal.module=ALL-UNNAMED"
      }
    ))
    on.exit(options(old))
    # Without a locale, Java 17 can load no class while the working folder's name has an accent.
    if (has_no_locale()) with_utf8_locale(rJava::.jinit())
  }
  rJava::.jpackage("hatstand", lib.loc = dirname(system.file(package = "hatstand")))
  version <- rJava::.jcall("java/lang/System", "S", "getProperty", "java.specification.version")
  if (as.numeric(version) >= 17) {
    rJava::.jcall("org/hatstand/internal/flat/Rehearsal", "V", "begin")
    if (!is.null(archive)) {
      rJava::.jcall(
        "org/hatstand/internal/flat/ClassArchive", "V", "renew", archive$file, archive$whole
      )
    }
  }
  version
}

# Where Java keeps its classes for a quicker start, and the options that offer them to it. They
# serve only a jar that is first on Java's own class path, where rJava would put only its own.
class_archive <- function() {
  path <- c(
    system.file("java", "hatstand.jar", package = "hatstand"),
    system.file("java", "boot", package = "rJava")
  )
  name <- sprintf("%.0f.jsa", as.numeric(file.mtime(path[1])))
  folder <- normalizePath(tools::R_user_dir("hatstand", "cache"), "/", mustWork = FALSE)
  file <- file.path(folder, "classes", name)
  # Java may not be able to spell other names, and takes one with a separator for two.
  odd <- grepl(paste0("[^ -~]|", .Platform$path.sep), c(path, file), useBytes = TRUE)
  # R CMD check allows no files in the user's folders.
  if (any(odd) || !all(nzchar(path)) || nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_"))) {
    return(NULL)
  }
  # Java ignores an archive that is stale, but crashes on one that is damaged.
  whole <- tryCatch(
    suppressWarnings(identical(readLines(paste0(file, ".md5")), unname(tools::md5sum(file)))),
    error = function(unreadable) FALSE
  )
  list(file = file, whole = whole, options = c(
    paste0("-Djava.class.path=", paste(path, collapse = .Platform$path.sep)),
    if (whole) c(paste0("-XX:SharedArchiveFile=", file), "-Xlog:all=off")
  ))
}

# CRAN allows two threads under R CMD check.
core_limit <- function() {
  if (!tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")) 2L
}

jvm_started <- function() {
  isNamespaceLoaded("rJava") && isTRUE(get0(".jniInitialized", asNamespace("rJava")))
}

# A fork keeps the JVM's memory but not its threads, and would hang at the first collection.
inherited_jvm <- function() {
  if (!jvm_started() || .Platform$OS.type != "unix") {
    return(FALSE)
  }
  threads <- list.files("/proc/self/task", full.names = TRUE)
  if (length(threads) == 0) {
    return(isNamespaceLoaded("parallel") && asNamespace("parallel")$isChild())
  }
  name_of <- function(thread) {
    tryCatch(readLines(file.path(thread, "comm")), condition = function(gone) "")
  }
  !"VM Thread" %in% vapply(threads, name_of, "")
}

#' The measures on offer, and how Java is running
#'
#' Java starts on first use. Two options affect speed, and neither affects accuracy:
#' * `options(hatstand.vector = FALSE)`, set before Java starts, turns off the Vector API kernel. It
#'   is also off if another package has started Java.
#' * `options(hatstand.threads = 4)` sets the number of threads. The default is all cores.
#'
#' @return A list with the `java` version, the `kernel` (`"vector"` or `"plain"`), the number of
#'   `threads`, the heap size `heap_mb`, and a data frame of the `measures`.
#' @examples
#' info <- hatstand_info()
#' info$kernel
#' info$measures[c("measure", "question", "recommended")]
#' @export
hatstand_info <- function() {
  reply <- exchange(list(query = "about"))
  c(reply$runtime, list(measures = list2DF(reply$catalogue)))
}

# Draws models on real panels, and holds the R package and the command line against lm, glm and
# sandwich. From the project's root:
#   Rscript tests/generated/models.R --models N --seed S
# Model k has the seed S + k - 1, so --models 1 --seed X replays one. The status is 1 if any fails.

# The models are small and many, so Java's and R's slower compilers would cost more than they save.
options(java.parameters = "-XX:TieredStopAtLevel=1")
Sys.setenv(HATSTAND_JAVA_OPTIONS = "-XX:TieredStopAtLevel=1")
invisible(compiler::enableJIT(0))

suppressPackageStartupMessages({
  library(hatstand)
  library(plm)
})
for (part in c("panels", "draw", "reference", "answers", "judge", "instruments")) {
  source(sprintf("tests/generated/%s.R", part))
}

read_options <- function(arguments) {
  options <- c(`--models` = 60L, `--seed` = 1L)
  flags <- arguments[seq_along(arguments) %% 2 == 1]
  values <- strtoi(arguments[seq_along(arguments) %% 2 == 0], 10L)
  if (length(flags) != length(values) || anyNA(values) || !all(flags %in% names(options))) {
    message("Usage: Rscript tests/generated/models.R [--models N] [--seed S]")
    quit(status = 2)
  }
  replace(options, flags, values)
}

# Returns what the case reached, or the condition that it failed with.
outcome <- function(case) {
  tryCatch(suppressMessages(suppressWarnings(judge(case))), error = function(e) {
    if (is.null(e$check)) e$check <- if (inherits(e, "hatstand_error")) "refused" else "error"
    e
  })
}

simpler_cases <- function(case) {
  classical <- list("classical", NULL)
  less <- function(name) {
    lapply(seq_along(case[[name]]), function(k) {
      replace(case, name, list(if (length(case[[name]]) > 1) case[[name]][-k]))
    })
  }
  c(
    if (length(case$terms) > 1) less("terms"), less("effects"), less("weights"), less("subset"),
    if (length(case$cluster) > 1) less("cluster"),
    if (length(case$instruments) > 1) less("instruments"),
    if (case$vcov != "classical") list(replace(case, c("vcov", "cluster"), classical)),
    if (case$class != "data.frame") list(replace(case, "class", "data.frame"))
  )
}

# Takes parts away for as long as the same check fails.
shrink <- function(case, failure) {
  for (simpler in simpler_cases(case)) {
    found <- outcome(simpler)
    if (inherits(found, "error") && found$check == failure$check) {
      return(shrink(simpler, found))
    }
  }
  list(case = case, failure = failure)
}

show_failure <- function(seed, case, failure) {
  cat(sprintf(
    "Seed %d, %s: %s\n  %s\n  on %d rows of %s as a %s, with groups by %s\n",
    seed, failure$check, conditionMessage(failure), deparse1(diagnose_call(case)),
    nrow(case$data), case$panel, case$class, case$group
  ))
}

run <- function(seeds) {
  panels <- real_panels()
  shrunken <- 0
  reached <- lapply(seeds, function(seed) {
    case <- draw_case(seed, panels)
    found <- outcome(case)
    if (!inherits(found, "error")) {
      return(found)
    }
    # Shrinking takes many fits, so a fault that is everywhere gets it only a few times.
    shrunken <<- shrunken + 1
    do.call(show_failure, c(seed, if (shrunken <= 3) shrink(case, found) else list(case, found)))
    "FAILED"
  })
  counts <- table(unlist(reached))
  failed <- sum(unlist(reached) == "FAILED")
  cat(sprintf(
    "%d models from seed %d in %.0f s, %d failed. Reached: %s.\n", length(seeds), seeds[1],
    proc.time()[["elapsed"]], failed, paste(names(counts), counts, sep = ": ", collapse = ", ")
  ))
  failed
}

main <- function() {
  given <- read_options(commandArgs(TRUE))
  quit(status = as.integer(run(given[["--seed"]] + seq_len(given[["--models"]]) - 1L) > 0))
}

if (sys.nframe() == 0) main()

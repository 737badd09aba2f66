# Runs the installed package's tests, or the files that match an argument, and ends with a line that
# names the versions. An old testthat's own reporters overflow the stack on showing a failure.

tests <- testthat::test_dir(
  "r-package/tests/testthat", c(commandArgs(TRUE), ".")[1],
  reporter = "silent", package = "hatstand", load_package = "installed", stop_on_failure = FALSE
)
outcomes <- vapply(tests, function(test) {
  kinds <- sub("expectation_", "", vapply(test$results, function(result) class(result)[1], ""))
  for (k in which(kinds != "success")) {
    cat(sprintf("%s in %s, %s:\n  %s\n", kinds[k], test$file, test$test, test$results[[k]]$message))
  }
  if (any(kinds %in% c("failure", "error"))) 3 else if ("skip" %in% kinds) 2 else 1
}, 0)
counts <- tabulate(outcomes, 3)

version_of <- function(name) {
  if (nzchar(system.file(package = name))) paste(name, utils::packageDescription(name)$Version)
}
cat(sprintf(
  "%d tests passed, %d were skipped and %d failed on R %s with Java %s, %s.\n",
  counts[1], counts[2], counts[3], getRversion(), sub("-.*", "", hatstand::hatstand_info()$java),
  toString(unlist(lapply(c("rJava", "data.table", "plm", "estimatr", "MASS"), version_of)))
))
quit(status = counts[3] > 0 || counts[1] == 0)

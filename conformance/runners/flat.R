# Usage: Rscript flat.R FOLDER WORK CASE...
# Sends each case's request.json to Flat.ask by rJava alone, and writes answer.json beside it.

library(rJava)
arguments <- commandArgs(trailingOnly = TRUE)

ask <- function(request, folder) {
  arrays <- lapply(file.path(folder, paste0(request$arrays, ".doubles")), function(path) {
    .jarray(readBin(path, "double", file.size(path) / 8))
  })
  answer <- J("org.hatstand.Flat")$ask(request$settings, request$arrays, .jarray(arrays, "[D"))
  cells <- function(column, table) {
    if (.jcall(answer, "Z", "isText", table, column)) {
      return(.jcall(answer, "[S", "texts", table, column))
    }
    file <- tempfile(tmpdir = folder)
    writeBin(.jcall(answer, "[D", "numbers", table, column), file)
    list(file = file)
  }
  sapply(answer$tables(), simplify = FALSE, function(table) {
    sapply(answer$columns(table), cells, table, simplify = FALSE)
  })
}

for (folder in file.path(arguments[2], arguments[-(1:2)])) {
  request <- jsonlite::fromJSON(file.path(folder, "request.json"))
  .jinit(request$jar)
  tables <- tryCatch(
    ask(request, folder),
    InputException = function(e) list(error = conditionMessage(e))
  )
  jsonlite::write_json(tables, file.path(folder, "answer.json"))
}

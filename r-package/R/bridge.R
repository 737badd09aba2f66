# The R end of Flat.exchange. Numbers go through private temporary files, so the
# Java heap holds none of the data, and R polls, so an interrupt is honoured at once.

block_values <- 2^20
owner_only <- as.octmode("600")

java_call <- function(...) {
  command <- as_utf8(as.character(c(...)))
  command[is.na(command)] <- "NA"
  if (jvm$garbles_emoji && any(charToRaw(paste(command, collapse = "")) >= 0xf0)) {
    require_version("rJava", "1.0-2", "A name or a label with an emoji or a rare character")
  }
  answer <- rJava::.jcall("org/hatstand/Flat", "[S", "exchange", command)
  if (answer[1] == "error") {
    abort(as_native(answer[3]), class = paste0("hatstand_", answer[2], "_error"))
  }
  answer
}

# Each of `arrays` is a vector, a matrix or a list of columns, and is written to the file. So are a
# model's own, unless Java still holds them. `labels` turn positions into names when Java asks.
exchange <- function(request, arrays = list(), labels = list(), model = NULL) {
  ensure_jvm()
  paths <- tempfile(c("hatstand-data", "hatstand-reply"), tmpdir = tempdir(check = TRUE))
  # One is only written and one only read, both in order: seek() is not reliable on Windows.
  file.create(paths)
  Sys.chmod(paths, owner_only)
  connection <- results <- job <- NULL
  on.exit({
    for (open in list(connection, results)) if (!is.null(open)) suppressWarnings(close(open))
    if (!is.null(job)) java_call("close", job)
    unlink(paths)
  })
  connection <- file(paths[1], "wb")
  results <- file(paths[2], "rb", raw = TRUE)
  as_parts <- function(array) if (is.list(array)) array else list(array)
  own <- lapply(model$arrays, as_parts)
  sizes <- c(
    vapply(own, function(parts) length(model$labels) * sum(vapply(parts, NCOL, 0)), 0),
    lengths(arrays)
  )
  job <- java_call("open", paths[1], rbind(names(sizes), sprintf("%.0f", sizes)))
  java_call("reply", job, paths[2])
  held <- if (!is.null(model$digest)) java_call("recall", job, model$digest)[-1]
  places <- if (!all(names(own) %in% held)) places_in_frame(model)
  for (parts in own[!names(own) %in% held]) {
    for (part in parts) write_values(restore_omitted(part, model, places), connection)
  }
  lapply(arrays, write_values, connection)
  flush(connection)
  answer <- await(job, c(request, threads = getOption("hatstand.threads", core_limit())), labels)
  digest <- if (!is.null(model)) java_call("hold", job, names(own))[2]
  structure(read_reply(as_given(answer[-1], request), results, labels), digest = digest)
}

await <- function(job, request, labels) {
  values <- lapply(request, function(v) if (is.numeric(v)) sprintf("%.17g", as.double(v)) else v)
  answer <- java_call(
    "start", job,
    rbind(rep(names(request), lengths(values)), unlist(lapply(values, as.character)))
  )
  shown <- ""
  on.exit(if (nzchar(shown)) cat("\r", strrep(" ", nchar(shown)), "\r", sep = "", file = stderr()))
  while (answer[1] != "done") {
    if (answer[1] == "running" && answer[2] != shown && interactive()) {
      shown <- answer[2]
      cat("\r", shown, sep = "", file = stderr())
    }
    Sys.sleep(0) # Lets R notice an interrupt.
    answer <- if (answer[1] == "labels") {
      known <- labels[[answer[2]]]
      rows <- as.numeric(answer[-(1:2)]) + 1
      java_call("labels", job, as.character(if (is.function(known)) known(rows) else known[rows]))
    } else {
      java_call("poll", job)
    }
  }
  answer
}

write_values <- function(values, connection) {
  write <- function(block) {
    withCallingHandlers(
      writeBin(as.double(block), connection, endian = "little"),
      warning = function(w) {
        abort(
          "Cannot write to the temporary folder ", tempdir(), ". Free some space there, ",
          "or start R with TMPDIR set to a folder with room.",
          class = "hatstand_io_error"
        )
      }
    )
    Sys.sleep(0)
  }
  if (length(values) <= block_values) {
    return(write(values))
  }
  for (from in seq(1, length(values), by = block_values)) {
    write(.subset(values, from:min(length(values), from + block_values - 1)))
  }
}

# Returns a list of tables, each a list of columns.
read_reply <- function(manifest, connection, labels) {
  starts <- numeric()
  at <- 0
  while (at < length(manifest)) {
    starts[length(starts) + 1] <- at
    at <- at + 6 + as.numeric(manifest[at + 6])
  }
  field <- function(k) manifest[starts + k]
  columns <- read_in_order(connection, as.numeric(field(4)), as.numeric(field(5)))
  kinds <- field(3)
  for (k in which(kinds != "number")) {
    values <- columns[[k]]
    columns[k] <- list(switch(kinds[k],
      integer = as.integer(values),
      boolean = values != 0,
      row = labels$rows[replace(values, values < 0, NA) + 1],
      every_row = labels$rows,
      group = labels$groups[replace(values, values < 0, NA) + 1],
      manifest[values + (starts[k] + 7)]
    ))
  }
  names(columns) <- field(2)
  tables <- field(1)
  given <- !vapply(columns, is.null, NA)
  sapply(unique(tables), function(name) columns[given & tables == name], simplify = FALSE)
}

# A negative place stands for a column of zeros.
read_in_order <- function(connection, places, sizes) {
  columns <- vector("list", length(places))
  columns[places < 0] <- lapply(sizes[places < 0], numeric)
  ends <- places + sizes
  # A small file is read at once, since each reading takes time of its own.
  whole <- if (max(0, ends) < 1e4) readBin(connection, "double", max(0, ends), endian = "little")
  position <- 0
  for (k in if (is.null(whole)) order(places, sizes) else seq_along(places)) {
    if (places[k] < 0) next
    if (is.null(whole)) {
      if (places[k] != position) readBin(connection, "double", places[k] - position)
      columns[[k]] <- readBin(connection, "double", sizes[k], endian = "little")
      position <- ends[k]
    } else if (ends[k] <= length(whole)) {
      columns[[k]] <- whole[places[k] + seq_len(sizes[k])]
    }
  }
  if (any(lengths(columns) != sizes)) {
    abort("Java's reply is cut short.", class = "hatstand_io_error")
  }
  columns
}

# Sends a model with a request. `without` holds positions of rows, and `groups` is a factor.
ask <- function(model, query, ..., alpha = NULL, without = NULL, groups = NULL) {
  if (!is.null(alpha)) model$settings$alpha <- alpha
  arrays <- Filter(Negate(is.null), list(without = without, groups = groups))
  variables <- variable_labels(model)
  labels <- list(rows = model$labels, groups = levels(groups), clusters = model$clusters)
  labels[sprintf("variable_%d", seq_along(variables))] <- variables
  reply <- exchange(
    c(list(query = query, typing = "r", variable = names(variables)), model$settings, list(...)),
    lapply(arrays, function(from_one) as.integer(from_one) - 1),
    labels, model
  )
  for (text in reply$cautions$text) warning(text, call. = FALSE)
  reply
}

# Puts the rows that na.action removed back as missing, so that positions match the input.
restore_omitted <- function(values, model, places = places_in_frame(model)) {
  if (length(model$omitted) == 0) {
    return(values)
  }
  if (is.matrix(values)) values[places, , drop = FALSE] else values[places]
}

# Each input row's place in the model frame, or NA.
places_in_frame <- function(model) {
  places <- rep.int(1L, length(model$labels))
  places[model$omitted] <- 0L
  replace(cumsum(places), model$omitted, NA)
}

# Text on its way to Java and back. Without a locale, as in a scheduled job, R holds the bytes of
# accented letters as they came, and would spell them out as <c3><a4>. They are taken to be UTF-8.

has_no_locale <- function() {
  !l10n_info()[["UTF-8"]] && Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX")
}

as_utf8 <- function(text) {
  if (has_no_locale() && length(text) > 0) {
    Encoding(text)[Encoding(text) == "unknown" & validUTF8(text)] <- "UTF-8"
  }
  enc2utf8(text)
}

# Text that prints, and names a file, by its own bytes.
as_native <- function(text) {
  if (has_no_locale()) `Encoding<-`(as_utf8(text), "unknown") else text
}

# Without a locale R tells marked text from the same bytes unmarked, so a name must come back in the
# form in which it was `given`.
as_given <- function(text, given) {
  if (!has_no_locale() || !is.character(text)) {
    return(text)
  }
  given <- as.character(unlist(Filter(is.character, given), use.names = FALSE))
  same <- match(as_utf8(text), as_utf8(given))
  text[] <- ifelse(is.na(same), as_native(text), given[same])
  text
}

# For the same reason, one label in two forms must become one.
in_one_form <- function(values) {
  if (!is.factor(values)) {
    return(as_given(values, list(values)))
  }
  # Assigning the levels would turn a level that is NA into missing values.
  labels <- in_one_form(levels(values))
  structure(match(labels, unique(labels))[values], levels = unique(labels), class = "factor")
}

# For a Java that is starting, and reads its locale from the environment. R's own stays as it was.
with_utf8_locale <- function(expression) {
  variable <- Sys.getenv("LC_ALL", NA)
  categories <- sapply(c("LC_CTYPE", "LC_COLLATE", "LC_TIME", "LC_MONETARY"), Sys.getlocale)
  on.exit({
    if (is.na(variable)) Sys.unsetenv("LC_ALL") else Sys.setenv(LC_ALL = variable)
    Map(Sys.setlocale, names(categories), categories)
  })
  Sys.setenv(LC_ALL = "C.UTF-8")
  expression
}

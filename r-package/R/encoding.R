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

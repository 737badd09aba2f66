# How a result shows itself at the console, in a knitted document and in Jupyter.

# A list that shows the text or the HTML that Java wrote for it.
displayed <- function(reply, ..., last = NULL) {
  parts <- list(..., text = reply$display$text, format_version = format_version)
  new_result(c(parts, last, list(html = reply$display$html)), "hatstand_text")
}

#' @export
print.hatstand_text <- function(x, ...) {
  doubt_saved_answer(x)
  cat(x$text)
  invisible(x)
}

# A document drops what is written for another kind, so its own kind decides.
document_kind <- function() {
  if (knitr::is_latex_output()) {
    return("latex")
  }
  by_pandoc <- grepl("^(html|slidy|revealjs|ioslides)", c(knitr::pandoc_to(), "")[1])
  if (by_pandoc || identical(knitr::opts_knit$get("out.format"), "html")) "html" else "markdown"
}

# Pandoc would otherwise read users' names as Markdown.
verbatim_output <- function(text, kind, meta = NULL) {
  if (kind != "markdown" && !is.null(knitr::pandoc_to())) {
    text <- paste0("```{=", kind, "}\n", text, "```")
  }
  knitr::asis_output(paste0("\n", text, "\n"), meta = meta)
}

# nolint start: object_name_linter, object_length_linter. The generics are knitr's and repr's.
#' @exportS3Method knitr::knit_print
knit_print.hatstand <- function(x, ...) knit_print.hatstand_text(summary(x))

# An answer that was saved before format 8 has no HTML.
#' @exportS3Method knitr::knit_print
knit_print.hatstand_text <- function(x, ...) {
  html <- repr_html.hatstand_text(x)
  if (document_kind() == "html" && !is.null(html)) verbatim_output(html, "html") else print(x)
}

#' @exportS3Method repr::repr_html
repr_html.hatstand <- function(obj, ...) repr_html.hatstand_text(summary(obj))

#' @exportS3Method repr::repr_html
repr_html.hatstand_text <- function(obj, ...) unclass(obj)[["html"]]
# nolint end

# Prints the R package's help pages as one page of the site.

files <- list.files("r-package/man", "Rd$", full.names = TRUE)
topics <- sub("[.]Rd$", "", basename(files))
aliases <- lapply(files, function(file) {
  sub("^.alias.(.*).$", "\\1", grep("^.alias", readLines(file), value = TRUE))
})
anchors <- paste0("#", gsub(".", "", topics, fixed = TRUE))
links <- stats::setNames(rep(anchors, lengths(aliases)), unlist(aliases))
elsewhere <- tools::findHTMLlinks(level = 1)

cat("# R functions\n\nThese are the pages that `?diagnose` and its like show in R.\n")
for (k in order(topics != "diagnose")) {
  page <- tools::Rd2HTML(files[k], tempfile(), Links = links, Links2 = elsewhere)
  html <- paste(readLines(page, encoding = "UTF-8"), collapse = "\n")
  html <- sub("(?s).*?<h2>(.*?)</h2>(.*)</div>.*", "<p><em>\\1</em></p>\\2", html, perl = TRUE)
  html <- gsub("<(/?)h3>", "<\\1h4>", html)
  html <- gsub("(?s)<pre>(?!<code)(.*?)</pre>", "<pre><code>\\1</code></pre>", html, perl = TRUE)
  # Other packages' pages are not on the site.
  html <- gsub("<a href=\"[.][.]/[^>]*>(.*?)</a>", "\\1", html, perl = TRUE)
  cat("\n## ", topics[k], "\n\n<div class=\"r-help\">", html, "</div>\n", sep = "")
}

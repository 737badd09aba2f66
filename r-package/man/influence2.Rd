\docType{data}
\name{influence2}
\alias{influence2}
\alias{influence3}
\alias{influence4}
\title{Three small data sets that differ in one row}
\format{
Data frames with 21 rows and the columns \code{x} and \code{y}.
}
\source{
Pardoe, Simon and Young, STAT 501 course notes, Pennsylvania State University
(CC BY-NC).
}
\usage{
influence2
influence3
influence4
}
\description{
Rows 1 to 20 lie near a line. Row 21 is an outlier in \code{influence2}, has high leverage in
\code{influence3}, and is both, and influential, in \code{influence4}.
}
\examples{
diagnose(y ~ x, influence2)
}

#' Three small data sets that differ in one row
#'
#' Rows 1 to 20 lie near a line. Row 21 is an outlier in `influence2`, has high leverage in
#' `influence3`, and is both, and influential, in `influence4`.
#'
#' @format Data frames with 21 rows and the columns `x` and `y`.
#' @source Pardoe, Simon and Young, STAT 501 course notes, Pennsylvania State University
#'   (CC BY-NC).
#' @examples
#' diagnose(y ~ x, influence2)
#' @name influence2
#' @aliases influence3 influence4
#' @docType data
#' @usage influence2
#' influence3
#' influence4
NULL

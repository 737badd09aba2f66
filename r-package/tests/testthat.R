library(testthat)
library(hatstand)

test_check("hatstand")

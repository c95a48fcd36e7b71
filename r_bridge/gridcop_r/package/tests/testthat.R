library(testthat)
library(gridcop)

test_check("gridcop")

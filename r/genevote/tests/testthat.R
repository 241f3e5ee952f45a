library(testthat)
library(genevote)

test_check("genevote")

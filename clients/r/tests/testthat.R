library(testthat)
library(counteroffer)

test_check("counteroffer")

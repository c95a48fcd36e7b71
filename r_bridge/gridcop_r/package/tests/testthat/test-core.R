caught <- function(code) tryCatch(code, condition = identity)

test_that("doubles that differ in their last bit stay distinct, in short and in long vectors", {
  for (n in c(5, 5001)) {
    x <- 1 + rev(seq_len(n)) * .Machine$double.eps
    expect_identical(ranks(x), as.numeric(rev(seq_len(n))))
  }
})

test_that("long columns arrive whole at every offset in the request", {
  set.seed(1)
  x <- rnorm(5000)
  y <- sample(5000)
  for (width in 1:8) {
    table <- stats::setNames(data.frame(x, y), c(strrep("a", width), "b"))
    expect_identical(unname(ranks(table)), cbind(rank(x), as.numeric(y)))
  }
})

test_that("a rectangular matrix keeps its rows and columns", {
  table <- matrix(c(1, 5, 2, 9, 8, 7), 3)
  expect_identical(ranks(table), apply(table, 2, rank))
})

test_that("errors are classed, name the user's call and hold no traceback", {
  error <- caught(xi(1:3, 1:4))
  expect_identical(
    class(error), c("gridcop_length_mismatch", "gridcop_error", "error", "condition")
  )
  expect_identical(conditionCall(error), quote(xi(1:3, 1:4)))
  expect_identical(
    conditionMessage(error), "x has 3 values and y has 4. They must pair up row by row."
  )
  expect_identical(conditionCall(caught(xi(letters, 1:26))), quote(xi(letters, 1:26)))
  expect_identical(conditionCall(caught(xi(ranks("a"), 1))), quote(ranks("a")))
})

test_that("messages use R's words and count from 1", {
  expect_error(
    gridcop:::core("xi", x = c(1, NA, 3), y = 1:3), "(at position 2). Pass na.rm = TRUE",
    fixed = TRUE, class = "gridcop_missing_values"
  )
  expect_error(xi(1:4, 1:4, resolution = TRUE), "not TRUE.", fixed = TRUE)
  expect_error(xi(1:4, 1:4, resolution = c(2, NA)), "not c(2, NA).", fixed = TRUE)
  expect_error(xi(1:4, 1:4, method = c("a", "b")), "not c('a', 'b').", fixed = TRUE)
  expect_error(xi(1:4, 1:4, method = NULL), "not NULL.", fixed = TRUE)
  expect_error(xi(1:4, 1:4, method = "None"), "not 'None'.", fixed = TRUE)
})

test_that("an option whose class gives it another meaning is refused", {
  expect_error(xi(1:9, 1:9, resolution = factor(4)), "resolution must", class = "gridcop_bad_type")
  expect_error(xi(1:9, 1:9, method = mean), "method must", class = "gridcop_bad_type")
  expect_identical(xi(1:9, 1:9, resolution = c(k = 3)), xi(1:9, 1:9, resolution = 3))
})

test_that("an unknown operation says how to mend the installation", {
  expect_error(gridcop:::core("no_such_thing"), "gridcop-r install", class = "gridcop_error")
})

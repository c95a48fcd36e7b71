set.seed(2)
factors <- matrix(rnorm(2400), ncol = 4, dimnames = list(NULL, c("a", "b", "c", "d")))
x <- factors[, "b"]
y <- x * factors[, "d"]

test_that("the test is an htest, with the p-value of cor.test for tau", {
  test <- independenceTest(x, y, permutations = 99, seed = 1)
  expect_s3_class(test, "htest")
  expect_identical(test$statistic, c(xi = xi(x, y)))
  expect_identical(test$p.value, 0.01)
  expect_output(print(test), "by xi \\(average\\).*x and y.*true xi is greater than 0")
  test <- independenceTest(x, y, "tau")
  expect_equal(test$p.value, cor.test(x, y, method = "kendall")$p.value, tolerance = 0.01)
  expect_output(print(test), "by tau\n.*true tau is not equal to 0")
  expect_null(independenceTest(x, y, "lambda_upper", permutations = 9)$null.value)
})

test_that("a seed fixes the result and spares R's generator, which governs it otherwise", {
  p_value <- function(...) independenceTest(x, factors[, "a"], ...)$p.value
  for (draw in list(p_value, function(...) confidenceInterval(x, y, ...))) {
    after <- function(state, ...) {
      set.seed(state)
      draw(...)
    }
    expect_identical(after(1), after(1))
    expect_false(identical(after(1), after(2)))
    expect_identical(after(1, seed = 7), after(2, seed = 7L))
    before <- .Random.seed
    draw(seed = 7)
    expect_identical(.Random.seed, before)
  }
})

test_that("an interval holds the estimate, and widens with the level", {
  narrow <- confidenceInterval(x, y, "rho", level = 0.5, seed = 1)
  wide <- confidenceInterval(x, y, "rho", seed = 1)
  expect_named(wide, c("low", "high"))
  ordered <- c(wide[[1]], narrow[[1]], cor(x, y, method = "spearman"), narrow[[2]], wide[[2]])
  expect_false(is.unsorted(ordered, strictly = TRUE))
})

test_that("rolling puts each window's measure at its last row, and keeps names and times", {
  expected <- rep(NA_real_, 600)
  for (end in seq(50, 600, 110)) {
    expected[end] <- cor(x[end - 0:49], y[end - 0:49], method = "kendall")
  }
  expect_equal(rolling(x, y, 50, "tau", step = 110), expected)
  expect_identical(rolling(x, y, 600, method = "adaptive")[600], xi(x, y, method = "adaptive"))
  expect_identical(rolling(1:3, c(a = 1, b = 3, c = 2), 2, "rho"), c(a = NA, b = 1, c = -1))
  monthly <- function(values) ts(values, start = c(1990, 4), frequency = 12)
  expect_identical(rolling(monthly(x), y, 50), monthly(rolling(x, y, 50)))
  expect_identical(rolling(c(NA, 1:3), 1:4, 3, "rho"), c(NA, NA, NA, 1))
  expect_identical(rolling(c(NA, 1:3), 1:4, 3, "rho", na.rm = TRUE), c(NA, NA, 1, 1))
})

test_that("drivers come by name, or by position from 1, with the xi they reach", {
  chosen <- selectDrivers(factors, y)
  expect_setequal(names(chosen), c("b", "d"))
  expect_identical(chosen[[2]], xi(factors[, names(chosen)], y, method = "neighbor"))
  expect_identical(selectDrivers(as.data.frame(factors), y), chosen)
  expect_identical(selectDrivers(factors, y, maxDrivers = 1), chosen[1])
  positions <- match(names(chosen), colnames(factors))
  expect_identical(selectDrivers(unname(factors), y), stats::setNames(chosen, positions))
  expect_warning(none <- selectDrivers(factors, rep(1, 600)), class = "gridcop_constant_input")
  expect_identical(unname(none), numeric())
})

test_that("conditional xi is the share of the unexplained that x explains", {
  known <- as.data.frame(factors[, c("a", "d")])
  before <- xi(known, y, method = "neighbor")
  after <- xi(cbind(known, x), y, method = "neighbor")
  expect_equal(conditionalXi(x, y, given = known), (after - before) / (1 - before))
  expect_gt(conditionalXi(x, y, given = known$d), 0.7)
})

test_that("zeta1 of data on the diagonal of a K x K grid is 1 - 1 / (2K)", {
  expect_equal(zeta1(1:100, 1:100), 0.95)
  expect_equal(zeta1(1:100, 1:100, resolution = 2), 0.75)
})

test_that("zeta1 takes a checkerboard copula, and no other", {
  skip_without_copula()
  expect_equal(zeta1(fitGridCopula(x, y, resolution = 5)), zeta1(x, y, resolution = 5))
  expect_error(zeta1(checkMinCopula(lopsided)), "approximateCopula", class = "gridcop_bad_type")
})

test_that("a missing value gives NA, or an error for a selection, unless its row is dropped", {
  gap <- replace(y, 3, NA)
  expect_identical(independenceTest(x, gap)$p.value, NA_real_)
  expect_identical(confidenceInterval(x, gap), c(low = NA_real_, high = NA_real_))
  expect_identical(conditionalXi(x, gap, factors), NA_real_)
  expect_identical(xi(factors, gap, method = "neighbor"), NA_real_)
  expect_identical(zeta1(x, gap), NA_real_)
  expect_error(selectDrivers(factors, gap), "position 3.*na.rm = TRUE")
  expect_identical(selectDrivers(factors, gap, na.rm = TRUE), selectDrivers(factors[-3, ], y[-3]))
})

test_that("errors use R's names", {
  for (seed in list(1.5, -1, "a", NA, 1:2)) {
    expect_error(confidenceInterval(x, y, seed = seed), "^seed ", class = "gridcop_error")
  }
  expect_error(selectDrivers(factors, y, maxDrivers = 0), "^maxDrivers ")
  expect_error(selectDrivers(cbind(x, x), y), "more than one column named 'x'")
  expect_error(xi(factors, y), 'method = "neighbor"', class = "gridcop_bad_type")
  expect_error(conditionalXi(x, y, iris), "'Species' is an unordered factor")
  expect_error(rolling(x, y, 601), class = "gridcop_too_few_pairs")
})

test_that("no function masks one of base R or of copula", {
  others <- c("base", "stats", "utils", "methods", "graphics", "grDevices", "copula"[has_copula()])
  theirs <- unlist(lapply(others, getNamespaceExports))
  expect_identical(intersect(getNamespaceExports("gridcop"), theirs), character())
})

set.seed(2)
factors <- matrix(rnorm(2400), ncol = 4, dimnames = list(NULL, c("a", "b", "c", "d")))
x <- factors[, "b"]
y <- x * factors[, "d"]

test_that("the test is an htest, with the p-value of cor.test for tau", {
  test <- independenceTest(x, y, permutations = 99, seed = 1)
  expect_s3_class(test, "htest")
  expect_identical(test$statistic, c(xi = xi(x, y)))
  expect_identical(test$p.value, 0.01)
  expect_output(print(test), "by xi \\(auto\\).*x and y.*true xi is greater than 0")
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

test_that("factors and words explain y, whatever their levels are called", {
  width <- iris$Petal.Width
  ranks <- rank(width, ties.method = "max")
  above <- rank(-width, ties.method = "max")
  near <- outer(iris$Species, iris$Species, "==") - diag(150)
  least <- rowSums(near * outer(ranks, ranks, pmin)) / rowSums(near)
  found <- xi(iris$Species, width, method = "neighbor")
  expect_equal(found, sum(150 * least - above^2) / sum(above * (150 - above)))
  words <- as.character(iris$Species)
  for (same in list(words, factor(words, labels = 3:1), iris[5], cbind(words, words))) {
    expect_identical(xi(same, width, method = "neighbor"), found)
  }
  expect_identical(xi(iris[c(5, 4)], method = "neighbor"), found)
  expect_identical(selectDrivers(iris[c(2, 5)], width, 1), c(Species = found))
  both <- xi(iris[c(3, 5)], width, method = "neighbor")
  expect_equal(conditionalXi(iris[3], width, iris$Species), (both - found) / (1 - found))
  for (gap in list(replace(words, 1, NA), addNA(factor(replace(words, 1, NA))))) {
    expect_identical(xi(gap, width, method = "neighbor"), NA_real_)
  }
  expect_warning(xi("a", 1, method = "neighbor"), class = "gridcop_too_few_pairs")
  expect_error(xi(as.character(width), width, method = "neighbor"), class = "gridcop_bad_type")
  expect_error(xi(width, iris$Species, method = "neighbor"), "y is an unordered factor")
})

test_that("several responses give Ansari and Fuchs's T", {
  neighbor <- function(x, y) xi(x, y, method = "neighbor")
  with_x <- neighbor(factors[, 1:2], y) + neighbor(cbind(factors[, 1:2], y), factors[, 4])
  expected <- 1 - (2 - with_x) / (2 - neighbor(rank(y), factors[, 4]))
  expect_equal(neighbor(factors[, 1:2], cbind(y, factors[, 4])), expected)
  expect_identical(neighbor(x, data.frame(y)), neighbor(x, y))
  expect_identical(xi(x, factors), neighbor(x, factors))
  expect_error(xi(x, factors, "chatterjee"), "^y must .*leave out", class = "gridcop_bad_type")
})

test_that("xi is the footrule of the Markov product of the transpose with the copula", {
  skip_without_copula()
  cop <- checkerboardCopula(lopsided)
  product <- markovProduct(checkerboardCopula(t(lopsided)), cop)
  expect_equal(massMatrix(product), 3 * crossprod(lopsided / 24))
  expect_equal(footrule(product), xi(cop))
  expect_equal(massMatrix(markovProduct(cop, copula::indepCopula())), matrix(1 / 3, 3, 1))
  for (other in list(checkMinCopula(lopsided), copula::joeCopula(2))) {
    expect_error(markovProduct(cop, other), "approximateCopula.b", class = "gridcop_bad_type")
  }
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
  expect_error(xi(factors, y, "average"), "leave out the method", class = "gridcop_bad_type")
  expect_error(xi(iris$Species, iris$Petal.Width, "average"), "unordered factor")
  expect_error(rolling(x, y, 601), class = "gridcop_too_few_pairs")
})

test_that("no function masks one of base R or of copula", {
  others <- c("base", "stats", "utils", "methods", "graphics", "grDevices", "copula"[has_copula()])
  theirs <- unlist(lapply(others, getNamespaceExports))
  expect_identical(intersect(getNamespaceExports("gridcop"), theirs), character())
})

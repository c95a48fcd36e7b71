# testthat's own comparison takes NaN for NA.
expect_na <- function(value) expect_true(identical(unname(value), rep(NA_real_, length(value))))

# The layout of bit64: the bits of a 64-bit integer in a double.
integer64 <- function(high, low) {
  words <- if (.Platform$endian == "little") rbind(low, high) else rbind(high, low)
  values <- readBin(writeBin(as.integer(words), raw()), "double", length(low))
  structure(values, class = "integer64")
}

day <- as.Date("2024-01-01")
steps <- c(2, 0, NA, 1)
kinds <- list(
  double = steps, nan = c(2, 0, NaN, 1), integer = as.integer(steps), date = day + steps,
  infinite = c(Inf, -Inf, NA, 0), time = as.POSIXct(day) + steps / 1000,
  broken_down = as.POSIXlt(as.POSIXct(day) + steps), duration = as.difftime(steps, units = "days"),
  ordered = ordered(c("high", "low", NA, "mid"), c("low", "mid", "high")),
  na_level = addNA(ordered(steps)), series = ts(steps), as_is = I(steps),
  past_doubles = integer64(c(2^30, 2^30, NA, 2^30), c(2, 0, 0, 1)),
  negative_64 = integer64(c(0, -1, NA, -1), c(0, -2, 0, -1))
)

for (kind in names(kinds)) {
  test_that(paste("a column is ranked exactly and keeps its gap:", kind), {
    x <- kinds[[kind]]
    expect_identical(ranks(x, na.rm = TRUE), steps + 1)
    expect_silent(expect_na(xi(x, 1:4)))
    expect_identical(spearmanRho(1:4, x, na.rm = TRUE), -0.5)
    table <- structure(list(x = x, y = 1:4), class = "data.frame", row.names = c(NA, -4L))
    expect_identical(pairwise(table, "rho", na.rm = TRUE)[1, 2], -0.5)
  })
}

test_that("an integer or logical NA is missing, in long vectors too", {
  expect_na(spearmanRho(c(1L, 2L, 3L, NA), 1:4))
  expect_identical(spearmanRho(c(1L, 2L, 3L, NA), 1:4, na.rm = TRUE), 1)
  expect_na(measures(c(TRUE, FALSE, NA), 1:3)[1:6])
  expect_identical(ranks(c(TRUE, NA, FALSE), na.rm = TRUE), c(2, NA, 1))
  for (gap in list(NA_integer_, NA_real_)) {
    expect_silent(found <- measures(c(1:9999, gap), 1:10000, na.rm = TRUE))
    expect_identical(found[c("tau", "n")], c(tau = 1, n = 9999))
  }
})

test_that("a matrix of integer64 is ranked exactly", {
  table <- structure(integer64(rep(2^30, 4), c(1, 0, 0, 1)), dim = c(2L, 2L))
  expect_identical(ranks(table), cbind(c(2, 1), c(1, 2)))
})

test_that("one-column tables are columns, and wider ones are refused", {
  expected <- xi(cars$speed, cars$dist)
  expect_identical(xi(cars["speed"], as.matrix(cars["dist"])), expected)
  expect_identical(xi(scale(cars$speed), array(cars$dist)), expected)
  expect_error(spearmanRho(cars, cars$dist), "is 50 x 2", class = "gridcop_bad_type")
  expect_error(spearmanRho(t(1:3), 1:3), "is 1 x 3", class = "gridcop_bad_type")
  expect_error(xi(trees), "use pairwise", class = "gridcop_error")
})

test_that("a table of two columns stands for x and y", {
  losses <- simulated_losses()[1:2]
  for (table in list(losses, as.matrix(losses), tibble::as_tibble(losses))) {
    for (use in list(
      xi, measures, spearmanRho, kendallTau, tailDependence, footrule, gini, blomqvist, zeta1,
      function(...) xi(..., method = "neighbor"), function(...) unname(rolling(..., window = 270)),
      function(...) confidenceInterval(..., seed = 1),
      function(...) independenceTest(..., measure = "rho")$statistic
    )) {
      expect_identical(use(table), use(losses$fire, losses$flood))
    }
  }
  expect_error(xi(cars, "chatterjee"), "Give that argument's name")
  expect_error(kendallTau(iris[4:5]), "column 'Species'")
})

test_that("tibbles work", {
  table <- tibble::as_tibble(cars)
  expect_identical(xi(table[, 1], table[, 2]), xi(cars$speed, cars$dist))
  expect_identical(pairwise(table), pairwise(cars))
  expect_identical(ranks(table), ranks(cars))
})

test_that("values with no order are refused by name", {
  refused <- list(
    text = c("1", "2"), `unordered factor` = factor(1:2), complex = c(1i, 2i),
    list = list(1, 2), raw = as.raw(1:2), `NULL` = NULL, `function` = mean
  )
  for (cause in names(refused)) {
    expect_error(xi(1:2, refused[[cause]]), paste0("^y .*", cause), class = "gridcop_bad_type")
  }
  expect_error(pairwise(iris), "column 'Species' is an unordered factor")
  expect_error(pairwise(1:3), "data frame or a matrix")
  expect_error(pairwise(cars[0]), "no columns")
})

test_that("a constant gives NA and one warning", {
  expect_warning(value <- xi(c(0, -0, 0), 1:3), "x is constant", class = "gridcop_constant_input")
  expect_na(value)
})

test_that("a measure of fewer than two pairs is NA with a warning, in its usual shape", {
  too_few <- function(call) {
    expect_warning(call, class = "gridcop_too_few_pairs")
  }
  too_few(expect_na(xi(NA, NA)))
  too_few(expect_na(xi(numeric(), integer())))
  too_few(expect_na(xi(c(1, NA), 1:2, na.rm = TRUE)))
  for (use in list(xi, spearmanRho, kendallTau, gini, zeta1, tailDependence, pairwise)) {
    too_few(found <- use(faithful[1, ]))
    expect_identical(found, replace(use(faithful), TRUE, NA_real_))
  }
  too_few(groups <- sapply(split(faithful, c(1, rep(2, 271))), measures))
  expect_identical(groups[c("xi", "n"), 1], c(xi = NA, n = 1))
  expect_error(independenceTest(1, 1), class = "gridcop_too_few_pairs")
})

losses <- simulated_losses(1000L)

test_that("capital follows its definition and keeps the columns' names", {
  found <- capital(losses, 0.95)
  total <- rowSums(losses)
  expect_equal(found$var, sort(total)[950])
  expect_equal(found$es, mean(sort(total)[951:1000]))
  expect_equal(found$contributions, colMeans(losses[total > sort(total)[950], ]))
  expect_identical(found$labels, names(losses))
  expect_identical(capital(as.matrix(losses), 0.95), found)
  expect_identical(capital(tibble::as_tibble(losses), 0.95), found)
  expect_equal(capital(total, 0.95)$es, found$es)
})

test_that("weights go by name, by position from 1, or in order", {
  expected <- capital(losses, 0.9, c(2, -1, 0))
  expect_equal(expected$var, sort(2 * losses$fire - losses$flood)[900])
  expect_identical(capital(losses, 0.9, c(storm = 0, fire = 2, flood = -1)), expected)
  expect_identical(capital(losses, 0.9, c("2" = -1, "1" = 2, storm = 0)), expected)
  expect_identical(capital(losses$fire, 0.9, 2)$var, 2 * capital(losses$fire, 0.9)$var)
  expect_error(capital(losses, 0.9, c(fire = 1, flood = 1)), "nothing for column 'storm'")
  expect_error(capital(losses, 0.9, c(fire = 1, 1, 1)), "needs a column's name")
  expect_error(capital(losses, 0.9, c(fire = 1, "1" = 1, storm = 1)), "twice")
  expect_error(capital(losses, 0.9, 1:2), class = "gridcop_length_mismatch")
})

test_that("what is no amount is refused by name, and doubts reach the user", {
  expect_error(paretoTail(letters), "data holds text")
  expect_error(capital(replace(losses$fire, 3, NA)), "position 3")
  expect_warning(capital(losses), "only 5 of 1,000", class = "gridcop_doubtful_result")
})

test_that("dates, text and totals are left out and listed, and a doubtful column stops", {
  whole <- cbind(losses, day = Sys.Date() + 1:1000, region = c("n", "s"), all = rowSums(losses))
  found <- capital(whole, 0.9)
  expect_identical(found$contributions, capital(losses, 0.9)$contributions)
  expect_identical(found$left_out$which, c("day", "region", "all"))
  expect_output(print(found), "Left out: column all: the total of the others")
  expect_identical(varBounds(whole, 0.9), varBounds(losses, 0.9))
  expect_identical(capital(rbind(losses, Total = colSums(losses)), 0.9)$es, found$es)

  limited <- cbind(losses, Limit = 5000)
  advice <- "lossTable\\(table, columns = c\\(\"fire\", "
  expect_error(capital(limited), advice, class = "gridcop_doubtful_table")
  expect_identical(capital(limited, 0.9, weights = 1)$labels, names(limited))
  table <- lossTable(limited, columns = seq_along(losses))
  expect_identical(table$losses, as.matrix(losses))
  expect_identical(capital(table, 0.9)$contributions, found$contributions)
  expect_identical(compareCopulas(table), compareCopulas(losses))
  expect_identical(pairwise(table), pairwise(losses))
})

test_that("claims are summed by period and risk", {
  claims <- data.frame(
    day = as.Date(c("2021-12-31", "2021-03-01", "2023-01-01")), line = factor(c("a", "b", "a")),
    paid = 5:7
  )
  table <- lossTable(claims, period = "year", risk = "line")
  expect_identical(table$losses, cbind(a = c(5, 0, 7), b = c(6, 0, 0)))
  expect_output(print(table), "3 rows of 2 risks.*from 2021 to 2023")
})

test_that("results print and become data frames", {
  found <- capital(losses, 0.95)
  expect_output(print(found), "Capital at 95 %, n = 1,000.*standard error.*storm")
  expect_identical(as.data.frame(found)$standalone_es, unname(found$standalone_es))
  bounds <- varBounds(cbind(1:1000, 1:1000), 0.95)
  expect_identical(as.data.frame(bounds), data.frame(best = 951, worst = 1950))
  expect_output(print(bounds), "95 %.*1950")
  tail <- paretoTail(losses$fire, threshold = 3)
  expect_identical(as.data.frame(tail)$exceedances, sum(losses$fire > 3))
  expect_output(print(tail), "above 3,")
  expect_gt(quantile(tail, 1 - 1e-6), max(losses$fire))
})

test_that("a comparison is a data frame by rising AIC, with notes in R's words", {
  found <- compareCopulas(losses)
  expect_false(is.unsorted(found$aic))
  expect_identical(class(as.data.frame(found)), "data.frame")
  taus <- cor(losses, method = "kendall")
  expected <- mean(sin(pi / 2 * taus[lower.tri(taus)]))
  expect_equal(found$correlation[found$family == "gaussian"], expected)
  expect_output(print(found), "gaussian.*The data's tails")
  expect_output(print(found[c("family", "aic")]), "aic")
  notes <- compareCopulas(data.frame(a = losses$fire, b = -losses$flood))$note
  expect_match(toString(notes), "fitJointCopula")
})

test_that("the nearest correlation matrix is valid and keeps its names", {
  wrong <- rbind(a = c(a = 1, b = 1, c = 0), b = c(1, 1, 1), c = c(0, 1, 1))
  found <- nearestCorrelation(wrong)
  expect_equal(found["a", ], c(a = 1, b = 0.7607, c = 0.1573), tolerance = 1e-4)
  expect_identical(nearestCorrelation(as.data.frame(wrong)), found)
  expect_error(nearestCorrelation(wrong[3:1, ]), "not named like its columns")
})

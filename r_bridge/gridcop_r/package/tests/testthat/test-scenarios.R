losses <- simulated_losses()
edges <- 0:2000 / 2000

expect_stratified <- function(values, bounds) {
  testthat::expect_true(all(sort(values) >= bounds[-2001L] & sort(values) <= bounds[-1L]))
}

test_that("margins pair with the copula by name, and every kind is stratified", {
  skip_without_copula()
  model <- fitJointCopula(losses, "gaussian")
  tail <- paretoTail(losses$flood)
  capped <- function(p) min(qexp(p), 2)
  found <- simulateScenarios(model, list(storm = capped, fire = tail, flood = 1:4), 2000, seed = 1)
  expect_named(found, c("storm", "fire", "flood"))
  expect_stratified(found$storm, pmin(qexp(edges), 2))
  expect_stratified(found$fire, quantile(tail, edges))
  expect_equal(as.vector(table(found$flood)), rep(500, 4))
  expect_identical(
    simulateScenarios(model, losses[3:1], 50, seed = 1)[3:1],
    simulateScenarios(model, losses, 50, seed = 1)
  )
  expect_named(simulateScenarios(model, list(1:3, 4:6, 7:9), 5), names(losses))
  expect_error(simulateScenarios(model, list(1:3, 4:6), 5), "has 2 columns")
  expect_error(simulateScenarios(model, list(fire = 1, flood = 1, hail = 1), 5), "'hail'")
})

test_that("a function that is no quantile function is refused", {
  skip_without_copula()
  with_margin <- function(f) simulateScenarios(copula::indepCopula(), list(a = qexp, b = f), 100)
  expect_error(with_margin(function(p) -p), "column 'b' falls.*qlnorm")
  expect_error(with_margin(function(p) ifelse(p > 0.99, NA, p)), class = "gridcop_out_of_range")
  expect_error(with_margin(pnorm), "is a cdf")
  expect_error(with_margin(qgamma), "column 'b' failed.*shape")
  expect_error(with_margin(as.character), "one number")
  expect_warning(with_margin(qcauchy), "no finite mean", class = "gridcop_doubtful_result")
})

test_that("a stress gives the conditional law, whoever draws", {
  skip_without_copula()
  ours <- fitGridCopula(losses[1:2], family = "bernstein")
  for (cop in list(ours, copula::gumbelCopula(2), copula::joeCopula(2))) {
    stressed <- function(given) simulateScenarios(cop, list(a = qunif, b = qunif), 2000, given, 1)
    found <- stressed(list(b = c(0.9, 1)))
    expect_stratified(found$b, 0.9 + edges / 10)
    expected <- copula::prob(cop, c(0.8, 0.9), c(1, 1)) / 0.1
    expect_lt(abs(mean(found$a > 0.8) - expected), 0.04)
    expect_identical(stressed(list("2" = c(0.9, 1))), found)
    both <- stressed(list(a = c(0, 0.5), b = c(0.5, 1)))
    expect_true(all(both$a <= 0.5 & both$b >= 0.5))
    expect_error(stressed(list(c = c(0.9, 1))), "'c', which is no column")
    expect_error(stressed(list("0" = c(0.9, 1))), "no column")
    expect_error(stressed(list(a = c(90, 100))), "pass c\\(0.9, 1\\)")
    expect_error(stressed(list(c(0.9, 1))), "needs a column's name")
    expect_error(stressed(list(a = c(1 - 1e-9, 1))), class = "gridcop_out_of_range")
  }
})

test_that("under a stress drawn in R, data margins keep their own values", {
  skip_without_copula()
  found <- simulateScenarios(copula::joeCopula(3, 3), losses, 500, list(fire = c(0.9, 1)), 1)
  expect_true(all(found$storm %in% losses$storm))
  expect_gt(median(found$storm), quantile(losses$storm, 0.85))
  apart <- list("1" = c(0, 0.001), "2" = c(0.999, 1))
  expect_error(
    simulateScenarios(copula::joeCopula(9), list(qexp, qexp), 1000, apart, 1), "met in 0 of"
  )
})

test_that("a seed leaves R's generator alone, and without one set.seed governs", {
  skip_without_copula()
  for (cop in list(copula::claytonCopula(2, 3), copula::joeCopula(2, 3))) {
    set.seed(1)
    state <- .Random.seed
    seeded <- simulateScenarios(cop, losses, 20, seed = 2^40)
    reorderScenarios(losses, cop, seed = 1)
    expect_identical(.Random.seed, state)
    first <- simulateScenarios(cop, losses, 20)
    expect_false(identical(simulateScenarios(cop, losses, 20), first))
    expect_identical(simulateScenarios(cop, losses, 20, seed = 2^40), seeded)
    set.seed(1)
    expect_identical(simulateScenarios(cop, losses, 20), first)
    expect_error(reorderScenarios(losses, cop, seed = -1), "seed", class = "gridcop_error")
  }
})

test_that("the copula package's copulas keep their dependence", {
  skip_without_copula()
  clayton <- copula::claytonCopula(3, 3)
  for (cop in list(
    copula::tCopula(c(0.7, -0.2, 0.1), 3, "un", df = 4.5, df.fixed = TRUE),
    copula::rotCopula(clayton), copula::rotCopula(clayton, c(TRUE, FALSE, FALSE)),
    copula::mixCopula(list(clayton, copula::indepCopula(3))), copula::upfhCopula(3),
    copula::onacopulaL("Gumbel", list(1.2, 1, list(list(3, 2:3))))
  )) {
    set.seed(1)
    theirs <- copula::rCopula(20000, cop)
    ours <- simulateScenarios(cop, rep(list(qunif), 3), 20000, seed = 1)
    expect_lt(max(abs(cor(ours) - cor(theirs))), 0.04)
    expect_lt(max(abs(crossprod(ours > 0.9) - crossprod(theirs > 0.9))) / 20000, 0.01)
  }
  expect_error(simulateScenarios(copula::joeCopula(), losses[1:2], 5), "parameter that is NA")
  wrong <- copula::normalCopula(c(0.9, -0.9, 0.9), 3, "un")
  expect_error(simulateScenarios(wrong, losses, 5), "nearestCorrelation")
  expect_error(simulateScenarios(losses, clayton, 5), "A copula object is needed")
})

test_that("reordering keeps each column's values and type", {
  skip_without_copula()
  table <- data.frame(day = as.Date("2020-01-01") + 300:1, count = 1:300, fire = losses$fire)
  for (cop in list(copula::gumbelCopula(4, 3), copula::joeCopula(7, 3))) {
    found <- reorderScenarios(table, cop, seed = 1)
    expect_identical(lapply(found, sort), lapply(table, sort))
    expect_gt(min(pairwise(found, "tau")), 0.65)
    expect_identical(
      reorderScenarios(as.matrix(losses), cop, seed = 1),
      as.matrix(reorderScenarios(losses, cop, seed = 1))
    )
    expect_error(reorderScenarios(table[1:2], cop), "has 2 columns")
    expect_error(reorderScenarios(rbind(losses, NA), cop), "position 301")
  }
})

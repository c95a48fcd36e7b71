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

test_that("a copula from tau has the parameter that the copula package gives", {
  skip_without_copula()
  for (family in c("clayton", "gumbel", "frank")) {
    theta <- summary(jointCopula(family, 3, tau = 0.4))$parameters$theta
    expect_equal(theta, copula::iTau(copula::archmCopula(family), 0.4), tolerance = 1e-6)
  }
  taus <- matrix(c(1, 0.6, 0, 0.6, 1, -0.2, 0, -0.2, 1), 3, dimnames = rep(list(names(losses)), 2))
  for (form in list(taus, as.data.frame(taus), `colnames<-`(taus, NULL))) {
    found <- reorderScenarios(losses[3:1], jointCopula("t", tau = form, df = 5), seed = 1)
    expect_lt(max(abs(cor(found[3:1], method = "kendall") - taus)), 0.1)
  }
  expect_error(jointCopula("gaussian", tau = taus[3:1, ]), "not named like its columns")
  expect_error(jointCopula("gumbel", tau = taus), "one tau for all pairs")
  expect_error(jointCopula("gumbel", 3), "needs theta or tau")
  expect_error(jointCopula("gumbel", 3, tau = -0.1), class = "gridcop_out_of_range")
})

test_that("a list of tables is joined by its totals, whoever draws, and calls nest", {
  skip_without_copula()
  life <- data.frame(death = losses$fire^2, storm = rev(losses$flood))
  kept <- cbind(scenario = 1:300, life, total = rowSums(life))
  by_first <- function(x) unname(as.matrix(x)[order(x[, 1L]), ])
  for (cop in list(jointCopula("gumbel", 2, tau = 0.7), copula::joeCopula(5.46))) {
    node <- reorderScenarios(list(nonlife = losses, life = kept), cop, seed = 1)
    found <- as.data.frame(node)
    expect_named(found, c("fire", "flood", "nonlife.storm", "death", "life.storm"))
    expect_identical(by_first(found[1:3]), by_first(losses))
    expect_identical(by_first(found[4:5]), by_first(life))
    expect_lt(abs(cor(rowSums(found[1:3]), rowSums(found[4:5]), method = "kendall") - 0.7), 0.07)
    expect_identical(node$left_out$which, c("life.scenario", "life.total"))
    tree <- reorderScenarios(list(rest = node, other = losses$storm), cop, seed = 2)
    expect_named(capital(tree, 0.9)$contributions, c(names(found), "other"))
    expect_output(print(tree), "300 rows of 6 risks")
    columns <- reorderScenarios(list(a = losses$fire, b = unname(as.matrix(life))), cop, seed = 1)
    expect_identical(columns$labels, c("a", "b.1", "b.2"))
    expect_error(reorderScenarios(list(a = losses, b = life[1:100, ]), cop), "'b' has 100")
    gap <- transform(life, death = replace(death, 7L, NA))
    expect_error(reorderScenarios(list(a = losses, b = gap), cop), "In 'b'.*'death'.*position 7")
    expect_error(reorderScenarios(list(a = losses), cop), "one for each table")
    expect_error(reorderScenarios(list(losses, life), cop), "needs a name")
  }
})

test_that("a stress on the total has the closed form of normal risks, whoever computes", {
  skip_without_copula()
  gaussian <- jointCopula("gaussian", 2, correlation = 0.5)
  functions <- list(a = qnorm, b = function(p) 2 * qnorm(p))
  data <- lapply(functions, function(f) f(ppoints(20000)))
  in_r <- copula::mixCopula(list(copula::normalCopula(0.5), copula::normalCopula(0.5)))
  for (case in list(list(gaussian, data), list(gaussian, functions), list(in_r, functions))) {
    stressed <- function(given) simulateScenarios(case[[1L]], case[[2L]], 3000, given, seed = 1)
    found <- stressed(list(total = c(0.95, 1)))
    expect_identical(dim(found), c(3000L, 2L))
    expect_lt(max(abs(colMeans(found) - c(2, 5) / sqrt(7) * dnorm(qnorm(0.95)) / 0.05)), 0.07)
    expect_lt(abs(cor(rowSums(found), 1:3000)), 0.07)
    expect_error(stressed(list(Total = c(95, 100))), "pass c\\(0.95, 1\\)")
    expect_error(stressed(list(total = c(1 - 1e-9, 1))), class = "gridcop_out_of_range")
  }
  both <- list(total = c(0.9, 1), a = c(0, 0.8))
  expect_lt(max(simulateScenarios(gaussian, data, 100, both, 1)$a), qnorm(0.801))
  expect_error(simulateScenarios(gaussian, functions, 100, both), "both the total and a risk")
  expect_error(simulateScenarios(in_r, functions, 1e6, list(total = c(0.99, 1))), "values from R")
  named <- simulateScenarios(gaussian, list(total = qunif, b = qnorm), 50, both[1L], 1)
  expect_gt(min(named$total), 0.9)
})

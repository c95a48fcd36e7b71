losses <- simulated_losses()
x <- losses$fire
y <- losses$flood

# Calls that draw nothing, or that have a seed of their own.
plain_calls <- alist(
  blomqvist(x, y), capital(losses, 0.9), lossTable(losses), compareCopulas(losses[1:2]),
  conditionalXi(x, y, losses$storm), confidenceInterval(x, y, seed = 1), footrule(x, y), gini(x, y),
  independenceTest(x, y, seed = 1), kendallTau(x, y), measures(x, y), nearestCorrelation(diag(2)),
  pairwise(losses), paretoTail(x), pseudoObservations(x), ranks(x), rolling(x, y, 50),
  selectDrivers(losses[-1], x), setThreads(), spearmanRho(x, y), tailDependence(x, y),
  varBounds(losses, 0.9), xi(x, y), xi(x, y, method = "neighbor"), zeta1(x, y),
  xiBracket(function(u, v) u * v, 4), fitModel(losses), modelCapital(fitModel(x)),
  goodnessOfFit("gaussian", losses[1:2], 19, seed = 1),
  modelScenarios(fitModel(x), 5, seed = 1), modelBacktest(fitModel(x[1:60]), window = 50),
  try(modelReport(fitModel(x, family = "historical"), tempfile(fileext = ".html"), 0.9), TRUE),
  independenceTest(x, y, "tau"), independenceTest(x, y, method = "chatterjee"),
  confidenceInterval(c(NA, x), c(1, y)), try(confidenceInterval(x, y, level = 2), silent = TRUE)
)
copula_calls <- alist(
  approximateCopula(copula::joeCopula(2), 4), bernsteinCopula(diag(2)), checkMinCopula(diag(2)),
  checkWCopula(diag(2)), checkerboardCopula(diag(2)), shuffleCopula(2:1), fitGridCopula(x, y),
  modelCopula(fitModel(losses)), fitJointCopula(losses), massMatrix(checkWCopula(diag(2))),
  markovProduct(checkerboardCopula(diag(2)), checkerboardCopula(diag(2))),
  conditionalCdf(c(0.2, 0.3), checkWCopula(diag(2))),
  conditionalQuantile(c(0.2, 0.3), checkWCopula(diag(2))),
  xi(copula::rotCopula(copula::normalCopula(0.5))), jointCopula("gumbel", 3, tau = 0.3),
  reorderScenarios(losses, copula::claytonCopula(2, 3), seed = 1),
  simulateScenarios(copula::joeCopula(2, 3), losses, 10, seed = 1)
)

expect_generator_untouched <- function(calls) {
  state <- function() globalenv()[[".Random.seed"]]
  for (call in calls) {
    set.seed(1)
    before <- state()
    suppressWarnings(eval(call))
    testthat::expect_identical(state(), before, label = deparse1(call))
    rm(".Random.seed", envir = globalenv())
    suppressWarnings(eval(call))
    testthat::expect_true(is.null(state()), label = deparse1(call))
  }
}

test_that("a call that draws nothing neither moves nor creates .Random.seed", {
  expect_generator_untouched(plain_calls)
})

test_that("nor does one on copulas", {
  skip_without_copula()
  expect_generator_untouched(copula_calls)
})

test_that("a call that draws takes one seed from R's generator, after its arguments' draws", {
  for (analysis in c(independenceTest, confidenceInterval)) {
    set.seed(2)
    found <- c(unlist(analysis(x, runif(300)))[1:2], runif(1))
    set.seed(2)
    noise <- runif(300)
    expected <- c(unlist(analysis(x, noise, seed = gridcop:::draw_seed()))[1:2], runif(1))
    expect_identical(found, expected)
  }
})

losses <- simulated_losses()

test_that("a model prints its figures first, and is the same after saveRDS", {
  model <- fitModel(losses, weights = c(fire = 1, flood = -0.5, storm = 1))
  expect_match(capture.output(model)[2:3], "90 % interval")
  saveRDS(model, path <- tempfile())
  found <- modelCapital(readRDS(path), 0.99, scenarios = 20000)
  drawn <- modelScenarios(model, 20000, seed = 1)
  expect_identical(found$es, capital(drawn, 0.99, model$weights)$es)
  expect_named(found$contributions, names(losses))
  expect_true(all(diff(unlist(as.data.frame(found)[1L, c("es_low", "es", "es_high")])) > 0))
})

test_that("a book beside its own negative needs no capital", {
  book <- cbind(losses, hedge = -losses)
  expect_equal(modelCapital(fitModel(book, weights = 1))$es, 0)
})

test_that("a model takes one column, gaps, dates and margins of one's own", {
  expect_gt(max(modelScenarios(fitModel(losses$fire), 20000, seed = 1)), max(losses$fire))
  dated <- cbind(day = as.Date("2020-01-01") + seq_len(nrow(losses)), losses)
  dated$fire[3L] <- NA
  own <- list(fire = paretoTail(losses$fire), storm = c(1, 2))
  model <- fitModel(dated, margins = own, blanks = "missing")
  expect_setequal(modelScenarios(model, 100, seed = 1)$storm, 1:2)
  expect_null(modelCapital(model)$es_interval)
  expect_match(capture.output(model)[1L], "for one day")
  expect_equal(model$tails$fire$shape, own$fire$shape)
  expect_error(fitModel(losses, margins = list(fire = qlnorm)), "keeps no function")
  expect_error(modelCapital(losses), "must come from fitModel")
})

test_that("a model with a hedge has a copula, and takes one", {
  skip_if_not_installed("copula")
  hedged <- modelCopula(fitModel(transform(losses, flood = -flood), weights = 1))
  expect_lt(copula::rho(hedged)[1L], 0)
  model <- fitModel(losses, family = copula::gumbelCopula(9, 3))
  expect_gt(kendallTau(modelScenarios(model, 500, seed = 1)[1:2]), 0.8)
})

test_that("a tail allows for censoring and a cap, and draws itself", {
  true <- ((1 - ppoints(4000))^-0.3 - 1) / 0.3
  censored <- paretoTail(pmin(true, 8), censored = true > 8)
  capped <- paretoTail(pmin(true, 8), cap = 8)
  expect_equal(c(censored$shape, capped$shape), c(0.3, 0.3), tolerance = 0.1)
  expect_gt(quantile(censored, 0.999), 20)
  expect_equal(quantile(capped, 0.999, names = FALSE), 8)
  expect_error(paretoTail(pmin(true, 8)), "pass cap = 8")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  plot(censored)
  expect_gt(10^graphics::par("usr")[2L], 20)
})

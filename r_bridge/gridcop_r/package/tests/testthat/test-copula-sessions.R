test_that("either order of attaching is silent and masks nothing", {
  skip_without_copula()
  use <- "cat(rho(checkerboardCopula(diag(2))))"
  expect_identical(output_of_script("library(gridcop)", "library(copula)", use), "0.75")
  expect_identical(output_of_script("library(copula)", "library(gridcop)", use), "0.75")
})

test_that("loading gridcop does not load copula", {
  skip_without_copula()
  loaded <- output_of_script("library(gridcop)", "cat(isNamespaceLoaded('copula'))")
  expect_identical(loaded, "FALSE")
})

test_that("a saved copula works in a new session, whatever is attached there", {
  skip_without_copula()
  file <- tempfile(fileext = ".rds")
  cop <- checkerboardCopula(diag(2))
  saveRDS(list(cop, copula::rotCopula(cop, c(TRUE, FALSE))), file)
  read <- sprintf("saved <- readRDS(%s); cop <- saved[[1]]", deparse1(file))
  last <- function(...) utils::tail(output_of_script(...), 1L)
  expect_identical(last("library(copula)", read, "cat(dCopula(c(0.2, 0.2), cop))"), "2")
  expect_identical(last("library(gridcop)", read, "cat(xi(cop))"), "0.5")
  expect_identical(last(read, "cat(copula::pCopula(c(0.5, 0.5), cop))"), "0.5")
  expect_identical(last(read, "cat(copula::rho(saved[[2]]))"), "-0.75")
  expect_match(output_of_script(read, "cop"), "Checkerboard copula", all = FALSE)
})

test_that("socket workers draw as the session does", {
  skip_without_copula()
  skip_without_new_sessions()
  draw <- function(seed, cop) {
    set.seed(seed)
    copula::rCopula(3, cop)
  }
  environment(draw) <- globalenv()
  cop <- checkMinCopula(lopsided)
  cluster <- parallel::makeCluster(1L, timeout = 120)
  on.exit(parallel::stopCluster(cluster))
  parallel::clusterCall(cluster, eval, call(".libPaths", .libPaths()))
  expect_identical(parallel::parLapply(cluster, 1:2, draw, cop), lapply(1:2, draw, cop))
})

test_that("forked workers measure as the session does", {
  skip_without_copula()
  skip_on_os("windows")
  copulas <- list(checkMinCopula(lopsided), bernsteinCopula(lopsided))
  expected <- lapply(copulas, measures)
  expect_identical(parallel::mclapply(copulas, measures, mc.cores = 2L), expected)
})

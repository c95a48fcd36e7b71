# Runs the R package's test files whose names match GRIDCOP_FILES, in whichever R sources this
# file, and records each test's outcome.

compiler::enableJIT(0) # compiling the tests takes longer than running them
results <- testthat::test_dir(
  Sys.getenv("GRIDCOP_TESTS"),
  filter = Sys.getenv("GRIDCOP_FILES"),
  package = "gridcop", load_package = "installed", reporter = "silent", stop_on_failure = FALSE
)
outcomes <- do.call(rbind, lapply(results, function(test) {
  data.frame(
    test = rep(paste0(test$file, ": ", test$test), length(test$results)),
    outcome = sub("expectation_", "", vapply(test$results, function(x) class(x)[[1L]], "")),
    message = vapply(test$results, conditionMessage, "")
  )
}))
utils::write.csv(outcomes, Sys.getenv("GRIDCOP_OUTCOMES"), fileEncoding = "UTF-8")

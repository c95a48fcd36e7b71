skip_without_copula <- function() {
  testthat::skip_if_not(has_copula(), "the R package copula is not installed")
}

# Neither square nor symmetric under any reflection, so that a mix-up of axes shows.
lopsided <- rbind(c(5, 0, 1, 2), c(1, 4, 3, 0), c(0, 2, 2, 4))

# A script's output in a new R session, with nothing attached.
output_of_script <- function(...) {
  skip_without_new_sessions()
  script <- tempfile(fileext = ".R")
  writeLines(c(sprintf(".libPaths(%s)", deparse1(.libPaths())), ...), script)
  system2(
    file.path(R.home("bin"), "Rscript"), c("--vanilla", shQuote(script)),
    stdout = TRUE, stderr = TRUE, timeout = 120
  )
}

skip_without_new_sessions <- function() {
  bound <- tryCatch(bound_python(), gridcop_no_python = function(error) NULL)
  testthat::skip_if(is.null(bound), "the package is bound to no Python for new sessions")
}

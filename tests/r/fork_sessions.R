# Runs each script that is named on standard input in a fork of this session, which has loaded
# neither gridcop nor reticulate. That saves each the second that reticulate takes to load Matrix.

invisible(requireNamespace("Matrix", quietly = TRUE))

run <- function(script) {
  sink(paste0(script, ".out"))
  on.exit(sink())
  source(script, print.eval = TRUE, encoding = "UTF-8")
  "done"
}

requests <- file("stdin", "r")
while (length(script <- readLines(requests, 1L)) > 0L) {
  job <- parallel::mcparallel(run(script), silent = TRUE)
  outcome <- parallel::mccollect(job, wait = FALSE, timeout = 900)
  if (is.null(outcome)) tools::pskill(job$pid, tools::SIGKILL)
  writeLines(gsub("\n", " ", toString(outcome[[1L]])))
  flush(stdout())
}

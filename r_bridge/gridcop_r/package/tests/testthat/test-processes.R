# Each test runs in a plain R session of its own, whichever way this one reaches the core.
in_new_session <- function(code) {
  script <- tempfile(fileext = ".R")
  libraries <- c(dirname(find.package("gridcop")), .libPaths())
  lines <- list(call(".libPaths", libraries), quote(library(gridcop)), substitute(code))
  writeLines(unlist(lapply(lines, deparse)), script)
  rscript <- file.path(R.home("bin"), "Rscript")
  gridcop:::with_variables(
    c(R_TESTS = ""),
    system2(rscript, shQuote(script), stdout = TRUE, stderr = TRUE, timeout = 180)
  )
}

test_that("Python starts at first use, with the libpython of its own installation", {
  expect_identical(in_new_session({
    stopifnot(!"reticulate" %in% loadedNamespaces())
    before <- Sys.getenv(c("LD_LIBRARY_PATH", "RETICULATE_PYTHON"))
    stopifnot(spearmanRho(1:3, 1:3) == 1, identical(Sys.getenv(names(before)), before))
    recorded <- gridcop:::bound_python()$libpython
    loaded <- reticulate::py_config()$libpython
    cat(is.null(recorded) || normalizePath(recorded) == normalizePath(loaded))
  }), "TRUE")
})

test_that("socket workers start a Python of their own", {
  expect_identical(in_new_session({
    cluster <- parallel::makePSOCKcluster(1, master = "localhost")
    parallel::clusterCall(cluster, eval, call(".libPaths", .libPaths()))
    cat(parallel::clusterCall(cluster, kendallTau, 1:5, c(1, 3, 2, 4, 5))[[1]])
    parallel::stopCluster(cluster)
  }), "0.8")
})

if (.Platform$OS.type == "unix") {
  test_that("forked workers answer, silently, though a Python thread was waiting to run", {
    expect_identical(in_new_session({
      x <- rnorm(3e5)
      expected <- xi(x, x^2)
      reticulate::py_run_string("import threading; threading.Timer(0.05, int).start()")
      Sys.sleep(0.2)
      job <- parallel::mcparallel(xi(x, x^2))
      found <- parallel::mccollect(job, wait = FALSE, timeout = 60)
      if (is.null(found)) tools::pskill(job$pid, tools::SIGKILL)
      cat(identical(found[[1]], expected))
    }), "TRUE")
  })

  test_that("Ctrl-C in the core is an R interrupt, and the next call works", {
    expect_identical(in_new_session({
      spearmanRho(1:3, 1:3)
      reticulate::py_run_string(paste(
        "import os, signal, time",
        "from gridcop_r._operations.registry import operation",
        "@operation",
        "def interrupted(): os.kill(os.getpid(), signal.SIGINT); time.sleep(30)",
        sep = "\n"
      ))
      attempt <- function(delay) { # R looks for interrupts only once in so many steps
        for (step in seq_len(delay)) identity(step)
        tryCatch(gridcop:::core("interrupted"), interrupt = function(signal) "stopped")
      }
      cat(unique(vapply(1:300, attempt, "")), "")
      cat(spearmanRho(1:3, 3:1))
    }), "stopped -1")
  })
}

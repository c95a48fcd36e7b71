# Starting the Python that holds the core, through reticulate.

reticulate_transport <- function() {
  if (!requireNamespace("reticulate", quietly = TRUE)) {
    refuse_python('gridcop needs the reticulate package. Run install.packages("reticulate").')
  }
  was_running <- reticulate::py_available(initialize = FALSE)
  if (!was_running) {
    start_python(bound_python())
  }
  wire <- tryCatch(
    reticulate::import("gridcop_r._wire", convert = FALSE),
    error = function(error) refuse_import(error, was_running)
  )
  serve <- wire$serve_reticulate
  mend_if_forked <- fork_mender()
  holds_interrupts <- reticulate::import("gridcop_r._wire.interrupts")$handler_calls_r()
  guard <- if (holds_interrupts) suspendInterrupts else identity
  function(request) {
    mend_if_forked()
    guard(reticulate::py_to_r(reticulate::py_call(serve, request)))
  }
}

# A function that tells Python of a fork, if there has been one. It must come before any other use
# of reticulate in the child.
fork_mender <- function() {
  if (.Platform$OS.type == "windows") {
    return(function() NULL)
  }
  prepare <- reticulate::import("gridcop_r._wire.forking", convert = FALSE)$prepare_mending
  process <- Sys.getpid()
  mend <- prepare()
  function() {
    if (Sys.getpid() != process) {
      reticulate::py_call(mend)
      process <<- Sys.getpid()
      mend <<- prepare()
    }
  }
}

# The executable and libpython that GRIDCOP_PYTHON names, or else that the installer recorded.
bound_python <- function(record = system.file("python.dcf", package = "gridcop")) {
  chosen <- Sys.getenv("GRIDCOP_PYTHON")
  if (nzchar(chosen)) {
    if (!file.exists(chosen) || dir.exists(chosen)) {
      refuse_python(
        "GRIDCOP_PYTHON is %s, which is not a file. Set it to a Python executable, or unset it.",
        chosen
      )
    }
    return(list(executable = path.expand(chosen), libpython = NULL))
  }
  if (!file.exists(record)) {
    refuse_python(paste(
      "This package is not bound to a Python. Run `gridcop-r install` in a terminal,",
      "or set GRIDCOP_PYTHON to a Python that has gridcop."
    ))
  }
  fields <- read.dcf(record)[1L, ]
  Encoding(fields) <- "UTF-8"
  python <- as.list(stats::setNames(fields, tolower(names(fields))))
  if (!isTRUE(file.exists(as.character(python$executable)))) {
    refuse_python(
      paste(
        "The Python that gridcop was installed from is gone: %s.",
        "Run `gridcop-r install` from a Python that has gridcop, then restart R."
      ),
      toString(python$executable)
    )
  }
  python
}

start_python <- function(python) {
  settings <- c(RETICULATE_PYTHON = python$executable)
  if (Sys.info()[["sysname"]] == "Linux") {
    # R puts the system's libraries first on this path, so the interpreter that reticulate
    # questions would load, and then report, the system's libpython in place of its own.
    folders <- c(libpython_folder(python), Sys.getenv("LD_LIBRARY_PATH"))
    settings[["LD_LIBRARY_PATH"]] <- paste(folders[nzchar(folders)], collapse = ":")
  }
  tryCatch(
    with_variables(settings, reticulate::py_config()),
    error = function(error) {
      refuse_python(
        "The Python at %s did not start: %s\nRun `gridcop-r doctor` in a terminal.",
        python$executable, conditionMessage(error)
      )
    }
  )
}

libpython_folder <- function(python) {
  if (isTRUE(file.exists(as.character(python$libpython)))) {
    return(dirname(python$libpython))
  }
  question <- c("-c", shQuote("import sysconfig; print(sysconfig.get_config_var('LIBDIR'))"))
  answer <- tryCatch(
    with_variables(
      c(LD_LIBRARY_PATH = ""),
      system2(python$executable, question, stdout = TRUE, stderr = FALSE, timeout = 60)
    ),
    error = function(error) character(),
    warning = function(warning) character()
  )
  answer[dir.exists(answer)]
}

with_variables <- function(settings, code) {
  before <- Sys.getenv(names(settings), unset = NA, names = TRUE)
  on.exit({
    Sys.unsetenv(names(before))
    if (!all(is.na(before))) do.call(Sys.setenv, as.list(before[!is.na(before)]))
  })
  do.call(Sys.setenv, as.list(settings))
  code
}

refuse_import <- function(error, was_running) {
  running <- reticulate::py_config()$python
  cause <- trimws(strsplit(conditionMessage(error), "\n", fixed = TRUE)[[1L]][1L])
  if (was_running) {
    bound <- bound_python()$executable
    if (bound != running) {
      refuse_python(
        paste(
          "reticulate is already running %s, which cannot load gridcop (%s). Install gridcop",
          'there, or restart R and begin with Sys.setenv(RETICULATE_PYTHON = "%s").'
        ),
        running, cause, gsub("\\", "/", bound, fixed = TRUE)
      )
    }
  }
  refuse_python(
    "The Python at %s cannot load gridcop (%s). Install gridcop there, then restart R.",
    running, cause
  )
}

refuse_python <- function(template, ...) {
  refuse(sprintf(template, ...), "gridcop_no_python")
}

# Starting the Python that holds the core, through reticulate.

reticulate_transport <- function() {
  if (!requireNamespace("reticulate", quietly = TRUE)) {
    refuse_python('gridcop needs the reticulate package. Run install.packages("reticulate").')
  }
  load_openssl_first()
  python <- NULL
  if (!reticulate::py_available(initialize = FALSE)) {
    without_poetry_warning({
      python <- choose_python()
      if (is.null(python)) provision_python() else start_python(python)
    })
  }
  transport <- in_empty_folder(connect())
  mention_overruled_choices(reticulate::py_config()$python, python$because)
  transport
}

connect <- function() {
  config <- reticulate::py_config()
  if (isTRUE(config$ephemeral)) require_python_package() # it may have been provisioned without
  wire <- import_wire(config$python)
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

import_wire <- function(executable) {
  import <- function(module) {
    tryCatch(reticulate::import(module, convert = FALSE), error = function(error) {
      refuse_python(
        "reticulate is already running %s, which cannot load gridcop (%s).\n%s\n%s",
        executable, first_line(error), another_python(), how_to_install_in(executable)
      )
    })
  }
  import("gridcop_r")
  theirs <- reticulate::py_to_r(import("gridcop")$`__version__`)
  ours <- getNamespaceVersion("gridcop")[[1L]]
  if (theirs != ours) {
    refuse_python(
      paste(
        "The R package gridcop is version %s, but the Python package in %s is %s:",
        "update the older, or run that Python's `gridcop-r install`, then restart R."
      ),
      ours, executable, theirs
    )
  }
  import("gridcop_r._wire")
}

start_python <- function(python) {
  tryCatch(
    with_variables(python$settings, in_empty_folder(reticulate::py_config())),
    error = function(error) {
      refuse_python(
        "%s did not start: %s\n%s", python$subject, conditionMessage(error), another_python()
      )
    }
  )
}

provision_python <- function() {
  if (!require_python_package()) {
    refuse_python("gridcop has found no Python that holds its core. %s", another_python())
  }
  tryCatch(in_empty_folder(reticulate::py_config()), error = function(error) {
    refuse_python(
      paste(
        "reticulate could not set up a Python with gridcop (%s). That takes GitHub, for uv",
        "and Python, and PyPI. Without them,",
        "install gridcop in a Python of your own, and name that in GRIDCOP_PYTHON."
      ),
      first_line(error)
    )
  })
}

# Add the Python package to the environment that reticulate provisions. FALSE if that fails.
require_python_package <- function() {
  source <- if (can_provision() && !required_by_user()) python_source()
  if (!is.null(source)) py_require(c(source, "matplotlib>=3.7"), python_version = ">=3.10")
  !is.null(source) || required_by_user()
}

can_provision <- function() {
  "py_require" %in% getNamespaceExports("reticulate")
}

# reticulate's py_require(), by name, since its releases before 1.41 have none.
py_require <- function(...) {
  getExportedValue("reticulate", "py_require")(...)
}

required_by_user <- function() {
  can_provision() && any(grepl("^gridcop *@", py_require()$packages))
}

# A process holds one OpenSSL: the first that anything asks for. R loads its own only with its
# first socket or download, and conda's R cannot use the older one that Python would have loaded.
load_openssl_first <- function() {
  if (dir.exists(file.path(R.home(), "..", "..", "conda-meta"))) {
    suppressWarnings(try(libcurlVersion(), silent = TRUE))
  }
}

# Under reticulate and under `python -c`, a file in the working folder would be imported in place
# of the module of its name.
in_empty_folder <- function(code) {
  folder <- file.path(tempdir(check = TRUE), "gridcop-empty")
  dir.create(folder, showWarnings = FALSE)
  before <- setwd(folder)
  on.exit(if (!is.null(before)) setwd(before))
  code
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

first_line <- function(error) {
  trimws(sub("\n.*", "", conditionMessage(error)))
}

refuse_python <- function(template, ...) {
  refuse(sprintf(template, ...), "gridcop_no_python")
}

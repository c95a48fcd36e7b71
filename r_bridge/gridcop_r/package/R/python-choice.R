# Which Python holds the core.

# The Python to start. NULL leaves it to reticulate to provision one.
choose_python <- function() {
  by <- names(users_choices())[1L]
  bound <- if (by %in% c(NA, "GRIDCOP_PYTHON")) bound_python()
  if (!is.null(bound)) {
    return(checked_python(bound))
  }
  # A choice for reticulate may be meant for other work, so it does not undo `gridcop-r install`.
  fall_back <- function(refusal) {
    if (is.null(recorded_python())) stop(refusal)
    c(checked_python(bound_python()), because = conditionMessage(refusal))
  }
  tryCatch(discovered_python(by), gridcop_no_python = fall_back)
}

# What the user has asked for, by name of the setting, with the one that counts first.
users_choices <- function() {
  variables <- c("GRIDCOP_PYTHON", "RETICULATE_PYTHON", "RETICULATE_PYTHON_ENV")
  managed <- Sys.getenv("RETICULATE_USE_MANAGED_VENV")
  choices <- c(
    Sys.getenv(variables),
    # Also set by use_virtualenv() and use_condaenv(). No export of reticulate reads it.
    use_python = asNamespace("reticulate")$.globals$required_python_version,
    py_require = if (required_by_user() || tolower(managed) %in% c("true", "1", "yes")) "managed"
  )
  choices[nzchar(choices)]
}

# The Python that GRIDCOP_PYTHON names, or else that `gridcop-r install` recorded, or else NULL.
bound_python <- function(record = system.file("python.dcf", package = "gridcop")) {
  chosen <- Sys.getenv("GRIDCOP_PYTHON")
  if (nzchar(chosen)) {
    if (!file.exists(chosen) || dir.exists(chosen)) {
      refuse_python(
        "GRIDCOP_PYTHON is %s, which is not a file. Set it to a Python executable, or unset it.",
        chosen
      )
    }
    return(list(executable = path.expand(chosen), by = "GRIDCOP_PYTHON"))
  }
  python <- recorded_python(record)
  if (!is.null(python) && !isTRUE(file.exists(as.character(python$executable)))) {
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

recorded_python <- function(record = system.file("python.dcf", package = "gridcop")) {
  if (file.exists(record)) {
    fields <- read.dcf(record)[1L, ]
    Encoding(fields) <- "UTF-8"
    as.list(c(stats::setNames(fields, tolower(names(fields))), by = "gridcop-r install"))
  }
}

# The Python that reticulate would start, or NULL if it would provision one.
discovered_python <- function(by) {
  config <- tryCatch(
    with_variables(
      c(RETICULATE_MINICONDA_ENABLED = "FALSE"), # or old releases offer to install Miniconda
      reticulate::py_discover_config("gridcop")
    ),
    error = function(error) {
      refuse_python("reticulate cannot use its Python: %s. %s", first_line(error), another_python())
    }
  )
  # reticulate passes over a Python that fails to run, and goes on to the next.
  obeyed <- sub("[()]* function", "", toString(config$forced)) %in% c(by, "the current process")
  if (!(is.na(by) || obeyed || users_choices()[[by]] == "managed")) {
    refuse_python(
      "reticulate cannot use %s, chosen by %s. Correct that setting.", users_choices()[[by]], by
    )
  }
  if (!is.null(config)) {
    checked_python(list(executable = config$python, by = if (is.na(by)) "reticulate" else by))
  }
}

# reticulate takes any pyproject.toml in the working folder, also gridcop's own, for Poetry's.
without_poetry_warning <- function(code) {
  project <- "pyproject.toml"
  is_other <- file.exists(project) && !any(grepl("tool.poetry", readLines(project, warn = FALSE)))
  withCallingHandlers(code, warning = function(found) {
    if (is_other && grepl("Poetry", conditionMessage(found))) invokeRestart("muffleWarning")
  })
}

# The Python with the `settings` under which it starts, or a refusal if it has no gridcop.
# It is asked beforehand, so that another can still be chosen without restarting R.
checked_python <- function(python) {
  # Not normalizePath() of the whole, which would follow the link out of a virtual environment.
  folder <- normalizePath(dirname(python$executable), winslash = "/")
  executable <- file.path(folder, basename(python$executable))
  settings <- c(RETICULATE_PYTHON = executable)
  if (Sys.info()[["sysname"]] == "Linux") {
    # R puts the system's libraries first on this path, so the interpreter that reticulate
    # questions would load, and then report, the system's libpython in place of its own.
    folders <- c(libpython_folder(executable, python$libpython), Sys.getenv("LD_LIBRARY_PATH"))
    settings[["LD_LIBRARY_PATH"]] <- paste(folders[nzchar(folders)], collapse = ":")
  }
  subject <- sprintf("The Python at %s, chosen by %s,", executable, python$by)
  question <- "import importlib.util as u; print(u.find_spec('gridcop_r') is not None)"
  has_gridcop <- with_variables(settings, ask_python(executable, question))
  if ("False" %in% has_gridcop) {
    refuse_python(
      "%s has no gridcop.\n%s\n%s", subject, another_python(), how_to_install_in(executable)
    )
  }
  if (!"True" %in% has_gridcop) {
    refuse_python("%s does not run as Python 3. Mend it, or choose another.", subject)
  }
  list(subject = subject, settings = settings)
}

libpython_folder <- function(executable, libpython) {
  if (isTRUE(file.exists(as.character(libpython)))) {
    return(dirname(libpython))
  }
  question <- "import sysconfig; print(sysconfig.get_config_var('LIBDIR'))"
  answer <- with_variables(c(LD_LIBRARY_PATH = ""), ask_python(executable, question))
  answer[dir.exists(answer)]
}

# The lines that some code prints in another process, or none if it fails.
ask_python <- function(executable, code) {
  tryCatch(
    in_empty_folder(
      system2(executable, c("-c", shQuote(code)), stdout = TRUE, stderr = FALSE, timeout = 60)
    ),
    error = function(error) character(),
    warning = function(warning) character()
  )
}

# One session holds one Python, so a choice can lose to another, or to the one already running.
mention_overruled_choices <- function(running, because = NULL) {
  if (!is.null(because)) {
    return(message(sprintf("gridcop runs in %s, not in your choice. %s", running, because)))
  }
  choices <- users_choices()
  home <- function(path) normalizePath(dirname(path), mustWork = FALSE)
  lost <- choices[utils::file_test("-f", choices) & home(choices) != home(running)]
  for (by in names(lost)) {
    message(sprintf("gridcop runs in %s, and not in %s, chosen by %s.", running, lost[[by]], by))
  }
}

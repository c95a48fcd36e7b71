# What Python calls in the embedded R. Plain values cross as serialized bytes, both ways.

# Run one of the functions below, and report its conditions instead of printing them.
attempt <- function(name, values, ...) {
  report <- list(error = NULL, kind = NULL, warnings = list())
  value <- tryCatch(
    withCallingHandlers(
      do.call(name, c(list(...), unserialize(values)), quote = TRUE),
      warning = function(warning) {
        report$warnings <<- c(report$warnings, conditionMessage(warning))
        invokeRestart("muffleWarning")
      }
    ),
    error = function(error) {
      report$error <<- enc2utf8(conditionMessage(error))
      report$kind <<- class(error)[[1L]]
      NULL
    }
  )
  list(value, encode(report))
}

encode <- function(value) {
  serialize(value, NULL, xdr = FALSE, version = 2L)
}

package <- function() {
  asNamespace("gridcop")
}

find_package <- function() {
  found <- find.package("gridcop", quiet = TRUE)
  list(
    installed = if (length(found) > 0L) enc2utf8(found),
    loaded = isNamespaceLoaded("gridcop"),
    scratch = enc2utf8(tempfile("library"))
  )
}

connect <- function(transport, folder) {
  loadNamespace("gridcop", lib.loc = c(folder, .libPaths()))$set_transport(transport)
  NULL
}

attach_packages <- function() {
  for (name in c("gridcop", if (package()$has_copula()) "copula")) {
    if (!paste0("package:", name) %in% search()) attachNamespace(name)
  }
  NULL
}

require_copula <- function() {
  if (!package()$has_copula()) {
    advice <- "Copula objects need the R package copula. In R, run: install.packages(\"copula\")"
    stop(errorCondition(advice, class = "gridcop_no_copula"))
  }
}

construct <- function(description) {
  require_copula()
  package()$copula_from_description(description)
}

# Code sees the user's workspace, and behind it both packages, attached or not.
evaluate <- function(code) {
  require_copula()
  scope <- new.env(parent = globalenv())
  for (home in c("copula", "gridcop")) {
    for (name in setdiff(getNamespaceExports(home), ls(globalenv()))) {
      scope[[name]] <- getExportedValue(home, name)
    }
  }
  eval(parse(text = code, keep.source = FALSE), scope)
}

describe <- function(copula) {
  require_copula()
  if (!(isS4(copula) && methods::is(copula, "Copula"))) {
    cause <- sprintf("An R copula is needed, not an object of class \"%s\".", class(copula)[[1L]])
    stop(errorCondition(cause, class = "gridcop_bad_type"))
  }
  c(package()$description_for_python(copula), class = class(copula)[[1L]])
}

cdf <- function(copula, points) {
  as.double(package()$copula_cdf(copula)(points))
}

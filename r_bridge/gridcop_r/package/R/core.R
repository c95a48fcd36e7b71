# Calling the Python core, and what every call shares: conditions and R's random number generator.

# `transport` is a function from a raw request to a raw reply. It is reticulate's, from first
# use, unless the process that embeds R has called `set_transport`.
bridge <- new.env(parent = emptyenv())

set_transport <- function(transport) {
  before <- bridge$transport
  bridge$transport <- transport
  invisible(before)
}

# Run an operation of the core on named arguments. The dot keeps an argument such as `p` or `o`
# from being taken for the operation.
core <- function(.operation, ...) {
  request <- list(.operation, as_plain(list(...), "An argument"))
  request <- serialize(request, NULL, xdr = FALSE, version = 2L)
  # Any call into reticulate would seed a generator that has no seed yet.
  reply <- keeping_generator({
    if (is.null(bridge$transport)) set_transport(reticulate_transport())
    unserialize(bridge$transport(request))
  })
  if (!is.null(reply$interrupted)) {
    interrupt()
  }
  if (!is.null(reply$error)) {
    refuse(reply$error$message, reply$error$class)
  }
  for (found in reply$warnings) {
    warn(found$message, found$class)
  }
  reply$value
}

# A value with no attributes but those that the core reads.
as_plain <- function(value, name) {
  if (is.null(value)) {
    return(NULL)
  }
  if (is.list(value)) {
    return(as_plain_list(value, name))
  }
  if (!(is.numeric(value) || is.logical(value) || is.character(value))) {
    refuse_type("%s must be a number, string or logical, not of class %s.", name, class(value)[1L])
  }
  if (!all(names(attributes(value)) == "dim")) {
    kept <- list(dim = dim(value), class = if (inherits(value, "integer64")) "integer64")
    attributes(value) <- kept
  }
  if (is.character(value)) enc2utf8(value) else value
}

as_plain_list <- function(values, name) {
  labels <- names(values)
  plain <- lapply(seq_along(values), function(i) {
    as_plain(values[[i]], if (is.null(labels)) name else labels[i])
  })
  names(plain) <- if (!is.null(labels)) enc2utf8(labels)
  plain
}

#' Set the number of threads
#'
#' The number of threads never changes a result. The setting holds for this R process, and for
#' workers forked from it.
#'
#' @param threads How many threads a call may use. `NULL` restores the default: the environment
#'   variable `GRIDCOP_THREADS` if it is set, else the number of cores.
#' @return The number there was before, invisibly.
#' @examples
#' before <- setThreads(1)
#' setThreads(before)
#' @export
setThreads <- function(threads = NULL) {
  invisible(core("set_threads", threads = threads))
}

# Errors and warnings are classed conditions that name the user's own call.
refuse <- function(message, class = NULL) {
  stop(errorCondition(message, class = c(class, "gridcop_error"), call = entry_call()))
}

refuse_type <- function(template, ...) {
  refuse(sprintf(template, ...), "gridcop_bad_type")
}

refuse_option <- function(template, ...) {
  refuse(sprintf(template, ...), "gridcop_bad_option")
}

warn <- function(message, class = NULL) {
  warning(warningCondition(message, class = c(class, "gridcop_warning"), call = entry_call()))
}

# The call through which the package was entered.
entry_call <- function() {
  home <- environment(entry_call)
  parents <- sys.parents()
  frame <- entry <- sys.nframe()
  while (frame > 0L) {
    if (identical(environment(sys.function(frame)), home)) {
      entry <- frame
    }
    frame <- if (parents[frame] < frame) parents[frame] else 0L
  }
  sys.call(entry)
}

# Python took the user's Ctrl-C: do what R would have done with it.
interrupt <- function() {
  Sys.sleep(0.001) # if R saw it too, R acts on it here
  signalCondition(structure(list(), class = c("interrupt", "condition")))
  invokeRestart("abort")
}

# 50 bits from R's generator, so that set.seed() and parallel streams govern the core's draws. Only
# a call that draws may move that generator.
draw_seed <- function() {
  sum((sample.int(2^25, 2L, replace = TRUE) - 1) * c(2^25, 1))
}

seed_or_draw <- function(seed) {
  if (is.null(seed)) {
    return(draw_seed())
  }
  if (!is.numeric(seed) || length(seed) != 1L) {
    refuse_option("seed must be one whole number, or NULL.")
  }
  seed
}

# The value of `code`, with .Random.seed put back as it was, or removed if there was none.
keeping_generator <- function(code) {
  workspace <- globalenv()
  state <- workspace[[".Random.seed"]]
  on.exit(if (is.null(state)) {
    rm(list = intersect(".Random.seed", names(workspace)), envir = workspace)
  } else {
    workspace[[".Random.seed"]] <- state
  })
  code
}

# The result of draw() under a seed, whatever the kind of R's generator, which is left as it was.
under_seed <- function(seed, draw) {
  if (!is.finite(seed) || seed < 0 || seed != floor(seed)) {
    refuse_option("seed must be a whole number from 0, or NULL.")
  }
  seeded <- function() {
    kinds <- RNGkind()
    on.exit(suppressWarnings(do.call(RNGkind, as.list(kinds))))
    set.seed(seed %% .Machine$integer.max, "Mersenne-Twister", "Inversion", "Rejection")
    draw()
  }
  keeping_generator(seeded())
}

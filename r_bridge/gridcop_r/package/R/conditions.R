# Errors and warnings, as classed conditions that name the user's own call.

refuse <- function(message, class = NULL) {
  stop(errorCondition(message, class = c(class, "gridcop_error"), call = entry_call()))
}

refuse_type <- function(template, ...) {
  refuse(sprintf(template, ...), "gridcop_bad_type")
}

caution <- function(message, class = NULL) {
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

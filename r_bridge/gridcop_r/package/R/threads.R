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

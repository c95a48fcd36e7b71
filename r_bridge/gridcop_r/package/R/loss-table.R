# Tables of losses: sending one to the core, which reads it, and what comes back.

#' The losses in a table
#'
#' Reads a table as analysts keep it, with its titles, dates, totals and identifiers. What is
#' certainly no loss is left out, and listed. What may be none, such as a limit or a subtotal, is an
#' error of class `gridcop_doubtful_table`, which names the argument that settles it. Python, the
#' command and the worksheet read tables in the same way.
#'
#' @param data A data frame, a matrix, or the path of a CSV, TSV, xlsx or Parquet file.
#' @param columns The risks, by name or by position. They are then taken as they are. With `risk`,
#'   this is the one column of amounts.
#' @param values `"losses"`; `"returns"`, which are any amounts with gains positive; or `"prices"`,
#'   whose loss is the relative fall from the row before, once dated rows are in order.
#' @param blanks What a blank or `NA` means: `"zero"` or `"missing"`.
#' @param period Sum the rows of each period: a column, or `"year"`, `"quarter"` or `"month"` of the
#'   dates. Among several columns of dates, name one first, as in `c("Reported", "year")`. Periods
#'   without a row count as zero.
#' @param risk A column that says which risk a row belongs to. It needs `period`.
#' @param periods How many periods there are, if not those from the first to the last.
#' @param ... `missing` and `zero` name cells that mean no value or 0, such as `-999`. `keep` names
#'   a doubted number that is a true one, or `"rows"` if doubted rows are data. For a file there are
#'   also `sheet`, `encoding`, `delimiter`, `decimal`, `date_order`, `header_row` and `last_row`.
#' @return A list, which every function that takes a table takes too.
#'   \item{losses}{A matrix with a column for each risk, and losses positive.}
#'   \item{labels}{The risks, or `NULL`.}
#'   \item{left_out}{A data frame of each column or group of rows that was not used, and why.}
#'   \item{notes}{How the table was read.}
#'   \item{with_gaps}{All the rows, if some were left out for a gap. Margins use these.}
#'   \item{period}{What one row is, such as `"week"`, or `NULL` if the table does not show it.}
#'   \item{times, values}{When each row is, and the argument `values`; or `NULL`.}
#' @seealso [capital()]
#' @examples
#' capital(lossTable(EuStockMarkets, values = "prices"), 0.99)
#' claims <- data.frame(year = c(2021, 2021, 2023), line = c("fire", "flood", "fire"), paid = 5:7)
#' lossTable(claims, period = "year", risk = "line")$losses
#' @export
lossTable <- function(data, columns = NULL, values = NULL, blanks = NULL, period = NULL,
                      risk = NULL, periods = NULL, ...) {
  read_losses(
    data, NULL,
    columns = columns, values = values, blanks = blanks, period = period, risk = risk,
    periods = periods, ...
  )
}

# Weights say that doubtful columns are meant.
read_losses <- function(data, weights, ...) {
  is_path <- is.character(data) && length(data) == 1L && is.null(dim(data))
  found <- core(
    "loss_table",
    data = if (is_path) normalizePath(data, mustWork = FALSE) else as_losses(data, "data"),
    weights = weights, ...
  )
  found["labels"] <- list(unlist(found$labels))
  colnames(found$losses) <- found$labels
  found$left_out <- as_left_out(found$left_out)
  found$notes <- as.character(unlist(found$notes))
  found["times"] <- list(as_times(found$times))
  structure(found, class = "gridcopLossTable")
}

as_times <- function(seconds) {
  if (!is.null(seconds)) .POSIXct(as.double(seconds), tz = "UTC")
}

is_loss_table <- function(x) {
  inherits(x, "gridcopLossTable")
}

#' @export
print.gridcopLossTable <- function(x, ...) {
  named <- if (is.null(x$labels)) "" else sprintf(" (%s)", toString(x$labels, width = 200L))
  risks <- ngettext(ncol(x$losses), "risk", "risks")
  rows <- with_commas(nrow(x$losses))
  cat(sprintf("Losses: %s rows of %d %s%s\n", rows, ncol(x$losses), risks, named))
  writeLines(c(x$notes, left_out_lines(x$left_out)))
  invisible(x)
}

#' @export
as.data.frame.gridcopLossTable <- function(x, ...) {
  as.data.frame(x$losses, ...)
}

as_left_out <- function(items) {
  field <- function(name) vapply(items, function(item) toString(item[[name]]), "")
  data.frame(kind = field("kind"), which = field("which"), reason = field("reason"))
}

left_out_lines <- function(left_out) {
  which <- vapply(left_out$which, toString, "", width = 60L)
  sprintf("Left out: %s %s: %s", left_out$kind, which, left_out$reason)
}

# A table of losses, or one column of them, with its text and dates. The core reads it.
as_losses <- function(x, name) {
  if (is_loss_table(x)) {
    known <- intersect(c("losses", "labels", "with_gaps", "period", "values"), names(x))
    return(c(unclass(x)[known], if (!is.null(x$times)) list(times = array(as.double(x$times)))))
  }
  if (is.matrix(x) && !is.character(x)) {
    return(matrix_as_losses(x, name))
  }
  if (!is.data.frame(x) && !is.matrix(x)) {
    return(as_amounts(x, name))
  }
  x <- as.data.frame(x)
  if (ncol(x) == 0L) {
    refuse(sprintf("%s has no columns. Pass one column for each risk.", name))
  }
  labels <- distinct_labels(names(x), ncol(x))
  columns <- stats::setNames(Map(as_cells, as.list(x), sprintf("column '%s'", labels)), labels)
  list(columns = with_row_names(columns, attr(x, "row.names")))
}

matrix_as_losses <- function(x, name) {
  check_amounts(x, name)
  table <- as_table(x, name)
  if (is.list(table)) list(columns = with_row_names(table, rownames(x))) else table
}

# Row names may be dates, or mark a row of totals. Numbers only count the rows.
with_row_names <- function(columns, labels) {
  if (!is.character(labels) || any(grepl("^[0-9.]+$", labels[1L]))) {
    return(columns)
  }
  c(columns, list("(row names)" = as_cells(labels)))
}

as_cells <- function(x, name) {
  if (inherits(x, c("Date", "POSIXt"))) {
    clock <- as.POSIXlt(x)
    seconds <- 86400 * as.double(as.Date(clock)) + 3600 * clock$hour + 60 * clock$min + clock$sec
    return(list(seconds = array(seconds)))
  }
  if (inherits(x, "difftime")) {
    x <- format(x)
  }
  if (!is.character(x) && !is.factor(x)) {
    return(as_amounts(x, name))
  }
  levels <- unique(as.character(x[!is.na(x)]))
  list(levels = as.list(levels), codes = array(match(as.character(x), levels, 0L)))
}

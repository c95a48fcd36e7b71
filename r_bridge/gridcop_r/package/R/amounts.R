# From R's vectors and tables to amounts. Measures need only a column's order; capital needs these.

as_amounts <- function(x, name) {
  if (is.data.frame(x) && ncol(x) == 1L) x <- x[[1L]]
  check_amounts(x, name)
  if (is_wide(x)) {
    refuse_type("%s must be one column, but is %d x %d.", name, nrow(x), ncol(x))
  }
  as_column(x, name)
}

check_amounts <- function(x, name) {
  held <- if (inherits(x, c("Date", "POSIXt", "difftime"))) {
    "dates or times"
  } else if (is.factor(x)) {
    "categories"
  } else if (is.character(x)) {
    "text"
  }
  if (is.list(x) && !is.data.frame(x) && is.null(held)) {
    refuse_type("%s is a list. Pass a vector of amounts or, for a table, a data frame.", name)
  }
  if (!is.null(held)) {
    refuse_type("%s holds %s, not amounts. Leave it out, or convert it to numbers.", name, held)
  }
}

# For an argument whose entries go to columns by name.
check_named <- function(x, name, example) {
  labels <- names(x)
  if (is.null(labels) || anyNA(labels) || any(labels == "")) {
    refuse_type("Each entry of %s needs a column's name or position, as in %s.", name, example)
  }
  if (anyDuplicated(labels)) {
    twice <- labels[anyDuplicated(labels)]
    refuse(sprintf("%s names '%s' twice.", name, twice), "gridcop_bad_option")
  }
}

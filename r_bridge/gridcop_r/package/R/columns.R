# From R's vectors and tables to plain numbers. Measures need only a column's order, ties and gaps;
# capital needs its amounts.

# With `categories`, text and unordered factors pass, as words.
as_column <- function(x, name, categories = FALSE) {
  if (length(dim(x)) > 1L) {
    if (any(dim(x)[-1L] != 1L)) {
      refuse_type(
        "%s must be one column, but is %s. Select a column, or use pairwise for a table.",
        name, paste(dim(x), collapse = " x ")
      )
    }
    if (is.data.frame(x)) {
      return(as_column(x[[1L]], name, categories))
    }
  }
  if (categories && is_unordered(x)) {
    return(as_words(x))
  }
  if (inherits(x, "POSIXlt")) {
    x <- as.POSIXct(x)
  }
  check_rankable(x, name)
  if (is.object(x)) {
    x <- without_class(x)
  }
  if (length(x) == 1L || !is.null(dim(x))) {
    dim(x) <- length(x) # without it, one value would arrive as a scalar
  }
  x
}

is_unordered <- function(x) {
  is.character(x) || (is.factor(x) && !is.ordered(x))
}

# The core refuses text that looks like numbers, but a factor's levels may look like anything.
as_words <- function(x) {
  words <- if (is.factor(x)) paste("level", seq_len(nlevels(x)))[without_class(x)] else unclass(x)
  if (length(words) == 1L) list(words) else as.vector(words) # one would arrive as a scalar
}

where_categories_go <- paste(
  "Unordered categories can only explain y: in conditionalXi, selectDrivers, and xi by default or",
  'with method = "neighbor".'
)

check_rankable <- function(x, name) {
  if (is.null(x)) {
    refuse_type("%s is NULL. If it is a column of a data frame, check its name.", name)
  }
  if (is.character(x)) {
    refuse_type(
      "%s holds text. Convert it with as.numeric(), as.Date() or ordered(). %s",
      name, where_categories_go
    )
  }
  if (is.complex(x)) {
    refuse_type("%s holds complex numbers, which have no order. Pass Re() or Mod() of them.", name)
  }
  if (is.factor(x) && !is.ordered(x)) {
    refuse_type(
      "%s is an unordered factor. Give it an order with ordered(..., levels = ). %s",
      name, where_categories_go
    )
  }
  if (!typeof(x) %in% c("double", "integer", "logical") || inherits(x, c("booltype", "bit"))) {
    refuse_type(
      "%s is of class %s. Pass a vector of numbers, logicals or dates, or an ordered factor.",
      name, class(x)[1L]
    )
  }
}

without_class <- function(x) {
  values <- x
  attributes(values) <- NULL
  if (inherits(x, "integer64")) {
    return(structure(values, class = "integer64"))
  }
  # A class may have missing values of its own, and a factor may have NA as a level.
  missing <- as.vector(if (is.factor(x)) is.na(levels(x)[values]) else is.na(x))
  if (any(missing)) {
    values[missing] <- NA
  }
  values
}

# A matrix as it is, or else a list of columns under the distinct names that messages use.
as_table <- function(table, name, categories = FALSE) {
  if (is_loss_table(table)) {
    table <- table$losses
  }
  if (!is.data.frame(table) && !is.matrix(table)) {
    refuse_type("%s must be a data frame or a matrix, not of class %s.", name, class(table)[1L])
  }
  if (ncol(table) == 0L) {
    refuse(sprintf("%s has no columns. Pass one column for each variable.", name))
  }
  labels <- colnames(table)
  if (is.matrix(table)) {
    if (!(categories && is.character(table))) {
      check_rankable(table, name)
    }
    if (is_bare_numbers(table)) {
      return(table)
    }
    table <- matrix_columns(table)
  }
  labels <- distinct_labels(labels, length(table))
  columns <- Map(as_column, as.list(table), sprintf("column '%s'", labels), categories)
  stats::setNames(columns, labels)
}

is_bare_numbers <- function(table) {
  is.null(colnames(table)) && !is.object(table) && !is.character(table)
}

distinct_labels <- function(labels, size) {
  labels <- if (is.null(labels)) character(size) else labels
  unnamed <- which(is.na(labels) | labels == "")
  make.unique(replace(labels, unnamed, unnamed))
}

# For an argument that may be one variable or a table of them.
as_columns <- function(x, name, categories = FALSE) {
  if (is_wide(x)) as_table(x, name, categories) else as_column(x, name, categories)
}

is_wide <- function(x) {
  length(dim(x)) == 2L && ncol(x) > 1L
}

matrix_columns <- function(table) {
  values <- if (is.object(table)) without_class(table) else table
  plain <- matrix(unclass(values), nrow(table), ncol(table))
  lapply(seq_len(ncol(plain)), function(j) structure(plain[, j], class = oldClass(values)))
}

# x and y as they were given, or else the two columns of x.
as_pair <- function(x, y, categories = FALSE) {
  if (!missing(y)) {
    if (is_wide(x) && length(y) == 1L && nrow(x) > 1L) {
      refuse_type("x is a table, so the next argument is taken for y. Give that argument's name.")
    }
    return(list(x = x, y = y))
  }
  if (!is_wide(x)) {
    refuse("y is missing. Pass two variables, or a table with two columns.")
  }
  if (ncol(x) != 2L) {
    refuse_type("x has %d columns. Select two, or use pairwise for every pair.", ncol(x))
  }
  as_table(x, "x", categories) # refuses a column by its own name
  if (is.data.frame(x)) list(x = x[[1L]], y = x[[2L]]) else list(x = x[, 1L], y = x[, 2L])
}

nan_policy <- function(na.rm, otherwise = "propagate") {
  if (!isTRUE(na.rm) && !isFALSE(na.rm)) {
    refuse_option("na.rm must be TRUE or FALSE.")
  }
  if (na.rm) "omit" else otherwise
}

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

plain_numbers <- function(x, name) {
  if (!is.numeric(x)) {
    refuse_type("%s must hold numbers.", name)
  }
  as.double(x)
}

# For an argument whose entries go to columns by name.
check_named <- function(x, name, example) {
  labels <- names(x)
  if (is.null(labels) || anyNA(labels) || any(labels == "")) {
    refuse_type("Each entry of %s needs a column's name or position, as in %s.", name, example)
  }
  if (anyDuplicated(labels)) {
    refuse_option("%s names '%s' twice.", name, labels[anyDuplicated(labels)])
  }
}

# Simulating and reordering scenarios.

#' Scenarios of losses
#'
#' Scenarios with the given margins and the copula's dependence. Each column holds one quantile of
#' its margin from each of n equal strata, in the order of the copula's draws, so little but the
#' dependence is left to chance. Under a stress, only a column that is stressed alone is so spread.
#'
#' @section Copulas of the copula package:
#' Normal, t, Clayton, Gumbel, Frank, independence and Frechet-Hoeffding copulas, and the survival
#' copulas of Clayton and Gumbel, are drawn by gridcop, and give Python's numbers. Any other is
#' drawn by `rCopula()`. A stress on such a copula is met by rejection, and is refused if it would
#' need more than 200 million values. `rotCopula()`, `mixCopula()` and `khoudrajiCopula()` keep the
#' names of a joint copula in them. All parts that have names must have the same, in one order.
#'
#' @param copula The result of [jointCopula()], [fitJointCopula()] or `fitCopula()`, or any other
#'   copula of this package or of the `copula` package.
#' @param margins A table of data as in [capital()], or a list with one entry for each column: data
#'   of any length, a [paretoTail()], or a quantile function. Data gives its empirical law, from all
#'   of its values that are not missing. Names that the copula also has pair by name, in any order.
#' @param n The number of scenarios.
#' @param given A stress test, such as `list(storm = c(0.99, 1))`: only scenarios in which these
#'   columns lie between these quantile levels. A name is that of a column, or else its position in
#'   the result, as in `list("2" = c(0.99, 1))`. `list(total = c(0.995, 1))` is a reverse stress
#'   test: only the scenarios with the worst 0.5 % of row sums. With a quantile function, or a
#'   copula that `rCopula()` draws, the total must be stressed alone, and all its tries may hold at
#'   most 50 million values.
#' @inheritParams independenceTest
#' @return `n` rows, with the columns in the order of `margins`. It is a matrix if `margins` is one
#'   or the columns have no names, and otherwise a data frame.
#' @seealso [capital()] for their VaR and expected shortfall, and [reorderScenarios()].
#' @examples
#' if (requireNamespace("copula", quietly = TRUE)) {
#'   margins <- list(fire = paretoTail(rivers), flood = function(p) qlnorm(p, 6))
#'   cop <- copula::gumbelCopula(2)
#'   print(capital(simulateScenarios(cop, margins, 10000, seed = 1)))
#'   colMeans(simulateScenarios(cop, margins, 1000, given = list(flood = c(0.99, 1)), seed = 1))
#' }
#' @export
simulateScenarios <- function(copula, margins, n, given = NULL, seed = NULL) {
  description <- joint_description(copula)
  laws <- as_margins(margins)
  given <- as_given(given)
  seed <- seed_or_draw(seed)
  columns <- if (is.list(laws)) length(laws) else ncol(laws)
  if (columns != dim(copula)) {
    text <- sprintf("margins has %d columns, but the copula has %d.", columns, dim(copula))
    refuse(text, "gridcop_length_mismatch")
  }
  labels <- if (is.null(names(laws))) copula_labels(copula) else names(laws)
  band <- NULL
  if (!is.null(given) && (is.null(description) || has_functions(laws))) {
    band <- core("total_band", dim = columns, names = labels, n = n, given = given, seed = seed)
  }
  if (!is.null(band)) {
    n <- band$tries
    given <- NULL
  }
  if (is.null(description)) {
    box <- core("stress_box", dim = columns, names = labels, n = n, given = given, seed = seed)
    description <- drawn_in_r(copula, n, seed, labels, "margins", box)
  }
  simulate_with_answers(
    margins, laws,
    copula = description, n = n, given = given, seed = seed, band = band
  )
}

has_functions <- function(laws) {
  is.list(laws) && any(vapply(laws, function(law) is.list(law) && is.null(law$tail), NA))
}

# Ask the core again until it has all the quantiles that it needs from R's functions.
simulate_with_answers <- function(margins, laws, ...) {
  repeat {
    reply <- core("joint_simulate", margins = laws, ...)
    if (is.null(reply$needs)) break
    for (j in which(lengths(reply$needs) > 0L)) {
      laws[[j]] <- with_answers(laws[[j]], margins[[j]], reply$needs[[j]], margin_names(margins)[j])
    }
  }
  shaped_like_margins(reply, margins, laws)
}

shaped_like_margins <- function(reply, margins, laws) {
  scenarios <- reply$scenarios
  own <- if (is.matrix(margins)) colnames(margins) else names(margins)
  if (is_loss_table(margins) || length(own) != ncol(scenarios)) own <- names(laws)
  colnames(scenarios) <- if (is.null(own)) unlist(reply$labels) else own
  if (is.matrix(margins) || is.null(colnames(scenarios))) scenarios else as.data.frame(scenarios)
}

#' Give scenarios a copula's dependence
#'
#' It joins risks that were simulated apart, by moving values within their columns. Each column
#' keeps its values exactly, and takes the order of the copula's draws.
#'
#' A named list of tables is a node of an aggregation tree. The copula then joins the tables'
#' totals, and whole rows move, so the dependence within each table stays. The result can be a table
#' of the next node, and [capital()] gives every risk's contribution.
#'
#' @inheritSection simulateScenarios Copulas of the copula package
#' @param scenarios A data frame or matrix with one row a scenario and one column a risk, and no
#'   value missing. Or a named list of such tables and of single columns, all with as many rows.
#'   Those tables are read as by [capital()], which leaves out totals and identifiers. Names that
#'   the copula also has pair by name, in any order.
#' @inheritParams simulateScenarios
#' @return A table like `scenarios`, with its columns' names and types, and no row names. A list
#'   gives a [lossTable()] of all its risks, which `as.data.frame()` takes. A name that two tables
#'   share becomes `life.lapse`.
#' @examples
#' if (requireNamespace("copula", quietly = TRUE)) {
#'   apart <- data.frame(fire = rlnorm(1000), flood = rexp(1000))
#'   nonlife <- reorderScenarios(apart, copula::tCopula(0.5, df = 4), seed = 1)
#'   tree <- list(nonlife = nonlife, market = rlnorm(1000))
#'   capital(reorderScenarios(tree, jointCopula("gumbel", 2, tau = 0.3), seed = 2), 0.99)
#' }
#' @export
reorderScenarios <- function(scenarios, copula, seed = NULL) {
  if (is_loss_table(scenarios)) scenarios <- scenarios$losses
  if (is.list(scenarios) && !is.data.frame(scenarios)) {
    return(join_tables(scenarios, copula, seed))
  }
  table <- as_table(scenarios, "scenarios")
  description <- joint_description(copula)
  seed <- seed_or_draw(seed)
  if (is.null(description)) {
    description <- drawn_in_r(copula, nrow(scenarios), seed, names(table), "scenarios")
  }
  rows <- core("joint_reorder", scenarios = table, copula = description, seed = seed)
  for (j in seq_len(ncol(scenarios))) {
    if (is.data.frame(scenarios)) {
      scenarios[[j]] <- unname(scenarios[[j]][rows[, j]])
    } else {
      scenarios[, j] <- unclass(scenarios[, j])[rows[, j]]
    }
  }
  rownames(scenarios) <- NULL
  scenarios
}

join_tables <- function(tables, copula, seed) {
  labels <- names(tables)
  if (is.null(labels) || anyNA(labels) || any(labels == "") || anyDuplicated(labels)) {
    refuse_type("Each table in scenarios needs a name of its own, as in list(life = x, motor = y).")
  }
  sent <- Map(as_losses, tables, sprintf("'%s'", labels))
  description <- joint_description(copula)
  seed <- seed_or_draw(seed)
  if (is.null(description)) {
    first <- tables[[1L]]
    rows <- NROW(if (is_loss_table(first)) first$losses else first)
    description <- drawn_in_r(copula, rows, seed, labels, "scenarios")
  }
  found <- core("join_tables", tables = sent, copula = description, seed = seed)
  found$labels <- colnames(found$losses) <- unlist(found$labels)
  found$left_out <- as_left_out(found$left_out)
  found$notes <- character()
  structure(c(found, list(with_gaps = NULL, period = NULL)), class = "gridcopLossTable")
}

as_given <- function(given) {
  if (length(given) == 0L) {
    return(NULL)
  }
  example <- "list(storm = c(0.99, 1))"
  if (!is.list(given)) {
    refuse_type("given must be a list such as %s, not of class %s.", example, class(given)[1L])
  }
  check_named(given, "given", example)
  as.list(given)
}

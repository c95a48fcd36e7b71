#' Scenarios of losses
#'
#' Scenarios with the given margins and the copula's dependence. Each column holds its margin's
#' quantiles at the levels `(1:n - 0.5) / n`, in the order of the copula's draws, so only the
#' dependence is left to chance. Under a stress, only a column that is stressed alone is so spread.
#'
#' @section Copulas of the copula package:
#' Normal, t, Clayton, Gumbel, Frank, independence and Frechet-Hoeffding copulas, and the survival
#' copulas of Clayton and Gumbel, are drawn by gridcop, and give Python's numbers. Any other is
#' drawn by `rCopula()`. A stress on such a copula is met by rejection, and is refused if it would
#' need more than 200 million values.
#'
#' @param copula The result of [fitJointCopula()] or of `fitCopula()`, or any other copula of this
#'   package or of the `copula` package.
#' @param margins A table of data as in [capital()], or a list with one entry for each column: data
#'   of any length, a [paretoTail()], or a quantile function. Data gives its empirical law, from all
#'   of its values that are not missing. Names that the copula also has pair by name, in any order.
#' @param n The number of scenarios.
#' @param given A stress test, such as `list(storm = c(0.99, 1))`: only scenarios in which these
#'   columns lie between these quantile levels. A name is that of a column, or else its position in
#'   the result, as in `list("2" = c(0.99, 1))`.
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
  if (is.null(description)) {
    box <- core(
      "stress_box",
      dim = columns, names = names(laws), n = n, given = given, seed = seed
    )
    description <- drawn_in_r(copula, n, seed, box)
  }
  repeat {
    reply <- core(
      "joint_simulate",
      copula = description, margins = laws, n = n, given = given, seed = seed
    )
    if (is.null(reply$needs)) break
    for (j in which(lengths(reply$needs) > 0L)) {
      laws[[j]] <- with_answers(laws[[j]], margins[[j]], reply$needs[[j]], margin_names(margins)[j])
    }
  }
  like_margins(reply, margins, laws)
}

like_margins <- function(reply, margins, laws) {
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
#' @inheritSection simulateScenarios Copulas of the copula package
#' @param scenarios A data frame or matrix with one row a scenario and one column a risk, and no
#'   value missing. Names that the copula also has pair by name, in any order.
#' @inheritParams simulateScenarios
#' @return A table like `scenarios`, with its columns' names and types, and no row names.
#' @examples
#' if (requireNamespace("copula", quietly = TRUE)) {
#'   apart <- data.frame(fire = rlnorm(1000), flood = rexp(1000))
#'   kendallTau(reorderScenarios(apart, copula::tCopula(0.5, df = 4), seed = 1))
#' }
#' @export
reorderScenarios <- function(scenarios, copula, seed = NULL) {
  if (is_loss_table(scenarios)) scenarios <- scenarios$losses
  table <- as_table(scenarios, "scenarios")
  description <- joint_description(copula)
  seed <- seed_or_draw(seed)
  if (is.null(description)) description <- drawn_in_r(copula, nrow(scenarios), seed)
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

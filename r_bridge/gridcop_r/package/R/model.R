#' A risk model of a table of losses
#'
#' Each risk gets its own values with a Pareto tail beyond them, and the recommended copula joins
#' them. The model is then checked against the table's own weighted totals. As far as it misses
#' them, as with close hedges, its scenarios are whole rows of the table, scaled in the tail.
#' Python, the command and the worksheet give the same figures for the same seed.
#'
#' @param data Anything that [lossTable()] reads, or its result. One column is enough.
#' @param weights What each risk is multiplied by, as in [capital()].
#' @param family A family of [fitJointCopula()] or a copula of your own, which is used as it is,
#'   without the check. `"historical"` takes the rows themselves as the scenarios.
#' @param margins Under `"auto"`, a tail's shape is drawn towards what is usual as far as the data
#'   leaves it open. `"pareto"` takes the likeliest shape, and `"empirical"` never exceeds the
#'   largest loss seen. A named list gives some risks a [paretoTail()] or data of your own.
#' @param ... The options of [lossTable()], such as `columns`, `values` and `period`.
#' @return `fitModel()` gives a list of plain data, which prints its capital at 99.5 %.
#'   \item{table, weights}{What it was fitted to.}
#'   \item{tails}{Each risk's upper [paretoTail()], or `NULL` if it has none.}
#'   \item{summary, details}{The model in a few sentences, and the statistics behind it.}
#'
#'   `modelCapital()` gives a list like that of [capital()]. Its `var_interval` and `es_interval`
#'   are 90 % intervals for the true figures, which allow for having only this data. They are `NULL`
#'   under a stress, or with a copula or a margin of your own. `modelScenarios()` gives a data frame
#'   of each risk's losses before its weight, and `modelCopula()` the copula, or `NULL`.
#' @examples
#' model <- fitModel(EuStockMarkets, values = "prices", weights = 0.25)
#' modelCapital(model, 0.99)$es_interval
#' colMeans(modelScenarios(model, 1000, given = list(DAX = c(0.99, 1)), seed = 1))
#' @export
fitModel <- function(data, weights = NULL, family = "auto", margins = "auto", ...) {
  weights <- as_weights(weights)
  table <- if (is_loss_table(data) && ...length() == 0L) data else read_losses(data, weights, ...)
  if (!is.character(family)) {
    family <- joint_description(family)
    if (is.null(family)) refuse_type("family must be a name, or a copula that gridcop can draw.")
  }
  if (is.list(margins)) {
    check_named(margins, "margins", "list(fire = paretoTail(fire))")
    if (any(vapply(margins, is.function, NA))) {
      refuse_type("A model keeps no function. Pass its quantiles, such as qlnorm(ppoints(1e5)).")
    }
    margins <- Map(as_margin, margins, margin_names(margins))
  }
  found <- core(
    "model_fit",
    table = as_losses(table, "data"), weights = weights, family = family, margins = margins
  )
  as_tail <- function(x) if (!is.null(x)) structure(x, class = "gridcopParetoTail")
  tails <- lapply(found$tails, as_tail)
  found$tails <- stats::setNames(tails, table$labels)
  structure(c(list(table = table), found), class = "gridcopRiskModel")
}

#' @rdname fitModel
#' @param model What `fitModel()` returned.
#' @param level Strictly between 0 and 1.
#' @param given A stress test, as in [simulateScenarios()].
#' @param scenarios,n How many scenarios are drawn.
#' @param seed A whole number, or `NULL` to follow `set.seed()`.
#' @export
modelCapital <- function(model, level = 0.995, given = NULL, scenarios = 100000, seed = 1) {
  found <- core(
    "model_capital",
    model = stored_model(model), level = level, given = as_given(given), scenarios = scenarios,
    seed = seed_or_draw(seed)
  )
  as_capital(found, model$table$labels, model$table$left_out)
}

#' @rdname fitModel
#' @export
modelScenarios <- function(model, n, given = NULL, seed = NULL) {
  found <- core(
    "model_scenarios",
    model = stored_model(model), n = n, given = as_given(given), seed = seed_or_draw(seed)
  )
  as.data.frame(`colnames<-`(found, model$table$labels))
}

#' @rdname fitModel
#' @export
modelCopula <- function(model) {
  need_copula()
  found <- core("model_copula", model = stored_model(model))
  if (!is.null(found)) copula_from_description(found)
}

stored_model <- function(model) {
  if (!inherits(model, "gridcopRiskModel")) {
    refuse_type("model must come from fitModel(), not be of class %s.", class(model)[1L])
  }
  model$stored
}

#' @export
print.gridcopRiskModel <- function(x, ...) {
  print(modelCapital(x))
  invisible(x)
}

#' @export
as.data.frame.gridcopRiskModel <- function(x, ...) {
  as.data.frame(modelCapital(x), ...)
}

# Risk models: their fit, capital, scenarios, report and backtest.

#' A risk model of a table of losses
#'
#' Each risk gets its own values with a Pareto tail beyond them, and the recommended copula joins
#' them. The model is then checked against the table's own weighted totals. As far as it misses
#' them, as with close hedges, its scenarios are whole rows of the table, scaled in the tail.
#' Python, the command and the worksheet give the same figures for the same seed.
#'
#' @param data Anything that [lossTable()] reads, or its result. One column is enough.
#' @param family A family of [fitJointCopula()] or a copula of your own, which is used as it is,
#'   without the check. `"historical"` takes the rows themselves as the scenarios.
#' @param margins Under `"auto"`, a tail's shape is drawn towards what is usual as far as the data
#'   leaves it open. `"pareto"` takes the likeliest shape, and `"empirical"` never exceeds the
#'   largest loss seen. A named list gives some risks a [paretoTail()] or data of your own.
#' @param volatility The decay of an exponentially weighted variance, or `NULL` for none. The model
#'   then describes the next period. `"auto"` is 0.94 for returns and prices, unless the family is
#'   `"historical"`, and otherwise none.
#' @param ... The options of [lossTable()], such as `columns`, `values` and `period`.
#' @return `fitModel()` gives a list of plain data, which prints its capital at 99.5 %.
#'   \item{table, weights, volatility}{What it was fitted to, and the filter's decay.}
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
fitModel <- function(data, weights = NULL, family = "auto", margins = "auto", ...,
                     volatility = "auto") {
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
    table = as_losses(table, "data"), weights = weights, family = family, margins = margins,
    volatility = volatility
  )
  as_tail <- function(x) if (!is.null(x)) structure(x, class = "gridcopParetoTail")
  tails <- lapply(found$tails, as_tail)
  found$tails <- stats::setNames(tails, table$labels)
  found$call <- as_code(match.call(), "fitModel")
  structure(c(list(table = table), found), class = "gridcopRiskModel")
}

#' @rdname fitModel
#' @param model What `fitModel()` returned.
#' @param given A stress test, as in [simulateScenarios()].
#' @param scenarios,n How many scenarios are drawn.
#' @param seed A whole number, or `NULL` to follow `set.seed()`.
#' @param horizon How many independent rows each scenario sums: a number, `"year"` for a table with
#'   dates, or the quantile function of a random number, such as `function(p) qpois(p, 197)`.
#' @inheritParams capital
#' @export
modelCapital <- function(model, level = 0.995, given = NULL, scenarios = 100000, seed = 1,
                         horizon = 1, lessMean = FALSE) {
  found <- core(
    "model_capital",
    model = stored_model(model), level = level, given = as_given(given), scenarios = scenarios,
    seed = seed_or_draw(seed), horizon = as_horizon(horizon), less_mean = lessMean
  )
  as_capital(found, model$table$labels, model$table$left_out)
}

#' @rdname fitModel
#' @export
modelScenarios <- function(model, n, given = NULL, seed = NULL, horizon = 1) {
  found <- core(
    "model_scenarios",
    model = stored_model(model), n = n, given = as_given(given), seed = seed_or_draw(seed),
    horizon = as_horizon(horizon)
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

#' A report on a risk model's capital
#'
#' Writes one HTML page for a committee: the figures with their intervals, the total's distribution,
#' contributions, the fit of the tails, what other choices would give, and what was left out. It
#' needs no network. Writing it needs matplotlib. The Python that reticulate sets up for gridcop has
#' it; in another that lacks it, the error gives the line of R that adds it.
#'
#' @inheritParams fitModel
#' @param path A name that ends in `.html`.
#' @param scenarios How many scenarios are drawn.
#' @param backtest A result of [modelBacktest()], or whether to run one with its defaults. `NULL`
#'   runs one under a volatility filter, if the table has 1,250 rows or more.
#' @param title The page's heading.
#' @return What [modelCapital()] gives, invisibly.
#' @examples
#' \dontrun{
#' modelReport(fitModel(EuStockMarkets, values = "prices"), "capital.html", 0.99, horizon = 10)
#' }
#' @export
modelReport <- function(model, path, level = 0.995, given = NULL, scenarios = 100000, seed = 1,
                        horizon = 1, lessMean = FALSE, backtest = NULL, title = NULL) {
  stored <- stored_model(model)
  need_matplotlib()
  seed <- seed_or_draw(seed)
  if (inherits(backtest, "gridcopBacktest")) backtest <- unclass(backtest)[c("level", "window")]
  call <- match.call()
  call[c("model", "path", "seed")] <- list(quote(model), basename(path), seed)
  left_out <- model$table$left_out
  found <- core(
    "model_report",
    model = stored, path = normalizePath(path, mustWork = FALSE), level = level,
    given = as_given(given), scenarios = scenarios, seed = seed, horizon = as_horizon(horizon),
    less_mean = lessMean, backtest = backtest, title = title,
    call = paste0("model <- ", model$call, "\n", as_code(call, "modelReport")),
    notes = as.list(model$table$notes),
    left_out = lapply(seq_len(nrow(left_out)), function(i) as.list(left_out[i, ]))
  )
  invisible(as_capital(found, model$table$labels, left_out))
}

#' A backtest of a risk model
#'
#' Forecasts each row's VaR and ES from the rows before it, and tests how the VaR fared. The model
#' is fitted anew after every fifth of a window, and `"historical"` after every row.
#'
#' @inheritParams fitModel
#' @param window How many rows each fit sees. The first so many are not forecast.
#' @return A list, which prints its verdict. `as.data.frame()` gives a row for each forecast.
#'   \item{exceedances, expected}{How often the loss exceeded the VaR, and how often it should.}
#'   \item{kupiec_pvalue, independence_pvalue}{Of Kupiec's test of their number, and of
#'     Christoffersen's test of their independence. `passed` says whether both exceed 0.01.}
#'   \item{traffic_light}{The Basel zone of the last 250 forecasts.}
#'   \item{var, es, losses, times}{The forecasts, the total losses and any dates.}
#' @examples
#' modelBacktest(fitModel(EuStockMarkets, values = "prices", weights = 0.25))
#' @export
modelBacktest <- function(model, level = 0.99, window = 1000) {
  found <- core("model_backtest", model = stored_model(model), level = level, window = window)
  found["times"] <- list(as_times(found$times))
  structure(found, class = "gridcopBacktest")
}

#' @export
print.gridcopBacktest <- function(x, ...) {
  writeLines(x$about)
  invisible(x)
}

#' @export
as.data.frame.gridcopBacktest <- function(x, ...) {
  as.data.frame(Filter(Negate(is.null), unclass(x)[c("times", "losses", "var", "es")]), ...)
}

as_horizon <- function(horizon) {
  if (!is.function(horizon)) {
    return(horizon)
  }
  list(counts = as_amounts(horizon(stats::ppoints(1e5, 0.5)), "horizon"))
}

# A call for a page, which must give away neither a folder nor data that was pasted into it.
as_code <- function(call, name) {
  call[[1L]] <- as.name(name)
  data <- call[["data"]]
  if (!is.null(data) && !is.language(data)) {
    call$data <- if (is.character(data) && length(data) == 1L) basename(data) else quote(data)
  }
  paste(deparse(call, 100L), collapse = "\n")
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

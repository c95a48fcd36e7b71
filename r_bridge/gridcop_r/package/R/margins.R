# The margins of a simulation: Pareto tails, data and quantile functions. The core cannot call R's
# quantile functions, so it names the levels that it needs, and R asks again with the values there.

#' A margin with a Pareto tail
#'
#' The empirical law of losses, with a generalised Pareto tail above a threshold, fitted by maximum
#' likelihood. As a margin in [simulateScenarios()], it lets scenarios exceed the largest loss seen.
#' A rounded loss counts as any amount that rounds to it. Losses that look capped are refused unless
#' `censored` or `cap` is given.
#'
#' @param data One column of losses. Missing values are skipped.
#' @param threshold An amount, with at least 10 values above it. The default leaves the largest
#'   quarter of m values above it, but at least 20 and at most `4 * sqrt(m)`. Where several values
#'   are zero, only the positive ones count.
#' @param censored For each loss, whether the true one is only known to be at least as large, as
#'   when a claim is paid at its policy limit. The law is then that of the true losses.
#' @param cap An amount that no loss can exceed. Losses at the cap count as censored in the fit, and
#'   the law stops there. `Inf` says that losses tied at the largest are not capped.
#' @return A list of plain data, with `threshold`, `shape`, `scale`, `cap` and the number of
#'   `exceedances`, to be read and not changed. From a shape of 1 there is no finite mean.
#'   `quantile()` gives its quantiles, and `plot()` sets the fit beside the data.
#' @examples
#' tail <- paretoTail(rivers)
#' tail
#' quantile(tail, c(0.5, 0.999))
#' plot(paretoTail(pmin(rivers, 2000), censored = rivers > 2000))
#' @export
paretoTail <- function(data, threshold = NULL, censored = NULL, cap = NULL) {
  found <- core(
    "pareto_tail",
    data = as_amounts(data, "data"), threshold = threshold, cap = cap,
    censored = if (!is.null(censored)) as_amounts(censored, "censored")
  )
  structure(found, class = "gridcopParetoTail")
}

#' @export
print.gridcopParetoTail <- function(x, ...) {
  cat(sprintf(
    "Empirical law with a Pareto tail above %.6g, from %s exceedances\nshape %.4g, scale %.6g\n",
    x$threshold, with_commas(x$exceedances), x$shape, x$scale
  ))
  if (isTRUE(is.finite(x$cap))) cat(sprintf("capped at %.6g\n", x$cap))
  invisible(x)
}

#' @export
as.data.frame.gridcopParetoTail <- function(x, ...) {
  as.data.frame(unclass(x)[c("threshold", "shape", "scale", "exceedances")], ...)
}

#' @importFrom stats quantile
#' @export
quantile.gridcopParetoTail <- function(x, probs = seq(0, 1, 0.25), names = TRUE, ...) {
  found <- core("pareto_quantiles", tail = x$stored, levels = plain_numbers(probs, "probs"))
  stats::setNames(found, if (names) sprintf("%.7g%%", 100 * probs))
}

#' @export
plot.gridcopParetoTail <- function(x, xlab = "Loss", ylab = "Chance of at least this loss", ...) {
  values <- as.double(x$stored$values)
  n <- length(values)
  exact <- if (is.null(x$stored$censored)) rep(TRUE, n) else x$stored$censored == 0L
  seen <- c(1, cumprod(1 - exact / rev(seq_len(n))))[match(values, values)]
  beyond <- values > x$threshold
  chances <- exp(seq(log(max(seen[beyond])), -log(5 * n), length.out = 200L))
  fitted <- quantile(x, 1 - chances * (1 - 1e-9), names = FALSE)
  graphics::plot(
    range(fitted, values[beyond]), range(chances),
    type = "n", log = if (x$threshold > 0) "xy" else "y", xlab = xlab, ylab = ylab, ...
  )
  graphics::points(values[beyond], seen[beyond], pch = ifelse(exact[beyond], 20L, 2L))
  graphics::lines(fitted, chances, col = "#D55E00", lwd = 2)
  invisible(x)
}

as_margins <- function(margins) {
  if (is.data.frame(margins) || is.matrix(margins) || is_loss_table(margins)) {
    found <- core("data_margins", table = as_losses(margins, "margins"))
    return(as_table(`colnames<-`(found$values, unlist(found$labels)), "margins"))
  }
  if (!is.list(margins) || is.object(margins) || length(margins) == 0L) {
    refuse_type(paste(
      "margins must be a data frame, a matrix or a list with one margin for each column.",
      "If one margin is for all columns, repeat it: rep(list(margin), dim(copula))."
    ))
  }
  laws <- Map(as_margin, margins, margin_names(margins))
  stats::setNames(laws, if (!is.null(names(margins))) distinct_labels(names(margins), length(laws)))
}

margin_names <- function(margins) {
  labels <- distinct_labels(names(margins), length(margins))
  sprintf(if (is.null(names(margins))) "column %s" else "column '%s'", labels)
}

as_margin <- function(margin, name) {
  if (inherits(margin, "gridcopParetoTail")) {
    return(list(tail = margin$stored))
  }
  if (!is.function(margin)) {
    return(as_amounts(margin, paste("The margin of", name)))
  }
  arguments <- names(formals(margin)) # a cdf or a density may well rise too
  if (all(c("q", "log.p") %in% arguments) || all(c("x", "log") %in% arguments)) {
    refuse_type("The margin of %s is a cdf or a density. Pass its quantile function.", name)
  }
  list(levels = list(), values = list())
}

with_answers <- function(law, margin, needs, name) {
  values <- lapply(needs, function(levels) call_quantiles(margin, levels, name))
  list(levels = c(law$levels, needs), values = c(law$values, values))
}

# On the whole vector if the function takes one, else level by level.
call_quantiles <- function(margin, levels, name) {
  values <- tryCatch(margin(levels), error = function(error) NULL)
  if (length(values) != length(levels)) {
    values <- tryCatch(unlist(lapply(levels, margin)), error = function(error) {
      refuse(sprintf("The margin of %s failed: %s", name, conditionMessage(error)))
    })
  }
  if (!(is.numeric(values) || is.logical(values)) || length(values) != length(levels)) {
    refuse_type("The margin of %s must give one number for each level, as qlnorm does.", name)
  }
  as.double(values)
}

# The margins of a simulation. The core cannot call R's quantile functions, so it names the levels
# that it needs, and R asks again with the values there.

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

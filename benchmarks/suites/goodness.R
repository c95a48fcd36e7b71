# Times gofCopula() of the package 'copula' on one table, and prints "seconds statistic p-value".
# Arguments: a file of doubles (column by column), the columns, the family and the replicates.
arguments <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(copula))
d <- as.integer(arguments[2])
x <- matrix(readBin(arguments[1], "double", file.size(arguments[1]) / 8), ncol = d)
family <- switch(arguments[3],
  clayton = claytonCopula(dim = d),
  gumbel = gumbelCopula(dim = d),
  frank = frankCopula(dim = d),
  gaussian = normalCopula(dim = d, dispstr = "un"),
  t = tCopula(dim = d, dispstr = "un", df = 4, df.fixed = TRUE) # its cdf needs a whole df
)
estimator <- if (is(family, "ellipCopula")) "itau" else "mpl" # as gridcop fits them
test <- function(replicates) {
  suppressWarnings(gofCopula(family, x, N = replicates, estim.method = estimator, verbose = FALSE))
}

set.seed(1)
invisible(test(1))
seconds <- system.time(found <- test(as.integer(arguments[4])))[["elapsed"]]
cat(sprintf("%.9g %.17g %.17g\n", seconds, found$statistic, found$p.value))

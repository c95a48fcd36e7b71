# The doubles that a Python process of its own finds, for each grid family in turn.
from_python <- function() {
  script <- tempfile(fileext = ".py")
  results <- tempfile()
  writeLines(c(
    "import sys, numpy as np, gridcop as g",
    "raw = 1 / (1 + (np.arange(1, 92).reshape(13, 7).T * 37) % 11)",
    "u, v, found = [0.1, 0.45, 0.8], [0.7, 0.2, 0.9], []",
    "x = np.arange(200) * 37 % 101",
    "for family in g.Checkerboard, g.CheckMin, g.CheckW, g.Bernstein:",
    "    c = family(raw, balance=True)",
    "    found += [c.mass.T.ravel(), c.measures(), c.cdf(u, v), c.conditional_cdf(u, v)]",
    "    found += [c.conditional_quantile(u, v), c.sample(3, int(sys.argv[2])).T.ravel()]",
    "    found += [family.fit(x, x * x % 23 + x, resolution=(3, 5)).mass.T.ravel()]",
    "    found += [family.approximate(g.Clayton(2), (5, 3)).mass.T.ravel()]",
    "np.concatenate(found).tofile(sys.argv[1])"
  ), script)
  set.seed(1)
  arguments <- c(shQuote(c(script, results)), sprintf("%.0f", draw_seed()))
  with_variables(
    c(LD_LIBRARY_PATH = ""), system2(bound_python()$executable, arguments, timeout = 300)
  )
  readBin(results, "double", 1e4)
}

test_that("an asymmetric rectangular copula equals Python's to the last bit", {
  skip_without_copula()
  skip_without_new_sessions()
  raw <- 1 / (1 + (matrix(1:91, 7) * 37) %% 11)
  u <- cbind(c(0.1, 0.45, 0.8), c(0.7, 0.2, 0.9))
  x <- (0:199 * 37) %% 101
  found <- lapply(c("checkerboard", "checkmin", "checkw", "bernstein"), function(family) {
    cop <- getExportedValue("gridcop", copula_classes[[family]])(raw, balance = TRUE)
    set.seed(1)
    c(
      massMatrix(cop), measures(cop), copula::pCopula(u, cop), conditionalCdf(u, cop),
      conditionalQuantile(u, cop), copula::rCopula(3, cop),
      massMatrix(fitGridCopula(x, (x * x) %% 23 + x, family, c(3, 5))),
      massMatrix(approximateCopula(copula::claytonCopula(2), c(5, 3), family))
    )
  })
  expect_identical(unname(unlist(found)), from_python())
})

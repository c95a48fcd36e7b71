# The R part of freeze.py, which runs it in the new folder.
library(gridcop)
library(copula)
sample <- read.csv("sample.csv")

exports <- sort(getNamespaceExports("gridcop"))
calls <- expression(
  footrule(x, y), gini(x, grade), blomqvist(x, y),
  capital(data.frame(fire, flood, storm), 0.9)[c("var", "es", "contributions")],
  varBounds(data.frame(fire, flood, storm), 0.9)[c("best", "worst")],
  compareCopulas(data.frame(fire, flood, storm))[c("family", "log_likelihood")],
  nearestCorrelation(matrix(c(1, 0.9, -0.9, 0.9, 1, 0.9, -0.9, 0.9, 1), 3)),
  quantile(paretoTail(fire), c(0.5, 0.999))
)
saveRDS(list(
  arguments = sapply(exports, function(name) as.list(formals(name)), simplify = FALSE),
  calls = calls,
  results = lapply(calls, eval, sample)
), "r.rds")

tail <- paretoTail(sample$fire)
saveRDS(list(tail = tail, quantiles = quantile(tail, c(0.5, 0.9, 0.999))), "r_tail.rds")

losses <- sample[c("fire", "flood", "storm")]
families <- c("auto", "checkerboard", "checkmin", "bernstein", "t", "gumbel", "survival_clayton")
copulas <- lapply(families, function(family) fitJointCopula(losses, family))
copulas <- c(copulas, fitJointCopula(cbind(sample$x, -sample$y, sample$z)))
uses <- expression(
  dim(cop), pCopula(cbind(0.3, 0.8, 0.6), cop), rho(cop), length(capture.output(print(cop))) > 0, {
    set.seed(1)
    rCopula(3, cop)
  }
)
saveRDS(list(
  copulas = copulas,
  uses = uses,
  results = lapply(copulas, function(cop) lapply(uses, eval, list(cop = cop)))
), "r_copulas.rds")

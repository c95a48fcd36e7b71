# Times gridcop and its R peers in one session, and prints "name seconds answer" for each.
# Arguments: the library that holds gridcop, a file of doubles (x, then y), and the number of pairs.
arguments <- commandArgs(trailingOnly = TRUE)
library(gridcop, lib.loc = arguments[1])
n <- as.integer(arguments[3])
values <- readBin(arguments[2], "double", 2 * n)
x <- values[seq_len(n)]
y <- values[-seq_len(n)]

# The fastest of at least three calls, repeated for half a second after one to warm up.
report <- function(name, work) {
  now <- function() as.numeric(Sys.time())
  answer <- work()
  seconds <- numeric()
  until <- now() + 0.5
  while (length(seconds) < 3 || now() < until) {
    start <- now()
    work()
    seconds <- c(seconds, now() - start)
  }
  cat(sprintf("%s %.9g %.17g\n", name, min(seconds), answer))
}

report("xi", function() xi(x, y))
report("cor", function() cor(x, y, method = "spearman"))
report("measures", function() measures(x, y)[["tau"]])
if (requireNamespace("pcaPP", quietly = TRUE)) {
  report("cor.fk", function() pcaPP::cor.fk(x, y))
}
few_x <- x[1:100]
few_y <- y[1:100]
report("small", function() xi(few_x, few_y))

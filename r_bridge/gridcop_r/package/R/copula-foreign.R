# Copulas that the core does not have. R evaluates their cdf wherever the core asks, or draws from
# them, and the core does the rest.

# Runs an operation on a copula object or a function cdf(u, v).
core_on_cdf <- function(operation, source, ...) {
  description <- if (is.function(source)) description_of("cdf") else copula_description(source)
  cdf <- if (description$family == "cdf") copula_cdf(source)
  answers <- list()
  repeat {
    reply <- core(operation, copula = description, answers = answers, ...)
    if (is.null(reply$needs)) {
      return(reply$result)
    }
    answers <- c(answers, list(as.double(cdf(reply$needs))))
  }
}

# The cdf as a function of a two-column matrix. pCopula() takes rotated and elliptical copulas one
# point at a time, and refuses a t copula whose df is not whole, so the core evaluates those parts.
copula_cdf <- function(x) {
  if (is.function(x)) {
    return(function(u) call_cdf(x, u))
  }
  x <- as_copula(x)
  description <- copula_description(x)
  if (description$family != "cdf") {
    function(u) core("copula_evaluate", copula = description, method = "cdf", points = u)
  } else if (methods::is(x, "rotCopula")) {
    rotated_cdf(copula_cdf(x@copula), rep_len(x@flip, 2L))
  } else {
    whole <- with_core_parts(x)
    function(u) copula::pCopula(u, whole)
  }
}

rotated_cdf <- function(original, flip) {
  force(original)
  function(u) {
    mirrored <- u
    mirrored[, flip] <- 1 - u[, flip]
    core("copula_reflect", points = u, flip = flip, values = as.double(original(mirrored)))
  }
}

# A mixture or Khoudraji copula in which 'copula' still combines the parts' values.
with_core_parts <- function(x) {
  part <- function(copula) methods::new(s4_state$home$.__C__gridcopPart, cdf = copula_cdf(copula))
  if (methods::is(x, "mixCopula")) {
    copula::mixCopula(lapply(x@cops, part), as.numeric(x@w))
  } else if (methods::is(x, "khoudrajiCopula")) {
    if (anyNA(x@shapes)) {
      refuse("The copula has a shape that is NA. Give it a value.", "gridcop_not_a_copula")
    }
    copula::khoudrajiCopula(part(x@copula1), part(x@copula2), x@shapes)
  } else {
    x
  }
}

# On whole vectors if the function takes them, else point by point. One with min(u, v) in it takes
# vectors but mixes their points, which the spot checks reveal.
call_cdf <- function(cdf, u) {
  alone <- function(rows) vapply(rows, function(k) as.double(cdf(u[k, 1L], u[k, 2L])), 0)
  spots <- ceiling(nrow(u) * c(0.23, 0.41, 0.59, 0.73, 0.97))
  expected <- alone(spots)
  values <- tryCatch(as.double(cdf(u[, 1L], u[, 2L])), error = function(e) NULL)
  agree <- length(values) == nrow(u) && isTRUE(all.equal(values[spots], expected, 1e-10))
  if (agree) values else alone(seq_len(nrow(u)))
}

max_drawn_values <- 2e8 # in all the tries of one stress
values_at_once <- 2e6
min_tries <- 1e6 # before a stress is judged by its hits

# A description that holds n draws, with a column for each of `labels`, the names in the argument
# `name`. `box` has the lowest and the highest level of each of those.
drawn_in_r <- function(copula, n, seed, labels, name, box = NULL) {
  copula <- as_copula(copula)
  columns <- positions_in(labels, copula_labels(copula), dim(copula), name)
  box <- if (is.null(box)) cbind(0, 1) else box[order(columns), , drop = FALSE]
  draw <- function() {
    if (n == 0) {
      matrix(0, 0L, dim(copula))
    } else if (all(box[, 1L] == 0 & box[, 2L] == 1)) {
      checked_draws(copula, n)
    } else {
      draws_within(copula, n, box)
    }
  }
  description_of("draws", draws = under_seed(seed, draw)[, columns, drop = FALSE], labels = labels)
}

checked_draws <- function(copula, n) {
  draws <- copula::rCopula(n, copula)
  if (length(draws) != n * dim(copula) || anyNA(draws) || any(draws < 0 | draws > 1)) {
    refuse(
      "rCopula() gives values that are missing or outside 0 to 1. Check the copula's parameters.",
      "gridcop_not_a_copula"
    )
  }
  matrix(as.double(draws), n)
}

draws_within <- function(copula, n, box) {
  limit <- floor(max_drawn_values / dim(copula))
  chance <- widest <- min(box[, 2L] - box[, 1L])
  kept <- list()
  hits <- tried <- 0
  while (hits < n) {
    if (tried + (n - hits) / chance > limit && (tried == 0 || tried >= min(min_tries, limit))) {
      refuse_rare_stress(n, hits, tried, widest, limit)
    }
    tries <- ceiling(min(1.1 * (n - hits) / chance + 100, values_at_once / dim(copula)))
    draws <- checked_draws(copula, tries)
    for (j in which(box[, 1L] > 0 | box[, 2L] < 1)) {
      draws <- draws[draws[, j] >= box[j, 1L] & draws[, j] <= box[j, 2L], , drop = FALSE]
    }
    kept <- c(kept, list(draws))
    hits <- hits + nrow(draws)
    tried <- tried + tries
    chance <- min((hits + 1) / tried, widest)
  }
  do.call(rbind, kept)[seq_len(n), , drop = FALSE]
}

refuse_rare_stress <- function(n, hits, tried, widest, limit) {
  found <- if (tried == 0) {
    sprintf("has a chance of at most %.2g", widest)
  } else {
    sprintf("was met in %s of %s tries", with_commas(hits), with_commas(tried))
  }
  refuse(sprintf(
    "The stress in given %s, so %s scenarios would pass the limit of %s tries for this copula. %s",
    found, with_commas(n), with_commas(limit), "Widen the levels, or lower n."
  ), "gridcop_out_of_range")
}

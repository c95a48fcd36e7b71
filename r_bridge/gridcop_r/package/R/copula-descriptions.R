# A description is list(family, arguments): what the core needs to build a copula exactly. The
# family is "cdf" for a copula that the core does not have.

description_of <- function(family, ...) {
  list(family = family, arguments = list(...))
}

# The S4 object for a description that the core has checked. Parametric families become the objects
# of 'copula'.
copula_from_description <- function(description) {
  need_copula()
  given <- description$arguments
  ours <- function(...) {
    class <- s4_state$home[[methods::classMetaName(copula_classes[[description$family]])]]
    methods::new(class, format = copula_format, ...)
  }
  switch(description$family,
    gaussian = copula::normalCopula(given$rho),
    t = copula::tCopula(given$rho, df = given$df),
    clayton = copula::claytonCopula(given$theta, use.indepC = "TRUE"),
    gumbel = copula::gumbelCopula(given$theta, use.indepC = "TRUE"),
    frank = copula::frankCopula(given$theta, use.indepC = "TRUE"),
    shuffle = ours(
      permutation = as.integer(given$permutation), widths = given$widths, flips = given$flips
    ),
    joint = ours(model = given, about = core("joint_about", copula = description)),
    ours(mass = given$mass)
  )
}

copula_description <- function(x) {
  x <- as_bivariate(x)
  if (methods::is(x, "gridcopCopula")) {
    return(own_description(x))
  }
  check_parameters(x)
  bare <- description_of("cdf")
  switch(class(x)[[1L]],
    indepCopula = description_of("checkerboard", mass = matrix(1)),
    upfhCopula = description_of("checkmin", mass = matrix(1)),
    lowfhCopula = description_of("checkw", mass = matrix(1)),
    normalCopula = elliptical_description(x, Inf),
    tCopula = elliptical_description(x, t_df(x)),
    claytonCopula = archimedean_description("clayton", x@parameters[[1L]]),
    gumbelCopula = archimedean_description("gumbel", x@parameters[[1L]]),
    frankCopula = archimedean_description("frank", x@parameters[[1L]]),
    # At 1 this family is Clayton's, and pCopula() has no values for it.
    amhCopula = if (x@parameters == 1) archimedean_description("clayton", 1) else bare,
    empCopula = empirical_description(x),
    bare
  )
}

own_description <- function(x) {
  if (x@format > copula_format) {
    refuse(
      "This copula was saved by a later release of gridcop. Upgrade gridcop to use it.",
      "gridcop_later_format"
    )
  }
  family <- names(Filter(function(class) methods::is(x, class), copula_classes))
  if (family == "joint") {
    list(family = family, arguments = x@model)
  } else if (family == "shuffle") {
    description_of(family, permutation = x@permutation, widths = x@widths, flips = x@flips)
  } else {
    description_of(family, mass = x@mass)
  }
}

# The description of a copula of any dimension, or NULL if the core does not have it.
joint_description <- function(x) {
  x <- as_copula(x)
  if (methods::is(x, "gridcopCopula")) {
    return(own_description(x))
  }
  check_parameters(x)
  if (methods::is(x, "lowfhCopula")) {
    return(copula_description(x))
  }
  arguments <- joint_family(x)
  if (!is.null(arguments)) {
    tryCatch(
      do.call(core, c(list("joint_given", dim = dim(x)), arguments)),
      gridcop_out_of_range = function(error) NULL
    )
  }
}

joint_family <- function(x) {
  elliptical <- function(df) {
    family <- if (df <= max_df) list(family = "t", df = df) else list(family = "gaussian")
    c(family, list(correlation = copula::getSigma(x)))
  }
  archimedean <- function(family) list(family = family, theta = x@parameters[[1L]])
  if (methods::is(x, "rotCopula")) {
    original <- if (all(x@flip)) joint_family(as_copula(x@copula))
    family <- c(clayton = "survival_clayton", gumbel = "survival_gumbel")[original$family]
    return(if (isTRUE(!is.na(family))) list(family = unname(family), theta = original$theta))
  }
  switch(class(x)[[1L]],
    indepCopula = list(family = "independence"),
    upfhCopula = list(family = "comonotone"),
    normalCopula = elliptical(Inf),
    tCopula = elliptical(t_df(x)),
    claytonCopula = archimedean("clayton"),
    gumbelCopula = archimedean("gumbel"),
    frankCopula = archimedean("frank")
  )
}

# For from_r(), which gives a bivariate family wherever there is one.
description_for_python <- function(x) {
  description <- if (dim(x) > 2L) joint_description(x)
  if (is.null(description)) copula_description(x) else description
}

check_parameters <- function(x) {
  if (methods::is(x, "rotCopula")) {
    check_parameters(x@copula)
  } else if (methods::.hasSlot(x, "parameters") && anyNA(x@parameters)) {
    refuse(
      "The copula has a parameter that is NA. Give it a value, as in claytonCopula(2).",
      "gridcop_not_a_copula"
    )
  }
}

max_df <- 1e12 # the core's limit, past which a t and a normal copula agree to 12 digits

t_df <- function(x) {
  rev(copula::getTheta(x, freeOnly = FALSE))[[1L]]
}

elliptical_description <- function(x, df) {
  rho <- copula::getSigma(x)[1L, 2L]
  if (df <= max_df) {
    description_of("t", rho = rho, df = df)
  } else {
    description_of("gaussian", rho = rho)
  }
}

archimedean_description <- function(family, theta) {
  if (is.finite(theta)) {
    description_of(family, theta = theta)
  } else {
    description_of(if (theta > 0) "checkmin" else "checkw", mass = matrix(1))
  }
}

# Two smoothings of an untied sample are grid copulas with one strip for each pair. The other
# empirical copulas lack uniform margins.
empirical_description <- function(x) {
  family <- c(beta = "bernstein", checkerboard = "checkerboard")[x@smoothing]
  if (is.na(family) || x@offset != 0 || any(apply(x@X, 2L, anyDuplicated) > 0L)) {
    refuse(paste0(
      "This empirical copula is not a copula: its margins are not uniform. ",
      "Use xi(x, y) or fitGridCopula(x, y) on the data."
    ), "gridcop_not_a_copula")
  }
  fitted_description(x@X[, 1L], x@X[, 2L], unname(family), nrow(x@X), FALSE)
}

# A copula as it is, or the one that fitCopula() found.
as_copula <- function(x) {
  if (!(isS4(x) && methods::is(x, "Copula"))) {
    need <- "A copula object is needed, such as claytonCopula(2) or the result of fitGridCopula()"
    refuse_type('%s, not an object of class "%s".', need, class(x)[[1L]])
  }
  copula_labels(x) # a wrapper may have been saved or changed with names that disagree
  if (methods::is(x, "fitCopula")) x@copula else x
}

as_bivariate <- function(x) {
  x <- as_copula(x)
  if (dim(x) != 2L) {
    refuse(sprintf("The copula has %s variables, but must have 2.", dim(x)), "gridcop_not_a_copula")
  }
  x
}

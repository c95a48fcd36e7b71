# The S4 classes of our copulas, and their methods for the generics of 'copula'.
#
# The S4 classes extend classes of 'copula', which is only suggested. So they are defined once
# both packages are loaded, in either order, and in an environment of their own, since this
# namespace may be locked by then.

# Saved objects must open in every later release: never rename a class or a slot. If what they hold
# has to change, raise the format and convert the older ones in own_description().
copula_format <- 1L

copula_classes <- c(
  checkerboard = "checkerboardCopula", checkmin = "checkMinCopula", checkw = "checkWCopula",
  bernstein = "bernsteinCopula", shuffle = "shuffleCopula", joint = "jointCopula"
)

s4_state <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  # R looks for the class of a restored object in this namespace and then in its imports. Answering
  # there loads 'copula' only when such an object turns up.
  imports <- parent.env(environment(define_copula_classes))
  for (name in vapply(copula_classes, methods::classMetaName, "")) {
    makeActiveBinding(name, class_on_demand(name), imports)
  }
  setHook(packageEvent("copula", "onLoad"), define_copula_classes)
  if (isNamespaceLoaded("copula")) define_copula_classes()
}

.onUnload <- function(libpath) {
  event <- packageEvent("copula", "onLoad")
  others <- Filter(function(hook) !identical(hook, define_copula_classes), getHook(event))
  setHook(event, others, "replace")
}

class_on_demand <- function(name) {
  force(name)
  function() {
    # Only a search for the class is refused: R CMD check reads every import, too.
    is_s4 <- function(frame) identical(topenv(frame), asNamespace("methods"))
    if (!has_copula() && any(vapply(sys.frames(), is_s4, NA))) need_copula()
    s4_state$home[[name]]
  }
}

has_copula <- function() {
  requireNamespace("copula", quietly = TRUE)
}

need_copula <- function() {
  if (!has_copula()) {
    refuse(
      "Copula objects need the R package 'copula'. Run install.packages(\"copula\").",
      "gridcop_no_copula_package"
    )
  }
}

define_copula_classes <- function(...) {
  home <- new.env(parent = asNamespace("copula"))
  home$.packageName <- "gridcop"
  s4_state$home <- home
  define <- function(name, contains, ...) {
    methods::setClass(name, contains = contains, slots = c(...), where = home, package = "gridcop")
  }
  define("gridcopCopula", c("parCopula", "VIRTUAL"), format = "integer")
  define("gridCopula", c("gridcopCopula", "VIRTUAL"), mass = "matrix")
  for (name in setdiff(copula_classes, c("shuffleCopula", "jointCopula"))) {
    methods::setClass(name, contains = "gridCopula", where = home, package = "gridcop")
  }
  define(
    "shuffleCopula", "gridcopCopula",
    permutation = "integer", widths = "numeric", flips = "logical"
  )
  define("jointCopula", "gridcopCopula", model = "list", about = "list", fit = "list")
  define("gridcopPart", "parCopula", cdf = "function")
  define_copula_methods(home)
}

# Methods for the generics of 'copula'. They are set on the virtual parent class: when R meets a
# restored object and loads this package in mid-dispatch, it goes on to find only inherited methods.
define_copula_methods <- function(home) {
  ours <- "gridcopCopula"
  define <- function(generic, signature, method) {
    methods::setMethod(generic, signature, method, where = home)
  }
  define("dim", ours, function(x) if (is_joint(x)) x@about$dimension else 2L)
  define("show", ours, function(object) show_copula(object))
  define("pCopula", c("matrix", ours), function(u, copula, ...) own_values(u, copula, "cdf"))
  define("dCopula", c("matrix", ours), function(u, copula, log = FALSE, ...) {
    own_values(u, copula, "pdf", log = as.logical(log))
  })
  define("rCopula", c("numeric", ours), function(n, copula, ...) own_sample(n, copula))
  define("rho", ours, function(copula, ...) own_measure(copula, "rho"))
  define("tau", ours, function(copula, ...) own_measure(copula, "tau"))
  define("lambda", ours, function(copula, ...) own_tails(copula))
  define("describeCop", c(ours, "character"), function(x, kind, prefix = "", ...) {
    paste0(prefix, copula_title(x, match.arg(kind, c("short", "very short", "long"))))
  })
  # 'copula' asks the parts of a mixture for these, and its own defaults do not cover them.
  define("getTheta", ours, function(copula, freeOnly = TRUE, attr = FALSE, named = attr) numeric())
  define("paramNames", ours, function(x) character())
  # Its likelihoods set the free parameters first, of which there are none.
  define("freeParam<-", c(ours, "ANY"), function(copula, value) with_no_parameters(copula, value))
  define("setTheta", c(ours, "ANY"), function(x, value, na.ok = TRUE, noCheck = FALSE,
                                              freeOnly = TRUE, ...) {
    # Printing the result of fitMvdc() reads this slot, which our classes do not have.
    `attr<-`(with_no_parameters(x, value), "parameters", numeric())
  })
  define("gofCopula", ours, function(copula, x, ...) {
    test <- own_gof(copula, x, list(...))
    test$data.name <- deparse(substitute(x), nlines = 1L)
    test
  })
  define("dim", "gridcopPart", function(x) 2L)
  define("pCopula", c("matrix", "gridcopPart"), function(u, copula, ...) copula@cdf(u))
  define_name_methods(define)
}

own_values <- function(u, copula, method, ...) {
  if (!is_joint(copula)) {
    return(evaluate_copula(u, copula, method, ...))
  }
  points <- as_points(in_copula_order(u, copula), dim(copula))
  core("joint_evaluate", copula = own_description(copula), method = method, points = points, ...)
}

own_sample <- function(n, copula) {
  operation <- if (is_joint(copula)) "joint_sample" else "copula_sample"
  draws <- core(operation, copula = own_description(copula), n = n, seed = draw_seed())
  named_draws(draws, copula)
}

own_measure <- function(copula, measure) {
  if (is_joint(copula)) {
    return(of_each_pair(measure, copula))
  }
  exact_measure(own_description(copula), measure)
}

own_tails <- function(copula) {
  if (!is_joint(copula)) {
    return(own_measure(copula, "tail_dependence"))
  }
  c(lower = own_measure(copula, "lambda_lower"), upper = own_measure(copula, "lambda_upper"))
}

# A measure of each pair, in the order of copula::P2p().
of_each_pair <- function(measure, copula) {
  values <- core("joint_pairwise", copula = own_description(copula), measure = measure)
  values[lower.tri(values)]
}

# The method of 'copula' would refit by free parameters, of which there are none.
own_gof <- function(copula, x, options) {
  given <- if (is.null(names(options))) character(length(options)) else names(options)
  if (!"N" %in% given) given[match("", given, 0L)] <- "N"
  names(options) <- given
  same <- list(method = "Sn", simulation = "pb", test.method = "family", ties = TRUE)
  for (name in setdiff(given, c("N", "verbose"))) {
    if (!name %in% names(same) || !identical(options[[name]], same[[name]])) {
      refuse_option(paste(
        "For a gridcop copula, gofCopula() runs goodnessOfFit(), and takes only N. Leave the other",
        "arguments out, or pass a copula of the package 'copula', such as gumbelCopula()."
      ))
    }
  }
  goodnessOfFit(copula, x, if ("N" %in% given) options[["N"]] else 1000)
}

with_no_parameters <- function(copula, value) {
  if (length(value) > 0L) {
    text <- "A gridcop copula has no free parameters. Pass none for it, as numeric(0)."
    warn(text) # loglikCopula() turns the error into -Inf without a word
    refuse_option(text)
  }
  copula
}

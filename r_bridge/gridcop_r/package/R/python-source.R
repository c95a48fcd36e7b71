# How to get the Python package that belongs to this R package: the advice in errors, and its URL.
# It is always a URL: gridcop is not on PyPI, so its bare name would be a stranger's package.

another_python <- function() {
  recorded <- recorded_python()$executable
  source <- python_source()
  step <- if (isTRUE(file.exists(as.character(recorded)))) {
    sprintf("Sys.setenv(GRIDCOP_PYTHON = %s)", as_r_text(recorded))
  } else if (is.null(source)) {
    return("You can name a Python that has gridcop in the variable GRIDCOP_PYTHON.")
  } else if (can_provision()) {
    'Sys.setenv(GRIDCOP_PYTHON = "", RETICULATE_PYTHON = "managed")'
  } else {
    paste0(
      before_pip(),
      sprintf('reticulate::virtualenv_create("r-gridcop", packages = "%s"); ', source),
      'Sys.setenv(GRIDCOP_PYTHON = reticulate::virtualenv_python("r-gridcop"))'
    )
  }
  restart <- if (reticulate::py_available(initialize = FALSE)) "restart R and begin with" else "run"
  sprintf("For a Python of gridcop's own, %s %s.", restart, step)
}

how_to_install_in <- function(executable) {
  source <- python_source()
  if (is.null(source)) {
    return("Or install it in that Python: run its `pip install .` in a clone of gridcop.")
  }
  sprintf(
    'Or, if you may add to that Python, run %ssystem2(%s, c("-I -m pip install", shQuote("%s"))).',
    before_pip(), as_r_text(executable), source
  )
}

need_matplotlib <- function() {
  executable <- core("python_without", module = "matplotlib")
  if (is.null(executable)) {
    return(invisible())
  }
  is_managed <- isNamespaceLoaded("reticulate") && reticulate::py_available(initialize = FALSE) &&
    isTRUE(reticulate::py_config()$ephemeral)
  step <- if (is_managed) {
    'reticulate::py_require("matplotlib")'
  } else {
    sprintf('%ssystem2(%s, "-I -m pip install matplotlib")', before_pip(), as_r_text(executable))
  }
  refuse_python("A report needs matplotlib, which gridcop's Python lacks. Run %s.", step)
}

# On R's library path, a Python can load the system's libpython in place of its own, and lose SSL.
before_pip <- function() {
  if (nzchar(Sys.getenv("LD_LIBRARY_PATH"))) 'Sys.unsetenv("LD_LIBRARY_PATH"); ' else ""
}

as_r_text <- function(path) {
  encodeString(gsub("\\", "/", path, fixed = TRUE), quote = '"')
}

# The URL for pip or uv, or NULL if the package does not know its origin.
python_source <- function(folder = system.file(package = "gridcop")) {
  archive <- list.files(file.path(folder, "python"), full.names = TRUE, recursive = TRUE)
  if (length(archive) == 1L) file_url(archive) else git_url(origin_of(folder))
}

# The fields in which remotes records where it found the package.
origin_of <- function(folder) {
  fields <- read.dcf(file.path(folder, "DESCRIPTION"))[1L, ]
  Encoding(fields) <- "UTF-8"
  as.list(gsub("\\s*\n\\s*", " ", fields)) # R CMD build breaks long lines at spaces
}

git_url <- function(origin) {
  address <- if (isTRUE(origin$RemoteType %in% c("github", "gitlab", "bitbucket"))) {
    host <- sub("^(https?://)?(api[.])?([^/]+).*", "https://\\3", origin$RemoteHost)
    paste(host, origin$RemoteUsername, origin$RemoteRepo, sep = "/")
  } else if (isTRUE(origin$RemoteType %in% c("git", "git2r", "xgit"))) {
    origin$RemoteUrl
  }
  if (is.null(address) || is.null(origin$RemoteSha)) {
    return(NULL)
  }
  address <- sub("^([^/:]{2,}):(?!//)/?", "ssh://\\1/", address, perl = TRUE) # git@host:path
  if (!grepl("://", address, fixed = TRUE)) address <- file_url(address)
  paste0("git+", address, "@", origin$RemoteSha)
}

file_url <- function(path) {
  path <- enc2utf8(normalizePath(path, winslash = "/", mustWork = FALSE))
  path <- utils::URLencode(path, reserved = TRUE, repeated = TRUE)
  path <- gsub("%3A", ":", gsub("%2F", "/", path, fixed = TRUE), fixed = TRUE)
  paste0("file:", if (startsWith(path, "//")) path else sub("^/?", "///", path))
}

# What pyproject.toml builds the Python package from.
python_files <- function(root) {
  folders <- c("core", "excel_addin", "r_bridge", "workbooks")
  within <- function(folder) file.path(folder, dir(file.path(root, folder), recursive = TRUE))
  files <- c("pyproject.toml", "README.md", "LICENSE", unlist(lapply(folders, within)))
  files[!grepl("__pycache__", files, fixed = TRUE)]
}

# The clone that holds the package's sources, or the unpacked archive that does.
project_root <- function(sources) {
  origin <- origin_of(sources)
  if (identical(origin$RemoteType, "local")) sources <- origin$RemoteUrl
  if (isTRUE(utils::file_test("-f", sources))) {
    unpacked <- tempfile()
    (if (endsWith(sources, ".zip")) utils::unzip else utils::untar)(sources, exdir = unpacked)
    sources <- c(unpacked, list.dirs(unpacked, recursive = FALSE))
  }
  is_root <- function(folder) {
    all(file.exists(file.path(folder, c("pyproject.toml", "r_bridge/gridcop_r/package"))))
  }
  Find(is_root, c(sources, file.path(sources, "..", "..", "..")))
}

# Copy the Python package into the installed package, since the clone may be changed, moved or
# deleted. The checksum in the path keeps uv from reusing what it built from another copy.
bundle_python_package <- function(sources, installed) {
  root <- project_root(sources)
  if (is.null(root)) {
    return(invisible())
  }
  files <- python_files(root)
  stage <- tempfile()
  copies <- file.path(stage, "gridcop", files)
  for (folder in unique(dirname(copies))) dir.create(folder, FALSE, recursive = TRUE)
  stopifnot(file.copy(file.path(root, files), copies, copy.mode = FALSE))
  before <- setwd(stage)
  on.exit(setwd(before))
  utils::tar("gridcop.tar.gz", "gridcop", compression = "gzip", tar = "internal")
  target <- file.path(installed, "python", substr(tools::md5sum("gridcop.tar.gz"), 1L, 12L))
  stopifnot(dir.create(target, recursive = TRUE), file.copy("gridcop.tar.gz", target))
}

# R runs this once, while it installs the package. Unlike a configure script, it needs no shell.
if (Sys.getenv("R_PACKAGE_NAME") == "gridcop") {
  bundle_python_package(getwd(), Sys.getenv("R_PACKAGE_DIR"))
}

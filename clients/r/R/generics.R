#' Solve, simulate or identify a model
#'
#' `solve()` computes a model's equilibrium, `simulate()` draws data from it, and `identify()` shows which moments
#' drive each estimate.
#'
#' R has generics of these names, and they keep working. A call is Counteroffer's if its first argument is absent, is
#' a path, or is a data frame. Any other goes to the function that this package masks, such as [base::solve()],
#' [stats::simulate()] or [graphics::identify()]. So does `solve()` of a data frame without a `model`.
#'
#' @param a,object,x A pipeline's path, a data file's path or a data frame. With a `model`, leave it out.
#' @param ... The pipeline's blocks, and `out`, `threads`, `progress` and `allow_unconverged`, as for [estimate()].
#' @return A [counteroffer_result], or whatever the masked function returns. A simulation's data are its `data`.
#' @examples
#' solve(matrix(c(2, 0, 0, 4), 2))
#' if (!is.null(tool_path(required = FALSE))) {
#'   market <- list(alpha = 1.5, lambda = 0.4, firms = list(list(count = 3, cost = list(mean = 10, sd = 1))))
#'   solve(model = market)$tables[["equilibrium-pricing"]]
#' }
#' @export
solve <- function(a, ...) {
  if (missing(a)) {
    return(generic_stage("solve", ...))
  }
  is_ours <- is_source(a) && (!is.data.frame(a) || "model" %in% argument_names(...))
  if (is_ours) generic_stage("solve", a, ...) else masked("solve", base::solve)(a, ...)
}

#' @rdname solve
#' @export
simulate <- function(object, ...) {
  if (missing(object)) {
    return(generic_stage("simulate", ...))
  }
  is_ours <- is_source(object) && !has_method("simulate", object)
  if (is_ours) generic_stage("simulate", object, ...) else masked("simulate", stats::simulate)(object, ...)
}

#' @rdname solve
#' @export
identify <- function(x, ...) {
  if (missing(x)) {
    return(generic_stage("identify", ...))
  }
  is_ours <- is_source(x) && !has_method("identify", x)
  if (is_ours) generic_stage("identify", x, ...) else masked("identify", graphics::identify)(x, ...)
}

# The dot keeps a keyword from being matched to the first argument by its initial letters.
generic_stage <- function(.command, x = NULL, ..., out = NULL, threads = NULL, progress = TRUE,
                          allow_unconverged = FALSE) {
  run_stage(.command, x, list(...), out, threads, progress, allow_unconverged)
}

is_source <- function(x) {
  is.null(x) || is.data.frame(x) || (is.character(x) && length(x) == 1)
}

argument_names <- function(...) {
  names(substitute(list(...)))
}

# Another package's object may be a data frame underneath.
has_method <- function(generic, object) {
  home <- if (generic == "simulate") asNamespace("stats") else asNamespace("graphics")
  is_defined <- function(class) !is.null(utils::getS3method(generic, class, optional = TRUE, envir = home))
  any(vapply(class(object), is_defined, NA))
}

# What the name would mean without this package. For solve() that may be the S4 generic of Matrix.
masked <- function(name, fallback) {
  attached <- search()
  for (place in attached[-seq_len(match("package:counteroffer", attached, nomatch = length(attached)))]) {
    found <- get0(name, as.environment(place), mode = "function", inherits = FALSE)
    if (!is.null(found)) {
      return(found)
    }
  }
  fallback
}

#' Estimate a model, or run another stage of a study
#'
#' Each function runs the command of its name. `run()` does every stage that is configured and writes the report.
#' `describe()` summarises the data, `estimate()` estimates the parameters, `bootstrap()` resamples, `montecarlo()`
#' measures the estimator's bias and coverage, `counterfactual()` solves scenarios, and `report()` writes
#' `report.html`. A stage first computes what it needs, or reuses it from `out`.
#'
#' @section Blocks:
#' A named list is a block, and `list()` an empty one. An unnamed list or a vector is a list of values, and a data
#' frame a list of blocks, one for each row. A lone value becomes a list of one where the key takes only lists, and
#' `list(value)` always does. `NULL` leaves a key at its default. `products` and `markets` under `data`, and
#' `weightMatrix` under `estimate`, may be data frames. Relative paths start from the working directory.
#'
#' @section Conditions:
#' The tool's warnings have the class `counteroffer_warning`. Errors have the class `counteroffer_error`, and one of
#' `counteroffer_input_error`, `counteroffer_not_converged` (whose `result` is the partial result),
#' `counteroffer_interrupted` (something else stopped the tool) and `counteroffer_tool_error`.
#' An interrupt stops the tool and is passed on.
#'
#' @param x A data frame, the path of a data file, or the path of a pipeline (`.json`). Without data, leave it out.
#' @param ... The pipeline's blocks and top-level keys, such as `model`, `data`, `estimate` and `seed`. Beside a
#'   pipeline file only `data` may be given, as a frame or a path that replaces the pipeline's data.
#' @param out The run folder. A later call with the same one reuses its stages and resumes its jobs. The default is a
#'   temporary folder that lasts as long as the result.
#' @param threads The number of threads, or `NULL` for all cores. Results do not depend on it.
#' @param progress Whether to show progress, as messages.
#' @param allow_unconverged Whether to return a result that did not converge, marked as such, in place of an error.
#' @param restart Whether to discard the replicates that are saved in `out`.
#' @return A [counteroffer_result].
#' @examples
#' if (!is.null(tool_path(required = FALSE))) {
#'   market <- list(alpha = 1.5, lambda = 0.4, firms = list(list(count = 3, cost = list(mean = 10, sd = 1))))
#'   offers <- simulate(model = market, simulate = list(buyers = 300))$data
#'   summary(estimate(offers, seed = 2))
#' }
#' @export
estimate <- function(x = NULL, ..., out = NULL, threads = NULL, progress = TRUE, allow_unconverged = FALSE) {
  run_stage("estimate", x, list(...), out, threads, progress, allow_unconverged)
}

#' @rdname estimate
#' @export
run <- function(x = NULL, ..., out = NULL, threads = NULL, progress = TRUE, allow_unconverged = FALSE,
                restart = FALSE) {
  run_stage("run", x, list(...), out, threads, progress, allow_unconverged, restart)
}

#' @rdname estimate
#' @export
bootstrap <- function(x = NULL, ..., out = NULL, threads = NULL, progress = TRUE, allow_unconverged = FALSE,
                      restart = FALSE) {
  run_stage("bootstrap", x, list(...), out, threads, progress, allow_unconverged, restart)
}

#' @rdname estimate
#' @export
montecarlo <- function(x = NULL, ..., out = NULL, threads = NULL, progress = TRUE, allow_unconverged = FALSE,
                       restart = FALSE) {
  run_stage("montecarlo", x, list(...), out, threads, progress, allow_unconverged, restart)
}

#' @rdname estimate
#' @export
counterfactual <- function(x = NULL, ..., out = NULL, threads = NULL, progress = TRUE, allow_unconverged = FALSE) {
  run_stage("counterfactual", x, list(...), out, threads, progress, allow_unconverged)
}

#' @rdname estimate
#' @export
describe <- function(x = NULL, ..., out = NULL, threads = NULL, progress = TRUE, allow_unconverged = FALSE) {
  run_stage("describe", x, list(...), out, threads, progress, allow_unconverged)
}

#' @rdname estimate
#' @export
report <- function(x = NULL, ..., out = NULL, threads = NULL, progress = TRUE, allow_unconverged = FALSE) {
  run_stage("report", x, list(...), out, threads, progress, allow_unconverged)
}

#' Compare specifications
#'
#' Sets two specifications or more side by side, as a paper prints them. Give either pipeline files, each of which
#' works in its own run folder, or data and `specifications`.
#'
#' @inheritParams estimate
#' @param x A data frame or a data file, with `specifications`. Otherwise the paths of pipelines.
#' @param ... With `specifications`, the blocks that they share. Otherwise further pipelines, and optionally `data`: a
#'   frame or a path that replaces the data of all.
#' @param specifications A named list, with a list of blocks for each column. A key in one of its blocks replaces the
#'   shared key of that name. It may also be the second argument, without its name.
#' @param out The folder for the comparison. The default is a temporary one that lasts as long as the result.
#' @return A [counteroffer_result]. Its `coef()` is a matrix with a column for each specification.
#' @examples
#' if (!is.null(tool_path(required = FALSE))) {
#'   market <- list(alpha = 1.5, lambda = 0.4, firms = list(list(count = 3, cost = list(mean = 10, sd = 1))))
#'   offers <- simulate(model = market, simulate = list(buyers = 300))$data
#'   half <- list(estimate = list(fixed = c(lambda = 0.5)))
#'   compare(offers, specifications = list(free = list(), half = half))
#' }
#' @export
compare <- function(x = NULL, ..., specifications = NULL, out = NULL, threads = NULL, progress = TRUE,
                    allow_unconverged = FALSE) {
  keywords <- list(...)
  if (is.null(specifications) && starts_with_specifications(keywords)) {
    specifications <- keywords[[1]]
    keywords <- keywords[-1]
  }
  arguments <- function(workspace) comparison_arguments(x, keywords, specifications, workspace)
  execute("compare", arguments, out, threads, progress, allow_unconverged)
}

#' Estimates, their covariance and their intervals
#'
#' The numbers are the tool's. On a result that did not converge, each of these functions warns.
#'
#' `type` chooses the standard errors. By default they are the bootstrap's if the result has one that converged, else
#' the robust ones if the J test rejects the model, else the asymptotic ones. A parametric bootstrap assumes that the
#' model is right, so for a rejected model the robust ones come before it.
#'
#' A bootstrap's intervals are its percentile intervals. The others are the estimate plus and minus a quantile times
#' the standard error. The quantile is the normal's, or with few clusters that of the t distribution with
#' `df.residual()` degrees of freedom. A fixed parameter has no interval, nor has one at a bound without a bootstrap.
#'
#' @param object A [counteroffer_result] with an estimate.
#' @param parm The parameters, by name or position. The default is all.
#' @param level The intervals' coverage. The default is the bootstrap's level for its intervals, which have no other,
#'   and else 0.95.
#' @param type `"asymptotic"`, `"robust"`, `"bootstrap"`, or `NULL` for the default.
#' @param ... Not used.
#' @return `coef()` gives a named vector, or a matrix for a comparison. `vcov()` and `confint()` give matrices whose
#'   attribute `type` names the kind of standard error. `nobs()` gives the number of observations, such as buyers.
#'   `df.residual()` is `Inf` unless there are few clusters.
#' @name estimates
#' @importFrom stats coef confint df.residual nobs vcov
NULL

#' @rdname estimates
#' @export
coef.counteroffer_result <- function(object, ...) {
  warn_if_unconverged(object)
  if (object$command == "compare") compared_estimates(object) else field(estimate_of(object), "estimate")
}

#' @rdname estimates
#' @export
vcov.counteroffer_result <- function(object, type = NULL, ...) {
  warn_if_unconverged(object)
  type <- error_type(object, type)
  stage <- if (type == "bootstrap") object$stages[["bootstrap"]] else estimate_of(object)
  rows <- stage[[if (type == "robust") "robustCovariance" else "covariance"]]
  se <- standard_errors(object, type)
  covariance <- matrix(NA_real_, length(se), length(se), dimnames = list(names(se), names(se)))
  for (i in seq_along(rows)) {
    covariance[i, ] <- vapply(rows[[i]], number_or_na, 0)
  }
  covariance[is.na(se), ] <- NA
  covariance[, is.na(se)] <- NA
  structure(covariance, type = type)
}

#' @rdname estimates
#' @export
confint.counteroffer_result <- function(object, parm, level = NULL, type = NULL, ...) {
  warn_if_unconverged(object)
  type <- error_type(object, type)
  ends <- intervals(object, type, interval_level(object, type, level))
  if (!missing(parm)) {
    unknown <- if (is.character(parm)) setdiff(parm, rownames(ends))
    if (length(unknown) > 0) {
      refuse("There is no parameter \"", unknown[1], "\". The parameters are ", toString(rownames(ends)), ".")
    }
    ends <- ends[parm, , drop = FALSE]
  }
  structure(ends, type = type)
}

#' @rdname estimates
#' @export
nobs.counteroffer_result <- function(object, ...) {
  warn_if_unconverged(object)
  (object$stages[["estimate"]] %||% object$stages[["simulate"]] %||% estimate_of(object))[["observations"]]
}

#' @rdname estimates
#' @export
df.residual.counteroffer_result <- function(object, ...) {
  estimate_of(object)[["degreesOfFreedom"]] %||% Inf
}

warn_if_unconverged <- function(result) {
  if (!result$converged) {
    reason <- search_status(result) %||% result$failure
    warn("These numbers are from a run that did not converge. ", reason, class = "counteroffer_unconverged_warning")
  }
}

estimate_of <- function(result) {
  result$stages[["estimate"]] %||%
    refuse("This result of ", result$command, "() has no estimate of its own. See its `tables`, or call estimate().")
}

number_or_na <- function(value) {
  if (is.null(value)) NA_real_ else as.double(value)
}

# One number for each of a stage's parameters.
field <- function(stage, name) {
  parameters <- stage[["parameters"]]
  values <- vapply(parameters, function(parameter) number_or_na(parameter[[name]]), 0)
  stats::setNames(values, vapply(parameters, `[[`, "", "name"))
}

error_types <- function(result) {
  has_robust <- !is.null(estimate_of(result)[["robustCovariance"]])
  c("asymptotic", if (has_robust) "robust", if (!is.null(result$stages[["bootstrap"]])) "bootstrap")
}

error_type <- function(result, type) {
  available <- error_types(result)
  if (is.null(type)) {
    return(default_error_type(result$stages[["bootstrap"]], is_rejected = "robust" %in% available))
  }
  if (!is_string(type) || !type %in% available) {
    refuse("`type` must be one of this result's kinds of standard error: ", toString(available), ".")
  }
  type
}

default_error_type <- function(bootstrap, is_rejected) {
  assumes_rejected_model <- is_rejected && identical(bootstrap[["method"]], "parametric")
  if (isTRUE(bootstrap[["converged"]]) && !assumes_rejected_model) {
    "bootstrap"
  } else if (is_rejected) {
    "robust"
  } else {
    "asymptotic"
  }
}

# A bootstrap's figure for each of the estimate's parameters. A fixed one has none.
bootstrap_field <- function(result, name) {
  estimate <- estimate_of(result)
  names <- names(field(estimate, "estimate"))
  values <- stats::setNames(field(result$stages[["bootstrap"]], name)[names], names)
  replace(values, field(estimate, "isFixed") == 1, NA)
}

standard_errors <- function(result, type) {
  switch(type,
    asymptotic = field(estimate_of(result), "se"),
    robust = field(estimate_of(result), "robustSe"),
    bootstrap = bootstrap_field(result, "se")
  )
}

interval_level <- function(result, type, level) {
  own <- if (type == "bootstrap") result$stages[["bootstrap"]][["level"]]
  level <- level %||% own %||% 0.95
  if (!is.numeric(level) || !isTRUE(level > 0 & level < 1)) {
    refuse("`level` must be one number between 0 and 1.")
  }
  if (!is.null(own) && !isTRUE(all.equal(level, own))) {
    refuse(
      "The bootstrap's intervals are at the level ", format_numbers(own), ". For another, set `level` under ",
      "`bootstrap`. With the same `out`, no replicate is run again."
    )
  }
  level
}

intervals <- function(result, type, level) {
  if (type == "bootstrap") {
    ends <- cbind(bootstrap_field(result, "lower"), bootstrap_field(result, "upper"))
  } else {
    estimates <- field(estimate_of(result), "estimate")
    reach <- stats::qt((1 + level) / 2, df.residual(result)) * standard_errors(result, type)
    ends <- cbind(estimates - reach, estimates + reach)
  }
  colnames(ends) <- sprintf("%g %%", 100 * c(1 - level, 1 + level) / 2)
  ends
}

compared_estimates <- function(result) {
  specifications <- result$stages[["compare"]][["specifications"]]
  columns <- lapply(specifications, field, "estimate")
  parameters <- unique(unlist(lapply(columns, names)))
  values <- as.double(unlist(lapply(columns, function(column) column[parameters])))
  matrix(values, length(parameters), length(columns), dimnames = list(
    parameters, vapply(specifications, `[[`, "", "name")
  ))
}

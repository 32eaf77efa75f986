#' The result of a command
#'
#' A list that holds only what this call computed or reused, whatever else is in the run folder.
#'
#' \describe{
#'   \item{`command`}{The command that was run.}
#'   \item{`converged`, `failure`}{Whether everything converged, and if not, the tool's message.}
#'   \item{`warnings`}{The tool's warnings.}
#'   \item{`stages`}{Each stage's JSON file as nested lists, by its command: `stages$estimate$j$pValue`.}
#'   \item{`tables`}{Each CSV file as a data frame, by its name: `tables[["estimate-moments"]]`. Ids are text.}
#'   \item{`data`}{The simulated data, or `NULL`.}
#'   \item{`output`}{What the command prints, for [cat()].}
#'   \item{`folder`, `report`}{The run folder, and the path of the HTML page if this call wrote one.}
#' }
#'
#' @param x,object A result, or for `print()` its summary.
#' @param digits The significant digits to print.
#' @inheritParams estimates
#' @return `summary()` gives a list. With an estimate, it has `coefficients` (a matrix of estimates, standard errors
#'   and intervals), their `notes`, the `type` of standard error and the test of fit `j`.
#' @seealso [estimates] for `coef()`, `vcov()`, `confint()` and `nobs()`.
#' @name counteroffer_result
NULL

#' @rdname counteroffer_result
#' @export
print.counteroffer_result <- function(x, digits = 4, ...) {
  brief <- summary(x)
  print_failure(brief)
  if (is.null(brief$coefficients) || !x$command %in% c("estimate", "bootstrap")) {
    cat(x$output)
  } else {
    print_estimates(brief, columns = 1:2, digits)
  }
  if (length(x$warnings) > 0) {
    cat("Warnings: ", length(x$warnings), ". summary() lists them.\n", sep = "")
  }
  invisible(x)
}

#' @rdname counteroffer_result
#' @export
summary.counteroffer_result <- function(object, level = NULL, type = NULL, ...) {
  brief <- unclass(object)[c("command", "converged", "warnings", "output")]
  brief$failure <- c(object$failure, search_status(object))
  estimate <- object$stages[["estimate"]]
  if (!is.null(estimate)) {
    type <- error_type(object, type)
    brief$coefficients <- cbind(
      Estimate = field(estimate, "estimate"),
      "Std. Error" = standard_errors(object, type),
      intervals(object, type, interval_level(object, type, level))
    )
    brief$notes <- stats::setNames(vapply(estimate[["parameters"]], parameter_note, ""), rownames(brief$coefficients))
    brief$type <- type
    brief$explanation <- explain_errors(object, type)
    brief$estimate_converged <- isTRUE(estimate[["converged"]])
    brief$observations <- estimate[["observations"]]
    brief$j <- estimate[["j"]]
  }
  structure(brief, class = "counteroffer_summary")
}

#' @rdname counteroffer_result
#' @export
print.counteroffer_summary <- function(x, digits = 4, ...) {
  print_failure(x)
  if (is.null(x$coefficients)) {
    cat(x$output)
  } else {
    print_estimates(x, columns = 1:4, digits)
  }
  for (text in x$warnings) {
    cat("Warning: ", text, "\n", sep = "")
  }
  invisible(x)
}

print_failure <- function(brief) {
  if (!brief$converged) {
    cat("NOT CONVERGED. ", paste(brief$failure, collapse = "\n"), "\n\n", sep = "")
  }
}

print_estimates <- function(brief, columns, digits) {
  title <- if (brief$estimate_converged) "Estimates" else "Where the search stopped (these are not estimates)"
  cat(sprintf("%s, from %.0f observations\n", title, brief$observations))
  numbers <- brief$coefficients[, columns, drop = FALSE]
  # Parameters differ in scale, so each number gets its own digits.
  cells <- numbers
  cells[] <- ifelse(is.na(numbers), "", formatC(numbers, digits = digits, format = "g", flag = "#"))
  if (any(nzchar(brief$notes))) {
    cells <- cbind(cells, " " = format(brief$notes))
  }
  print(cells, quote = FALSE, right = TRUE)
  if (brief$estimate_converged) {
    writeLines(c(brief$explanation, j_sentence(brief[["j"]], digits)))
  }
}

parameter_note <- function(parameter) {
  if (isTRUE(parameter[["isFixed"]])) {
    "fixed"
  } else if (isTRUE(parameter[["atBound"]])) {
    "at bound"
  } else {
    parameter[["caution"]] %||% ""
  }
}

explain_errors <- function(result, type) {
  bootstrap <- result$stages[["bootstrap"]]
  kind <- switch(type,
    asymptotic = "Standard errors are asymptotic.",
    robust = "Standard errors are robust to a wrong model.",
    bootstrap = sprintf(
      "Standard errors and percentile intervals are the bootstrap's (%s, %.0f replicates, %.0f failed).",
      bootstrap[["method"]], bootstrap[["replicates"]], bootstrap[["failed"]]
    )
  )
  df <- df.residual(result)
  c(
    kind,
    if (type != "bootstrap" && is.finite(df)) sprintf("Intervals use t with %.1f degrees of freedom.", df),
    if ("robust" %in% error_types(result)) "The data reject this model."
  )
}

j_sentence <- function(j, digits) {
  if (!is.null(j[["statistic"]]) && !is.null(j[["pValue"]])) {
    shown <- function(name) format(j[[name]], digits = digits)
    paste0("J = ", shown("statistic"), " on ", shown("df"), " degrees of freedom, p = ", shown("pValue"), ".")
  }
}

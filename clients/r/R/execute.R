# One command from start to end.

exit_bad_input <- 2
exit_not_converged <- 3
exit_interrupted <- 130

run_stage <- function(command, x, keywords, out, threads, progress, allow_unconverged, restart = FALSE) {
  check_flag(restart, "restart")
  keywords <- check_keywords(keywords)
  arguments <- function(workspace) c(stage_arguments(x, keywords, workspace), if (restart) "--restart")
  execute(command, arguments, out %||% keywords[["output"]], threads, progress, allow_unconverged)
}

execute <- function(command, make_arguments, out, threads, progress, allow_unconverged) {
  check_flag(progress, "progress")
  check_flag(allow_unconverged, "allow_unconverged")
  thread_option <- thread_option(threads)
  tool <- tool_path()
  workspace <- new_workspace(out)
  arguments <- c(command, make_arguments(workspace), "--out", workspace$folder, thread_option)

  before <- settled_stamps(workspace$folder)
  outcome <- call_tool(tool, arguments, progress)
  for (text in outcome$warnings) {
    warn(explain_lines(text, workspace))
  }
  check_status(outcome, workspace)
  if (length(outcome$other) > 0) {
    warn(paste(outcome$other, collapse = "\n"))
  }

  result <- new_result(command, outcome, workspace, written_since(before, workspace$folder))
  if (!result$converged && !allow_unconverged) {
    remedy <- "This error's `result` holds what there is, and allow_unconverged = TRUE returns it."
    text <- paste(c(result$failure, search_status(result), remedy), collapse = "\n")
    fail("counteroffer_not_converged", text, result = result)
  }
  result
}

thread_option <- function(threads) {
  if (is.null(threads)) {
    return(NULL)
  }
  if (!is.numeric(threads) || length(threads) != 1 || !is.finite(threads)) {
    refuse("`threads` must be one whole number.")
  }
  c("--threads", format_numbers(threads))
}

check_status <- function(outcome, workspace) {
  # A runtime that cannot start may exit with one of the tool's codes, but sends no message of the tool's.
  has_reason <- length(outcome$failure) > 0
  if (outcome$status == 0 || (outcome$status == exit_not_converged && has_reason)) {
    return(invisible())
  }
  text <- paste(c(outcome$failure, outcome$other), collapse = "\n")
  # The error keeps a temporary folder alive, since its message may name a file there.
  if (outcome$status == exit_bad_input && has_reason) {
    fail("counteroffer_input_error", explain_lines(text, workspace), workspace = workspace)
  }
  if (outcome$status == exit_interrupted) {
    fail("counteroffer_interrupted", text)
  }
  fail("counteroffer_tool_error", paste0("counteroffer ended with exit code ", outcome$status, ".\n", text))
}

explain_lines <- function(text, workspace) {
  names_data_line <- grepl("\\blines? [0-9]|[.]csv:[0-9]", text, ignore.case = TRUE) && !grepl("[.]json\\b", text)
  if (length(workspace$frames) > 0 && names_data_line) {
    paste0(text, "\nLine n is row n - 1 of the data frame.")
  } else {
    text
  }
}

search_status <- function(result) {
  estimate <- result$stages[["estimate"]]
  if (isFALSE(estimate[["converged"]])) estimate[["status"]]
}

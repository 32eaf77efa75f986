# R cuts a message off at 1,000 bytes unless told otherwise, and the remedy comes last. This is the most that it allows.
longest_message <- 8170

fail <- function(class, text, ...) {
  old <- options(warning.length = longest_message)
  on.exit(options(old))
  stop(errorCondition(text, ..., class = c(class, "counteroffer_error")))
}

refuse <- function(...) {
  fail("counteroffer_input_error", paste0(...))
}

warn <- function(..., class = NULL) {
  old <- options(warning.length = longest_message)
  on.exit(options(old))
  warning(warningCondition(paste0(...), class = c(class, "counteroffer_warning")))
}

check_flag <- function(value, name) {
  if (!isTRUE(value) && !isFALSE(value)) {
    refuse("`", name, "` must be TRUE or FALSE.")
  }
}

is_string <- function(x) {
  is.character(x) && length(x) == 1 && !is.na(x) && nzchar(x)
}

`%||%` <- function(x, fallback) {
  if (is.null(x)) fallback else x
}

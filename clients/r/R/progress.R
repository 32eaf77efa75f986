# A log keeps every line, so it gets one when a stage starts and then one this often.
log_pause_seconds <- 10

# Progress goes out as messages, which suppressMessages() and knitr know how to handle.
progress_display <- function(enabled, redraws = can_redraw()) {
  if (!enabled) {
    list(show = function(step) NULL, erase = function() NULL)
  } else if (redraws) {
    redrawn_display()
  } else {
    logged_display()
  }
}

can_redraw <- function() {
  is_watched <- interactive() || isatty(stderr()) || isTRUE(getOption("jupyter.in_kernel"))
  is_watched && !isTRUE(getOption("knitr.in.progress"))
}

redrawn_display <- function() {
  drawn <- 0
  list(
    show = function(step) {
      # A line that wrapped could not be redrawn.
      line <- strtrim(progress_line(step), getOption("width") - 1)
      width <- nchar(line, "width")
      message("\r", line, strrep(" ", max(0, drawn - width)), appendLF = FALSE)
      drawn <<- width
    },
    erase = function() {
      if (drawn > 0) {
        message("\r", strrep(" ", drawn), "\r", appendLF = FALSE)
      }
    }
  )
}

logged_display <- function() {
  stage <- NULL
  next_due <- Sys.time()
  list(
    show = function(step) {
      if (!identical(step[["stage"]], stage) || Sys.time() >= next_due) {
        message(progress_line(step))
        stage <<- step[["stage"]]
        next_due <<- Sys.time() + log_pause_seconds
      }
    },
    erase = function() NULL
  )
}

progress_line <- function(step) {
  count <- if (isTRUE(step[["total"]] > 0)) sprintf(" (%.0f/%.0f)", step[["done"]], step[["total"]])
  paste0(step[["stage"]], ": ", step[["text"]], count)
}

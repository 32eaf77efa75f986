#' Find the counteroffer command
#'
#' The package runs the program that the environment variable `COUNTEROFFER_TOOL` names, or else the `counteroffer`
#' on the `PATH`.
#'
#' @param required Whether it is an error, of class `counteroffer_tool_error`, if there is none.
#' @return The program's path, or `NULL`.
#' @examples
#' tool_path(required = FALSE)
#' @export
tool_path <- function(required = TRUE) {
  named <- Sys.getenv("COUNTEROFFER_TOOL")
  path <- if (nzchar(named)) absolute_path(named, "COUNTEROFFER_TOOL") else on_path()
  if (!is.null(path) && is_program(path)) {
    return(path)
  }
  if (!required) {
    return(NULL)
  }
  fault <- if (nzchar(named)) {
    paste0("COUNTEROFFER_TOOL is ", named, ", which is not a program.")
  } else {
    "The counteroffer command is not on the PATH."
  }
  remedy <- "Install it, and put its folder on the PATH or call Sys.setenv(COUNTEROFFER_TOOL = \"the program's path\")."
  fail("counteroffer_tool_error", paste(fault, remedy))
}

# Sys.which() would start a shell.
on_path <- function() {
  folders <- strsplit(Sys.getenv("PATH"), .Platform$path.sep, fixed = TRUE)[[1]]
  name <- if (.Platform$OS.type == "windows") "counteroffer.exe" else "counteroffer"
  Find(is_program, file.path(folders[nzchar(folders)], name))
}

is_program <- function(path) {
  utils::file_test("-f", path) && file.access(path, mode = 1) == 0
}

# R notices Ctrl-C at least this often.
poll_milliseconds <- 200

# The tool usually stops within a second. Its files survive a kill too, so there is no need to wait long.
patience_seconds <- 10

# Runs the tool to its end. However this function is left, no process stays behind.
call_tool <- function(tool, arguments, progress) {
  output <- tempfile("counteroffer-output-")
  display <- progress_display(progress)
  process <- NULL
  on.exit({
    stop_tool(process)
    display$erase()
    unlink(output)
  })
  process <- start_tool(tool, arguments, output)

  messages <- list()
  while (process$is_incomplete_error()) {
    process$poll_io(poll_milliseconds)
    for (message in lapply(process$read_error_lines(), parse_message)) {
      if (message[["type"]] == "progress") display$show(message) else messages <- c(messages, list(message))
    }
  }
  process$wait()

  texts <- vapply(messages, `[[`, "", "text")
  types <- vapply(messages, `[[`, "", "type")
  list(
    status = process$get_exit_status(),
    output = gsub("\r\n", "\n", read_text(output), fixed = TRUE),
    warnings = texts[types == "warning"],
    failure = texts[types == "failure"],
    other = texts[!types %in% c("warning", "failure") & nzchar(texts)]
  )
}

start_tool <- function(tool, arguments, output) {
  tryCatch(
    processx::process$new(
      tool, arguments,
      stdout = output, stderr = "|", encoding = "UTF-8", windows_hide_window = TRUE,
      env = c(COUNTEROFFER_MESSAGES = "json", inherited_environment())
    ),
    error = function(error) {
      fail("counteroffer_tool_error", paste0(tool, " could not be started: ", conditionMessage(error)))
    }
  )
}

inherited_environment <- function() {
  variables <- unclass(Sys.getenv())
  variables[nzchar(names(variables)) & names(variables) != "COUNTEROFFER_MESSAGES"]
}

stop_tool <- function(process) {
  if (is.null(process) || !process$is_alive()) {
    return(invisible())
  }
  # A second Ctrl-C ends the wait, and still gets here.
  on.exit(process$kill())
  if (.Platform$OS.type == "windows") process$interrupt() else process$signal(tools::SIGTERM)
  deadline <- Sys.time() + patience_seconds
  while (process$is_alive() && Sys.time() < deadline) {
    # The tool could not stop while it waited on a full pipe.
    process$read_error()
    process$wait(poll_milliseconds)
  }
}

# A line that is no message, such as the runtime's account of a crash, is kept as it is.
parse_message <- function(line) {
  message <- tryCatch(jsonlite::parse_json(line), error = function(error) NULL)
  is_message <- is.list(message) && is_string(message[["type"]]) && is.character(message[["text"]])
  if (is_message) message else list(type = "other", text = line)
}

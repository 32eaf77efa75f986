skip_without_tool <- function() {
  testthat::skip_if(is.null(tool_path(required = FALSE)), "there is no counteroffer command")
}

# The repository, which .ci/r names. The package alone does not have its samples or schema.
checkout <- function(...) {
  root <- Sys.getenv("COUNTEROFFER_CHECKOUT")
  testthat::skip_if(!nzchar(root), "COUNTEROFFER_CHECKOUT is not set")
  file.path(root, ...)
}

market <- list(alpha = 1.5, lambda = 0.4, firms = list(list(count = 3, cost = list(mean = 10, sd = 1))))
quick <- list(draws = 256, simulationReplicates = 4)

once <- function(make) {
  value <- NULL
  function() {
    skip_without_tool()
    if (is.null(value)) {
      value <<- make()
    }
    value
  }
}

simulation <- once(function() simulate(model = market, simulate = list(buyers = 300), progress = FALSE))
offers <- function() simulation()$data

quietly <- function(code) {
  suppressMessages(suppressWarnings(code, classes = "counteroffer_warning"))
}

# What the command itself writes, without the package's help.
command_json <- function(command, ..., file = paste0(command, ".json")) {
  out <- withr::local_tempdir()
  processx::run(tool_path(), c(command, ..., "--out", out))
  jsonlite::read_json(file.path(out, file))
}

by_parameter <- function(stage, name) {
  values <- vapply(stage$parameters, function(one) if (is.null(one[[name]])) NA_real_ else as.double(one[[name]]), 0)
  stats::setNames(values, vapply(stage$parameters, function(one) one$name, ""))
}

frame_lines <- function(frame) {
  path <- withr::local_tempfile()
  write_frame(frame, path)
  strsplit(read_text(path), "\n", fixed = TRUE)[[1]][-1]
}

column_lines <- function(column) {
  frame <- data.frame(x = seq_along(column))
  frame$x <- column
  sub(",1$", "", frame_lines(cbind(frame, last = 1)))
}

# A stand-in for the tool, for endings that the real one cannot be brought to.
local_fake_tool <- function(lines, frame = parent.frame()) {
  testthat::skip_on_os("windows")
  path <- withr::local_tempfile(.local_envir = frame)
  writeLines(c("#!/bin/sh", lines), path)
  Sys.chmod(path, "755")
  withr::local_envvar(COUNTEROFFER_TOOL = path, .local_envir = frame)
}

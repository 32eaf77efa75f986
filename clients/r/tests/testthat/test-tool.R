test_that("a missing tool is named, with the remedy", {
  withr::local_envvar(COUNTEROFFER_TOOL = NA, PATH = withr::local_tempdir())
  expect_error(estimate(cars), "not on the PATH.*COUNTEROFFER_TOOL", class = "counteroffer_tool_error")
  withr::local_envvar(COUNTEROFFER_TOOL = "absent")
  expect_error(tool_path(), "absent, which is not a program")
  expect_null(tool_path(required = FALSE))
})

test_that("the environment variable comes before the PATH", {
  local_fake_tool("exit 0")
  named <- Sys.getenv("COUNTEROFFER_TOOL")
  folder <- withr::local_tempdir()
  file.copy(named, file.path(folder, "counteroffer"))
  withr::local_envvar(PATH = folder)
  expect_identical(tool_path(), named)
  withr::local_envvar(COUNTEROFFER_TOOL = NA)
  expect_identical(tool_path(), file.path(folder, "counteroffer"))
})

test_that("arguments that cannot be meant are refused", {
  local_fake_tool("exit 0")
  refused <- function(code, text) expect_error(code, text, class = "counteroffer_input_error")
  refused(estimate(), "Give a data frame")
  refused(estimate(diag(2)), "data frame or one path")
  refused(estimate(cars, list()), "needs a name")
  refused(estimate(cars, seed = 1, seed = 2), "given twice")
  refused(estimate(cars, data = list(path = "a.csv")), "given twice")
  refused(estimate("a.json", seed = 2), "cannot be combined with `seed`")
  refused(estimate(cars, data = list(decimal = ",")), "does not fit")
  refused(estimate(cars, progress = NA), "TRUE or FALSE")
  refused(estimate(cars, threads = "2"), "whole number")
  refused(compare("a.json"), "two pipeline files")
  refused(compare(cars, specifications = list(list(), list())), "a name of its own")
  refused(compare(cars, specifications = list("../a" = list(), b = list())), "name that a file can have")
})

test_that("a crash keeps its text, and is never taken for one of the tool's endings", {
  local_fake_tool(c("echo 'Out of memory.' >&2", "printf 42 >&2", "exit 3"))
  expect_error(
    estimate(cars, allow_unconverged = TRUE), "exit code 3.\nOut of memory.\n42",
    class = "counteroffer_tool_error"
  )
})

test_that("progress is sparse in a log, and one erased line on a terminal", {
  show <- function(redraws) {
    display <- progress_display(TRUE, redraws)
    capture_messages({
      display$show(list(stage = "a", text = "long", done = 1, total = 1e5))
      display$show(list(stage = "a", text = "b", done = 0, total = 0))
      display$erase()
    })
  }
  expect_identical(show(FALSE), "a: long (1/100000)\n")
  expect_identical(show(TRUE), c("\ra: long (1/100000)", "\ra: b              ", "\r    \r"))
})

test_that("an interrupt stops the tool and is passed on", {
  skip_on_os("windows")
  skip_if_not_installed("ps")
  data <- file.path(simulation()$folder, "offers.csv")
  code <- paste(
    "tryCatch(counteroffer::bootstrap(commandArgs(TRUE), bootstrap = list(replicates = 1e5), threads = 1),",
    "interrupt = function(condition) cat('interrupted with', length(ps::ps_children()), 'children'))"
  )
  withr::local_envvar(R_TESTS = NA, R_LIBS = paste(.libPaths(), collapse = ":"))
  session <- processx::process$new(
    file.path(R.home("bin"), "Rscript"), c("-e", code, data),
    stdout = "|", stderr = "|", cleanup_tree = TRUE
  )
  withr::defer(session$kill_tree())
  while (session$is_alive() && !any(startsWith(session$read_error_lines(), "bootstrap:"))) {
    session$poll_io(1000)
  }
  tool <- ps::ps_children(session$as_ps_handle())[[1]]
  session$interrupt()
  expect_identical(session$read_all_output(), "interrupted with 0 children")
  expect_false(ps::ps_is_running(tool))
})

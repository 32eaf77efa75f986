test_that("doubles of every size come back from a file exactly, whatever the options", {
  withr::local_seed(1)
  withr::local_options(OutDec = ",", scipen = -5, digits = 3)
  x <- c(rnorm(20000) * 10^sample(-30:14, 20000, TRUE), 5e-324, .Machine$double.xmax, 2^53, 1e5, Inf, -Inf, NA)
  path <- withr::local_tempfile()
  write_lines(c("x,y", paste0(column_lines(x), ",1")), path)
  expect_identical(read_table(path)$x, x)
})

test_that("numbers are written as a person would", {
  expect_identical(
    column_lines(c(0.1, 0.1 + 0.2, 1e5, 2^53 - 1, 2^53, -0, NaN)),
    c("0.1", "0.30000000000000004", "100000", "9007199254740991", "9.0071992547409920e+15", "0", "")
  )
})

test_that("each kind of column keeps its values", {
  expect_identical(column_lines(c(TRUE, FALSE, NA)), c("1", "0", ""))
  expect_identical(column_lines(factor(c("20", "10", NA))), c("\"20\"", "\"10\"", ""))
  expect_identical(column_lines(c("007", "NA", NA, "a\"b\r\nc")), c("\"007\"", "\"NA\"", "", "\"a\"\"b c\""))
  expect_identical(column_lines(as.Date(c("2019-03-31", NA))), c("2019-03-31", ""))
  times <- as.POSIXct("2019-03-31 10:00:00", tz = "Etc/GMT+3") + c(0, 0.1, NA)
  expect_identical(column_lines(times), c("2019-03-31T13:00:00Z", "2019-03-31T13:00:00.1Z", ""))
  expect_identical(column_lines(scale(c(1, 2, 3))), c("-1", "0", "1"))
})

test_that("64-bit ids keep their digits", {
  skip_if_not_installed("bit64")
  ids <- bit64::as.integer64(c("123456789012345678", NA))
  expect_identical(column_lines(ids), c("123456789012345678", ""))
  expect_match(to_json(list(seed = ids[1])), "\"seed\": 123456789012345678\n", fixed = TRUE)
})

test_that("labelled values go by their labels, and flags by their codes", {
  lines <- function(codes, labels, ...) {
    frame <- structure(list(x = structure(codes, labels = labels, ..., class = "haven_labelled"), y = c(1, 1, 1)))
    gsub("\"|,1$", "", frame_lines(structure(frame, class = "data.frame", row.names = 1:3)))
  }
  expect_identical(lines(c(26.7, 999, NA), c(refused = 999)), c("26.7", "refused", ""))
  expect_identical(lines(c(1, 2, 3), c(Sur = 1, Sur = 2, Norte = 3)), c("Sur (1)", "Sur (2)", "Norte"))
  expect_identical(lines(c(0, 1, NA), c(declined = 0, taken = 1)), c("0", "1", ""))
  expect_identical(lines(c(5, 98, -1), NULL, na_values = -1, na_range = c(90, 99)), c("5", "", ""))
})

test_that("accents give the same bytes in every encoding and locale", {
  utf8 <- "Pe\u00f1a"
  unmarked <- rawToChar(charToRaw(utf8))
  names <- c(utf8, iconv(utf8, "UTF-8", "latin1"), unmarked)
  withr::local_locale(c(LC_CTYPE = "C"))
  expect_identical(column_lines(names), rep("\"Pe\u00f1a\"", 3))
  expect_identical(jsonlite::parse_json(to_json(list(name = names)))$name, as.list(rep(utf8, 3)))
  expect_error(column_lines(c("a", "Pe\xf1a")), "Entry 2 of the column `x`", class = "counteroffer_input_error")
})

test_that("row names are kept, and columns of lists are named as left out", {
  frame <- data.frame(x = 1:2, row.names = c("a", "b"))
  frame$nested <- list(1, 2:3)
  expect_warning(lines <- frame_lines(frame), "left out: nested")
  expect_identical(lines, c("1,\"a\"", "2,\"b\""))
  expect_error(frame_lines(data.frame(x = numeric())), "empty", class = "counteroffer_input_error")
})

test_that("tables keep ids and text, and lose the guard against formulas", {
  path <- withr::local_tempfile()
  write_lines(c(
    "firm,code,long,'=name,value",
    "1,007,123456789012345678,'=1+1,1.5E-06",
    "NA,8,1,\"a,\"\"b\"\"\",",
    "2,9,2,'-5,-Inf"
  ), path)
  expect_identical(as.list(read_table(path)), list(
    firm = c("1", "NA", "2"), code = c("007", "8", "9"), long = c("123456789012345678", "1", "2"),
    "=name" = c("=1+1", "a,\"b\"", "'-5"), value = c(1.5e-6, NA, -Inf)
  ))
  write_lines(c("\"a,b\";c", "1.5;2"), path)
  expect_identical(as.list(read_table(path)), list("a,b" = 1.5, c = 2))
  write_lines("line,firm", path)
  expect_identical(dim(read_table(path)), c(0L, 2L))
})

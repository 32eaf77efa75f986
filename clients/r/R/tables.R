# The tool's CSV files as data frames.

# These stay text even where every entry looks like a number.
text_columns <- c(
  "buyer", "firm", "product", "seller", "market", "segment", "cluster", "contract", "plant", "project", "group",
  "name", "parameter", "scenario", "specification", "note", "flag", "reason", "failure"
)

# As the tool writes numbers. Leading zeros, or more whole digits than a double holds, mark an id.
number_pattern <- "^-?(Inf|(0|[1-9][0-9]{0,14})([.][0-9]+)?([eE][-+]?[0-9]+)?)$"

read_table <- function(path, id_columns = character()) {
  separator <- separator_of(path)
  connection <- file(path, "r", encoding = "native.enc")
  on.exit(close(connection))
  fields <- function(...) {
    scan(connection, ..., sep = separator, quote = "\"", na.strings = character(), quiet = TRUE, encoding = "UTF-8")
  }
  header <- unguard(fields(what = "", nlines = 1))
  columns <- fields(what = rep(list(""), length(header)), multi.line = FALSE)
  columns <- Map(typed_column, columns, header %in% c(text_columns, id_columns))
  structure(columns, names = header, class = "data.frame", row.names = .set_row_names(length(columns[[1]])))
}

# Simulated data follow `separator` under `data`. The tool quotes a name that holds any separator, so the first one
# outside quotes is the file's.
separator_of <- function(path) {
  header <- gsub("\"[^\"]*\"", "", readLines(path, n = 1, warn = FALSE), useBytes = TRUE)
  c(regmatches(header, regexpr("[,;|\t]", header, useBytes = TRUE)), ",")[1]
}

typed_column <- function(text, is_text) {
  text[!nzchar(text)] <- NA
  if (is_text || !all(is.na(text) | grepl(number_pattern, text, perl = TRUE))) {
    return(unguard(text))
  }
  numbers <- unname(c("Inf" = Inf, "-Inf" = -Inf)[text])
  is_finite <- !is.na(text) & is.na(numbers)
  numbers[is_finite] <- parse_numbers(text[is_finite])
  numbers
}

# The names that a pipeline gives to its columns of ids, which simulated data carry.
renamed_id_columns <- function(data_settings) {
  columns <- data_settings[["columns"]]
  unlist(c(columns[names(columns) %in% text_columns], data_settings[c("cluster", "segment")]), use.names = FALSE)
}

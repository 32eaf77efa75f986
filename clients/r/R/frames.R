# A data frame as a CSV file. Equal frames give equal bytes, and row n is always line n + 1.

# It outranks an `encoding` key that a pipeline has for its own file.
byte_order_mark <- "\ufeff"

write_frame <- function(frame, path) {
  columns <- flat_columns(frame)
  header <- as_utf8(names(columns), "the frame's names")
  fields <- Map(column_fields, unname(columns), paste0("the column `", header, "`"))
  rows <- do.call(paste, c(fields, sep = ","))
  write_lines(c(paste0(byte_order_mark, paste(quote_text(header), collapse = ",")), rows), path)
}

flat_columns <- function(frame) {
  columns <- lapply(as.list(frame), function(column) if (inherits(column, "POSIXlt")) as.POSIXct(column) else column)
  is_flat <- vapply(columns, function(column) is.atomic(column) && length(column) == nrow(frame), NA)
  if (!all(is_flat)) {
    warn("Columns of lists or matrices are left out: ", toString(names(columns)[!is_flat]), ".")
  }
  columns <- columns[is_flat]
  if (length(columns) == 0 || nrow(frame) == 0) {
    refuse("The data frame is empty. Give it at least one row and one column.")
  }
  row_names <- attr(frame, "row.names")
  if (is.character(row_names) && !"row.names" %in% names(columns)) {
    columns[["row.names"]] <- row_names
  }
  columns
}

column_fields <- function(column, place) {
  text <- value_text(column, place)
  fields <- text
  if (is.character(column) || is.factor(column) || is_labelled(column)) {
    distinct <- unique(text)
    fields <- quote_text(ifelse(is_guarded(distinct), paste0("'", distinct), distinct))[match(text, distinct)]
  }
  fields[is.na(text)] <- ""
  fields
}

# All text is quoted, so that none of it can sway the tool's guess of the separator.
quote_text <- function(text) {
  paste0("\"", gsub("\"", "\"\"", gsub("[\r\n]+", " ", text), fixed = TRUE), "\"")
}

# Any vector as text, with NA where it is missing.
value_text <- function(x, place) {
  if (is_labelled(x)) {
    labelled_text(x, place)
  } else if (inherits(x, "integer64")) {
    integer64_text(x, place)
  } else if (inherits(x, "Date")) {
    format(x, "%Y-%m-%d")
  } else if (inherits(x, "POSIXt")) {
    time_text(x)
  } else if (is.logical(x) || typeof(x) %in% c("integer", "double") && !is.factor(x)) {
    number_text(as.double(unclass(x)))
  } else {
    as_utf8(x, place)
  }
}

number_text <- function(x) {
  # Formatting is the slow part, and ids and flags repeat.
  finite <- unique(x[is.finite(x)])
  c(format_numbers(finite), "Inf", "-Inf")[match(x, c(finite, Inf, -Inf))]
}

# Without its package, as after readRDS(), such a column would look like tiny doubles.
integer64_text <- function(x, place) {
  if (!requireNamespace("bit64", quietly = TRUE)) {
    refuse("Install the package bit64, since ", place, " holds 64-bit integers.")
  }
  as.character(x)
}

# In UTC and to the microsecond. format() alone would cut 0.1 seconds down to 0.099999.
time_text <- function(x) {
  microseconds <- round(as.double(as.POSIXct(x)) * 1e6)
  seconds <- format(.POSIXct(microseconds %/% 1e6, tz = "UTC"), "%Y-%m-%dT%H:%M:%S")
  fraction <- sub("[.]?0*$", "", sprintf(".%06.0f", microseconds %% 1e6))
  ifelse(is.finite(microseconds), paste0(seconds, fraction, "Z"), NA_character_)
}

is_labelled <- function(x) {
  inherits(x, "haven_labelled")
}

# A value goes by its label if it has one. So firms keep their names, and 999 for "refused" cannot pass for an offer.
labelled_text <- function(x, place) {
  codes <- as.vector(unclass(x))
  codes[is_declared_missing(codes, attributes(x))] <- NA
  text <- value_text(codes, place)
  labels <- attr(x, "labels", exact = TRUE)
  labels <- labels[!is.na(labels)]
  words <- as_utf8(names(labels), paste("the labels of", place))
  is_flag <- all(codes %in% c(0, 1, NA)) && !any(grepl("^[-0-9.]+$", words))
  if (is_flag) {
    return(text)
  }
  is_shared <- words %in% words[duplicated(words)]
  words[is_shared] <- paste0(words[is_shared], " (", value_text(labels[is_shared], place), ")")
  found <- match(codes, labels)
  text[!is.na(found)] <- words[found[!is.na(found)]]
  text
}

# SPSS files declare codes that stand for a missing value.
is_declared_missing <- function(codes, attributes) {
  missing <- codes %in% attributes[["na_values"]]
  range <- attributes[["na_range"]]
  if (is.null(range)) missing else missing | (!is.na(codes) & codes >= range[1] & codes <= range[2])
}

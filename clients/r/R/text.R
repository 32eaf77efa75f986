# Text, numbers and paths as the tool reads and writes them, whatever R's locale and options.

# From here on a double cannot tell neighbouring whole numbers apart.
first_inexact_integer <- 2^53

# R gives no meaning to bytes above 127 in the C locale. There they are taken for UTF-8, as the tool takes them.
native_is_utf8 <- function() {
  l10n_info()[["UTF-8"]] || Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX")
}

as_utf8 <- function(text, place) {
  text <- as.character(text)
  is_latin1 <- Encoding(text) == "latin1"
  needs_conversion <- is_latin1 | (Encoding(text) == "unknown" & !native_is_utf8())
  text[needs_conversion] <- enc2utf8(text[needs_conversion])
  invalid <- which(!validUTF8(text))
  if (length(invalid) > 0) {
    refuse(
      "Entry ", invalid[1], " of ", place, " is not valid UTF-8. ",
      "Convert it from its encoding, as in iconv(x, \"latin1\", \"UTF-8\")."
    )
  }
  Encoding(text) <- "UTF-8"
  text
}

# R would spell a marked accent as <U+00F1> on its way to the system in the C locale, but passes unmarked bytes on.
native_path <- function(path) {
  if (.Platform$OS.type == "unix" && native_is_utf8()) {
    path <- as_utf8(path, "a path")
    Encoding(path) <- "unknown"
  }
  path
}

# Links are not followed, so a path has the same form before and after its file is made.
absolute_path <- function(path, name) {
  if (!is_string(path)) {
    refuse("`", name, "` must be one path.")
  }
  path <- path.expand(native_path(path))
  root <- if (.Platform$OS.type == "windows") "^([A-Za-z]:|[/\\\\])" else "^/"
  if (grepl(root, path)) path else file.path(native_path(getwd()), path)
}

read_text <- function(path) {
  text <- rawToChar(readBin(path, "raw", file.size(path)))
  Encoding(text) <- "UTF-8"
  text
}

write_lines <- function(lines, path) {
  connection <- file(path, "wb")
  on.exit(close(connection))
  writeLines(lines, connection, useBytes = TRUE)
}

# as.numeric() misses the nearest double for about one number in 5,000. jsonlite's parser does not.
parse_numbers <- function(text) {
  as.double(unlist(jsonlite::parse_json(paste0("[", paste(text, collapse = ","), "]"))))
}

# Finite numbers in the fewest digits, from 15, that read back exactly. `where` compares decimals, so 0.1 must not
# become 0.10000000000000001. A whole number too large to be exact gets an exponent, by which the tool refuses it as
# an id.
format_numbers <- function(x) {
  x <- as.double(x)
  text <- character(length(x))
  is_large <- abs(x) >= first_inexact_integer
  is_whole <- !is_large & x == trunc(x)
  text[is_large] <- sprintf("%.16e", x[is_large])
  text[is_whole] <- sprintf("%.0f", x[is_whole] + 0) # Adding 0 turns -0 into 0, lest they be two ids.
  left <- which(!is_large & !is_whole)
  for (pattern in c("%.15g", "%.16g")) {
    text[left] <- sprintf(pattern, x[left])
    left <- left[parse_numbers(text[left]) != x[left]]
  }
  text[left] <- sprintf("%.17g", x[left])
  text
}

# The tool puts an apostrophe before text that a spreadsheet would run, and takes it off when it reads. This is its
# rule for text that has one.
is_guarded <- function(text) {
  guarded <- !is.na(text) & startsWith(text, "'")
  rest <- sub("^[' ]+", "", text[guarded])
  guarded[guarded] <- grepl("^[-=+@\t\r\n]", rest) & !grepl("^[-+]([0-9]+[.]?[0-9]*|[.][0-9]+)$", rest)
  guarded
}

unguard <- function(text) {
  guarded <- is_guarded(text)
  text[guarded] <- substr(text[guarded], 2, nchar(text[guarded]))
  text
}

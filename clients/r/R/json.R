# Keywords as a pipeline's JSON. R cannot tell one value from a list of one, so a few keys are known by name. A test
# holds both lists to the pipeline's schema. For any other key, list() says what is meant.

# Where a lone value is a list of one.
list_keys <- c(
  "data.controls", "data.categorical", "data.covariates", "data.fixedEffects", "data.arrivalEffects",
  "data.instruments", "model.covariates.values",
  "model.firms.members", "model.firms.cost.values", "model.firms.cost.probabilities",
  "model.tastes", "model.transport", "model.costs", "model.random", "model.arrivals.logPolynomial",
  "solve.costs", "estimate.fixed", "estimate.tests", "estimate.leaveOut", "estimate.moments",
  "bootstrap.slurm.options", "montecarlo.slurm.options",
  "counterfactual.lambda", "counterfactual.regimes", "counterfactual.fares", "identify.profile",
  "counterfactual.sizeClasses"
)

# Where the name of a lone value is a key, as in start = c(alpha = 2). Elsewhere it is left over from coef(fit)[1].
block_names <- c(
  "data", "model", "solve", "simulate", "estimate", "bootstrap", "montecarlo", "counterfactual", "identify",
  "columns", "where", "shoppers", "cost", "firms", "tastes", "transport", "costs", "random", "industry", "arrivals",
  "aggregate", "vary", "start", "fixed", "bounds", "slurm", "factors", "box", "pairs"
)

to_json <- function(value, keys = character()) {
  if (is.null(value)) {
    "null"
  } else if (is.data.frame(value)) {
    to_json(frame_rows(value), keys)
  } else if (is.list(value) && !inherits(value, "POSIXlt")) {
    list_json(value, keys)
  } else if (is_block_vector(value, keys)) {
    list_json(stats::setNames(lapply(seq_along(value), function(i) unname(value[i])), names(value)), keys)
  } else {
    items <- scalars_json(value, keys)
    is_list <- length(items) != 1 || inherits(value, "AsIs") || is_list_key(keys)
    if (is_list) json_array(items) else items
  }
}

is_list_key <- function(keys) {
  # A simulated segment holds changes to the model.
  sub("^simulate[.]segments[.]", "model.", paste(keys, collapse = ".")) %in% list_keys
}

is_block_vector <- function(value, keys) {
  if (is.null(names(value)) || identical(keys, c("solve", "costs"))) {
    return(FALSE)
  }
  keys[length(keys)] %in% block_names || is_range(value, keys) || (length(value) > 1 && !is_list_key(keys))
}

# Without its name, the one end in where = list(price = c(min = 150)) would keep only the rows at 150.
is_range <- function(value, keys) {
  identical(keys[1:2], c("data", "where")) && all(names(value) %in% c("min", "max", "above", "below"))
}

json_array <- function(items) {
  paste0("[", paste(items, collapse = ", "), "]")
}

list_json <- function(value, keys) {
  if (length(value) == 0) {
    return(if (is_list_key(keys)) "[]" else "{}")
  }
  if (is.null(names(value))) {
    return(json_array(vapply(value, item_json, "", keys = keys)))
  }
  if (anyNA(names(value)) || !all(nzchar(names(value)))) {
    refuse(key_name(keys), " has entries with and without names. Name all of them, or none.")
  }
  names <- as_utf8(names(value), paste("the names of", key_name(keys)))
  members <- vapply(seq_along(value), function(i) to_json(value[[i]], c(keys, names[i])), "")
  # One key a line, so that the tool's messages point to a line that says something.
  indent <- strrep("  ", length(keys))
  paste0("{\n", paste0(indent, "  ", json_strings(names), ": ", members, collapse = ",\n"), "\n", indent, "}")
}

item_json <- function(item, keys) {
  is_scalar <- is.atomic(item) && length(item) == 1 && is.null(names(item))
  if (is_scalar) scalars_json(item, keys) else to_json(item, keys)
}

scalars_json <- function(value, keys) {
  if (!is.atomic(value) && !inherits(value, "POSIXlt")) {
    refuse(key_name(keys), " is a ", class(value)[1], ", but must be a number, a text, TRUE, FALSE or a list.")
  }
  text <- value_text(value, key_name(keys))
  is_number <- is.numeric(value) && !is_labelled(value)
  if (anyNA(text) || (is_number && any(text %in% c("Inf", "-Inf")))) {
    refuse(key_name(keys), " has a missing or infinite value. Give a finite one, or leave the key out.")
  }
  if (is.logical(value)) {
    return(ifelse(as.vector(value), "true", "false"))
  }
  if (!is_number) {
    return(json_strings(text))
  }
  check_exact(value, keys)
  text
}

check_exact <- function(value, keys) {
  must_be_exact <- identical(keys, "seed") || identical(keys[1:2], c("data", "where"))
  if (must_be_exact && !inherits(value, "integer64") && any(abs(value) >= first_inexact_integer)) {
    refuse(key_name(keys), " is too large for a double to hold all its digits. Give it as bit64's integer64.")
  }
}

json_strings <- function(text) {
  vapply(text, function(one) as.character(jsonlite::toJSON(one, auto_unbox = TRUE)), "", USE.NAMES = FALSE)
}

# A row is a block, and a missing cell is a key that it leaves out.
frame_rows <- function(frame) {
  cell <- function(column, row) {
    if (is.data.frame(column)) frame_rows(column[row, , drop = FALSE])[[1]] else column[[row]]
  }
  is_given <- function(value) is.list(value) || length(value) != 1 || !is.na(value)
  lapply(seq_len(nrow(frame)), function(row) Filter(is_given, lapply(frame, cell, row = row)))
}

key_name <- function(keys) {
  if (length(keys) == 0) "The pipeline" else paste0("`", paste(keys, collapse = "$"), "`")
}

# Nothing is simplified, since that would turn a firm named "NA" or "Inf" into a number.
read_json <- function(path) {
  jsonlite::parse_json(read_text(path), bigint_as_char = TRUE)
}

# Turns a call's frames and keywords into the files and arguments that the tool takes.

# The run folder, and the files of the frames that were written into it. A temporary one goes when this does.
new_workspace <- function(out) {
  workspace <- new.env(parent = emptyenv())
  workspace$folder <- absolute_path(out %||% tempfile("counteroffer-"), "out")
  workspace$frames <- character()
  if (is.null(out)) {
    reg.finalizer(workspace, remove_workspace)
  }
  workspace
}

remove_workspace <- function(workspace) {
  unlink(workspace$folder, recursive = TRUE, expand = FALSE)
}

# 48 bits of the hash: enough to tell one folder's inputs apart, and short enough to read in a message.
key_length <- 12

# An input goes to inputs/KEY/NAME, where the key follows from its bytes. So the same input has the same path in every
# call, and no file is ever replaced.
store_input <- function(workspace, name, write) {
  inputs <- file.path(workspace$folder, "inputs")
  dir.create(inputs, recursive = TRUE, showWarnings = FALSE)
  draft <- tempfile(".draft-", inputs)
  on.exit(unlink(draft, expand = FALSE))
  unwritable <- function() {
    refuse("Nothing can be written in ", inputs, ". Check its permissions and free space, or choose another `out`.")
  }
  if (!file.create(draft, showWarnings = FALSE)) {
    unwritable()
  }
  write(draft)

  hash <- unname(tools::md5sum(draft))
  path <- file.path(inputs, substr(hash, 1, key_length), native_path(name))
  if (!file.exists(path)) {
    dir.create(dirname(path), showWarnings = FALSE)
    if (!file.rename(draft, path)) {
      unwritable()
    }
  } else if (!identical(unname(tools::md5sum(path)), hash)) {
    refuse(path, " was changed since it was written, so it is left alone. Move it, or choose another `out`.")
  }
  path
}

# The file of a table that was given as a frame or as a path.
table_path <- function(table, name, workspace) {
  if (!is.data.frame(table)) {
    if (!is_string(table)) {
      refuse("`", name, "` must be a data frame or one path, not this ", class(table)[1], ".")
    }
    return(absolute_path(table, name))
  }
  path <- store_input(workspace, paste0(name, ".csv"), function(path) write_frame(table, path))
  workspace$frames <- union(workspace$frames, path)
  path
}

is_pipeline <- function(x) {
  is_string(x) && grepl("[.]json$", x, ignore.case = TRUE, useBytes = TRUE)
}

check_keywords <- function(keywords, owner = "Every argument after the first") {
  names <- names(keywords) %||% character(length(keywords))
  if (!all(nzchar(names))) {
    refuse(owner, " needs a name, as in model = list(rivals = \"unknown\").")
  }
  if (anyDuplicated(names)) {
    refuse("`", names[anyDuplicated(names)], "` is given twice.")
  }
  Filter(Negate(is.null), keywords)
}

# `data` may hold the data themselves, as it does for lm().
is_table <- function(data) {
  is.data.frame(data) || (is.character(data) && is.null(names(data)))
}

stage_arguments <- function(x, keywords, workspace) {
  if (is_pipeline(x)) {
    return(c(absolute_path(x, "x"), pipeline_options(keywords, workspace)))
  }
  if (is.null(x) && length(keywords) == 0) {
    refuse("Give a data frame, a data file, a pipeline, or a pipeline's blocks such as `model`.")
  }
  # A pipeline's own folder is "out", and simulated data that it names there move with --out.
  keywords[["output"]] <- keywords[["output"]] %||% "out"
  write_pipeline(x, keywords, "pipeline", workspace)
}

pipeline_options <- function(keywords, workspace) {
  data <- keywords[["data"]]
  blocks <- setdiff(names(keywords), if (is_table(data)) "data")
  if (length(blocks) > 0) {
    refuse(
      "A pipeline file cannot be combined with `", blocks[1], "`. Edit the file, or give all blocks as arguments. ",
      "Only its data can be replaced, by a frame or a path as `data`."
    )
  }
  if (!is.null(data)) c("--data", table_path(data, "data", workspace))
}

write_pipeline <- function(x, keywords, name, workspace) {
  keywords[["data"]] <- data_block(x, keywords[["data"]], workspace)
  keywords[["output"]] <- absolute_path(keywords[["output"]], "output")
  if ("weightMatrix" %in% names(keywords[["estimate"]])) {
    keywords[["estimate"]] <- with_tables(keywords[["estimate"]], "weightMatrix", workspace)
  }
  json <- to_json(keywords)
  store_input(workspace, paste0(name, ".json"), function(path) write_lines(json, path))
}

data_block <- function(x, data, workspace) {
  data <- if (is_table(data)) list(path = data) else as.list(data)
  if (!is.null(x)) {
    if (!is.null(data[["path"]])) {
      refuse("The data are given twice: as the first argument, and under `data`.")
    }
    data[["path"]] <- x
  }
  if (is.data.frame(data[["path"]]) && !is.null(data[["where"]])) {
    # A frame's TRUE and FALSE are written as 1 and 0.
    data[["where"]] <- lapply(data[["where"]], function(value) if (is.logical(value)) as.integer(value) else value)
  }
  data <- with_tables(data, c("path", "products", "markets"), workspace)
  check_decimal_mark(data, workspace)
  if (length(data) > 0) data
}

# A pipeline's paths are relative to its file, so each is made absolute.
with_tables <- function(block, keys, workspace) {
  block <- as.list(block)
  for (key in keys) {
    if (!is.null(block[[key]])) {
      block[[key]] <- table_path(block[[key]], if (key == "path") "data" else key, workspace)
    }
  }
  block
}

# With a decimal comma, the tool would read a frame's 1.234 as 1234.
check_decimal_mark <- function(data_settings, workspace) {
  if (length(workspace$frames) > 0 && identical(data_settings[["decimal"]], ",")) {
    refuse("`decimal` under `data` is \",\", which describes a file and does not fit a data frame. Leave it out.")
  }
}

starts_with_specifications <- function(keywords) {
  is_unnamed <- length(keywords) > 0 && !isTRUE(nzchar(names(keywords)[1]))
  is_unnamed && is.list(keywords[[1]]) && !is.data.frame(keywords[[1]])
}

comparison_arguments <- function(x, keywords, specifications, workspace) {
  if (is.null(specifications)) {
    is_path <- !nzchar(names(keywords) %||% character(length(keywords)))
    paths <- if (!is.data.frame(x)) unlist(c(list(x), keywords[is_path]), recursive = FALSE)
    if (length(paths) < 2 || !all(vapply(paths, is_pipeline, NA))) {
      refuse("compare needs two pipeline files or more, or data and `specifications`.")
    }
    options <- pipeline_options(check_keywords(keywords[!is_path]), workspace)
    return(c(vapply(paths, absolute_path, "", name = "x", USE.NAMES = FALSE), options))
  }

  check_specifications(specifications)
  shared <- check_keywords(keywords)
  if (is.null(x) && is_table(shared[["data"]])) {
    shared[["data"]] <- list(path = shared[["data"]])
  }
  write <- function(name, own) {
    merged <- merge_blocks(shared, check_keywords(own, paste0("Every entry of the specification \"", name, "\"")))
    merged[["output"]] <- merged[["output"]] %||% file.path(workspace$folder, "specifications", native_path(name))
    write_pipeline(x, merged, name, workspace)
  }
  unlist(Map(write, names(specifications), specifications), use.names = FALSE)
}

check_specifications <- function(specifications) {
  names <- names(specifications)
  is_valid <- is.list(specifications) && length(names) >= 2 && all(vapply(specifications, is.list, NA))
  if (!is_valid || anyDuplicated(names)) {
    refuse("`specifications` must be two lists of blocks or more, each with a name of its own.")
  }
  # The tool names a column after its pipeline's file.
  is_unfit <- grepl("^[.]*$|[/\\\\:*?\"<>|[:cntrl:]]", as_utf8(names, "the names of `specifications`"))
  if (any(is_unfit)) {
    refuse("The specification \"", names[is_unfit][1], "\" needs a name that a file can have.")
  }
}

# A specification's keys replace the shared ones of the same block, and leave the block's others.
merge_blocks <- function(shared, own) {
  for (block in names(own)) {
    value <- own[[block]]
    if (block == "data" && is_table(value)) {
      value <- list(path = value)
    }
    if (!is.null(names(shared[[block]])) && (is.list(value) || !is.null(names(value)))) {
      kept <- as.list(shared[[block]])
      value <- c(kept[!names(kept) %in% names(value)], as.list(value))
    }
    shared[[block]] <- value
  }
  shared
}

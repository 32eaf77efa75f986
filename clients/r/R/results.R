# Reads what one command left in the run folder, and nothing that an earlier one did.

# Each stage's JSON file, whose name its tables start with.
stage_files <- c(
  solve = "equilibrium", simulate = "simulate", describe = "describe", estimate = "estimate", bootstrap = "bootstrap",
  montecarlo = "montecarlo", identify = "identify", counterfactual = "counterfactual", compare = "compare"
)

# The coarsest clock of a file system in use, which is FAT's.
coarsest_clock_seconds <- 2

file_stamps <- function(folder) {
  names <- list.files(folder, "[.](json|csv|html)$")
  info <- file.info(file.path(folder, names), extra_cols = FALSE)
  stats::setNames(as.double(info$mtime), names)
}

# Where files' times are whole seconds, a file that is written again at once would seem unchanged.
settled_stamps <- function(folder) {
  stamps <- file_stamps(folder)
  is_recent <- abs(as.double(Sys.time()) - stamps) < coarsest_clock_seconds
  if (any(is_recent & stamps == trunc(stamps), na.rm = TRUE)) {
    Sys.sleep(coarsest_clock_seconds)
  }
  stamps
}

written_since <- function(before, folder) {
  after <- file_stamps(folder)
  earlier <- before[names(after)]
  names(after)[is.na(earlier) | after != earlier]
}

new_result <- function(command, outcome, workspace, written) {
  folder <- workspace$folder
  stages <- read_stages(folder, written)
  settings <- settings_used(folder, stages)
  check_decimal_mark(settings[["data"]], workspace)
  for (specification in stages[["compare"]][["specifications"]]) {
    own_settings <- settings_used(native_path(specification[["folder"]]), list(estimate = specification))
    check_decimal_mark(own_settings[["data"]], workspace)
  }

  simulated <- stages[["simulate"]][["file"]]
  files <- unique(c(written[endsWith(written, ".csv")], simulated, estimate_extras(stages[["estimate"]], settings)))
  files <- files[file.exists(file.path(folder, native_path(files)))]
  tables <- lapply(file.path(folder, native_path(files)), read_table, renamed_id_columns(settings[["data"]]))
  names(tables) <- sub("[.]csv$", "", files)
  page <- intersect(c("report.html", "compare.html"), written)

  result <- list(
    command = command,
    converged = outcome$status == 0,
    failure = if (outcome$status != 0) paste(outcome$failure, collapse = "\n"),
    warnings = outcome$warnings,
    stages = stages,
    tables = tables,
    data = if (!is.null(simulated)) tables[[sub("[.]csv$", "", simulated)]],
    output = outcome$output,
    folder = folder,
    report = if (length(page) > 0) file.path(folder, page[1])
  )
  structure(result, class = "counteroffer_result", workspace = workspace)
}

# A stage that is reused leaves its JSON alone, but writes its tables again.
read_stages <- function(folder, written) {
  is_current <- stage_files %in% sub("(-.*)?[.]csv$|[.]json$", "", written)
  paths <- file.path(folder, paste0(stage_files, ".json"))
  lapply(stats::setNames(paths, names(stage_files))[is_current & file.exists(paths)], read_json)
}

# The manifest is of the last command that computed something, and lists the stages that are from other settings.
settings_used <- function(folder, stages) {
  path <- file.path(folder, "manifest.json")
  stage <- intersect(c("estimate", "describe", "simulate"), names(stages))
  if (length(stage) > 0 && file.exists(path)) {
    manifest <- read_json(path)
    (manifest[["earlierInputs"]][[stage[1]]] %||% manifest)[["settings"]]
  }
}

# These are written with an estimate, and not again when it is reused.
estimate_extras <- function(estimate, settings) {
  if (!isTRUE(estimate[["converged"]])) {
    return(NULL)
  }
  has_costs <- identical(settings[["model"]][["kind"]], "external-offers")
  c(if (!is.null(estimate[["weight"]])) "estimate-weight.csv", if (has_costs) "implied-costs.csv")
}

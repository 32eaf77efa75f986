test_that("a folder is reused, and what is stale in it is never read", {
  frame <- offers()
  out <- withr::local_tempdir()
  writeLines("mine", file.path(out, "data.csv"))
  writeLines("mine", file.path(out, "pipeline.json"))
  bounded <- c(quick, list(bounds = list(lambda = c(0, 0.35))))
  first <- quietly(bootstrap(frame, estimate = bounded, bootstrap = list(replicates = 3), out = out))
  expect_true(all(is.na(confint(first, "lambda", type = "asymptotic"))))

  said <- capture_messages(warned <- capture_warnings(
    second <- bootstrap(frame, estimate = bounded, bootstrap = list(replicates = 4, level = 0.9), out = out)
  ))
  expect_match(said, "estimate: reusing", all = FALSE)
  expect_match(warned, "lambda is at its bound", all = FALSE)
  expect_identical(coef(second), coef(first))
  expect_identical(nrow(second$tables[["implied-costs"]]), nrow(frame))
  expect_identical(second$tables[["implied-costs"]], first$tables[["implied-costs"]])
  expect_identical(second$tables[["bootstrap-replicates"]][1:3, ], first$tables[["bootstrap-replicates"]])
  table <- second$tables[["bootstrap-parameters"]]
  expect_identical(c(confint(second)), c(table$lower, table$upper))
  expect_identical(colnames(confint(second)), c("5 %", "95 %"))
  expect_equal(unname(sqrt(diag(vcov(second)))), table$se)
  expect_error(confint(second, level = 0.95), "at the level 0.9")

  stopped <- c(quick, maxIterations = 1)
  error <- expect_error(quietly(estimate(frame, estimate = stopped, out = out)), class = "counteroffer_not_converged")
  partial <- error$result
  expect_named(partial$stages, "estimate")
  expect_false(any(c("bootstrap-parameters", "implied-costs") %in% names(partial$tables)))
  expect_output(print(partial), "^NOT CONVERGED")
  expect_output(print(summary(partial)), "^NOT CONVERGED")
  for (accessor in list(coef, vcov, confint, nobs)) {
    expect_warning(accessor(partial), class = "counteroffer_unconverged_warning")
  }

  kept <- quietly(counterfactual(frame, estimate = stopped, out = out, allow_unconverged = TRUE))
  expect_false(kept$converged)
  expect_named(kept$stages, "estimate")
  expect_identical(readLines(file.path(out, "data.csv")), "mine")
  expect_identical(readLines(file.path(out, "pipeline.json")), "mine")
})

test_that("an input that the user changed is left alone", {
  workspace <- new_workspace(withr::local_tempdir())
  path <- table_path(cars, "data", workspace)
  expect_identical(table_path(cars, "data", workspace), path)
  writeLines("edited", path)
  expect_error(table_path(cars, "data", workspace), "left alone")
  expect_identical(readLines(path), "edited")
})

test_that("a temporary folder lasts as long as its result, and a named one stays", {
  local_fake_tool("exit 0")
  result <- estimate(cars)
  folder <- result$folder
  named <- estimate(cars, out = withr::local_tempdir())$folder
  gc()
  expect_true(dir.exists(folder))
  rm(result)
  gc()
  expect_false(dir.exists(folder))
  expect_true(dir.exists(named))
})

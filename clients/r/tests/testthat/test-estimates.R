test_that("a frame with awkward ids gives the command's numbers, in the C locale and a folder with spaces", {
  frame <- offers()
  names <- c(A1 = "'=Consorcio; S.A.", A2 = "Pe\u00f1a, \"Vida\"", A3 = "+007")
  frame$firm <- factor(unname(names[frame$firm]))
  frame$buyer <- sprintf("123456789012345%03d", as.integer(frame$buyer))
  frame$accepted <- frame$accepted == 1
  frame$kept <- TRUE
  frame$rate <- 0.1
  withr::local_dir(withr::local_tempdir())
  writeLines('{ "estimate": { "draws": 256, "simulationReplicates": 4 } }', "plain.json")
  # The same table, made from the simulated file's own text. Firms' names set the order of sums, so they must match.
  text <- utils::read.csv(file.path(simulation()$folder, "offers.csv"), colClasses = "character")
  text$firm <- c(A1 = "''=Consorcio; S.A.", A2 = "Pe\u00f1a, \"\"Vida\"\"", A3 = "+007")[text$firm]
  rows <- paste0(frame$buyer, ",\"", text$firm, "\",", do.call(paste, c(text[-(1:2)], sep = ",")))
  writeLines(c(paste(names(text), collapse = ","), rows), "plain.csv", useBytes = TRUE)
  expected <- command_json("estimate", "plain.json", "--data", "plain.csv")

  withr::local_locale(c(LC_CTYPE = "C"))
  withr::local_options(OutDec = ",", scipen = -5)
  where <- list(kept = TRUE, rate = 0.1)
  fit <- estimate(
    frame,
    data = list(where = where), estimate = quick, out = "-a\u00f1o 2 $HOME", threads = 1, progress = FALSE
  )

  expect_identical(coef(fit), by_parameter(expected, "estimate"))
  expect_identical(fit$tables[["estimate-parameters"]]$se, unname(by_parameter(expected, "se")))
  expect_identical(c(t(vcov(fit))), unlist(expected$covariance))
  expect_identical(nobs(fit), 300L)
  expect_equal(confint(fit, level = 0.9), stats::confint.default(fit, level = 0.9), ignore_attr = TRUE)
  expect_setequal(fit$tables[["implied-costs"]]$buyer, frame$buyer)
  expect_setequal(fit$tables[["implied-costs"]]$firm, names)
  expect_identical(lapply(list.dirs(full.names = FALSE, recursive = FALSE), charToRaw), list(
    charToRaw("-a\u00f1o 2 $HOME")
  ))
  expect_output(print(fit), "Standard errors are asymptotic")
})

test_that("a rejected model leads with robust errors, and few clusters with the tool's t intervals", {
  frame <- offers()
  frame$office <- as.integer(frame$buyer) %% 30
  settings <- c(quick, list(fixed = c(lambda = 0.8), compareWeightings = FALSE))
  fit <- quietly(estimate(frame, data = list(cluster = "office"), estimate = settings))
  table <- fit$tables[["estimate-parameters"]]
  expect_identical(attr(vcov(fit), "type"), "robust")
  expect_identical(unname(summary(fit)$coefficients[, "Std. Error"]), table[["robust se"]])
  expect_equal(unname(sqrt(diag(vcov(fit)))), table[["robust se"]])
  expect_equal(unname(sqrt(diag(vcov(fit, type = "asymptotic")))), table$se)
  expect_equal(c(confint(fit)), c(table$lower, table$upper))
  expect_output(print(summary(fit)), "fixed.*robust.*t with 29.0 degrees.*reject")
  expect_error(vcov(fit, type = "bootstrap"), "asymptotic, robust")
  expect_error(confint(fit, "beta"), "no parameter \"beta\"")
  expect_error(confint(fit, level = 95), "between 0 and 1")
})

test_that("the sample gives the command's numbers", {
  skip_without_tool()
  path <- checkout("samples", "offers.csv")
  expected <- command_json("estimate", path)
  fit <- quietly(estimate(read_table(path)))
  expect_identical(coef(fit), by_parameter(expected, "estimate"))
  expect_identical(c(t(vcov(fit))), unlist(expected$covariance))
})

test_that("the real annuity file gives the command's numbers", {
  skip_without_tool()
  path <- checkout("..", "shared", "reference", "scomp", "ofertas.csv")
  skip_if_not(file.exists(path), "the real annuity file is absent")
  pipeline <- checkout("samples", "annuities", "equal.json")
  expected <- command_json("estimate", pipeline, "--data", path)
  fit <- quietly(estimate(pipeline, data = utils::read.csv(path, sep = ";")))
  expect_identical(coef(fit), by_parameter(expected, "estimate"))
  expect_identical(summary(fit)$coefficients[, "Std. Error"], by_parameter(expected, "robustSe"))
})

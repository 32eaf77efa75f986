test_that("run simulates its own data into the run folder, and reports", {
  skip_without_tool()
  withr::local_dir(withr::local_tempdir())
  result <- quietly(run(
    model = market, simulate = list(buyers = 300), data = list(path = "out/offers.csv"), estimate = quick,
    counterfactual = list(lambda = 0)
  ))
  expect_named(result$stages, c("simulate", "describe", "estimate", "identify", "counterfactual"))
  expect_identical(dim(result$data), c(900L, 5L))
  expect_identical(nobs(result), 300L)
  expect_true(file.exists(result$report))
  expect_identical(list.files(), character())
})

test_that("compare takes specifications, or pipelines", {
  frame <- offers()
  withr::local_dir(withr::local_tempdir())
  specifications <- list(free = list(), "half ask" = list(estimate = list(fixed = c(lambda = 0.5))))
  result <- quietly(compare(frame, specifications, estimate = quick))
  expect_identical(colnames(coef(result)), c("free", "half ask"))
  expect_identical(coef(result)["lambda", "half ask"], 0.5)

  settings <- '{ "estimate": { "draws": 256, "simulationReplicates": 4, %s } } // a comment'
  writeLines(sprintf(settings, ""), "free.json")
  writeLines(sprintf(settings, '"fixed": { "lambda": 0.5 }'), "half ask.json")
  expect_identical(coef(quietly(compare("free.json", "half ask.json", data = frame))), coef(result))
})

test_that("further tables may be frames or relative paths", {
  skip_without_tool()
  industry <- list(products = 6, sellers = 3, plants = 3, buyers = 6, markets = 4, projects = 300)
  model <- list(
    kind = "negotiated-prices", industry = industry, transport = c(distance = 0.1), costs = c(constant = 0.75),
    inverseScale = 4.8, nesting = 0.6, costSd = 0.07, skillLevel = 0.3, skillBySize = 0.2, meanUtility = 1.15
  )
  made <- quietly(simulate(model = model))
  withr::local_dir(made$folder)
  facts <- function(purchases, products) {
    data <- list(products = products, markets = "markets.csv")
    quietly(describe(purchases, data = data, model = list(kind = "negotiated-prices")))$tables
  }
  from_files <- facts("purchases.csv", "products.csv")
  expect_gt(length(from_files), 0)
  expect_identical(facts(made$data, made$tables$products), from_files)
})

test_that("the other kinds of model go from a simulation to a frame and back", {
  skip_without_tool()
  sizes <- list(
    "procurement" = list(contracts = 400),
    "perishable-goods" = list(markets = 10),
    "customer-capital" = list(firms = 200, periods = 3)
  )
  for (kind in names(sizes)) {
    model <- read_json(checkout("samples", kind, "pipeline.json"))$model
    made <- quietly(simulate(model = model, simulate = sizes[[kind]]))
    facts <- quietly(describe(made$data, model = list(kind = kind)))
    expect_identical(facts$stages$describe$selection$read, nrow(made$data), label = kind)
  }
})

test_that("bad data raise the tool's message, which leads to the frame's row", {
  frame <- offers()
  frame$comment <- "two\nlines"
  frame$firm[5] <- NA
  expect_error(quietly(describe(frame)), "line 6: firm is empty.*row n - 1", class = "counteroffer_input_error")
  frame <- offers()
  frame$buyer <- 1e17 + 64 * as.double(frame$buyer)
  expect_error(quietly(describe(frame)), "lost its last digits", class = "counteroffer_input_error")
})

test_that("a pipeline's decimal comma is not applied to a frame", {
  frame <- offers()
  frame$initial_offer <- sprintf("%.3f", frame$initial_offer)
  frame$external_offer <- NA
  pipeline <- withr::local_tempfile(fileext = ".json")
  writeLines('{ "data": { "decimal": "," } }', pipeline)
  expect_error(quietly(describe(pipeline, data = frame)), "does not fit a data frame")
})

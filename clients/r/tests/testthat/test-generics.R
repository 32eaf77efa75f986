test_that("R's own generics still work", {
  a <- matrix(c(2, 0, 0, 4), 2)
  expect_identical(solve(a), diag(c(0.5, 0.25)))
  expect_identical(solve(b = c(2, 2), a = a), c(1, 0.5))
  expect_identical(solve(qr(a), c(2, 2)), c(1, 0.5))
  expect_identical(solve(as.data.frame(a)), base::solve(as.data.frame(a)))
  fit <- lm(dist ~ speed, cars)
  expect_identical(simulate(fit, 2, seed = 1), stats::simulate(fit, 2, seed = 1))
  expect_identical(simulate(object = fit, seed = 1), stats::simulate(fit, seed = 1))
})

test_that("other packages' methods and generics are reached", {
  registerS3method("identify", "other_frame", function(x, ...) "theirs", envir = asNamespace("graphics"))
  expect_identical(identify(structure(cars, class = c("other_frame", "data.frame"))), "theirs")

  below <- match("package:counteroffer", search()) + 1
  withr::local_environment(list(solve = function(a, ...) "masked"), pos = below, name = "other", warn.conflicts = FALSE)
  expect_identical(solve(diag(2)), "masked")
})

test_that("solve takes a model, and gives the command's equilibrium", {
  skip_without_tool()
  model <- modifyList(market, list(alpha = 1 + 1 / 3))
  result <- counteroffer::solve(model = model, solve = list(costs = 10), progress = FALSE)
  pipeline <- withr::local_tempfile(fileext = ".json")
  writeLines(c(
    '{ "model": { "alpha": 1.3333333333333333, "lambda": 0.4,',
    '"firms": [{ "count": 3, "cost": { "mean": 10, "sd": 1 } }] }, "solve": { "costs": [10] } }'
  ), pipeline)
  expect_identical(result$stages$solve, command_json("solve", pipeline, file = "equilibrium.json"))
  expect_error(coef(result), "has no estimate")
})

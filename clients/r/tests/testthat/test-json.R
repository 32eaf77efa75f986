json <- function(...) gsub("\\s", "", to_json(list(...)))

test_that("a lone value is a list only where the key takes lists", {
  expect_identical(
    json(model = list(lambda = 0.5), counterfactual = list(lambda = 0.5)),
    '{"model":{"lambda":0.5},"counterfactual":{"lambda":[0.5]}}'
  )
  expect_identical(json(a = list(1), b = I("x"), c = 1:2, d = character()), '{"a":[1],"b":["x"],"c":[1,2],"d":[]}')
  expect_identical(json(counterfactual = list(lambda = list(0, 1))), '{"counterfactual":{"lambda":[0,1]}}')
  expect_identical(json(estimate = list(fixed = "alpha")), '{"estimate":{"fixed":["alpha"]}}')
})

test_that("names make a block, unless they are left over from indexing", {
  expect_identical(json(estimate = list(fixed = c(alpha = 2))), '{"estimate":{"fixed":{"alpha":2}}}')
  expect_identical(json(model = list(alpha = c(alpha = 2))), '{"model":{"alpha":2}}')
  expect_identical(json(solve = list(costs = quantile(1:3, 0:1))), '{"solve":{"costs":[1,3]}}')
})

test_that("an empty list is a block, and NULL is null", {
  expect_identical(json(model = list(shoppers = list(), alpha = NULL)), '{"model":{"shoppers":{},"alpha":null}}')
  expect_identical(json(data = list(controls = list())), '{"data":{"controls":[]}}')
})

test_that("a data frame is a list of blocks", {
  firms <- data.frame(name = factor(c("A", "B")), delta = c(NA, 1 / 3))
  firms$cost <- data.frame(mean = 1:2)
  expect_identical(
    json(firms = firms),
    '{"firms":[{"name":"A","cost":{"mean":1}},{"name":"B","delta":0.3333333333333333,"cost":{"mean":2}}]}'
  )
})

test_that("a range with one end keeps its name", {
  expect_identical(
    json(data = list(where = list(price = c(min = 150)))),
    json(data = list(where = list(price = list(min = 150))))
  )
})

test_that("what JSON cannot hold is refused by name", {
  expect_error(json(model = list(alpha = NA)), "`model$alpha` has a missing", fixed = TRUE)
  expect_error(json(estimate = list(bounds = list(alpha = c(0, Inf)))), "infinite")
  expect_error(json(model = list(alpha = 1, 2)), "with and without names")
  expect_error(json(model = mean), "is a function")
  expect_error(json(seed = 2^60), "too large")
  expect_error(json(data = list(where = list(id = 123456789012345678))), "too large")
})

test_that("the keys known by name are the schema's", {
  schema <- read_json(checkout("src", "Pipeline", "pipeline.schema.json"))
  lists <- character()
  blocks <- character()
  walk <- function(node, keys) {
    types <- unlist(node[["type"]])
    items <- node[["items"]]
    if ("array" %in% types && all(types %in% c("array", "object")) && !identical(items[["type"]], "object")) {
      lists <<- c(lists, paste(keys, collapse = "."))
    }
    if ("object" %in% types) {
      blocks <<- c(blocks, keys[length(keys)])
    }
    members <- c(node[["properties"]], items[["properties"]])
    for (name in names(members)) walk(members[[name]], c(keys, name))
  }
  walk(schema, character())
  expect_setequal(list_keys, lists)
  expect_setequal(block_names, blocks)
})

# The exported functions, and what turns their arguments into the engine's settings.

poissonity_test <- function(x, tests = "recommended", frequencies = NULL, by = NULL, method = "bootstrap",
                            replicates = 99999, alpha = 0.05, seed = NULL, backend = "auto", threads = NULL,
                            devices = NULL, column = NULL, axis = NULL, wide = FALSE, raw = FALSE,
                            differences = FALSE, events = NULL, per = NULL, from = NULL, to = NULL) {
  data_name <- deparse1(substitute(x))
  found <- dataset_of(x, Filter(function(choice) !is.null(choice) && !isFALSE(choice), list(
    frequencies = frequencies, by = by, column = column, axis = axis, wide = wide, raw = raw,
    differences = differences, events = events, per = per, from = from, to = to
  )))
  answer <- run_engine("test", tests, backend,
    wholes = list(replicates = replicates, seed = chosen_seed(seed), threads = threads, devices = devices),
    data = unclass(found), method = method, alpha = alpha
  )
  result <- as_result(answer, "poissonity_test")
  if (nrow(result) > 1 || found$grouped) {
    return(result)
  }
  structure(
    list(
      statistic = structure(result$statistic, names = result$test),
      parameter = if (method != "asymptotic") c(replicates = result$replicates - result$undefined),
      p.value = result$p_value,
      estimate = c(mean = answer$extra$mean[1]),
      alternative = c(upper = "greater", lower = "less", both = "two.sided")[[result$tail]],
      method = sprintf("Goodness-of-fit test %s, with a %s p-value", answer$typed, method),
      data.name = data_name,
      se = result$se
    ),
    class = "htest"
  )
}

poissonity_power <- function(alternatives = NULL, n = NULL, tests = NULL, method = NULL, alpha = NULL, samples = NULL,
                             replicates = NULL, lambda = NULL, sweep = NULL, study = NULL, checkpoint = NULL,
                             seed = NULL, backend = "auto", threads = NULL, devices = NULL) {
  if (!is.null(sweep) && !(is.list(sweep) && length(sweep) == 1 && !is.null(names(sweep)))) {
    stop("sweep must name one parameter and its values, as in list(p = c(0.1, 0.2))", call. = FALSE)
  }
  # A study file has a seed of its own.
  if (is.null(study)) seed <- chosen_seed(seed)
  answer <- run_engine("power", tests, backend,
    wholes = list(n = n, samples = samples, replicates = replicates, seed = seed, threads = threads, devices = devices),
    alternatives = laws_of(alternatives), labels = if (!is.numeric(alternatives)) names(alternatives),
    method = method, alpha = alpha, lambda = lambda, sweep_parameter = names(sweep), sweep_values = sweep[[1]],
    study = if (!is.null(study)) path.expand(study), checkpoint = if (!is.null(checkpoint)) path.expand(checkpoint)
  )
  as_result(answer, "poissonity_power")
}

poissonity_critical <- function(lambda, n, tests = "recommended", alpha = 0.05, replicates = 99999, seed = NULL,
                                backend = "auto", threads = NULL, devices = NULL) {
  as_result(run_engine("critical", tests, backend,
    wholes = list(n = n, replicates = replicates, seed = chosen_seed(seed), threads = threads, devices = devices),
    lambda = lambda, alpha = alpha
  ))
}

poissonity_sample_size <- function(alternatives, power = 0.8, tests = "recommended", method = "bootstrap",
                                   alpha = 0.05, samples = 50000, replicates = NULL, lambda = NULL, max_n = 1e6,
                                   seed = NULL, backend = "auto", threads = NULL, devices = NULL) {
  as_result(run_engine("sample_size", tests, backend,
    wholes = list(
      samples = samples, replicates = replicates, max_n = max_n, seed = chosen_seed(seed), threads = threads,
      devices = devices
    ),
    alternatives = laws_of(alternatives), power = power, method = method, alpha = alpha, lambda = lambda
  ))
}

poissonity_simulate <- function(alternative, n, samples = 50000, tests = "recommended", histograms = FALSE,
                                seed = NULL, backend = "auto", threads = NULL, devices = NULL) {
  list2DF(run_engine("simulate", tests, backend,
    wholes = list(n = n, samples = samples, seed = chosen_seed(seed), threads = threads, devices = devices),
    alternatives = laws_of(alternative), histograms = isTRUE(histograms)
  )$columns)
}

poissonity_list <- function(topic = "tests") list2DF(engine("list", list(topic = topic)))

poissonity_statistic <- function(name, fun, tail = c("upper", "lower", "both")) {
  fun <- match.fun(fun)
  own <- list(name = enc2utf8(name), evaluate = function(h) as.double(fun(h)), tail = match.arg(tail))
  structure(own, class = "poissonity_statistic")
}

pmf_law <- function(probabilities) engine("pmf", list(probabilities = as.double(probabilities)))

engine <- function(command, settings) .Call("call_engine", command, settings, PACKAGE = "poissonity")

run_engine <- function(command, tests, backend, wholes, ...) {
  for (name in names(wholes)) check_whole(wholes[[name]], name)
  if (inherits(tests, "poissonity_statistic") || is.function(tests)) tests <- list(tests)
  tests <- lapply(seq_along(tests), function(i) {
    name <- if (isTRUE(nzchar(names(tests)[i]))) names(tests)[i] else "own"
    if (is.function(tests[[i]])) poissonity_statistic(name, tests[[i]]) else tests[[i]]
  })
  listed <- unlist(lapply(tests, function(test) if (is.list(test)) test$name else test))
  shared <- list(tests = if (length(listed)) paste(listed, collapse = ","), statistics = Filter(is.list, tests))
  answer <- engine(command, c(shared, list(backend = backend, ...), wholes))
  for (message in answer$warnings) warning(message, call. = FALSE)
  answer
}

check_whole <- function(value, name) {
  limit <- if (name %in% c("threads", "devices")) 4096 else 2^53
  is_whole <- is.numeric(value) && isTRUE(all(value == round(value) & value >= 0 & value <= limit))
  if (!is.null(value) && !is_whole) {
    stop(sprintf("%s is %s, but must be a whole number from 0 to its limit", name, toString(value)), call. = FALSE)
  }
}

chosen_seed <- function(seed) if (is.null(seed)) sample.int(.Machine$integer.max, 1) else seed

laws_of <- function(alternatives) {
  if (is.numeric(alternatives)) alternatives <- list(alternatives)
  unlist(lapply(alternatives, function(law) if (is.numeric(law)) pmf_law(law) else law), use.names = FALSE)
}

as_result <- function(answer, class = NULL) {
  structure(list2DF(answer$columns), answer = answer, class = c(class, "poissonity_result", "data.frame"))
}

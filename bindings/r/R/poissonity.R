# The exported functions, and what turns their arguments into the engine's settings.

poissonity_test <- function(x, tests = "recommended", frequencies = NULL, by = NULL, method = "bootstrap",
                            replicates = 99999, alpha = 0.05, seed = NULL, backend = "auto", threads = NULL,
                            devices = NULL) {
  data_name <- deparse1(substitute(x))
  answer <- run_engine("test", tests, backend,
    wholes = list(replicates = replicates, seed = chosen_seed(seed), threads = threads, devices = devices),
    data = samples_of(x, frequencies, by), grouped = !is.null(by), method = method, alpha = alpha
  )
  result <- as_result(answer, "poissonity_test")
  if (nrow(result) > 1 || !is.null(by)) {
    return(result)
  }
  structure(
    list(
      statistic = structure(result$statistic, names = result$test),
      parameter = if (method != "asymptotic") c(replicates = result$replicates - result$undefined),
      p.value = result$p_value,
      estimate = c(mean = answer$extra$mean[1]),
      alternative = c(upper = "greater", lower = "less", both = "two.sided")[[result$tail]],
      method = sprintf("Goodness-of-fit test %s, with a %s p-value", result$test, method),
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

# A table's names are its values, and its entries their frequencies. A factor's labels are counts, and never its codes.
counts_of <- function(labels) {
  counts <- suppressWarnings(as.double(labels))
  bad <- labels[is.na(counts) & !is.na(labels)]
  if (length(bad)) stop(sprintf("x has the value '%s', but every value must be an exact count", bad[1]), call. = FALSE)
  counts
}

samples_of <- function(x, frequencies, by) {
  if (is.table(x)) {
    if (length(dim(x)) != 1 || !is.null(frequencies)) {
      stop("a table must have one dimension, and holds its own frequencies", call. = FALSE)
    }
    frequencies <- as.vector(x)
    x <- counts_of(names(x))
  }
  if (is.factor(x)) x <- counts_of(as.character(x))
  if (!is.numeric(x) || NCOL(x) != 1) {
    stop("x must be a vector of counts or a table; for two columns give x and frequencies", call. = FALSE)
  }
  if (!all(lengths(list(frequencies, by)) %in% c(0, length(x)))) {
    stop("frequencies and by must have one entry for each value of x", call. = FALSE)
  }
  missing <- if (is.null(frequencies)) sum(is.na(x)) else sum(frequencies[is.na(x)])
  if (!isTRUE(missing == 0)) warning(sprintf("%s missing values were left out", missing), call. = FALSE)
  kept <- which(!is.na(x))
  labels <- enc2utf8(paste0(by[kept]))
  rows <- if (is.null(by)) structure(list(kept), names = "") else split(kept, factor(labels, unique(labels)))
  sample_at <- function(name, row) list(name = name, values = as.double(x[row]), frequencies = frequencies[row])
  Map(sample_at, names(rows), rows)
}

as_result <- function(answer, class = NULL) {
  structure(list2DF(answer$columns), answer = answer, class = c(class, "poissonity_result", "data.frame"))
}

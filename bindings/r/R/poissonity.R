# The exported functions, and what turns their arguments into the engine's settings.

poissonity_test <- function(x, tests = "recommended", frequencies = NULL, by = NULL, method = NULL,
                            replicates = 99999, alpha = 0.05, seed = NULL, backend = "auto", threads = NULL,
                            devices = NULL, column = NULL, axis = NULL, wide = FALSE, raw = FALSE,
                            differences = FALSE, events = NULL, per = NULL, from = NULL, to = NULL, ...,
                            null = "poisson", lambda = NULL, start = 0, zero_truncated = FALSE, data = NULL,
                            exposure = NULL, offset = NULL, strata = NULL, covariates = NULL, intercept = TRUE,
                            known_means = NULL, family = "poisson", weights = NULL, exact = FALSE) {
  data_name <- deparse1(substitute(x))
  check_family(family, !is.null(substitute(weights)))
  # As in glm(y ~ x, frame).
  if (inherits(x, "formula") && is.data.frame(tests)) {
    data <- tests
    tests <- "recommended"
  }
  choices <- given(list(
    frequencies = frequencies, by = by, column = column, axis = axis, wide = wide, raw = raw,
    differences = differences, events = events, per = per, from = from, to = to
  ))
  means <- means_given(environment())
  is_unequal <- length(means) > 0 || is_model(x)
  if (!is.null(data) && !is_unequal) fail("data is for a formula; otherwise give the data frame as x, with column")
  found <- if (is_unequal) row_dataset(x, data, choices, means) else dataset_of(x, choices)
  rises_with <- if (!is_unequal && all(names(choices) %in% c("column", "by"))) column_of_exposure(x, column)
  answer <- run_engine("test", tests, list(
    method = method, replicates = replicates, alpha = alpha, seed = chosen_seed(seed), backend = backend,
    threads = threads, devices = devices, null = null, lambda = lambda, start = start, zero_truncated = zero_truncated,
    exact = exact, ...
  ), data = unclass(found), rises_with = rises_with)
  result <- as_result(answer, "poissonity_test")
  if (nrow(result) > 1 || found$grouped) result else as_htest(result, data_name)
}

as_htest <- function(result, data_name) {
  answer <- attr(result, "answer")
  method <- answer$method
  estimate <- unlist(answer$estimates[c("mu", "k", "pi")])
  if (length(answer$coefficients$name)) estimate <- coef.poissonity_test(result)
  law <- if (is.null(answer$law)) "" else sprintf(" of the %s law", answer$law)
  is_exact <- !is.null(result[["error_bound"]])
  effort <- if (is_exact) c(histograms = result$replicates) else c(replicates = result$replicates - result$undefined)
  tested <- structure(
    list(
      statistic = structure(result$statistic, names = result$test),
      parameter = if (method != "asymptotic") effort,
      p.value = result$p_value,
      estimate = if (is.null(estimate)) c(mean = answer$extra$mean[1]) else estimate[!is.na(estimate)],
      alternative = c(upper = "greater", lower = "less", both = "two.sided")[[result$tail]],
      method = sprintf(
        "Goodness-of-fit test %s%s, with %s %s p-value", answer$typed, law, if (is_exact) "an exact" else "a", method
      ),
      data.name = data_name,
      se = result$se
    ),
    class = "htest"
  )
  tested$error_bound <- result[["error_bound"]]
  tested
}

poissonity_fit <- function(x, frequencies = NULL, start = 0, zero_truncated = FALSE, trials = NULL, replicates = NULL,
                           alpha = 0.05, seed = NULL, ...) {
  options <- list(...)
  layout <- c("by", "column", "axis", "wide", "raw", "differences", "events", "per", "from", "to")
  is_layout <- seq_along(options) %in% which(names(options) %in% layout)
  found <- dataset_of(x, given(c(list(frequencies = frequencies), options[is_layout])))
  as_result(run_engine("fit", NULL, c(list(
    start = start, zero_truncated = zero_truncated, trials = trials, replicates = replicates, alpha = alpha,
    seed = chosen_seed(seed)
  ), options[!is_layout]), data = unclass(found)), "poissonity_fit")
}

poissonity_power <- function(alternatives = NULL, n = NULL, tests = NULL, method = NULL, alpha = NULL, samples = NULL,
                             replicates = NULL, lambda = NULL, sweep = NULL, study = NULL, checkpoint = NULL,
                             seed = NULL, backend = "auto", threads = NULL, devices = NULL, ..., nested = NULL,
                             checkpoint_every = NULL, null = NULL, start = NULL, classes = NULL, design = NULL,
                             true_means = NULL, exposure = NULL, offset = NULL, strata = NULL, covariates = NULL,
                             intercept = TRUE, known_means = NULL, exact = NULL) {
  if (!is.null(sweep) && !(is.list(sweep) && length(sweep) == 1 && !is.null(names(sweep)))) {
    stop("sweep must name one parameter and its values, as in list(p = c(0.1, 0.2))", call. = FALSE)
  }
  # A study file has a seed of its own.
  if (is.null(study)) seed <- chosen_seed(seed)
  design <- design_of(design, true_means, means_given(environment()))
  answer <- run_engine("power", tests, c(design$flags, list(
    alternative = laws_of(alternatives), n = n, method = method, alpha = alpha, samples = samples,
    replicates = replicates, lambda = lambda, nested = nested, null = null, start = start, classes = classes,
    sweep = if (!is.null(sweep)) paste0(names(sweep), "=", as_flag(sweep[[1]])),
    checkpoint = if (!is.null(checkpoint)) path.expand(checkpoint), checkpoint_every = checkpoint_every, seed = seed,
    backend = backend, threads = threads, devices = devices, exact = exact, ...
  )), study = if (!is.null(study)) path.expand(study), design = design$rows)
  as_result(answer, "poissonity_power")
}

poissonity_critical <- function(lambda = NULL, n, tests = "recommended", alpha = 0.05, replicates = 99999,
                                seed = NULL, backend = "auto", threads = NULL, devices = NULL, ..., exact = FALSE) {
  as_result(run_engine("critical", tests, list(
    lambda = lambda, n = n, alpha = alpha, replicates = replicates, seed = chosen_seed(seed), backend = backend,
    threads = threads, devices = devices, exact = exact, ...
  )))
}

poissonity_sample_size <- function(alternatives, power = 0.8, tests = "recommended", method = "bootstrap",
                                   alpha = 0.05, samples = 50000, replicates = NULL, lambda = NULL, max_n = 1e6,
                                   seed = NULL, backend = "auto", threads = NULL, devices = NULL, ...) {
  as_result(run_engine("sample_size", tests, list(
    alternative = laws_of(alternatives), power = power, method = method, alpha = alpha, samples = samples,
    replicates = replicates, lambda = lambda, max_n = max_n, seed = chosen_seed(seed), backend = backend,
    threads = threads, devices = devices, ...
  )))
}

poissonity_verify <- function(tests = NULL, ...) as_result(run_engine("verify", tests, list(...)))

poissonity_report <- function(x, format = "table", ..., file = NULL) {
  if (!inherits(x, "poissonity_result") || is.null(attr(x, "answer")$saved) || !is_untouched(x)) {
    fail("x must be a whole data frame as one of this package's functions returned it, not a part of one or an htest")
  }
  text <- engine("report", list(saved = attr(x, "answer")$saved, format = format, settings = settings_of(list(...))))
  if (is.null(file)) {
    return(text)
  }
  writeLines(text, file, sep = "", useBytes = TRUE)
  invisible(text)
}

poissonity_simulate <- function(alternative, n = NULL, samples = 50000, tests = "recommended", histograms = FALSE,
                                seed = NULL, backend = "auto", threads = NULL, devices = NULL, ..., skip = 0,
                                design = NULL, true_means = NULL, exposure = NULL, offset = NULL, strata = NULL,
                                covariates = NULL, intercept = TRUE, known_means = NULL) {
  design <- design_of(design, true_means, means_given(environment()))
  list2DF(run_engine("simulate", tests, c(design$flags, list(
    alternative = laws_of(alternative), n = n, samples = samples, histograms = isTRUE(histograms), skip = skip,
    seed = chosen_seed(seed), backend = backend, threads = threads, devices = devices, ...
  )), design = design$rows)$columns)
}

poissonity_list <- function(topic = "tests", statistics = NULL) {
  list2DF(run_engine("list", NULL, list(statistics = statistics), topic = topic))
}

pmf_law <- function(probabilities) engine("pmf", list(probabilities = as.double(probabilities)))

given <- function(choices) Filter(function(choice) !is.null(choice) && !isFALSE(choice), choices)

engine <- function(command, call) .Call("call_engine", command, call, PACKAGE = "poissonity")

run_engine <- function(command, tests, options, ...) {
  for (name in c("n", "samples", "replicates", "max_n", "skip", "seed", "threads", "devices", "start", "trials")) {
    if (name != "replicates" || !identical(options[[name]], "auto")) check_whole(options[[name]], name)
  }
  if (length(options[["classes"]])) options[["classes"]] <- paste(written(options[["classes"]]), collapse = ",")
  tests <- with_own_statistics(tests)
  further <- with_own_statistics(options[["statistics"]])
  own <- c(Filter(is.list, tests), Filter(Negate(is.character), further))
  if (!all(vapply(own, is.list, NA))) {
    fail("statistics must hold the names of C++ files, functions, or what poissonity_statistic returns")
  }
  options[["statistics"]] <- path.expand(as.character(unlist(Filter(is.character, further))))
  listed <- unlist(lapply(tests, function(test) if (is.list(test)) test$name else test))
  settings <- settings_of(c(options, list(tests = if (length(listed)) paste(listed, collapse = ","))))
  line <- progress_line()
  on.exit(line$clear())
  answer <- engine(command, list(settings = settings, statistics = unique(own), progress = line$show, ...))
  line$clear()
  for (message in answer[["warnings"]]) warning(message, call. = FALSE)
  answer
}

# Each option as the command's flag would give it. Several texts stand for a flag that is repeated.
settings_of <- function(options) {
  if (!all(nzchar(names(options)))) stop("each further argument needs the name of an option", call. = FALSE)
  options <- Filter(length, options)
  unname(Map(function(name, value) {
    if (is.list(value)) value <- unlist(value)
    list(name = name, values = as_flag(value), labels = as.character(if (is.character(value)) names(value)))
  }, names(options), options))
}

as_flag <- function(value) {
  if (is.logical(value)) {
    return(tolower(paste(value)))
  }
  if (is.numeric(value)) paste(sprintf("%.17g", as.double(value)), collapse = ",") else as.character(value)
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
  laws <- unlist(lapply(alternatives, function(law) if (is.numeric(law)) pmf_law(law) else law), use.names = FALSE)
  if (length(laws)) names(laws) <- c(names(alternatives), character(length(laws)))[seq_along(laws)]
  laws
}

as_result <- function(answer, class = NULL) {
  structure(list2DF(answer$columns), answer = answer, class = c(class, "poissonity_result", "data.frame"))
}

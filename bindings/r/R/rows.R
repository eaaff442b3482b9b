# Counts with unequal means: from vectors, data frames, formulas and glm fits to the engine's rows.
# `means` holds those of exposure, offset, known_means, strata, covariates and intercept that were given.

means_given <- function(arguments) {
  means <- mget(c("exposure", "offset", "known_means", "strata", "covariates"), arguments)
  c(Filter(Negate(is.null), means), list(intercept = FALSE)[!arguments$intercept])
}

is_model <- function(x) inherits(x, c("formula", "lm", "merMod", "zeroinfl", "hurdle", "glmmTMB"))

# A family as glm takes it.
check_family <- function(family, has_weights) {
  if (is.function(family)) family <- family()
  if (is.character(family)) family <- list(family = family[1], link = "log")
  remedy <- "Fit the model with family = poisson, and test that."
  if (family$family != "poisson") fail("the family is %s, but must be poisson. %s", family$family, remedy)
  if (family$link != "log") fail("the link is %s, but must be log. %s", family$link, remedy)
  if (has_weights) fail("there are weights, but each row must be one count. Repeat the rows, or give an offset.")
}

check_is_poisson <- function(fit) {
  if (class(fit)[1] != "glm") {
    fail("x is of the class %s, but must be a plain glm. Fit it with glm(..., family = poisson).", class(fit)[1])
  }
  check_family(fit$family, any(fit$prior.weights != 1))
}

# Names that only number the rows say nothing.
telling <- function(names) {
  if (length(names) <= 1e5 && !identical(names, as.character(seq_along(names)))) enc2utf8(as.character(names))
}

numbers_in <- function(column, name) {
  if (!is.null(column) && !is.numeric(column) && !is.logical(column)) {
    row <- c(which(is.na(suppressWarnings(as.double(as.character(column)))) & !is.na(column)), 1)[1]
    fail("row %d: %s is the text '%s', but must be a number", row, name, as.character(column[row]))
  }
  as.double(column)
}

covariate <- function(name, column, is_stratum = FALSE) {
  if (is.character(column) && !is_stratum) {
    # One stray word makes a whole column text.
    words <- sum(is.na(suppressWarnings(as.double(column))) & !is.na(column))
    if (words > 0 && 2 * words <= sum(!is.na(column))) numbers_in(column, name)
  }
  if (is.character(column) || is_stratum) column <- factor(column)
  values <- if (is.factor(column)) as.double(column) - 1 else as.double(column)
  list(name = enc2utf8(name), values = values, levels = enc2utf8(as.character(levels(column))))
}

matrix_covariates <- function(x) {
  names <- if (is.null(colnames(x))) paste0("x", seq_len(ncol(x))) else colnames(x)
  lapply(seq_len(ncol(x)), function(j) covariate(names[j], x[, j]))
}

# From the names of columns, a data frame, a list, a matrix or one vector.
covariates_of <- function(frame, choice, argument) {
  if (is.matrix(choice)) {
    return(matrix_covariates(choice))
  }
  named <- if (is.data.frame(frame)) named_columns(frame, choice, argument)
  columns <- if (length(named)) as.list(frame)[named] else if (is.list(choice)) as.list(choice) else given(list(choice))
  if (is.null(names(columns))) names(columns) <- sprintf("x%d", seq_along(columns))
  unname(Map(covariate, names(columns), columns, argument == "strata"))
}

column_of <- function(frame, choice, argument) {
  is_name <- is.data.frame(frame) && is.character(choice) && length(choice) == 1
  if (is_name && !choice %in% names(frame)) fail("%s is '%s', but the data have no such column", argument, choice)
  numbers_in(if (is_name) frame[[choice]] else choice, argument)
}

rows_of <- function(frame, outcome, argument, means) {
  scales <- c("exposure", "offset", "known_means")
  if (isFALSE(means[["intercept"]]) && is.null(means[["covariates"]])) {
    fail("intercept = FALSE is for a regression, so it needs covariates")
  }
  c(sapply(scales, function(name) column_of(frame, means[[name]], name), simplify = FALSE), list(
    counts = column_of(frame, outcome, argument), strata = covariates_of(frame, means[["strata"]], "strata"),
    covariates = covariates_of(frame, means[["covariates"]], "covariates"), intercept = !isFALSE(means[["intercept"]]),
    names = telling(if (is.data.frame(frame)) rownames(frame) else names(outcome))
  ))
}

# A model's matrix is used as it is. The engine fits it again.
rows_of_model <- function(x, data, means, outcome = NULL) {
  is_formula <- inherits(x, "formula")
  if (is_formula) allow_only(means, "a formula", c("exposure", "offset", "strata"))
  if (!is_formula) allow_only(means, "a fitted model")
  if (!is_formula) check_is_poisson(x)
  frame <- if (is_formula) stats::model.frame(x, data, na.action = stats::na.pass) else stats::model.frame(x)
  for (name in names(Filter(is.character, frame))) covariate(name, frame[[name]])
  matrix <- if (is_formula) stats::model.matrix(attr(frame, "terms"), frame) else stats::model.matrix(x)
  if (is.null(outcome)) outcome <- stats::model.response(frame)
  if (is.null(outcome) || is.matrix(outcome)) fail("the formula needs one column of counts on its left, as in y ~ x")
  rows <- rows_of(data, outcome, "the count", means)
  if (!is.null(stats::model.offset(frame))) {
    rows$offset <- as.double(stats::model.offset(frame)) + if (length(rows$offset)) rows$offset else 0
  }
  # Strata span the intercept, and a lone intercept is one rate.
  is_constant <- colnames(matrix) == "(Intercept)" & (length(rows$strata) > 0 | ncol(matrix) == 1)
  rows$covariates <- matrix_covariates(matrix[, !is_constant, drop = FALSE])
  rows$intercept <- any(is_constant)
  rows$names <- telling(rownames(frame))
  rows
}

some_rows <- function(rows, members) {
  for (name in c("counts", "exposure", "offset", "known_means", "names")) {
    if (length(rows[[name]])) rows[[name]] <- rows[[name]][members]
  }
  for (name in c("strata", "covariates")) {
    rows[[name]] <- lapply(rows[[name]], function(one) replace(one, "values", list(one$values[members])))
  }
  c(rows, list(numbers = members))
}

# A sample for each group of each of `every`, which holds the rows of each of `columns`.
row_samples <- function(every, columns, labels) {
  first <- every[[1]]
  size <- length(first$counts)
  values <- lapply(c(first$strata, first$covariates), `[[`, "values")
  if (!all(lengths(c(list(labels), first[c("exposure", "offset", "known_means")], values)) %in% c(0, size))) {
    fail("each column needs an entry for each of the %d counts", size)
  }
  groups <- if (length(labels)) split(seq_len(size), factor(labels, unique(labels))) else list(NULL)
  samples <- list()
  for (g in seq_along(groups)) {
    for (j in seq_along(every)) {
      name <- paste(c(names(groups)[g], if (length(every) > 1) columns[j]), collapse = ", ")
      rows <- if (length(labels)) some_rows(every[[j]], groups[[g]]) else every[[j]]
      samples[[length(samples) + 1]] <- list(name = enc2utf8(name), rows = rows)
    }
  }
  list(samples = samples, grouped = length(labels) > 0 || length(every) > 1)
}

row_labels <- function(frame, by) {
  if (is.null(by) && inherits(frame, "grouped_df")) by <- setdiff(names(attr(frame, "groups")), ".rows")
  if (is.data.frame(frame)) frame_labels(frame, by) else group_labels(by)
}

row_dataset <- function(x, data, choices, means) {
  allow_only(choices, "unequal means", c("by", if (is.data.frame(x)) "column"))
  if (inherits(x, "poissonity_data")) fail("%s needs the rows themselves; give it to poissonity_read", names(means)[1])
  if (is.data.frame(x) && is.null(choices[["column"]])) fail("x is a data frame; name its counts with column")
  frame <- if (is.data.frame(x)) x else data
  every <- if (is_model(x)) {
    list(rows_of_model(x, data, means))
  } else {
    outcomes <- if (is.data.frame(x)) choices[["column"]] else list(x)
    lapply(outcomes, rows_of, frame = frame, argument = "x", means = means)
  }
  row_samples(every, choices[["column"]], row_labels(frame, choices[["by"]]))
}

# A study's design: its rows, or for a file the flags that name them.
design_of <- function(design, true_means, means) {
  if (is.character(design) || (is.null(design) && !is.numeric(true_means))) {
    flags <- c(list(design = if (!is.null(design)) path.expand(design), true_means = true_means), means)
    no_intercept <- given(list(no_intercept = isFALSE(means[["intercept"]])))
    return(list(flags = c(flags[names(flags) != "intercept"], no_intercept)))
  }
  if (inherits(design, "lm")) {
    if (is.null(true_means)) true_means <- design$fitted.values
    return(list(rows = rows_of_model(design, NULL, means, true_means)))
  }
  if (is.null(true_means)) fail("a design needs true_means: the mean of each row, or their column's name")
  list(rows = rows_of(design, true_means, "true_means", means))
}

# Lets the verdict on counts with one mean name another column that they rise with.
column_of_exposure <- function(x, column) {
  if (!is.data.frame(x) || !is.character(column) || length(column) != 1 || !is.numeric(x[[column]])) {
    return(NULL)
  }
  others <- utils::head(Filter(is.numeric, as.list(x)[names(x) != column]), 50)
  weights <- vapply(others, function(other) weigh("weight_as_exposure", x[[column]], other), 0)
  if (any(weights > 0)) enc2utf8(names(which.max(weights)))
}

# From whatever holds counts to samples, with a warning wherever they may be something else.
# `choices` holds those arguments of poissonity_test that say what the data are, and were given.

fail <- function(...) stop(sprintf(...), call. = FALSE)

allow_only <- function(choices, kind, allowed = character()) {
  others <- setdiff(names(choices), allowed)
  if (length(others)) fail("%s does not go with %s; leave it out", others[1], kind)
}

part <- function(name, values, frequencies = NULL) {
  if (is.character(values) && is.null(frequencies)) frequencies <- rep(1, length(values))
  if (!is.null(frequencies)) frequencies <- as.double(frequencies)
  values <- if (is.character(values)) enc2utf8(values) else as.double(values)
  list(name = enc2utf8(name), values = values, frequencies = frequencies)
}

# NULL unless all labels are numbers.
numbers_among <- function(labels) {
  numbers <- suppressWarnings(as.double(labels))
  if (length(labels) && !any(is.na(numbers) & !is.na(labels))) numbers
}

# A table's names are its values, and its entries their frequencies. A factor's labels are counts, and never its codes.
# With a class such as 5+ among them, they all stay text.
counts_of <- function(labels) {
  counts <- suppressWarnings(as.double(labels))
  bad <- labels[is.na(counts) & !is.na(labels)]
  if (!length(bad)) {
    return(counts)
  }
  bad <- unique(bad)
  bad <- bad[!engine("are_classes", list(labels = enc2utf8(bad)))]
  if (length(bad)) {
    fail("x has the value '%s', which is no count or class such as 5+. For a tally by label give raw = TRUE", bad[1])
  }
  labels
}

weigh <- function(command, numbers, labels, name = "", label_name = "", is_tally = FALSE) {
  engine(command, list(
    numbers = as.double(numbers), labels = as.double(labels), name = name,
    label_name = paste0(label_name, ""), is_tally = is_tally
  ))
}

doubts_about <- function(x, name) {
  labels <- numbers_among(names(x))
  # Row names count from 1, so a name 0 comes from table().
  rivals <- weigh("rivals", x, labels, name, is_tally = 0 %in% labels)
  words <- c(
    table = "they may be the frequencies of their names, as c(table(x)) gives. If so, give as.table(x)",
    bare_table = "they may be the frequencies of 0, 1, 2 and so on. If so, give those values, and frequencies = x",
    running_total = "they keep rising, as a running total does. If they are one, give differences = TRUE",
    sum = "the first or the last is the sum of the others. If it is a total, leave it out"
  )
  sprintf("the data were read as one observation each, but %s; if not, give raw = TRUE", words[rivals])
}

group_labels <- function(by) {
  if (is.null(by)) {
    return(NULL)
  }
  do.call(paste, c(unname(if (is.list(by) && all(lengths(by) > 1)) as.list(by) else list(by)), sep = ", "))
}

vector_parts <- function(x, frequencies, labels, suffix = NULL) {
  if (inherits(x, c("Date", "POSIXt"))) fail("x holds dates; to count them give events = TRUE, and per = \"day\" or so")
  if (is.factor(x) || is.character(x)) x <- counts_of(as.character(x))
  if (!is.numeric(x) && !is.character(x)) fail("x must be a vector of counts, a table, a matrix or a data frame")
  if (!all(lengths(list(frequencies, labels)) %in% c(0, length(x)))) {
    fail("frequencies and by must have one entry for each value of x")
  }
  if (is.null(labels)) {
    return(list(part(paste0(suffix, ""), x, frequencies)))
  }
  # A group takes its place with its first count that is present.
  rows <- split(seq_along(x), factor(labels, unique(c(labels[!is.na(x)], labels))))
  parts <- Map(function(name, row) {
    part(paste(c(name, suffix), collapse = ", "), x[row], frequencies[row])
  }, names(rows), rows)
  if (is.character(x)) lapply(parts, with_absent_classes, unique(x[!is.na(x)])) else parts
}

# A group with no row for a class that others have is still seen through it, if no classes overlap.
with_absent_classes <- function(one, classes) {
  if (!engine("are_apart", list(labels = enc2utf8(classes)))) {
    return(one)
  }
  absent <- setdiff(classes, one$values)
  part(one$name, c(one$values, absent), c(one$frequencies, numeric(length(absent))))
}

named_columns <- function(frame, choice, argument) {
  if (!is.character(choice) || (length(choice) == nrow(frame) && !all(choice %in% names(frame)))) {
    return(character())
  }
  absent <- setdiff(choice, names(frame))
  if (length(absent)) fail("%s is '%s', but x has no such column", argument, absent[1])
  unique(choice)
}

frame_labels <- function(frame, by) {
  named <- named_columns(frame, by, "by")
  if (length(named)) do.call(paste, c(unname(as.list(frame)[named]), sep = ", ")) else group_labels(by)
}

frame_samples <- function(x, choices) {
  by <- choices[["by"]]
  if (is.null(by) && inherits(x, "grouped_df")) by <- setdiff(names(attr(x, "groups")), ".rows")
  weights <- named_columns(x, choices[["frequencies"]], "frequencies")
  frequencies <- if (length(weights)) x[[weights[1]]] else choices[["frequencies"]]
  columns <- choices[["column"]]
  if (is.numeric(columns)) columns <- names(x)[columns]
  if (!all(columns %in% names(x))) fail("column is '%s', but x has no such column", toString(choices[["column"]]))
  if (is.null(columns)) {
    columns <- setdiff(names(x), c(weights, named_columns(x, by, "by")))
    if (length(columns) != 1) {
      listed <- toString(columns, 200)
      fail("x has the columns %s; choose with column, and frequencies for a table, or give axis", listed)
    }
  }
  labels <- frame_labels(x, by)
  columns <- unique(columns)
  parts <- lapply(columns, function(name) vector_parts(x[[name]], frequencies, labels, name[length(columns) > 1]))
  doubts <- if (!length(choices) && is.numeric(x[[columns]])) {
    doubts_about(structure(x[[columns]], names = if (.row_names_info(x) > 0) rownames(x)), columns)
  }
  list(samples = do.call(c, parts), grouped = !is.null(by) || length(columns) > 1, doubts = doubts)
}

table_samples <- function(x, choices) {
  allow_only(choices, "a table, which holds its own frequencies", "by")
  values <- counts_of(names(x))
  is_tally <- is.numeric(values) &&
    weigh("weight_as_table", x, values, "frequency", names(dimnames(x)), is_tally = TRUE) < 0
  doubts <- "the table's names were read as counts, but may be labels. If its entries are the counts, give raw = TRUE"
  samples <- vector_parts(values, as.vector(x), group_labels(choices[["by"]]))
  list(samples = samples, grouped = !is.null(choices[["by"]]), doubts = doubts[is_tally && !anyDuplicated(values)])
}

list_samples <- function(x, choices) {
  allow_only(choices, "a list of samples", c("raw", "differences"))
  labels <- if (is.null(names(x))) as.character(seq_along(x)) else names(x)
  list(samples = do.call(c, Map(function(one, name) vector_parts(one, NULL, NULL, name), x, labels)), grouped = TRUE)
}

vector_samples <- function(x, choices) {
  allow_only(choices, "a vector", c("frequencies", "by", "raw", "differences"))
  samples <- vector_parts(x, choices[["frequencies"]], group_labels(choices[["by"]]))
  is_plain <- is.numeric(x) && all(names(choices) == "by")
  list(samples = samples, grouped = !is.null(choices[["by"]]), doubts = if (is_plain) doubts_about(drop(x), ""))
}

# The function that reads this kind of data.
sampler_for <- function(x, choices) {
  is_matrix <- inherits(x, "Matrix") || (is.array(x) && (NCOL(x) > 1 || length(dim(x)) > 2))
  is_frame <- is.data.frame(x)
  fits <- c(
    matrix_samples = is_matrix || any(c("axis", "wide") %in% names(choices)),
    matrix_samples = is_frame && identical(names(choices), "raw"),
    frame_samples = is_frame,
    table_samples = is.table(x) && is.null(choices[["raw"]]),
    list_samples = is.list(x) && !inherits(x, "POSIXt"),
    vector_samples = TRUE
  )
  get(names(which(fits))[1], mode = "function")
}

differences_of <- function(one) {
  if (!is.null(one$frequencies)) fail("differences takes running totals in their order, and no frequencies")
  fall <- which(diff(one$values) < 0)[1]
  if (!is.na(fall)) {
    fail("the running total falls from %s to %s; put the oldest first", one$values[fall], one$values[fall + 1])
  }
  part(one$name, diff(one$values))
}

size_of <- function(one, rows) if (is.null(one$frequencies)) length(one$values[rows]) else sum(one$frequencies[rows])

without_missing <- function(samples) {
  missing <- sum(vapply(samples, function(one) size_of(one, is.na(one$values)), 0))
  if (!isTRUE(missing == 0)) {
    subject <- if (isTRUE(missing == 1)) "value was" else "values were"
    warning(sprintf("%s missing %s left out", missing, subject), call. = FALSE)
  }
  samples <- lapply(samples, function(one) {
    is_present <- !is.na(one$values)
    part(one$name, one$values[is_present], one$frequencies[is_present])
  })
  is_empty <- vapply(samples, function(one) nzchar(one$name) && isTRUE(size_of(one, seq_along(one$values)) == 0), TRUE)
  if (any(is_empty)) {
    empty <- vapply(samples[is_empty], `[[`, "", "name")
    warning("samples with no observations were left out: ", toString(empty, 200), call. = FALSE)
  }
  samples[!is_empty]
}

dataset_of <- function(x, choices) {
  if (inherits(x, "poissonity_data")) {
    allow_only(choices, "data that poissonity_read has laid out")
    return(x)
  }
  if (!is.null(choices[["events"]])) {
    return(count_events(x, choices))
  }
  if (any(c("per", "from", "to") %in% names(choices))) fail("per, from and to are for counting events; give events too")
  found <- sampler_for(x, choices)(x, choices)
  if (isTRUE(choices[["differences"]])) found$samples <- lapply(found$samples, differences_of)
  for (doubt in found$doubts) warning(doubt, call. = FALSE)
  found$samples <- without_missing(found$samples)
  found
}

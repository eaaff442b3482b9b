# Data of two dimensions: a sample in each row or column, as observations or as frequencies.

slice_names <- function(x, axis) {
  labels <- dimnames(x)[[axis]]
  if (is.null(labels)) as.character(seq_len(dim(x)[axis])) else paste0(labels)
}

# The zeros are counted, and never stored.
sparse_parts <- function(x, axis) {
  entries <- methods::as(methods::as(methods::as(x, "CsparseMatrix"), "generalMatrix"), "dMatrix")
  with_zeros <- function(name, values, size) part(name, c(values, 0), c(rep(1, length(values)), size - length(values)))
  if (is.null(axis)) {
    return(list(with_zeros("", entries@x, prod(dim(x)))))
  }
  slice <- if (axis == 1) entries@i + 1L else rep(seq_len(ncol(x)), diff(entries@p))
  Map(with_zeros, slice_names(x, axis), split(entries@x, factor(slice, seq_len(dim(x)[axis]))), dim(x)[3 - axis])
}

dense_parts <- function(x, axis) {
  if (is.null(axis)) {
    return(list(part("", x)))
  }
  Map(part, slice_names(x, axis), asplit(x, axis))
}

# Those of addmargins().
without_margins <- function(x) {
  for (turn in 1:2) {
    last <- nrow(x)
    is_named_so <- last > 1 && isTRUE(tolower(rownames(x)[last]) %in% c("sum", "total", "all"))
    if (is_named_so && isTRUE(all(colSums(x) == 2 * x[last, ]))) x <- x[-last, , drop = FALSE]
    x <- t(x)
  }
  x
}

# The log odds, on average over its rows, that they are frequencies of the values that name its columns.
weight_as_wide <- function(x) {
  values <- numbers_among(colnames(x))
  if (is.null(values)) {
    return(-Inf)
  }
  rows <- asplit(x[seq_len(min(nrow(x), 20)), , drop = FALSE], 1)
  label_name <- c(names(dimnames(x))[2], "key")[1]
  mean(vapply(rows, function(row) weigh("weight_as_table", row, values, "count", label_name), 0))
}

# A sample's frequencies in each row. A two-way table may have them in each column, and a bare matrix starts at 0.
wide_parts <- function(x, is_explicit) {
  x <- without_margins(unclass(x))
  if (!is_explicit) {
    across <- weight_as_wide(x)
    down <- weight_as_wide(t(x))
    # Small tables give little evidence either way, but a grid of observations gives much against.
    if (max(across, down) < -4 || abs(across - down) < 1) {
      fail(paste(
        "the table could be read in several ways. For frequencies under a header of values give wide = TRUE,",
        "with t(x) if the values run down the side; for observations give axis = 1 or axis = 2"
      ))
    }
    if (down > across) x <- t(x)
  }
  values <- if (is.null(colnames(x))) seq_len(ncol(x)) - 1 else counts_of(colnames(x))
  Map(function(name, row) part(name, values, row), slice_names(x, 1), asplit(x, 1))
}

numeric_matrix <- function(x) {
  numbers <- as.matrix(x)
  if (length(dim(x)) > 2 || !is.numeric(numbers)) fail("x must have two dimensions at most, and hold only numbers")
  numbers
}

matrix_samples <- function(x, choices) {
  if (isTRUE(choices[["wide"]]) || (is.table(x) && !length(choices))) {
    allow_only(choices, "wide", "wide")
    return(list(samples = wide_parts(numeric_matrix(x), length(choices) > 0), grouped = TRUE))
  }
  allow_only(choices, "a matrix", c("axis", "raw", "differences"))
  axis <- choices[["axis"]]
  if (!is.null(axis) && !isTRUE(axis %in% 1:2)) {
    fail("axis is %s, but must be 1 for rows or 2 for columns", toString(axis))
  }
  if (!any(c("axis", "raw") %in% names(choices)) && NCOL(x) > 1) {
    fail(paste(
      "x has %d columns. Give axis = 1 for a sample in each row, axis = 2 for each column,",
      "or raw = TRUE for one of all; for values and their frequencies give x[, 1] and frequencies = x[, 2]"
    ), ncol(x))
  }
  samples <- if (inherits(x, "sparseMatrix")) sparse_parts(x, axis) else dense_parts(numeric_matrix(x), axis)
  list(samples = samples, grouped = !is.null(axis))
}

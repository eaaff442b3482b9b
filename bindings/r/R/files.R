# Data files and event logs, which both go through the command's reader.

poissonity_read <- function(file, column = NULL, frequency = NULL, by = NULL, wide = FALSE, rows = FALSE, raw = FALSE,
                            differences = FALSE, events = NULL, per = NULL, from = NULL, to = NULL, date_order = NULL,
                            sheet = NULL, header = NULL, missing = NULL, sum_row = NULL, delimiter = NULL,
                            decimal = NULL, encoding = NULL, ..., exposure = NULL, offset = NULL, strata = NULL,
                            covariates = NULL, no_intercept = FALSE, known_means = NULL) {
  words <- list(
    column = column, frequency = frequency, by = by, events = events, per = per, from = from, to = to,
    date_order = date_order, sheet = sheet, header = header, missing = missing, sum_row = sum_row,
    delimiter = delimiter, decimal = decimal, encoding = encoding, exposure = exposure, offset = offset,
    strata = strata, covariates = covariates, known_means = known_means
  )
  switches <- list(wide = wide, rows = rows, raw = raw, differences = differences, no_intercept = no_intercept)
  read_with(path.expand(file), c(lapply(words, written), lapply(switches, isTRUE), list(...)))
}

print.poissonity_data <- function(x, ...) {
  writeLines(strwrap(sprintf("Read %s as %s.", x$source, x$layout), 80))
  print(x$table[c(x$grouped, TRUE, TRUE)], row.names = FALSE, ...)
  invisible(x)
}

# As it would be typed after a flag.
written <- function(value) {
  if (is.null(value)) {
    return(NULL)
  }
  if (inherits(value, "difftime")) {
    return(paste0(written(as.double(value, units = "secs")), "s"))
  }
  if (inherits(value, "POSIXt")) {
    return(format(value, "%Y-%m-%d %H:%M:%OS6%z"))
  }
  if (is.numeric(value)) sprintf("%.15g", as.double(value)) else enc2utf8(as.character(value))
}

read_with <- function(source, flags, contents = NULL) {
  found <- engine("read", list(settings = settings_of(flags), file = source, contents = contents))
  for (message in found$warnings) warning(message, call. = FALSE)
  table <- found$table <- list2DF(found$table)
  rows <- Map(seq, c(0, utils::head(found$ends, -1)) + 1, found$ends)
  found$samples <- lapply(rows, function(row) part(table$sample[row[1]], table$value[row], table$frequency[row]))
  for (i in seq_along(found$unequal)) found$samples[[i]]$rows <- found$unequal[[i]]
  found$unequal <- NULL
  structure(c(found, list(source = source)), class = "poissonity_data")
}

count_events <- function(x, choices) {
  allow_only(choices, "events", c("events", "by", "per", "from", "to"))
  events <- choices[["events"]]
  is_column <- is.data.frame(x) && isTRUE(events %in% names(x))
  if (!is_column && (is.data.frame(x) || !isTRUE(events))) {
    fail("events is %s, but must be a column of x, or TRUE for a vector of events", toString(events, 60))
  }
  times <- if (is_column) x[[events]] else x
  labels <- if (is_column) frame_labels(x, choices[["by"]]) else group_labels(choices[["by"]])
  if (!length(labels) %in% c(0, length(times))) fail("by must have one entry for each event")
  quoted <- function(fields) paste0("\"", gsub("\"", "\"\"", enc2utf8(paste0(fields)), fixed = TRUE), "\"")
  lines <- paste(quoted(c(if (is_column) events else "events", written(times))), quoted(c("by", labels)), sep = ",")
  flags <- list(events = "1", by = if (length(labels)) "2", header = "1", delimiter = ",")
  ends <- lapply(choices[intersect(c("per", "from", "to"), names(choices))], written)
  read_with("the data", c(flags, ends), paste(lines, collapse = "\n"))
}

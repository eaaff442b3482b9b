# What users hold, and what must not pass in silence for observations.
library(poissonity)
options(warn = 2)
grDevices::pdf(NULL)
set.seed(1)
frame <- data.frame(goals = stats::rpois(200, 2), team = sample(c("a", "b"), 200, TRUE), half = sample(2, 200, TRUE))
grid <- matrix(stats::rpois(120, 0.8), 3)
told <- function(expression) tryCatch(paste0(class(expression)[0], ""), condition = conditionMessage)
run <- function(x, ...) poissonity::poissonity_test(x, "dispersion", replicates = 999, seed = 1, ...)
figures <- function(x, ...) {
  result <- run(x, ...)
  if (inherits(result, "htest")) unname(result$statistic) else c(tapply(result$statistic, result$sample, c))
}
alone <- function(counts) figures(as.vector(counts), raw = TRUE)

tally <- c(table(frame$goals))
others <- list(tapply(frame$team, frame$goals, length), c(table(frame$goals + 1)), data.frame(n = tally))
for (data in c(list(tally, sort(tally)), others)) {
  stopifnot(grepl("frequencies of their names", told(run(data))), told(run(data, raw = TRUE)) == "")
}
stopifnot(
  grepl("frequencies of 0, 1, 2", told(run(tabulate(frame$goals + 1)))),
  figures(as.table(tally)) == alone(frame$goals),
  grepl("raw = TRUE", told(run(table(rep(1990:2029, grid[1, ] + 1))))),
  grepl("differences = TRUE", told(run(cumsum(frame$goals)))),
  figures(cumsum(frame$goals), differences = TRUE) == alone(frame$goals[-1]),
  grepl("falls from 5 to 4", told(run(c(1, 5, 4), differences = TRUE)))
)

# Named and sorted vectors are ordinary data.
doubted <- replicate(100, {
  counts <- stats::rnbinom(sample(c(10, 20, 60), 1), 2, mu = sample(c(1, 4, 20), 1))
  named <- structure(counts, names = seq_along(counts))
  vapply(list(counts, named, sort(named), sort(counts)), function(x) nzchar(told(run(x))), TRUE)
})
stopifnot(rowMeans(doubted) <= 0.05)

by_team <- c(tapply(frame$goals, frame$team, alone))
by_both <- c(tapply(frame$goals, paste0(frame$team, ", ", frame$half), alone))
by_row <- structure(apply(grid, 1, alone), names = 1:3)
stopifnot(
  figures(frame["goals"]) == alone(frame$goals),
  identical(figures(frame, column = "goals", by = "team"), by_team),
  identical(figures(split(frame$goals, frame$team)), by_team),
  identical(figures(table(frame$team, frame$goals)), by_team),
  identical(figures(stats::addmargins(table(frame$goals, frame$team))), by_team),
  identical(figures(stats::xtabs(~ goals + half, frame)), c(tapply(frame$goals, frame$half, alone))),
  identical(figures(unclass(table(frame$team, frame$goals)), wide = TRUE), by_team),
  identical(figures(frame, by = c("team", "half")), by_both),
  identical(figures(frame, column = c("goals", "half")), c(goals = alone(frame$goals), half = alone(frame$half))),
  figures(as.data.frame(table(frame$goals)), frequencies = "Freq") == alone(frame$goals),
  identical(figures(grid, axis = 1), by_row),
  identical(figures(t(grid), axis = 2), by_row),
  figures(grid, raw = TRUE) == alone(grid),
  grepl("axis = 1", told(run(grid)))
)
if (requireNamespace("tibble", quietly = TRUE)) {
  stopifnot(figures(tibble::as_tibble(frame)[, 1]) == alone(frame$goals))
  stopifnot(identical(figures(tibble::as_tibble(frame[1:2]), by = "team"), by_team))
}
if (requireNamespace("Matrix", quietly = TRUE)) {
  thin <- Matrix::Matrix(grid, sparse = TRUE)
  stopifnot(identical(figures(thin, axis = 1), by_row), identical(figures(Matrix::t(thin), axis = 2), by_row))
  stopifnot(figures(thin, raw = TRUE) == alone(grid))
}

# Events, in memory and in a file.
seconds <- cumsum(stats::rpois(150, 25))
log <- data.frame(id = 1:150, at = as.POSIXct("2025-03-04 09:00", tz = "Asia/Kolkata") + seconds)
per_minute <- alone(tabulate(seconds %/% 60 - seconds[1] %/% 60 + 1))
file <- tempfile(fileext = ".csv")
utils::write.csv(log, file, row.names = FALSE)
read <- poissonity_read(file, events = "at", per = "1min")
stopifnot(
  figures(log, events = "at", per = "1min") == per_minute,
  figures(log$at, events = TRUE, per = as.difftime(1, units = "mins")) == per_minute,
  figures(seconds, events = TRUE, per = 60) == per_minute,
  figures(read) == per_minute,
  figures(unserialize(serialize(read, NULL))) == per_minute,
  grepl("per 1min", paste(utils::capture.output(read), collapse = " ")),
  grepl("--events at", told(poissonity_read(file))),
  grepl("events = TRUE", told(run(log$at)))
)

outlying <- poissonity_test(c(frame$goals, 400), replicates = 999)
stopifnot(any(grepl("400 .*outlier", utils::capture.output(outlying))), identical(plot(outlying), outlying))

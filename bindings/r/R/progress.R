# A line of progress, for people who are watching. `show` is NULL if nobody is.

progress_line <- function() {
  start <- Sys.time()
  width <- 0
  show <- function(done, total, seconds_left) {
    if (total > 0 && difftime(Sys.time(), start, units = "secs") >= getOption("poissonity.progress_after", 1)) {
      left <- if (is.finite(seconds_left)) sprintf(", %.0f s left", seconds_left) else ""
      line <- sprintf("poissonity: %.1f%%%s", 100 * done / total, left)
      width <<- max(width, nchar(line))
      cat("\r", format(line, width = width), sep = "", file = stderr())
    }
  }
  clear <- function() {
    if (width > 0) cat("\r", strrep(" ", width), "\r", sep = "", file = stderr())
    width <<- 0
  }
  list(show = if (isTRUE(getOption("poissonity.progress", interactive()))) show, clear = clear)
}

# Users' own statistics.

# The function's further arguments, up to the first whose default is no plain number. NA stands for no default.
defaults_of <- function(fun) {
  written <- vapply(as.list(formals(fun))[-1], deparse1, "", control = "digits17")
  defaults <- suppressWarnings(as.double(written))
  is_fraction <- grepl("^-?[0-9.]+/[0-9.]+$", written)
  defaults[is_fraction] <- vapply(written[is_fraction], function(fraction) eval(str2lang(fraction)), 0)
  is_parameter <- (!is.na(defaults) | !nzchar(written)) & names(written) != "..."
  structure(defaults, names = names(written))[cumsum(!is_parameter) == 0]
}

poissonity_statistic <- function(name, fun, tail = c("upper", "lower", "both")) {
  fun <- match.fun(fun)
  defaults <- defaults_of(fun)
  evaluate <- function(h, arguments = defaults) {
    # Those that are left at their defaults are not passed, so one without a default stays missing.
    passed <- seq_len(max(0, which(!is.na(arguments) & (is.na(defaults) | arguments != defaults))))
    as.double(do.call("fun", c(list(quote(h)), unname(arguments[passed]))))
  }
  own <- list(
    name = enc2utf8(name), evaluate = evaluate, tail = match.arg(tail),
    parameters = as.character(names(defaults)), defaults = unname(defaults)
  )
  structure(own, class = "poissonity_statistic")
}

# A list of names and statistics. A bare function is named by its place in the list.
with_own_statistics <- function(tests) {
  if (inherits(tests, "poissonity_statistic") || is.function(tests)) tests <- list(tests)
  lapply(seq_along(tests), function(i) {
    name <- if (isTRUE(nzchar(names(tests)[i]))) names(tests)[i] else "own"
    if (is.function(tests[[i]])) poissonity_statistic(name, tests[[i]]) else tests[[i]]
  })
}

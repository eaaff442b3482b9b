library(poissonity)
refuses <- function(code, words) grepl(words, tryCatch(code, error = conditionMessage), fixed = TRUE)
laws <- c(B = "binomial(5,0.25)", "negative_binomial(3,0.75)")
run <- function() poissonity::poissonity_power(laws, c(10, 20), c("ks", "dispersion"), "warp", samples = 500, seed = 1)
study <- run()

# A result that was saved is the same result, and reports in any style.
loaded <- unserialize(serialize(study, NULL))
latex <- poissonity_report(
  loaded, "latex",
  table = "tests-down", percent = TRUE, caption = "5% level", table_label = "tab:power",
  labels = list(dispersion = "D_n"), latex_labels = c(ks = "$K_n$", B = "$B(5, 1/4)$")
)
wanted <- c("\\caption{5\\% level}", "\\label{tab:power}", "D\\_n &", "{$K_n$} &", "$B(5, 1/4)$")
file <- tempfile()
poissonity_report(study, "csv", file = file)
stopifnot(
  identical(study, run()), vapply(wanted, grepl, NA, latex, fixed = TRUE), read.csv(file)$power == study$power,
  identical(poissonity_report(loaded), paste0(capture.output(study), "\n", collapse = "")),
  startsWith(poissonity_report(poissonity_test(discoveries, replicates = 99), "markdown"), "n = 100"),
  grepl("<svg", poissonity_report(study, "svg")),
  refuses(poissonity_report(study[1:2, ]), "whole data frame"),
  refuses(poissonity_report(study, table = "sideways"), "tests-down or tests-across"),
  refuses(poissonity_report(poissonity_critical(1, 9, "ks", replicates = 99), percent = TRUE), "power study"),
  grepl("2026", paste(toBibtex(citation("poissonity")), collapse = "")),
  poissonity_verify("ks", samples = 1, backend = "cpu")$mismatches == 0
)

# A statistic's further arguments are its parameters. R lets one that is never used go without a default.
mine <- poissonity_statistic("mine", function(h, x = 0, scale = 3 / 2, note = "text") scale * h[, x + 1] / rowSums(h))
lazy <- function(h, unused) h[, 1]
counts <- c(0, 2, 1, 1, 0, 4, 1, 3, 0, 1)
tested <- poissonity_test(counts, list(mine, "mine(1)", "mine(1,10)", lazy), statistics = mine, replicates = 99)
stopifnot(
  tested$test[1:3] == c("mine", "mine(1)", "mine(1,10)"), abs(tested$statistic[1:4] - c(0.45, 0.6, 4, 3)) < 1e-15,
  refuses(poissonity_test(counts, "mine(1,2,3)", statistics = mine), "takes 2 arguments")
)

# A panel for each law that is left, and the device as it was.
grDevices::pdf(NULL)
panels_of <- function(x) {
  count <- 0
  setHook("plot.new", function() count <<- count + 1, "replace")
  plot(x)
  count
}
before <- par("mfrow", "mar", "oma", "cex")
renumbered <- study[8:1, ]
rownames(renumbered) <- NULL
stopifnot(
  panels_of(study) == 2, panels_of(study[study$label == "B", ]) == 1, panels_of(renumbered) == 2,
  identical(par("mfrow", "mar", "oma", "cex"), before)
)

# What is added to one panel lands on its own scale.
plot(study[study$label == "B", ], panel.last = quote(assign("drawn_at", grconvertY(0:1, to = "inches"), globalenv())))
stopifnot(abs(grconvertY(0:1, to = "inches") - drawn_at) < 1e-9)

# Progress is shown only when it is wanted, and is cleared away.
options(poissonity.progress_after = 0)
long <- function() capture.output(invisible(poissonity::poissonity_critical(9, 99, replicates = 1e6)), type = "message")
stopifnot(length(long()) == 0)
options(poissonity.progress = TRUE)
stopifnot(grepl("poissonity: [0-9.]+%.* +\r$", paste(long(), collapse = "")))

# A file is compiled, and may stand beside a function.
options(poissonity.progress = FALSE)
Sys.setenv(POISSONITY_CACHE = tempfile())
source_file <- tempfile(fileext = ".cpp")
writeLines(c(
  "struct Top { template <class S> POISSONITY_FN static auto evaluate(const S& s, double a) {",
  "return a * s.largest; } };",
  'POISSONITY_STATISTIC(top, Top, upper, {"a", 2})'
), source_file)
own <- list(source_file, ones = function(h) h[, 2])
tested <- poissonity_test(c(0, 1, 1, 4), c("top(3)", "ones"), statistics = own, replicates = 9)
stopifnot(
  tested$statistic[1:2] == c(12, 2),
  tail(poissonity_list(statistics = source_file)$test, 1) == "top",
  refuses(poissonity_test(0:3, "top", statistics = "gone.cpp"), "cannot read the file of statistics")
)

# Exact figures, and automatic replicates.
pair <- poissonity_test(c(2, numeric(19)), "dispersion:upper", method = "conditional", exact = TRUE)
summed <- poissonity_power("pmf(0.999,0,0.001)", 20, "dispersion:upper", method = "conditional", exact = TRUE)
staged <- poissonity_test(counts, replicates = "auto", seed = 1)
stopifnot(
  pair$p.value == 0.05, pair$parameter[["histograms"]] == 2, pair$error_bound < 1e-12,
  abs(summed$power - (1 - 0.999^20)) < 1e-6,
  poissonity_critical(0.5, 10, "ks", exact = TRUE)$upper_se == 0,
  identical(staged$p_value, poissonity_test(counts, replicates = 999, seed = 1)$p_value)
)

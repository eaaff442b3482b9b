library(poissonity)
grDevices::pdf(NULL)
nests <- rep(0:4, c(9, 22, 6, 2, 1))
refusal <- function(expression) tryCatch(force(expression), condition = conditionMessage)

# One test is an htest, and every form of the data gives the same one.
one <- poissonity_test(nests, "ks", seed = 1)
stopifnot(inherits(one, "htest"), abs(one$statistic - 0.6822366363) < 1e-9, abs(one$p.value - 0.0374) < 4.5 * one$se)
for (data in list(as.double(rev(nests)), table(nests), xtabs(~nests), factor(nests, 4:0))) {
  stopifnot(identical(poissonity_test(data, "ks", seed = 1)$p.value, one$p.value))
}
stopifnot(
  identical(poissonity_test(0:4, "ks", c(9, 22, 6, 2, 1), seed = 1)$p.value, one$p.value),
  poissonity_test(table(c(0, 0, 7)), "ks")$estimate == 7 / 3,
  poissonity_test(c(nests, 1), "ks", by = rep(c("a", "b"), c(40, 1)), seed = 1)$p_value[1] == one$p.value,
  grepl("2.5", refusal(poissonity_test(c(1, 2.5)))),
  grepl("'many'", refusal(poissonity_test(as.table(c("0" = 3, many = 1))))),
  grepl("1 missing", refusal(poissonity_test(c(1, NA, 2)))),
  grepl("frequencies", refusal(poissonity_test(data.frame(value = 0:1, frequency = 3:4))))
)

# Without a seed it follows set.seed.
seeded <- function(seed) {
  set.seed(seed)
  poissonity::poissonity_test(nests, replicates = 999)$p_value
}
stopifnot(identical(seeded(1), seeded(1)), !identical(seeded(1), seeded(2)))

# Batteries and studies are data frames that print and plot.
study <- poissonity_power(c(flat = "discrete_uniform(0,4)"), c(9, 20), c("ks", "cvm"), samples = 500, replicates = 99)
for (result in list(poissonity_test(nests), study)) {
  stopifnot(is.data.frame(result), any(grepl("Method", capture.output(result))))
  stopifnot(length(capture.output(result[1, 1:2])) == 2, identical(plot(result), result))
}

# Every option of the command is an argument. In the nested loop a power has just its binomial error.
nested <- poissonity_power("binomial(5,0.3)", 12, "ks", samples = 400, replicates = 39, nested = TRUE, seed = 1)
drawn <- function(skip) poissonity::poissonity_simulate("poisson(2)", 9, 5 - skip, "ks", seed = 1, skip = skip)$ks
stopifnot(
  abs(nested$se - sqrt(nested$power * (1 - nested$power) / 400)) < 1e-15,
  identical(drawn(3), drawn(0)[4:5]),
  identical(study$label[1], "flat"),
  grepl("Did you mean 'replicates'", refusal(poissonity_test(nests, replicats = 9)))
)

# An own statistic and law see the same samples as the built-in ones, and an error in one arrives unchanged.
index <- poissonity_statistic("index", function(h) {
  x <- seq_len(ncol(h)) - 1
  (rowSums(h) * h %*% x^2 - (h %*% x)^2) / h %*% x
}, "both")
for (method in c("bootstrap", "warp")) {
  both <- poissonity_power(c(0.6, 0.1, 0, 0.3), 12, list(index, "dispersion"), method, samples = 2000, replicates = 199)
  stopifnot(both$power[1] == both$power[2], both$power[1] > 0)
}
stopifnot(grepl("columns of zeros", refusal(poissonity_test(nests, rowMeans, replicates = 99))))
mine <- errorCondition("mine", class = "own_error")
stopifnot(identical(tryCatch(poissonity_test(nests, function(h) stop(mine)), own_error = identity), mine))

# A run can be interrupted.
system(sprintf("(sleep 1; kill -INT %d)", Sys.getpid()), wait = FALSE)
stopifnot(tryCatch(poissonity_test(nests, replicates = 1e12), interrupt = function(condition) TRUE))

# The energy package is reliable up to a mean of 30.
if (requireNamespace("energy", quietly = TRUE)) {
  set.seed(1)
  for (mean in c(0.3, 1, 5, 12, 30)) {
    x <- stats::rpois(50, mean)
    ours <- poissonity_test(x, c("energy_m", "energy_m_ad", "energy_e"), replicates = 9999)[1:3, ]
    theirs <- energy::poisson.tests(x, R = 999)
    stopifnot(abs(ours$statistic / theirs$statistic - 1) < 1e-7)
    stopifnot(abs(ours$p_value - theirs$p.value) < 4.5 * ours$se * sqrt(1 + 9999 / 999))
  }
}

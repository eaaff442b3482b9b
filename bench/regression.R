# The parametric bootstrap of a Poisson regression as it is usually written in R: rpois() and glm.fit().
# Usage: Rscript regression.R FILE REPLICATES. It prints the seconds that one replicate takes.
arguments <- commandArgs(TRUE)
data <- utils::read.csv(arguments[1])
replicates <- as.integer(arguments[2])
x <- cbind(1, as.matrix(data[startsWith(names(data), "x")]))
family <- stats::poisson()
fit <- stats::glm.fit(x, data$y, family = family)
# It starts from the sample's fit, as ours does, and computes only the deviance that glm.fit() gives anyway.
seconds <- system.time(for (replicate in seq_len(replicates)) {
  stats::glm.fit(x, stats::rpois(nrow(x), fit$fitted.values), start = fit$coefficients, family = family)$deviance
})[["user.self"]]
cat(seconds / replicates, "\n")

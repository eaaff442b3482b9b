# The parametric bootstrap of a Poisson regression in R, by rpois() and glm.fit().
# Usage: Rscript regression.R FILE REPLICATES START. With START "fit", each refit starts from the sample's.
arguments <- commandArgs(TRUE)
data <- utils::read.csv(arguments[1])
x <- cbind(1, as.matrix(data[startsWith(names(data), "x")]))
family <- stats::poisson()
fit <- stats::glm.fit(x, data$y, family = family)
start <- if (arguments[3] == "fit") fit$coefficients
# Its only statistic is the deviance, which glm.fit() gives anyway.
deviances <- replicate(
  as.integer(arguments[2]),
  stats::glm.fit(x, stats::rpois(nrow(x), fit$fitted.values), start = start, family = family)$deviance
)
cat(mean(deviances >= fit$deviance), "\n")

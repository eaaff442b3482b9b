# The peer in R: the bootstrap of the Anderson-Darling statistic, with MASS refitting the negative binomial law.
#   Rscript negative_binomial.R COUNTS.txt REPLICATES fitdistr|theta.ml
# fitdistr() is the usual way. theta.ml() is the fastest, since the mean of exact counts needs no search.
arguments <- commandArgs(trailingOnly = TRUE)
counts <- scan(arguments[1], integer(), quiet = TRUE)
n <- length(counts)

size_by <- list(
  fitdistr = function(y) MASS::fitdistr(y, "negative binomial")$estimate[["size"]],
  theta.ml = function(y) as.vector(MASS::theta.ml(y, mean(y), limit = 25))
)[[arguments[3]]]

# The Poisson law is the fit to counts that are not overdispersed, and stands in where MASS finds no peak.
fitted_law <- function(y) {
  mu <- mean(y)
  is_overdispersed <- mean((y - mu)^2) > mu
  list(mu = mu, size = if (is_overdispersed) tryCatch(suppressWarnings(size_by(y)), error = function(e) Inf) else Inf)
}

anderson_darling <- function(y) {
  law <- fitted_law(y)
  values <- 0:max(y, qnbinom(1e-8, law$size, mu = law$mu, lower.tail = FALSE))
  p <- dnbinom(values, law$size, mu = law$mu)
  cdf <- cumsum(p)
  gap <- cumsum(tabulate(y + 1, length(values))) / n - cdf
  n * sum(gap^2 * p / (cdf * (1 - cdf)))
}

set.seed(1)
law <- fitted_law(counts)
observed <- anderson_darling(counts)
replicates <- replicate(as.integer(arguments[2]), anderson_darling(rnbinom(n, law$size, mu = law$mu)))
cat(observed, (1 + sum(replicates >= observed)) / (1 + length(replicates)), "\n")

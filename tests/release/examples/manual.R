library(poissonity)

poissonity_test(discoveries, "dispersion") # an htest

set.seed(1)
nests <- poissonity_test(table(rep(0:4, c(9, 22, 6, 2, 1)))) # a data frame
nests
plot(nests)

study <- poissonity_power("negative_binomial(3,0.75)", n = c(30, 50, 100), tests = c("ks", "dispersion", "combined"))
study
plot(study)

poissonity_critical(lambda = 2, n = 30, tests = "ks")
poissonity_sample_size("zero_inflated(0.2,poisson(3))", power = 0.9, tests = "zero_score")
excess_ones <- poissonity_statistic("excess_ones", tail = "both", function(h) {
  n <- rowSums(h)
  mean <- h %*% (seq_len(ncol(h)) - 1) / n
  (h[, 2] - n * dpois(1, mean)) / sqrt(n)
})
laws <- list("few ones" = c(0.45, 0.15, 0.25, 0.15), binomial = "binomial(5,0.25)")
poissonity_power(laws, 50, list(excess_ones, "ks", "dispersion", "combined"), samples = 10000, replicates = 999)

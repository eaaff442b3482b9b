library(poissonity)
grDevices::pdf(NULL)
classes <- c("<2", 2, "3-4", 5, "6 or more")
counts <- c(30, 14, 17, 4, 5)
file <- tempfile(fileext = ".csv")
write.csv(data.frame(value = classes, frequency = counts), file, row.names = FALSE)
p_values <- function(x, ...) poissonity::poissonity_test(x, ..., null = "geometric", replicates = 999, seed = 1)$p_value

# Classes come in any container, and survive being saved.
expected <- p_values(classes, frequencies = counts)
each <- rep(classes, counts)
reloaded <- unserialize(serialize(poissonity_read(file), NULL))
for (data in list(each, factor(each), table(each), poissonity_read(file), reloaded)) {
  stopifnot(identical(p_values(data), expected))
}
stopifnot(
  identical(p_values(read.csv(file), frequencies = "frequency"), expected),
  identical(p_values(matrix(counts, 1, dimnames = list("a", classes)), wide = TRUE), expected),
  identical(
    p_values(c("0-1", "2-3", "4+", "0-1", "4+"), "ks", c(9, 8, 3, 7, 2), by = c(1, 1, 1, 2, 2))[2],
    poissonity_test(c("0-1", "2-3", "4+"), "ks", c(7, 0, 2), null = "geometric", replicates = 999, seed = 1)$p.value
  )
)

# The fit is the peak of R's own likelihood.
fits <- poissonity_fit(discoveries, replicates = 999, seed = 1)
row <- lapply(fits, `[`, 3)
likelihood <- function(k) sum(dnbinom(discoveries, 1 / k, mu = mean(discoveries), log = TRUE))
peak <- optimize(likelihood, c(0.01, 2), maximum = TRUE, tol = 1e-9)
stopifnot(abs(row$k - peak$maximum) < 1e-6, abs(row$log_likelihood - peak$objective) < 1e-9, row$aic_excess == 0)
stopifnot(any(grepl("fits best", capture.output(print(fits)))), identical(plot(fits), fits))
stopifnot(nrow(poissonity_fit(InsectSprays, column = "count", by = "spray", replicates = 9, threads = 1)) == 24)

truncated <- poissonity_test(1:5, "ks", c(310, 150, 51, 11, 3), zero_truncated = TRUE, replicates = 99)
stopifnot(abs(truncated$estimate - 0.975339) < 1e-6, grepl("zero-truncated Poisson", truncated$method))
plot(poissonity_test(classes, frequencies = counts, replicates = 99))
stopifnot(poissonity_test(c(rep(440, 9), 401), "mean_score", lambda = 400)$p.value < 0.001)

study <- poissonity_power("poisson(2)", 20, null = "geometric", classes = c(0, 1, "2-3", "4+"), samples = 300)
stopifnot(study$classes == "0,1,2-3,4+", nrow(poissonity_critical(n = 20, null = "poisson(2)", replicates = 99)) == 5)

library(poissonity)
grDevices::pdf(NULL)
tested <- function(x, ...) poissonity::poissonity_test(x, ..., replicates = 999, seed = 1)
is_near <- function(a, b, tolerance = 1e-8) isTRUE(all.equal(a, b, tolerance = tolerance))
refuses <- function(code, words) grepl(words, tryCatch(code, error = conditionMessage), fixed = TRUE)
poisson_fit <- function(...) glm(..., family = poisson, control = list(epsilon = 1e-13, maxit = 99))

set.seed(1)
frame <- data.frame(site = rep(c("b", "a", "c"), 20), depth = runif(60), size = rexp(60) + 0.5, year = 1961:2020)
frame$y <- rpois(60, 3 * frame$size * exp(frame$depth))
frame$depth[7] <- NA

# Coefficients, their errors and the fitted means are glm's own, and a formula gives what its fit gives.
for (formula in c(
  y ~ site * depth + offset(log(size)), y ~ year + I(year^2), y ~ poly(year, 3) + site, y ~ 0 + site, y ~ 0 + depth,
  y ~ offset(log(size)), y ~ depth + I(2 * depth) + site
)) {
  fit <- poisson_fit(formula, data = frame)
  result <- suppressWarnings(tested(fit))
  again <- suppressWarnings(tested(formula, data = frame))
  errors <- attr(result, "answer")$coefficients$se
  stopifnot(
    is_near(unname(coef(result)), unname(coef(fit)), 1e-7), is_near(fitted(result), unname(fitted(fit))),
    is_near(errors[!is.na(errors)], unname(summary(fit)$coefficients[, 2]), 1e-6),
    is_near(suppressWarnings(tested(fit, "deviance"))$statistic[[1]], deviance(fit)),
    identical(again$p_value, result$p_value), is_near(fitted(again)[!is.na(fitted(again))], fitted(result))
  )
}
fit <- poisson_fit(breaks ~ wool + tension, data = warpbreaks)
stopifnot(is_near(coef(tested(fit)), coef(fit)), is_near(tested(fit, "pit")$estimate, coef(fit)))
plot(tested(fit))

# The same model, however it is given.
file <- tempfile(fileext = ".csv")
write.csv(frame, file, row.names = FALSE)
read <- poissonity_read(file, column = "y", exposure = "size", strata = "site")
expected <- tested(frame$y, exposure = frame$size, strata = frame$site)$p_value
for (result in list(
  tested(frame, column = "y", exposure = "size", strata = "site"), tested(read),
  tested(unserialize(serialize(read, NULL))), tested(y ~ 1, frame, exposure = "size", strata = "site")
)) {
  stopifnot(identical(result$p_value, expected))
}
stopifnot(
  identical(
    tested(frame, column = "y", exposure = "size", covariates = c("site", "year"))$p_value,
    tested(glm(y ~ site + year, poisson, frame, offset = log(size)))$p_value
  ),
  identical(
    tested(y ~ year, data = frame, by = "site")$p_value[5:8], tested(y ~ year, frame[frame$site == "a", ])$p_value
  ),
  grepl("conditional", tested(y ~ site, "pit", data = frame)$method),
  grepl("--exposure size", gsub("\\s+", " ", attr(tested(frame, column = "y"), "answer")$report))
)

stopifnot(
  refuses(tested(glm(y ~ site, quasipoisson, frame)), "quasipoisson"),
  refuses(tested(glm(y ~ site, poisson("sqrt"), frame)), "sqrt"),
  refuses(tested(glm(y ~ site, poisson, frame, weights = year)), "weights"),
  refuses(tested(y ~ site, data = frame, family = binomial), "binomial"),
  refuses(tested(y ~ site, data = frame, weights = year), "weights"),
  identical(tested(y ~ year, data = frame, family = poisson)$p_value, tested(y ~ year, frame)$p_value),
  refuses(tested(lm(y ~ site, frame)), "class lm"),
  refuses(tested(c(1, 2, 3, 4), exposure = c(1, 1, 1, -2), by = c(1, 2, 1, 2)), "row 4: the exposure is -2"),
  refuses(tested(c(1, 2, 3, 4), covariates = c("1", "2", "x", "4")), "row 3"),
  refuses(tested(fit, exposure = 1:54), "exposure does not go with a fitted model")
)

fit <- poisson_fit(y ~ site + year + offset(log(size)), data = frame)
frame$mean <- fitted(fit)
write.csv(frame, file, row.names = FALSE)
power_on <- function(design, ...) {
  law <- "gamma_frailty(0.1)"
  poissonity::poissonity_power(law, tests = "deviance", samples = 200, seed = 1, design = design, ...)$power
}
powers <- c(power_on(fit), vapply(
  list(frame, file), power_on, 0, true_means = "mean", exposure = "size", covariates = c("site", "year")
))
stopifnot(powers == powers[1], powers > 0.3, nrow(poissonity_simulate("poisson", samples = 5, design = fit)) == 5)

\name{poissonity_power}
\alias{poissonity_power}
\alias{poissonity_critical}
\alias{poissonity_sample_size}
\alias{poissonity_simulate}
\alias{plot.poissonity_power}
\title{Power, Critical Values, Sample Sizes and Simulated Samples}
\description{
Estimate how often tests reject under other laws, simulate their critical values, find the smallest sample size that
reaches a power, or draw the samples themselves.
}
\usage{
poissonity_power(alternatives = NULL, n = NULL, tests = NULL, method = NULL,
  alpha = NULL, samples = NULL, replicates = NULL, lambda = NULL, sweep = NULL,
  study = NULL, checkpoint = NULL, seed = NULL, backend = "auto", threads = NULL,
  devices = NULL, \dots, nested = NULL, checkpoint_every = NULL, null = NULL,
  start = NULL, classes = NULL, design = NULL, true_means = NULL,
  exposure = NULL, offset = NULL, strata = NULL, covariates = NULL,
  intercept = TRUE, known_means = NULL, exact = NULL)
poissonity_critical(lambda = NULL, n, tests = "recommended", alpha = 0.05,
  replicates = 99999, seed = NULL, backend = "auto", threads = NULL, devices = NULL,
  \dots, exact = FALSE)
poissonity_sample_size(alternatives, power = 0.8, tests = "recommended",
  method = "bootstrap", alpha = 0.05, samples = 50000, replicates = NULL,
  lambda = NULL, max_n = 1e6, seed = NULL, backend = "auto", threads = NULL,
  devices = NULL, \dots)
poissonity_simulate(alternative, n = NULL, samples = 50000, tests = "recommended",
  histograms = FALSE, seed = NULL, backend = "auto", threads = NULL, devices = NULL,
  \dots, skip = 0, design = NULL, true_means = NULL,
  exposure = NULL, offset = NULL, strata = NULL, covariates = NULL,
  intercept = TRUE, known_means = NULL)
\method{plot}{poissonity_power}(x, xlab = NULL, ylab = "power", ylim = c(0, 1), ...)
}
\arguments{
  \item{alternatives, alternative}{laws such as \code{"negative_binomial(3,0.75)"}, or a numeric pmf from 0, or a list
    of these. Names become labels.}
  \item{n}{sample sizes.}
  \item{tests, seed, backend, threads, devices}{as for \code{\link{poissonity_test}}.}
  \item{method}{\code{"bootstrap"} (the default), \code{"conditional"}, \code{"asymptotic"}, \code{"warp"},
    \code{"fixed"} or \code{"approximate"}.}
  \item{alpha}{levels; 0.05 by default.}
  \item{samples}{samples from each law at each \code{n}; 50,000 by default.}
  \item{replicates}{by default 9,999 per total, 199 in a nested bootstrap, and 99,999 for \code{"fixed"}.}
  \item{lambda}{the mean of the null, for critical values and the method \code{"fixed"}.}
  \item{sweep}{a parameter and its values, as in \code{list(p = c(0.1, 0.2))}, which fill in \code{"{p}"} in the laws and the tests.}
  \item{study}{a study file in TOML. Arguments that are not \code{NULL} override its keys.}
  \item{checkpoint}{progress is saved to this file, and resumed from it. Resuming needs the same \code{seed}.}
  \item{checkpoint_every}{seconds between saves; 30 by default.}
  \item{exact}{whether to sum the likely histograms instead of simulating. It serves small counts under the plain
    Poisson null, and adds the column \code{error_bound}.}
  \item{nested}{whether each sample gets replicates of its own. It is far slower, and agrees.}
  \item{null, start}{as for \code{\link{poissonity_test}}. The alternatives are conditioned on values from \code{start}
    on. \code{poissonity_sample_size} takes them too, and so does \code{poissonity_critical} for a known mean.}
  \item{classes}{through which every sample is seen, as in \code{c(0, 1, "2-3", "4+")}.}
  \item{design}{rows with unequal means, in place of \code{n}: a data frame, a file, or a Poisson \code{\link{glm}}. The
    alternatives are then such as \code{"gamma_frailty(0.3)"}; see \code{poissonity_list("departures")}.}
  \item{true_means}{each row's true mean, or their column's name. For a \code{glm} they are its fitted means by default.}
  \item{exposure, offset, strata, covariates, intercept, known_means}{the model that is tested, as for
    \code{\link{poissonity_test}}.}
  \item{skip}{how many samples to pass over, so that a long run can be taken in parts.}
  \item{power}{the target.}
  \item{max_n}{the largest sample size to try.}
  \item{histograms}{whether to give each sample's frequencies instead of its statistics.}
  \item{x}{a result of \code{poissonity_power}.}
  \item{xlab, ylab, ylim}{passed on to \code{plot}.}
  \item{\dots}{any other option of the command, with \code{_} where its flag has \code{-}. The plot passes them on to
    \code{plot}.}
}
\value{A data frame with the columns of the command's CSV output. An undefined value is \code{NA}.}
\examples{
study <- poissonity_power("negative_binomial(3,0.75)", c(20, 50), c("ks", "dispersion"),
  method = "warp", samples = 5000)
study
plot(study)
poissonity_critical(2, 30, "ks", replicates = 9999)
}

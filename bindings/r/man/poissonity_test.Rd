\name{poissonity_test}
\alias{poissonity_test}
\alias{plot.poissonity_test}
\alias{print.poissonity_result}
\title{Test Whether Counts Are Poisson}
\description{Runs one goodness-of-fit test or a battery of them, on one sample or on many.}
\usage{
poissonity_test(x, tests = "recommended", frequencies = NULL, by = NULL,
  method = "bootstrap", replicates = 99999, alpha = 0.05, seed = NULL,
  backend = "auto", threads = NULL, devices = NULL)
\method{plot}{poissonity_test}(x, xlab = "value", ylab = "square root of frequency", ...)
\method{print}{poissonity_result}(x, ...)
}
\arguments{
  \item{x}{whole numbers, one for each observation, or a one-way \code{table}, which is read as frequencies.
    Missing values are left out with a warning. For the methods, a result.}
  \item{tests}{names of tests and batteries, such as \code{c("ks", "smooth(4)")}; see \code{\link{poissonity_list}}.
    A list may also hold a \code{\link{poissonity_statistic}} or a function.}
  \item{frequencies}{how often each value of \code{x} was seen.}
  \item{by}{a label for each value of \code{x}. Each group is tested as a sample of its own.}
  \item{method}{\code{"bootstrap"}, \code{"conditional"} or \code{"asymptotic"}.}
  \item{replicates}{simulated samples behind each p-value.}
  \item{alpha}{the level of the printed verdict.}
  \item{seed}{a whole number, which gives the same results as in the command, C++ and Python. By default one is drawn
    from R's generator, so that \code{\link{set.seed}} applies.}
  \item{backend}{\code{"auto"} (a GPU if there is one), \code{"cuda"}, \code{"cpu"} or \code{"reference"}.}
  \item{threads}{CPU threads; by default all.}
  \item{devices}{the GPUs to use, numbered from 0.}
  \item{xlab, ylab, \dots}{passed on to \code{plot} or \code{print}.}
}
\value{
For one test of one sample, an \code{"htest"}, whose element \code{se} is the p-value's Monte Carlo error.
Otherwise a data frame with a row for each test and, where it is defined, their \code{combined} p-value.
It plots as a hanging rootogram of the first sample.
}
\examples{
poissonity_test(datasets::discoveries, "dispersion", replicates = 9999)
nests <- poissonity_test(0:4, frequencies = c(9, 22, 6, 2, 1), replicates = 9999)
nests
plot(nests)
}

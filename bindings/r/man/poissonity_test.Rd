\name{poissonity_test}
\alias{poissonity_test}
\alias{coef.poissonity_test}
\alias{fitted.poissonity_test}
\alias{plot.poissonity_test}
\alias{print.poissonity_result}
\title{Test Whether Counts Are Poisson}
\description{Runs one goodness-of-fit test or a battery of them, on one sample or on many.}
\usage{
poissonity_test(x, tests = "recommended", frequencies = NULL, by = NULL,
  method = NULL, replicates = 99999, alpha = 0.05, seed = NULL,
  backend = "auto", threads = NULL, devices = NULL, column = NULL,
  axis = NULL, wide = FALSE, raw = FALSE, differences = FALSE, events = NULL,
  per = NULL, from = NULL, to = NULL, \dots, null = "poisson", lambda = NULL,
  start = 0, zero_truncated = FALSE, data = NULL, exposure = NULL,
  offset = NULL, strata = NULL, covariates = NULL, intercept = TRUE,
  known_means = NULL, family = "poisson", weights = NULL, exact = FALSE)
\method{coef}{poissonity_test}(object, ...)
\method{fitted}{poissonity_test}(object, ...)
\method{plot}{poissonity_test}(x, xlab = "value", ylab = "square root of frequency", ...)
\method{print}{poissonity_result}(x, ...)
}
\arguments{
  \item{x}{whole numbers, one for each observation, or a one-way \code{table}, which is read as frequencies.
    Or a data frame, a list of samples, a two-way table, a dense or sparse matrix, or what
    \code{\link{poissonity_read}} gives. Numbers that look like frequencies or a running total get a warning.
    A value may be a class, such as \code{"10-14"} or \code{"5+"}.
    Or a Poisson \code{\link{glm}}, or a formula for one, which is fitted again in every replicate.
    Missing values are left out with a warning. For the methods, a result.}
  \item{tests}{names of tests and batteries, such as \code{c("ks", "smooth(4)")}; see \code{\link{poissonity_list}}.
    A list may also hold a \code{\link{poissonity_statistic}} or a function.}
  \item{frequencies}{how often each value of \code{x} was seen, or the name of the column that says so.}
  \item{by}{a label for each value of \code{x}, or the names of one or more columns. Each group is tested as a sample
    of its own, as are the groups of a grouped tibble.}
  \item{column}{the data frame's column of counts. Several give a sample each.}
  \item{axis}{for a matrix, 1 for a sample in each row and 2 for a sample in each column, as in \code{\link{apply}}.}
  \item{wide}{whether each row holds a sample's frequencies, of the values that name the columns.}
  \item{raw}{whether every number is one observation, whatever the data look like.}
  \item{differences}{whether the numbers are running totals.}
  \item{events}{the column in which each row is one event, or \code{TRUE} if \code{x} holds the events. They are
    counted for each value, or in spans of \code{per}.}
  \item{per}{a span, such as \code{0.5}, \code{"1min"}, \code{"day"} or a \code{difftime}. Empty spans count too.}
  \item{from, to}{the ends of the time observed; by default the spans of the first and the last event.}
  \item{null}{or \code{"poisson(MEAN)"}, \code{"geometric"}, \code{"binomial(M)"}, \code{"negative_binomial"} or
    \code{"zero_inflated_poisson"}.}
  \item{lambda}{a claimed mean; short for the null \code{"poisson(lambda)"}.}
  \item{start, zero_truncated}{the smallest value that can be seen; \code{zero_truncated} is short for 1.}
  \item{data}{the data frame of a formula, or of the columns that the next arguments name.}
  \item{exposure, offset}{what each row's mean is in proportion to, or its logarithm: numbers, or a column's name.}
  \item{strata}{labels, or the names of columns. Each combination has a rate of its own.}
  \item{covariates, intercept}{in place of a formula: the names of columns, a data frame or a matrix.}
  \item{known_means}{each row's mean, if it was not fitted to these counts.}
  \item{family, weights}{as in \code{glm}, but only the Poisson family with its log link, and no weights, can be tested.}
  \item{object}{the result of several tests of counts with unequal means.}
  \item{method}{\code{"bootstrap"}, \code{"conditional"} or \code{"asymptotic"}. The default is the first, or with only
    an exposure or strata the second.}
  \item{replicates}{simulated samples behind each p-value. \code{"auto"} spends them only where a p-value is small,
    and goes as far as Holm's adjustment needs.}
  \item{exact}{whether to sum the likely histograms instead of simulating. It serves small counts under the plain
    Poisson null, and adds an \code{error_bound}.}
  \item{alpha}{the level of the printed verdict.}
  \item{seed}{a whole number, which gives the same results as in the command, C++ and Python. By default one is drawn
    from R's generator, so that \code{\link{set.seed}} applies.}
  \item{backend}{\code{"auto"} (a GPU if there is one), \code{"cuda"}, \code{"cpu"} or \code{"reference"}.}
  \item{threads}{CPU threads; by default all.}
  \item{devices}{the GPUs to use, numbered from 0.}
  \item{xlab, ylab}{passed on to \code{plot}.}
  \item{\dots}{any other option of the command, with \code{_} where its flag has \code{-}. The methods pass them on to
    \code{plot} or \code{print}.}
}
\value{
For one test of one sample, an \code{"htest"}, whose element \code{se} is the p-value's Monte Carlo error.
Otherwise a data frame with a row for each test and, where it is defined, their \code{combined} p-value.
It plots as a hanging rootogram of the first sample. With unequal means a PIT histogram stands beside it, and
\code{coef} and \code{fitted} give the fit.
}
\examples{
poissonity_test(datasets::discoveries, "dispersion", replicates = 9999)
nests <- poissonity_test(0:4, frequencies = c(9, 22, 6, 2, 1), replicates = 9999)
nests
plot(nests)
poissonity_test(glm(breaks ~ wool + tension, poisson, warpbreaks), replicates = 9999)
}

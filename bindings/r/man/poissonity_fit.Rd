\name{poissonity_fit}
\alias{poissonity_fit}
\alias{plot.poissonity_fit}
\title{See Which Law Fits Some Counts}
\description{Fits the Poisson, geometric, negative binomial and zero-inflated Poisson laws by maximum likelihood, and
tests each by the bootstrap.}
\usage{
poissonity_fit(x, frequencies = NULL, start = 0, zero_truncated = FALSE,
  trials = NULL, replicates = NULL, alpha = 0.05, seed = NULL, \dots)

\method{plot}{poissonity_fit}(x, xlab = "value", ylab = "square root of frequency", ...)
}
\arguments{
  \item{x, frequencies, start, zero_truncated, alpha, seed}{as for \code{\link{poissonity_test}}.}
  \item{trials}{if given, a binomial law with so many trials is fitted too.}
  \item{replicates}{simulated samples behind each p-value; 9,999 by default.}
  \item{xlab, ylab}{passed on to \code{plot}.}
  \item{\dots}{any other argument of \code{\link{poissonity_test}} that lays out the data, such as \code{column} and
    \code{by}, or says where to run. The method passes them on to \code{plot}.}
}
\value{
A data frame with a row for each law: its estimates and their errors, its log likelihood and AIC, and the p-value of the
Anderson-Darling test. The variance is \code{mu + k * mu^2}, so \code{1 / k} is the \code{size} of
\code{\link{dnbinom}}. It prints with a verdict, and plots as a hanging rootogram for each law.
}
\examples{
poissonity_fit(datasets::discoveries, replicates = 999)
children <- poissonity_fit(c(0:3, "4+"), frequencies = c(30, 25, 14, 6, 5), replicates = 999)
plot(children)
}

\name{poissonity_statistic}
\alias{poissonity_statistic}
\alias{pmf_law}
\alias{poissonity_list}
\title{Your Own Statistic or Law, and the Built-In Ones}
\description{Describe a test or a law of your own, or list those that are built in.}
\usage{
poissonity_statistic(name, fun, tail = c("upper", "lower", "both"))
pmf_law(probabilities)
poissonity_list(topic = "tests", statistics = NULL)
}
\arguments{
  \item{name}{what results call the statistic.}
  \item{fun}{takes a matrix with one histogram in each row, whose column \code{x + 1} says how often the value
    \code{x} was seen. It returns one number for each row, or \code{NA} where the statistic is undefined.
    The matrix is wide enough for every row's counts and for its fitted Poisson law. Its width differs from call to
    call, so further columns of zeros must not change a value; a warning says so if they do.
    Its further arguments are parameters, up to the first whose default is no number. To set them, give the statistic
    as \code{statistics}, and name it among \code{tests} as in \code{"zeros(0.5)"}.}
  \item{tail}{which values reject.}
  \item{probabilities}{those of 0, 1, 2 and so on.}
  \item{topic}{\code{"tests"}, \code{"batteries"}, \code{"laws"}, \code{"departures"}, \code{"nulls"} or \code{"backends"}.}
  \item{statistics}{your own, to list among the tests.}
}
\section{Compiled statistics}{Every function that takes \code{tests} also takes \code{statistics}, as in
  \code{statistics = "mine.cpp"}. That C++ file is compiled for the vector lanes and the GPU at hand, cached, and
  loaded, and \code{tests} may then name its statistics, as in \code{"mine(0.5)"}. They run on all threads, about as fast
  as the built-in tests. It needs a C++ compiler. The project's docs/tutorial.md starts from such a file.}
\value{An object to list among \code{tests}; the spec of a law, as a string; and a data frame.}
\examples{
zeros <- poissonity_statistic("zeros", function(h) h[, 1], "both")
poissonity_power(pmf_law(c(0.5, 0.2, 0.3)), 20, list(zeros, "ks"),
  method = "conditional", samples = 1000, replicates = 199)
head(poissonity_list("laws"))
}

\name{poissonity_report}
\alias{poissonity_report}
\title{A Result as Text, or as a Paper's Table}
\description{What the command would print for a result, or draw for it.}
\usage{poissonity_report(x, format = "table", \dots, file = NULL)}
\arguments{
  \item{x}{a whole data frame from one of this package's functions. It may have been saved and loaded again.}
  \item{format}{\code{"table"}, \code{"csv"}, \code{"json"}, \code{"markdown"}, \code{"latex"} or \code{"svg"}.}
  \item{\dots}{for a power study, the style. \code{table = "tests-down"} or \code{"tests-across"} gives one table for
    the whole study, with a \code{caption} or \code{latex_caption} and a \code{table_label}. \code{percent} and
    \code{digits} shape its numbers. \code{labels} and \code{latex_labels} are named by the tests and laws that they
    are for.}
  \item{file}{if given, the text is written there, in UTF-8.}
}
\value{One string.}
\examples{
study <- poissonity_power("binomial(5,0.25)", c(20, 50), c("ks", "dispersion"),
  method = "warp", samples = 5000)
cat(poissonity_report(study, "latex", table = "tests-down", percent = TRUE,
  caption = "Power", latex_labels = c(ks = "$D_n$")))
}

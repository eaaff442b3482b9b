\name{poissonity_verify}
\alias{poissonity_verify}
\title{Check a Back End}
\description{Hold a back end against a separate, literal implementation, and its samplers against exact laws.}
\usage{poissonity_verify(tests = NULL, \dots)}
\arguments{
  \item{tests}{by default all.}
  \item{\dots}{\code{samples}, \code{seed}, \code{backend}, \code{threads} or \code{devices}.}
}
\value{A data frame. The back end passes if no row has \code{mismatches}.}

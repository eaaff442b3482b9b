\name{poissonity_read}
\alias{poissonity_read}
\alias{print.poissonity_data}
\title{Read a File of Counts}
\description{Reads a text file or an .xlsx workbook as the command \code{poissonity test} does. Each argument is the flag
of the same name, and messages call it by that flag. Columns and sheets go by name or by position.}
\usage{
poissonity_read(file, column = NULL, frequency = NULL, by = NULL, wide = FALSE,
  rows = FALSE, raw = FALSE, differences = FALSE, events = NULL, per = NULL,
  from = NULL, to = NULL, date_order = NULL, sheet = NULL, header = NULL,
  missing = NULL, sum_row = NULL, delimiter = NULL, decimal = NULL,
  encoding = NULL, \dots, exposure = NULL, offset = NULL, strata = NULL,
  covariates = NULL, no_intercept = FALSE, known_means = NULL)
\method{print}{poissonity_data}(x, ...)
}
\arguments{
  \item{file}{the file's path.}
  \item{column}{the column of counts, or of a table's values. Several give a sample each.}
  \item{frequency}{the column that says how often each value was seen.}
  \item{by}{the columns whose combinations are the samples.}
  \item{wide, rows}{whether each row holds a sample's frequencies, or a sample's observations.}
  \item{raw}{whether every number, but for a grid's labels, is one observation.}
  \item{differences}{whether the numbers are running totals.}
  \item{events, per, from, to}{for a log with one event in each row, as in \code{\link{poissonity_test}}.}
  \item{date_order}{\code{"dmy"}, \code{"mdy"} or \code{"ymd"}, for dates such as 04/03/25.}
  \item{sheet}{of a workbook; by default its only one with data.}
  \item{header}{the number of the line that names the columns, or \code{"none"}.}
  \item{missing}{\code{"skip"} or \code{"zero"}, for missing values.}
  \item{sum_row}{\code{"skip"} or \code{"keep"}, for a last row that is the sum of the others.}
  \item{delimiter, decimal, encoding}{detected by default.}
  \item{exposure, offset, strata, covariates, no_intercept, known_means}{for counts with unequal means, the columns that
    they depend on.}
  \item{x}{a result.}
  \item{\dots}{any other flag of reading, or arguments for printing the table.}
}
\value{
Data for \code{\link{poissonity_test}}. Its element \code{table} has each sample's values and frequencies, and
\code{layout} says how the file was understood.
}
\examples{
file <- tempfile(fileext = ".csv")
writeLines(c("nests,frequency", "0,9", "1,22", "2,6", "3,2", "4,1"), file)
poissonity_test(poissonity_read(file), "dispersion", replicates = 9999)
}

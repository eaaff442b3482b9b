# The peer in R: the energy package's three tests.
#   Rscript energy.R COUNTS.txt REPLICATES
arguments <- commandArgs(trailingOnly = TRUE)
print(energy::poisson.tests(scan(arguments[1], integer(), quiet = TRUE), R = as.integer(arguments[2])))

# The peer in R: the energy package's three tests on the sparrow nests.
#   Rscript energy.R REPLICATES
nests <- rep(0:4, c(9, 22, 6, 2, 1))
print(energy::poisson.tests(nests, R = as.integer(commandArgs(trailingOnly = TRUE)[1])))

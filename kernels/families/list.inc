// Every family: (name, stream tag, type). The tag is part of its streams' keys, so changing one changes what a seed draws.
POISSONITY_FAMILY(known_poisson, 1, KnownPoissonFamily)
POISSONITY_FAMILY(poisson, 2, PoissonFamily)
POISSONITY_FAMILY(geometric, 3, GeometricFamily)
POISSONITY_FAMILY(binomial, 4, BinomialFamily)
POISSONITY_FAMILY(negative_binomial, 5, NegativeBinomialFamily)
POISSONITY_FAMILY(zero_inflated_poisson, 6, ZeroInflatedPoissonFamily)

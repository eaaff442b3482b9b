// Every model: (name, stream tag, type). The tag is part of its streams' keys, so changing one changes what a seed draws.
POISSONITY_MODEL(poisson, 1, PoissonModel)
POISSONITY_MODEL(negative_binomial, 2, NegativeBinomialModel)
POISSONITY_MODEL(poisson_uniform, 3, PoissonUniformModel)
POISSONITY_MODEL(discrete_stable, 4, DiscreteStableModel)

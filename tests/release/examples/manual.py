import poissonity

result = poissonity.test([0, 2, 1, 1, 0, 4, 1, 3, 0, 1], tests="ks")
print(result.p_value)

nests = poissonity.test([0, 1, 2, 3, 4], frequencies=[9, 22, 6, 2, 1])
print(nests)
nests.plot()

study = poissonity.power("negative_binomial(3,0.75)", n=[30, 50, 100], tests="ks,dispersion,combined")
print(study.to_frame())
study.plot().figure.savefig("power.png")

print(poissonity.critical(lambda_=2, n=30, tests="ks"))
print(poissonity.sample_size("zero_inflated(0.2,poisson(3))", power=0.9, tests="zero_score"))
print(poissonity.simulate("poisson(2)", n=20, samples=3, tests="ks")["ks"])
import numpy as np


def excess_ones(histograms):
    n = histograms.sum(axis=1)
    mean = histograms @ np.arange(histograms.shape[1]) / n
    return (histograms[:, 1] - n * mean * np.exp(-mean)) / np.sqrt(n)


mine = poissonity.Statistic("excess_ones", excess_ones, tail="both")
laws = {"few ones": [0.45, 0.15, 0.25, 0.15], "binomial": "binomial(5,0.25)"}
print(poissonity.power(laws, n=50, tests=[mine, "ks", "dispersion", "combined"], samples=10_000, replicates=999))

"""The peer in SciPy: monte_carlo_test with a vectorised dispersion index, on the sparrow nests.

python3 scipy_monte_carlo.py REPLICATES
"""

import sys

import numpy as np
from numpy.typing import NDArray
from scipy import stats


def dispersion(counts: NDArray[np.int64], axis: int) -> NDArray[np.float64]:
    return np.asarray(counts.shape[axis] * counts.var(axis=axis) / counts.mean(axis=axis))


def main(replicates: int) -> None:
    nests = np.repeat(range(5), [9, 22, 6, 2, 1])
    rng = np.random.default_rng(1)
    result = stats.monte_carlo_test(
        nests, lambda size: rng.poisson(nests.mean(), size), dispersion, n_resamples=replicates, batch=5000
    )
    print(result.pvalue)


if __name__ == "__main__":
    main(int(sys.argv[1]))

"""The peer in SciPy: monte_carlo_test with a vectorised dispersion index.

python3 scipy_monte_carlo.py COUNTS.txt REPLICATES
"""

import sys

import numpy as np
from numpy.typing import NDArray
from scipy import stats


def dispersion(counts: NDArray[np.int64], axis: int) -> NDArray[np.float64]:
    return np.asarray(counts.shape[axis] * counts.var(axis=axis) / counts.mean(axis=axis))


def main(file: str, replicates: int) -> None:
    counts = np.loadtxt(file, dtype=np.int64)
    rng = np.random.default_rng(1)
    result = stats.monte_carlo_test(
        counts, lambda size: rng.poisson(counts.mean(), size), dispersion, n_resamples=replicates, batch=5000
    )
    print(result.pvalue)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))

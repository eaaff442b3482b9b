"""Are these counts Poisson, and which test would notice if they were not?

>>> import poissonity
>>> result = poissonity.test([0, 1, 2, 3, 4], frequencies=[9, 22, 6, 2, 1], tests="ks")
>>> round(result.p_value, 2)
0.04

Bad arguments raise InputError, a ValueError. Other failures of the engine raise Error, a RuntimeError.
"""

from ._api import catalogue, critical, fit, power, sample_size, simulate, test, verify
from ._core import Error, InputError, version
from ._files import Dataset, read
from ._inputs import PoissonityWarning, pmf
from ._results import FitResult, PowerResult, Result, TestResult
from ._statistics import Statistic

__version__ = version()
__all__ = [
    "Dataset",
    "Error",
    "FitResult",
    "InputError",
    "PoissonityWarning",
    "PowerResult",
    "Result",
    "Statistic",
    "TestResult",
    "catalogue",
    "critical",
    "fit",
    "pmf",
    "power",
    "read",
    "sample_size",
    "simulate",
    "test",
    "verify",
]

"""From the laws that users pass to the engine's specs."""

from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from ._core import InputError
from ._inputs import pmf

# SciPy's laws that are also ours, from their own arguments. They draw the samples that the command would.
SPECS: dict[str, Callable[..., str]] = {
    "poisson": lambda mu: f"poisson({mu})",
    "bernoulli": lambda p: f"binomial(1,{p})",
    "binom": lambda n, p: f"binomial({n},{p})",
    "nbinom": lambda n, p: f"negative_binomial({n},{p})",
    "betabinom": lambda n, a, b: f"beta_binomial({n},{a},{b})",
    "geom": lambda p: f"shifted(1,geometric({p}))",
    "logser": lambda p: f"logarithmic({p})",
}
LONGEST_TABLE = 2**20
NEGLIGIBLE_TAIL = 1e-13


def _is_scipy(law: Any) -> bool:
    return hasattr(law, "rvs") and hasattr(law, "support")


def _table_of(law: Any, name: str) -> str:
    """Its own sf() may be slow or lose the tail, so the probabilities are summed."""
    first, last = law.support()
    size = 64
    while size <= LONGEST_TABLE:
        values = np.arange(first, min(first + size, last + 1))
        probabilities = law.pmf(values)
        left_out = 1 - probabilities.sum()
        # Rounding blurs that sum, so the second half must be negligible too.
        if left_out < 1e-9 and (values[-1] >= last or probabilities[size // 2 :].sum() < NEGLIGIBLE_TAIL):
            table = pmf(np.trim_zeros(probabilities, "b"))
            return f"shifted({first},{table})" if first else table
        size *= 4
    raise InputError(
        f"{name} does not fit a table of {LONGEST_TABLE:,} whole numbers. Cut its tail and give its probabilities, or "
        "for a power-law tail use discrete_stable(alpha,b)."
    )


def _from_scipy(law: Any) -> tuple[str, str]:
    family = getattr(law, "dist", law)
    if not hasattr(law, "pmf"):
        raise InputError(f"{family.name} is a continuous law, but counts need a discrete one, such as nbinom(3, 0.75)")
    if law is family and family.shapes:
        raise InputError(f"{family.name} has no arguments; freeze it, as in {family.name}({family.shapes})")
    given, named = getattr(law, "args", ()), getattr(law, "kwds", {})
    name = f"{family.name}({', '.join([*map(str, given), *(f'{key}={value}' for key, value in named.items())])})"
    if any(np.ndim(value) for value in (*given, *named.values())):
        raise InputError(f"{name} is several laws; give a list with one frozen law for each")
    first = law.support()[0]
    if not (first >= 0 and first == int(first)):
        raise InputError(f"{name} starts at {first}, but must be a law on 0, 1, 2 and so on; check its arguments")
    if family.name not in SPECS or not type(family).__module__.startswith("scipy.stats._discrete_distns"):
        return _table_of(law, name), name
    arguments = dict(zip([*family.shapes.split(", "), "loc"], given, strict=False)) | named
    shift = arguments.pop("loc", 0)
    spec = SPECS[family.name](**arguments)
    return f"shifted({shift},{spec})" if shift else spec, name


def _labelled(law: Any) -> tuple[str, str]:
    if _is_scipy(law):
        return _from_scipy(law)
    return law if isinstance(law, str) else pmf(law), ""


def labelled_laws(alternatives: Any) -> list[tuple[str, str]]:
    """(spec, label) pairs from one law, several, or a mapping from labels to laws. Numbers are a pmf."""
    if isinstance(alternatives, Mapping):
        return [(_labelled(law)[0], str(label)) for label, law in alternatives.items()]
    if isinstance(alternatives, str) or _is_scipy(alternatives):
        return [_labelled(alternatives)]
    if not isinstance(alternatives, Iterable):
        raise InputError(f"the alternative is {alternatives!r}, but must be a law such as 'poisson(2)', or a pmf")
    laws = list(alternatives)
    if laws and all(isinstance(law, Real) for law in laws):
        return [_labelled(laws)]
    return [_labelled(law) for law in laws]

"""From what users pass to what the engine takes."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import InputError

Floats = NDArray[np.float64]
StatisticFunction = Callable[[NDArray[np.int64]], ArrayLike]


class PoissonityWarning(UserWarning):
    """Something was left out, capped, or is poorly calibrated."""


@dataclass(frozen=True)
class Statistic:
    """Your own test of the Poisson null.

    `function` gets a matrix with one histogram in each row, whose column x says how often the value x was seen.
    It returns one number for each row, or NaN where the statistic is undefined. `tail` says which values reject.

    The matrix is wide enough for every row's counts and for its fitted Poisson law. Its width differs from call to
    call, so further columns of zeros must not change a value; a warning says so if they do.
    """

    name: str
    function: StatisticFunction
    tail: Literal["upper", "lower", "both"] = "upper"

    def _evaluate(self, histograms: NDArray[np.int64]) -> Floats:
        return np.ascontiguousarray(self.function(histograms), dtype=np.float64).ravel()


Tests = str | Statistic | StatisticFunction | Iterable[str | Statistic | StatisticFunction]


def pmf(probabilities: ArrayLike) -> str:
    """Your own law, with P(x) = probabilities[x]. The result is a law's spec, which can be nested like any other."""
    return _core.pmf_law(vector(probabilities, "probabilities").tolist())


def vector(data: Any, name: str) -> Floats:
    """One dimension of numbers, with NaN for missing ones."""
    if isinstance(data, Mapping | str | bytes):
        raise InputError(
            f"{name} is a {type(data).__name__}, but must be numbers in a list, array or Series. "
            "Give a frequency table as test(values, frequencies=...)."
        )
    try:
        if hasattr(data, "to_numpy") and hasattr(data, "isna"):
            data = data.astype("float64").to_numpy()
        elif np.ma.isMaskedArray(data):
            data = np.ma.filled(data.astype(np.float64), np.nan)
        elif isinstance(data, Iterable) and not hasattr(data, "__array__"):
            data = list(data)
        numbers = np.ascontiguousarray(data, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold only numbers: {error}") from None
    if numbers.ndim > 1 and numbers.shape[1:] != (1,):
        raise InputError(f"{name} has the shape {numbers.shape}, but must be a single column")
    return numbers.ravel()


def whole(value: Any, name: str) -> int | None:
    """Takes 1e6 and NumPy's integers too."""
    if value is None:
        return None
    if not isinstance(value, Real) or not abs(float(value)) < 2**65 or value != int(value):  # type: ignore[call-overload]
        raise InputError(f"{name} is {value!r}, but must be a whole number within its limit")
    return int(value)  # type: ignore[call-overload, no-any-return]


def listed(values: ArrayLike | None, name: str) -> list[float] | None:
    return None if values is None else [float(value) for value in vector(values, name)]


def split_tests(tests: Tests | None) -> tuple[str | None, list[Statistic]]:
    """The list as the engine reads it, and the user's own statistics among it."""
    if tests is None:
        return None, []
    names, own = [], []
    for item in [tests] if isinstance(tests, str | Statistic) or callable(tests) else tests:
        if isinstance(item, str):
            names.append(item)
        elif isinstance(item, Statistic) or callable(item):
            own.append(item if isinstance(item, Statistic) else Statistic(getattr(item, "__name__", "own"), item))
            names.append(own[-1].name)
        else:
            raise InputError(f"tests holds {item!r}, but takes only names, Statistic objects and functions")
    return ",".join(names), own


def labelled_laws(alternatives: Any) -> list[tuple[str, str]]:
    """(spec, label) pairs from one law, several, or a mapping from labels to laws. Numbers are a pmf."""
    if isinstance(alternatives, Mapping):
        return [(law if isinstance(law, str) else pmf(law), str(label)) for label, law in alternatives.items()]
    if not isinstance(alternatives, Iterable):
        raise InputError(f"the alternative is {alternatives!r}, but must be a law such as 'poisson(2)', or a pmf")
    laws = [alternatives] if isinstance(alternatives, str) else list(alternatives)
    if laws and all(isinstance(law, Real) for law in laws):
        return [(pmf(laws), "")]
    return [(law if isinstance(law, str) else pmf(law), "") for law in laws]


def _column(frame: Any, choice: Any, argument: str) -> Any:
    if not isinstance(choice, str):
        return choice
    if choice not in getattr(frame, "columns", ()):
        raise InputError(f"{argument} is {choice!r}, but the data have no such column")
    return frame[choice]


def _is_pandas(data: Any) -> bool:
    return hasattr(data, "reindex") and hasattr(data, "index")


def _aligned(other: Any, data: Any, argument: str) -> Any:
    """Two pandas objects are paired by their index labels, as pandas pairs them, and anything else by position."""
    if not (_is_pandas(other) and _is_pandas(data)) or other.index.equals(data.index):
        return other
    remedy = f"Give both the same index, or pass {argument}.to_numpy() to pair them by position."
    if not other.index.is_unique:
        label = other.index[other.index.duplicated()][0]
        raise InputError(f"the index of {argument} differs from the data's, and repeats the label {label}. {remedy}")
    if len(missing := data.index[~data.index.isin(other.index)]):
        raise InputError(f"the index of {argument} lacks the data's label {missing[0]}. {remedy}")
    return other.reindex(data.index)


def samples_of(data: Any, frequencies: Any, column: str | None, by: Any) -> tuple[list[str], list[_core.Sample]]:
    """The samples and their names. Missing counts are left out, with a warning."""
    weights, groups = _column(data, frequencies, "frequencies"), _column(data, by, "by")
    if column is not None:
        data = _column(data, column, "column")
    elif hasattr(data, "columns"):
        rest = [name for name in data.columns if name not in [c for c in (frequencies, by) if isinstance(c, str)]]
        if len(rest) != 1:
            raise InputError(f"the data have the columns {rest}; choose with column=, and frequencies= for a table")
        data = data[rest[0]]
    elif weights is None and getattr(data, "name", None) == "count" and type(data.index).__name__ != "RangeIndex":
        message = "the data were read as one observation each; for value_counts() give test(s.index, frequencies=s)"
        warnings.warn(message, PoissonityWarning, stacklevel=3)

    weights = _aligned(weights, data, "frequencies")
    groups = _aligned(groups, data if _is_pandas(data) else weights, "by")
    values = vector(data, "data")
    counts = None if weights is None else vector(weights, "frequencies")
    labels = None if groups is None else [str(label) for label in groups]
    for name, other in (("frequencies", counts), ("by", labels)):
        if other is not None and len(other) != len(values):
            raise InputError(f"{name} has {len(other)} entries, but must have one for each of the {len(values)} values")
    present = ~np.isnan(values)
    if not present.all():
        missing = (~present).sum() if counts is None else counts[~present].sum()
        warnings.warn(f"{missing:.0f} missing values were left out", PoissonityWarning, stacklevel=3)

    rows: dict[str, Any] = {"": present} if labels is None else {}
    for row in np.flatnonzero(present) if labels is not None else ():
        rows.setdefault(labels[row] if labels else "", []).append(row)
    if counts is None:
        return list(rows), [_core.Sample.from_counts(values[kept], name) for name, kept in rows.items()]
    return list(rows), [_core.Sample.from_frequencies(values[kept], counts[kept], name) for name, kept in rows.items()]

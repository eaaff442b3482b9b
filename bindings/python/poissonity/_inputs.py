"""From what users pass to what the engine takes."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sized
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import InputError

Floats = NDArray[np.float64]


class PoissonityWarning(UserWarning):
    """Something was left out, capped, or is poorly calibrated."""


def pmf(probabilities: ArrayLike) -> str:
    """Your own law, with P(x) = probabilities[x]. The result is a law's spec, which can be nested like any other."""
    return _core.pmf_law(vector(probabilities, "probabilities").tolist())


def floats(data: Any, name: str) -> Floats:
    """Numbers of any shape, with NaN for missing ones."""
    if isinstance(data, Mapping | str | bytes | os.PathLike):
        raise InputError(
            f"{name} is a {type(data).__name__}, but must be numbers in a list, array or Series. "
            "Give a frequency table as test(values, frequencies=...), and a file as test(read(file))."
        )
    if getattr(getattr(data, "dtype", None), "kind", None) == "M":
        raise InputError(f"{name} holds dates; to count them as events, give events=True and a span such as per='day'")
    try:
        if hasattr(data, "to_numpy") and hasattr(data, "isna"):
            data = data.astype("float64").to_numpy()
        elif np.ma.isMaskedArray(data):
            data = np.ma.filled(data.astype(np.float64), np.nan)
        elif isinstance(data, Iterable) and not hasattr(data, "__array__"):
            data = list(data)
        return np.ascontiguousarray(data, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold only numbers: {error}") from None


def vector(data: Any, name: str) -> Floats:
    numbers = floats(data, name)
    if numbers.ndim > 1 and numbers.shape[1:] != (1,):
        remedy = ". Give axis=0 for a sample in each column, axis=1 for each row, or axis=None for one of all"
        raise InputError(
            f"{name} has the shape {numbers.shape}, but must be a single column{remedy * (name == 'data')}"
        )
    return numbers.ravel()


def class_labels(data: Any) -> NDArray[np.object_] | None:
    """The data as text, with None for missing values, if they are classes such as "5+", alone or among counts."""
    if isinstance(data, Mapping | str | bytes) or not isinstance(data, Sized) or not isinstance(data, Iterable):
        return None
    if getattr(getattr(data, "dtype", None), "kind", "O") not in "OU" or getattr(data, "ndim", 1) != 1:
        return None
    labels = [None if str(item) in ("None", "nan", "<NA>") else str(item) for item in data]
    return (
        np.array(labels, dtype=object)
        if all(map(_core.is_class, set(filter(None, labels)))) and "" not in labels
        else None
    )


def counts_or_classes(data: Any, name: str) -> NDArray[Any]:
    try:
        return vector(data, name)
    except InputError:
        if (labels := class_labels(data)) is None:
            raise
        return labels


def is_present(values: NDArray[Any]) -> NDArray[np.bool_]:
    return values.astype(bool) if values.dtype == object else ~np.isnan(values)


def whole(value: Any, name: str) -> int | None:
    """Takes 1e6 and NumPy's integers too."""
    if value is None:
        return None
    if not isinstance(value, Real) or not abs(float(value)) < 2**65 or value != int(value):  # type: ignore[call-overload]
        raise InputError(f"{name} is {value!r}, but must be a whole number within its limit")
    return int(value)  # type: ignore[call-overload, no-any-return]


def listed(values: ArrayLike | None, name: str) -> list[float] | None:
    return None if values is None else [float(value) for value in vector(values, name)]

"""Columns, labels and groups of data frames, without importing their libraries."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ._core import InputError
from ._inputs import Floats


def is_pandas(data: Any) -> bool:
    return hasattr(data, "reindex") and hasattr(data, "index")


def is_frame(data: Any) -> bool:
    return hasattr(type(data), "columns")


def is_groupby(data: Any) -> bool:
    return hasattr(type(data), "ngroups")


def column_of(frame: Any, choice: Any, argument: str) -> Any:
    """A column if `choice` is its name, or else `choice` itself."""
    if not isinstance(choice, str):
        return choice
    if choice not in getattr(frame, "columns", ()):
        raise InputError(f"{argument} is {choice!r}, but the data have no such column")
    return frame[choice]


def names_in(frame: Any, choice: Any) -> list[Any]:
    """The columns that `by` or `frequencies` names. A list with an entry for each row holds values instead."""
    if isinstance(choice, str):
        return [choice]
    is_list = is_frame(frame) and isinstance(choice, list | tuple) and len(choice) != len(frame)
    return list(choice) if is_list and all(isinstance(name, str) for name in choice) else []


def aligned(other: Any, data: Any, argument: str) -> Any:
    """Two pandas objects are paired by their index labels, as pandas pairs them, and anything else by position."""
    if not (is_pandas(other) and is_pandas(data)) or other.index.equals(data.index):
        return other
    remedy = f"Give both the same index, or pass {argument}.to_numpy() to pair them by position."
    if not other.index.is_unique:
        label = other.index[other.index.duplicated()][0]
        raise InputError(f"the index of {argument} differs from the data's, and repeats the label {label}. {remedy}")
    if len(missing := data.index[~data.index.isin(other.index)]):
        raise InputError(f"the index of {argument} lacks the data's label {missing[0]}. {remedy}")
    return other.reindex(data.index)


def name_of(key: Any) -> str:
    return ", ".join(map(str, key)) if isinstance(key, tuple) else str(key)


def group_labels(data: Any, by: Any, paired_with: Any) -> list[str] | None:
    """The name of each row's group."""
    if by is None:
        return None
    if names := names_in(data, by):
        return [name_of(key) for key in zip(*(column_of(data, name, "by") for name in names), strict=True)]
    return [str(label) for label in aligned(by, paired_with, "by")]


def numbers_among(labels: Iterable[Any]) -> Floats | None:
    """Labels as numbers, with NaN for missing ones, if they all are."""
    kind = getattr(getattr(labels, "dtype", None), "kind", "O")
    try:
        if kind in "iuf" and not hasattr(labels, "isna"):
            return np.ascontiguousarray(labels, dtype=np.float64)
        if kind in "mMb":
            return None
        return np.array([np.nan if str(label) in ("None", "<NA>") else float(label) for label in labels])
    except (TypeError, ValueError):
        return None

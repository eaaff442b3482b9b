"""Data of two dimensions: a sample in each row or column, as observations or as frequencies."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._core import InputError
from ._frames import is_frame, is_pandas, name_of, numbers_among
from ._inputs import Floats, class_labels, floats


def is_sparse(data: Any) -> bool:
    return hasattr(type(data), "tocoo")


def _check_axis(axis: Any, shape: tuple[int, ...]) -> int:
    if len(shape) > 2 or axis not in range(-len(shape), len(shape)):
        raise InputError(f"axis is {axis!r}, but data of the shape {shape} have no such axis of observations")
    return int(axis) % len(shape)


def dense_slices(data: Any, axis: Any) -> list[tuple[str, Floats]]:
    """The observations lie along `axis`, as in SciPy. Samples are named by their labels, or numbered from 0."""
    numbers = floats(data, "data")
    if axis is None:
        return [("", numbers.ravel())]
    axis = _check_axis(axis, numbers.shape)
    if numbers.ndim == 1:
        return [("", numbers)]
    labels = range(numbers.shape[1 - axis])
    if is_frame(data) and (axis == 0 or is_pandas(data)):
        labels = data.index if axis else data.columns
    return [(name_of(label), row) for label, row in zip(labels, numbers if axis else numbers.T, strict=True)]


def sparse_tables(data: Any, axis: Any) -> list[tuple[str, Floats, Floats]]:
    """Each sample's values and frequencies. The zeros are counted, and never stored."""
    is_one = axis is None or (_check_axis(axis, data.shape) == 0 and len(data.shape) == 1)
    entries = data.tocoo(copy=True)
    entries.sum_duplicates()
    if is_one:
        size, parts = int(np.prod(data.shape, dtype=object)), [entries.data]
    else:
        packed = entries.tocsr() if axis % 2 else entries.tocsc()
        size, parts = data.shape[axis], np.split(packed.data, packed.indptr[1:-1])
    return [
        ("" if is_one else str(i), np.append(floats(part, "data"), 0), np.append(np.ones(len(part)), size - len(part)))
        for i, part in enumerate(parts)
    ]


def is_crosstab(data: Any) -> bool:
    return is_pandas(data) and is_frame(data) and data.columns.name is not None and data.shape[1] > 1


def _without_margins(table: Any) -> Any:
    for _ in range(2):
        is_margin = len(table) > 1 and name_of(table.index[-1]).lower().startswith(("all", "total", "sum"))
        if is_margin and table.iloc[:-1].sum().equals(table.iloc[-1]):
            table = table.iloc[:-1]
        table = table.T
    return table


def _weight_as_wide(table: Any) -> float:
    """The log odds, on average over its rows, that they are frequencies of the values in its header."""
    values = numbers_among(table.columns)
    if values is None:
        return -np.inf
    rows = floats(table.iloc[:20], "data")
    return float(np.mean([_core.weight_as_table(row, values, "count", str(table.columns.name), False) for row in rows]))


def wide_tables(data: Any, is_explicit: bool) -> list[tuple[str, NDArray[Any], Floats]]:
    """A sample's frequencies in each row. A crosstab may have them in each column, and an array starts at 0."""
    if not (is_pandas(data) and is_frame(data)):
        return [(name, np.arange(len(row), dtype=np.float64), row) for name, row in dense_slices(data, -1)]
    table = _without_margins(data)
    if not is_explicit:
        across, down = _weight_as_wide(table), _weight_as_wide(table.T)
        # Small tables give little evidence either way, but a grid of observations gives much against.
        if max(across, down) < -4 or abs(across - down) < 1:
            raise InputError(
                "the table could be read in several ways. For frequencies under a header of values give wide=True, "
                "with data.T if the values run down the side; for observations give axis=0 or axis=1."
            )
        table = table if across > down else table.T
    numbers = numbers_among(table.columns)
    values = class_labels(list(table.columns)) if numbers is None else numbers
    if values is None:
        raise InputError(f"wide=True needs columns that are named by values, but the data have {list(table.columns)}")
    return [(name, values, np.nan_to_num(row, posinf=np.inf)) for name, row in dense_slices(table, 1)]

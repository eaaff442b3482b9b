"""Counts with unequal means: from arrays, frames and statsmodels results to the engine's rows."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

import numpy as np

from . import _core, _frames
from ._core import InputError
from ._files import Dataset, several
from ._inputs import Floats, floats, vector

Covariate = tuple[str, Floats, list[str]]  # a name, its values, and a factor's levels
NOTHING: Floats = np.empty(0)


@dataclass(frozen=True)
class Means:
    """The arguments that say what the means depend on."""

    exposure: Any = None
    offset: Any = None
    known_means: Any = None
    strata: Any = None
    covariates: Any = None
    intercept: bool = True

    def given(self) -> list[str]:
        names = [field.name for field in fields(self) if field.name != "intercept"]
        return [name for name in names if getattr(self, name) is not None] + ["intercept"] * (not self.intercept)

    def as_flags(self) -> dict[str, Any]:
        """For a file, whose columns they name."""
        flags = {name: getattr(self, name) for name in ("exposure", "offset", "known_means")}
        flags |= {"strata": several(self.strata), "covariates": several(self.covariates)}
        return flags | {"no_intercept": None if self.intercept else True}


@dataclass
class Rows:
    counts: Floats
    scales: list[Floats]  # the exposure, the offset and the known means
    strata: list[Covariate]
    covariates: list[Covariate]
    intercept: bool
    names: list[str]

    def core(self, members: Any = None) -> _core.Rows:
        """All of them, or those at these positions."""
        some = slice(None) if members is None else members
        return _core.Rows(
            self.counts[some],
            [scale[some] if len(scale) else scale for scale in self.scales],
            [(name, values[some], levels) for name, values, levels in self.strata],
            [(name, values[some], levels) for name, values, levels in self.covariates],
            self.intercept,
            self.names if members is None or not self.names else [self.names[i] for i in members],
            [] if members is None else [int(i) + 1 for i in members],
        )


def is_model(data: Any) -> bool:
    return not _frames.is_pandas(data) and hasattr(getattr(data, "model", data), "endog_names")


def _check_is_poisson(model: Any) -> None:
    kind = type(model).__name__
    remedy = "Fit the model with GLM(y, X, family=Poisson()), and test that."
    if kind not in ("GLM", "Poisson"):
        raise InputError(f"the model is of the class {kind}, but must be a plain Poisson regression. {remedy}")
    if kind == "GLM" and (family := type(model.family).__name__) != "Poisson":
        raise InputError(f"the model's family is {family}, but must be Poisson. {remedy}")
    if kind == "GLM" and (link := type(model.family.link).__name__).lower() != "log":
        raise InputError(f"the model's link is {link}, but must be Log. {remedy}")
    for name in ("freq_weights", "var_weights"):
        if np.any(np.asarray(getattr(model, name, 1)) != 1):
            raise InputError(
                f"the model has {name}, but each row must be one count. Repeat the rows, or give an exposure."
            )


def _row_names(labels: Any) -> list[str]:
    """An index that only numbers the rows says nothing."""
    is_telling = labels is not None and type(labels).__name__ != "RangeIndex" and len(labels) <= 100_000
    return [_frames.name_of(label) for label in labels] if is_telling else []


def _rows_of_model(fitted: Any, counts: Any) -> Rows:
    model = getattr(fitted, "model", fitted)
    _check_is_poisson(model)
    matrix = floats(model.exog, "exog")
    # statsmodels keeps an exposure as its logarithm.
    logs = [part for name in ("offset", "exposure") if (part := getattr(model, name, None)) is not None]
    offset = np.zeros(len(matrix)) + sum(logs) if logs else NOTHING
    columns: list[Covariate] = [
        (str(name), np.ascontiguousarray(column), []) for name, column in zip(model.exog_names, matrix.T, strict=True)
    ]
    y = vector(model.endog if counts is None else counts, "the counts")
    return Rows(y, [NOTHING, offset, NOTHING], [], columns, False, _row_names(model.data.row_labels))


def _has_columns(data: Any) -> bool:
    return _frames.is_frame(data) or isinstance(data, Mapping)


def _in_days(column: Any) -> Any:
    """Dates and durations as numbers of days, as in R. Any other column is left as it is."""
    kind = getattr(getattr(column, "dtype", None), "kind", "O")
    if kind not in "Mm":
        return column
    times = np.asarray(column, dtype=f"{kind}8[us]")
    return (times - np.datetime64("1970-01-01") if kind == "M" else times) / np.timedelta64(1, "D")


def _column(data: Any, choice: Any, argument: str, paired_with: Any) -> Any:
    if isinstance(data, Mapping) and isinstance(choice, str) and choice in data:
        return _in_days(data[choice])
    return _in_days(_frames.aligned(_frames.column_of(data, choice, argument), paired_with, argument))


def _is_missing(label: Any) -> bool:
    return label is None or str(label) in ("nan", "<NA>", "NaT")


def _covariate(name: str, column: Any, is_stratum: bool) -> Covariate:
    if hasattr(getattr(column, "dtype", None), "categories"):
        codes = np.asarray(getattr(column, "cat", column).codes, dtype=np.float64)
        return name, np.where(codes < 0, np.nan, codes), [str(level) for level in column.dtype.categories]
    if getattr(getattr(column, "dtype", None), "kind", "O") in "biuf":
        return name, vector(column, name), []
    labels = [None if _is_missing(label) else label for label in column]
    words = [i for i, label in enumerate(labels) if label is not None and not isinstance(label, Real)]
    if not words:
        return name, vector([np.nan if label is None else label for label in labels], name), []
    if not is_stratum:
        # One stray word makes a whole column text.
        words = [i for i in words if _frames.numbers_among([labels[i]]) is None]
        if words and 2 * len(words) <= len(labels) - labels.count(None):
            raise InputError(
                f"row {words[0] + 1}: the covariate {name!r} is {labels[words[0]]!r}, but its other values are "
                "numbers. Correct it, or make that column categorical."
            )
    values, levels = _core.factor(["" if label is None else str(label) for label in labels])
    return name, np.array(values), levels


def _covariates(data: Any, choice: Any, argument: str, counts: Any) -> list[Covariate]:
    """From names, a frame, a dict, a matrix, one column, or a list of columns."""
    if choice is None:
        return []
    is_list = isinstance(choice, list | tuple) and len(choice) > 0
    own = list(getattr(data, "columns", data)) if _has_columns(data) else []
    if isinstance(choice, str):
        named = {choice: choice}
    elif (
        is_list
        and own
        and all(isinstance(one, str) for one in choice)
        and (len(choice) != len(counts) or choice[0] in own)
    ):
        named = {name: name for name in choice}
    elif _has_columns(choice):
        named = {str(name): choice[name] for name in getattr(choice, "columns", choice)}
    elif is_list and not isinstance(choice[0], str) and np.ndim(choice[0]) == 1 and len(choice) != len(counts):
        named = {str(getattr(one, "name", None) or f"x{j + 1}"): one for j, one in enumerate(choice)}
    elif np.ndim(choice) == 2:
        named = {f"x{j + 1}": one for j, one in enumerate(np.asarray(choice).T)}
    else:
        named = {str(getattr(choice, "name", None) or ("stratum" if argument == "strata" else "x1")): choice}
    return [_covariate(name, _column(data, one, argument, counts), argument == "strata") for name, one in named.items()]


def _rows_of(data: Any, outcome: Any, argument: str, means: Means) -> Rows:
    """`outcome` is the counts or the true means, or their column's name."""
    if is_model(data):
        if means.given():
            raise InputError(f"a fitted model brings its own design, so {means.given()[0]} does not go with it")
        return _rows_of_model(data, outcome)
    if not means.intercept and means.covariates is None:
        raise InputError("intercept=False is for a regression, so it needs covariates")
    counts = _column(data, outcome, argument, data)
    scales = [
        NOTHING if (choice := getattr(means, name)) is None else vector(_column(data, choice, name, counts), name)
        for name in ("exposure", "offset", "known_means")
    ]
    strata, covariates = (_covariates(data, getattr(means, name), name, counts) for name in ("strata", "covariates"))
    names = _row_names(counts.index if _frames.is_pandas(counts) else None)
    return Rows(vector(counts, argument), scales, strata, covariates, bool(means.intercept), names)


def dataset_of(data: Any, column: Any, by: Any, means: Means) -> Dataset:
    if isinstance(data, Dataset) or _frames.is_groupby(data):
        remedy = "give it to read()" if isinstance(data, Dataset) else "give the frame, and by="
        raise InputError(f"{means.given()[0]} needs the rows themselves; {remedy}")
    if _has_columns(data) and column is None:
        raise InputError("the data have several columns; name that of the counts with column=")
    columns = list(column) if isinstance(column, list | tuple) else [column]
    labels = _frames.group_labels(data, by, data)
    groups: dict[str, list[int]] = {}
    for i, label in enumerate(labels or ()):
        groups.setdefault(label, []).append(i)
    every = [_rows_of(data, data if one is None and not is_model(data) else one, "column", means) for one in columns]
    if labels is not None and len(labels) != len(every[0].counts):
        raise InputError(f"by has {len(labels)} entries, but needs one for each of the {len(every[0].counts)} counts")
    samples = []
    for rows in every if labels is not None else ():
        # The sizes must agree before any group is cut from them.
        _core.Sample.from_rows(rows.core(), "")
    for label, members in groups.items() or [("", None)]:
        for one, rows in zip(columns, every, strict=True):
            name = ", ".join([label] * (labels is not None) + [str(one)] * (len(columns) > 1))
            samples.append(_core.Sample.from_rows(rows.core(members), name))
    return Dataset(samples, grouped=labels is not None or len(columns) > 1)


def design_of(design: Any, true_means: Any, means: Means, options: dict[str, Any]) -> _core.Rows | None:
    """The rows of a study. For a file, or a study's own, it adds their flags to the options instead."""
    if isinstance(design, str | os.PathLike) or (
        design is None and (true_means is None or isinstance(true_means, str))
    ):
        options |= {"design": design, "true_means": true_means} | means.as_flags()
        return None
    if true_means is None and not hasattr(design, "params"):
        raise InputError("a design needs true_means: the mean of each row, or their column's name")
    return _rows_of(design, design.predict() if true_means is None else true_means, "true_means", means).core()


def note_exposure(found: Dataset, frame: Any, column: Any) -> None:
    """Lets the verdict on counts with one mean name another column that they rise with."""
    if (
        not (_frames.is_pandas(frame) and _frames.is_frame(frame) and isinstance(column, str))
        or not frame.columns.is_unique
    ):
        return
    numbers = {name: frame[name] for name in frame.columns[:50] if frame[name].dtype.kind in "iuf"}
    if (counts := numbers.pop(column, None)) is None:
        return
    weights = {name: _core.weight_as_exposure(vector(counts, ""), vector(other, "")) for name, other in numbers.items()}
    for sample in found.samples if any(weights.values()) else ():
        sample.note_rise_with(str(max(weights, key=weights.__getitem__)))

"""From whatever holds counts to samples, with a warning wherever they may be something else."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from . import _core, _frames, _matrices
from ._core import InputError
from ._files import Dataset
from ._inputs import Floats, class_labels, counts_or_classes, is_present, vector

NO_AXIS: Final[Any] = ...
DOUBTS = {
    "table": "they may be the frequencies of the values in their index, as value_counts() and size() give. "
    "If so, give test(s.index, frequencies=s)",
    "bare_table": "they may be the frequencies of 0, 1, 2 and so on, as bincount() gives. "
    "If so, give test(range(len(x)), frequencies=x)",
    "running_total": "they keep rising, as a running total does. If they are one, give differences=True",
    "sum": "the first or the last is the sum of the others. If it is a total, leave it out",
}


@dataclass(frozen=True)
class Choices:
    """The arguments of test() that say what the data are."""

    frequencies: Any
    column: Any
    by: Any
    axis: Any
    wide: bool
    raw: bool
    differences: bool

    def given(self) -> list[str]:
        values = {name: value for name, value in vars(self).items() if name != "axis"}
        names = [name for name, value in values.items() if value is not None and value is not False]
        return names + ["axis"] * (self.axis is not NO_AXIS)

    def allow_only(self, kind: str, *names: str) -> None:
        if others := [name for name in self.given() if name not in names]:
            raise InputError(f"{others[0]}= does not go with {kind}; leave it out")


def _with_absent_classes(
    own: NDArray[Any], times: Floats | None, classes: list[str]
) -> tuple[NDArray[Any], Floats | None]:
    """A group with no row for a class that others have is still seen through it, if no classes overlap."""
    if not classes or not _core.are_apart(classes):
        return own, times
    absent = np.array(sorted(set(classes) - set(own)), dtype=object)
    return np.append(own, absent), np.append(np.ones(len(own)) if times is None else times, np.zeros(len(absent)))


class _Gatherer:
    def __init__(self, choices: Choices) -> None:
        self.choices = choices
        self.data = Dataset([])
        self.missing = 0.0
        self.empty: list[str] = []

    def add(self, name: str, values: NDArray[Any], frequencies: Floats | None = None) -> None:
        if values.dtype == object and frequencies is None:
            frequencies = np.ones(len(values))
        if self.choices.differences:
            if frequencies is not None:
                raise InputError("differences=True takes running totals in their order, and no frequencies or classes")
            totals, values = values, np.diff(values)
            if len(falls := np.flatnonzero(values < 0)):
                before, after = totals[falls[0] : falls[0] + 2]
                raise InputError(f"the running total falls from {before:g} to {after:g}; put the oldest first")
        present = is_present(values)
        self.missing += (~present).sum() if frequencies is None else frequencies[~present].sum()
        if name and not (present.any() if frequencies is None else frequencies[present].any()):
            self.empty.append(name)
        elif frequencies is None:
            self.data.samples.append(_core.Sample.from_counts(values[present], name))
        elif values.dtype == object:
            self.data.samples.append(_core.Sample.from_classes(list(values[present]), frequencies[present], name))
        else:
            self.data.samples.append(_core.Sample.from_frequencies(values[present], frequencies[present], name))

    def doubt(self, message: str) -> None:
        if message not in self.data.doubts:
            self.data.doubts.append(message)

    def doubt_zeros(self, counts: Floats) -> None:
        if len(counts) and counts.min() > 0 and len(counts) * math.exp(-counts.mean()) >= 0.5:
            self.doubt("a key with no events is absent from a tally, so no count is 0. Add any such keys with 0")

    def doubt_observations(self, data: Any, values: Floats) -> None:
        name, labels, label_name, is_tally = getattr(data, "name", None), None, None, False
        if _frames.is_pandas(data):
            index = data.index.get_level_values(-1)
            label_name = index.name
            has_own_labels = label_name is not None or type(data.index).__name__ != "RangeIndex"
            is_sorted_tally = bool((np.diff(values, append=1) <= 0).all())
            is_tally = name == "count" and (label_name is not None or (has_own_labels and is_sorted_tally))
            is_tally |= label_name is not None and name in (None, 0, "size", "n", "frequency", label_name)
            labels = _frames.numbers_among(index[:10_000])
            if is_tally and labels is not None and data.index.nlevels > 1:
                labels = np.where(index[:10_000].duplicated(), np.nan, labels)
        words = ("" if name is None else str(name), "" if label_name is None else str(label_name))
        rivals = _core.rivals(values, np.empty(0) if labels is None else labels, *words, is_tally)
        for rival in rivals:
            if rival == "sum" or self.choices.column is None:
                self.doubt(f"the data were read as one observation each, but {DOUBTS[rival]}; if not, give raw=True")
        if is_tally and not rivals and self.choices.column is None:
            self.doubt_zeros(values)

    def add_columns(self, data: Any, prefix: str = "", keys: tuple[Any, ...] = ()) -> None:
        """A sequence, or the chosen columns of a frame. `keys` are columns that a groupby has used."""
        choices = self.choices
        if choices.column is not None:
            is_list = isinstance(choices.column, list | tuple)
            names = list(dict.fromkeys(choices.column)) if is_list else [choices.column]
            if absent := [name for name in names if name not in list(getattr(data, "columns", ()))]:
                raise InputError(f"column is {absent[0]!r}, but the data have no such column")
        elif _frames.is_frame(data):
            used = [*keys, *_frames.names_in(data, choices.frequencies), *_frames.names_in(data, choices.by)]
            names = [name for name in data.columns if name not in used]
            if len(names) != 1:
                raise InputError(
                    f"the data have the columns {names[:20]}; choose with column=, and frequencies= for a table. "
                    "For a sample in each column give axis=0, and in each row axis=1."
                )
        else:
            return self.add_sequence(data, data, [prefix] if prefix else [])
        self.data.grouped |= len(names) > 1
        for name in names:
            self.add_sequence(data, data[name], [prefix] * bool(prefix) + [str(name)] * (len(names) > 1))

    def add_sequence(self, frame: Any, data: Any, name_parts: list[str]) -> None:
        choices = self.choices
        weights = _frames.aligned(_frames.column_of(frame, choices.frequencies, "frequencies"), data, "frequencies")
        labels = _frames.group_labels(frame, choices.by, data if _frames.is_pandas(data) else weights)
        values = counts_or_classes(data, "data")
        counts = None if weights is None else vector(weights, "frequencies")
        for argument, other in (("frequencies", counts), ("by", labels)):
            if other is not None and len(other) != len(values):
                raise InputError(
                    f"{argument} has {len(other)} entries, but must have one for each of the {len(values)} values"
                )
        if counts is None and values.dtype != object and not (choices.raw or choices.differences or name_parts):
            self.doubt_observations(data, values)
        if labels is None:
            return self.add(", ".join(name_parts), values, counts)
        self.data.grouped = True
        rows: dict[str, list[int]] = {}
        # A group takes its place with its first count that is present.
        for present in np.flatnonzero(is_present(values)):
            rows.setdefault(labels[present], [])
        for row, label in enumerate(labels):
            rows.setdefault(label, []).append(row)
        classes = list(set(filter(None, values))) if values.dtype == object else []
        for label, kept in rows.items():
            own, times = values[kept], None if counts is None else counts[kept]
            self.add(", ".join([label, *name_parts]), *_with_absent_classes(own, times, classes))

    def add_mapping(self, data: Mapping[Any, Any]) -> None:
        """Samples by name, or else a Counter."""
        self.choices.allow_only("a mapping", "raw", "differences")
        if not all(isinstance(value, Real) for value in data.values()):
            self.data.grouped = True
            for key, counts in data.items():
                self.add(_frames.name_of(key), counts_or_classes(counts, f"data[{key!r}]"))
            return
        counts, keys = vector(list(data.values()), "data"), _frames.numbers_among(data)
        if keys is None and not self.choices.raw and (odd := [k for k in data if _frames.numbers_among([k]) is None]):
            classes = class_labels(list(data))
            if len(odd) < len(data) and classes is not None:
                return self.add("", classes, counts)
            if classes is not None:
                self.doubt(
                    "the keys were read as labels, but may be classes of counts. "
                    "If so, give test(list(d), frequencies=list(d.values()))"
                )
            if len(odd) < len(data):
                raise InputError(f"the key {odd[0]!r} is no count; if the values are observations, give raw=True")
            self.doubt_zeros(counts)
        if keys is None or self.choices.raw or self.choices.differences:
            return self.add("", counts)
        if _core.weight_as_table(counts, keys, "frequency", "key", True) < 0:
            self.doubt(
                "the keys were read as counts, but may only be labels. If the values are the counts, give raw=True"
            )
        self.add("", keys, counts)

    def add_any(self, data: Any) -> None:
        choices = self.choices
        axis = None if choices.axis is NO_AXIS else choices.axis
        if isinstance(data, Mapping):
            self.add_mapping(data)
        elif _frames.is_groupby(data):
            choices.allow_only("a groupby", "column", "frequencies", "raw", "differences")
            keys = data.keys if isinstance(data.keys, list) else [data.keys]
            self.data.grouped = True
            for key, part in data:
                self.add_columns(part, _frames.name_of(key) or " ", tuple(key for key in keys if isinstance(key, str)))
        elif choices.wide or (not choices.given() and _matrices.is_crosstab(data)):
            choices.allow_only("wide=True", "wide")
            for table in _matrices.wide_tables(data.toarray() if _matrices.is_sparse(data) else data, choices.wide):
                self.data.grouped |= bool(table[0])
                self.add(*table)
        elif _matrices.is_sparse(data):
            choices.allow_only("a sparse array", "axis", "raw")
            if not choices.given() and max(data.shape) < math.prod(data.shape):
                raise InputError(f"data has the shape {data.shape}; give axis=0 or axis=1 for the observations' axis")
            for table in _matrices.sparse_tables(data, axis):
                self.data.grouped |= bool(table[0])
                self.add(*table)
        elif choices.axis is not NO_AXIS or choices.given() == ["raw"]:
            choices.allow_only("axis=", "axis", "raw", "differences")
            for name, values in _matrices.dense_slices(data, axis):
                self.data.grouped |= bool(name)
                self.add(name, values)
        else:
            self.add_columns(data)


def samples_of(data: Any, choices: Choices) -> Dataset:
    """Missing counts are left out, with a warning."""
    gatherer = _Gatherer(choices)
    gatherer.add_any(data)
    found = gatherer.data
    found.warnings += found.doubts
    if gatherer.missing:
        found.warnings.append(
            f"{gatherer.missing:.0f} missing value{' was' if gatherer.missing == 1 else 's were'} left out"
        )
    if gatherer.empty:
        found.warnings.append(f"samples with no observations were left out: {', '.join(gatherer.empty[:10])}")
    return found

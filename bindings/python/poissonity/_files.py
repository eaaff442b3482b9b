"""Data files, read as the command reads them."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, Literal

from . import _core
from ._inputs import PoissonityWarning
from ._settings import Repeated, settings_of

Column = str | int


@dataclass
class Dataset:
    """Samples that are ready for test(), with how they were read."""

    samples: list[_core.Sample] = field(repr=False)
    layout: str = ""
    warnings: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list, repr=False)
    grouped: bool = False
    source: str = ""

    @property
    def names(self) -> list[str]:
        """The name of each sample."""
        return [sample.name() for sample in self.samples]

    @property
    def frequencies(self) -> list[dict[int | str, int]]:
        """For each sample, how often each value was seen, or each class such as "5+"."""
        tables: list[dict[int | str, int]] = []
        for sample in self.samples:
            labels = dict(sample.classes())
            tables.append({labels.get(value, value): count for value, count in sample.frequencies()})
        return tables


def several(columns: Column | Iterable[Column] | None) -> Repeated:
    listed = [] if columns is None else [columns] if isinstance(columns, str | int) else columns
    return Repeated((str(column), "") for column in listed)


def read(
    file: str | os.PathLike[str],
    *,
    column: Column | Iterable[Column] | None = None,
    frequency: Column | None = None,
    by: Column | Iterable[Column] | None = None,
    wide: bool = False,
    rows: bool = False,
    raw: bool = False,
    differences: bool = False,
    events: Column | None = None,
    per: str | float | timedelta | None = None,
    from_: Any = None,
    to: Any = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    sheet: Column | None = None,
    header: int | Literal["none"] | None = None,
    missing: Literal["skip", "zero"] | None = None,
    sum_row: Literal["skip", "keep"] | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    exposure: Column | None = None,
    offset: Column | None = None,
    strata: Column | Iterable[Column] | None = None,
    covariates: Column | Iterable[Column] | None = None,
    no_intercept: bool = False,
    known_means: Column | None = None,
    **options: Any,
) -> Dataset:
    """Read a text file or an .xlsx workbook, for test().

    Each argument is the flag of `poissonity test` with the same name, and messages call it by that flag. Columns and
    sheets go by name, or by position from 1.
    """
    words = {"frequency": frequency, "events": events, "per": per, "from": from_, "to": to, "date_order": date_order}
    words |= {"sheet": sheet, "header": header, "missing": missing, "sum_row": sum_row}
    words |= {"delimiter": delimiter, "decimal": decimal, "encoding": encoding}
    flags: dict[str, Any] = words | {"column": several(column), "by": several(by)}
    flags |= {"wide": bool(wide), "rows": bool(rows), "raw": bool(raw), "differences": bool(differences)}
    flags |= {"exposure": exposure, "offset": offset, "known_means": known_means, "no_intercept": bool(no_intercept)}
    flags |= {"strata": several(strata), "covariates": several(covariates)}
    data = Dataset(*_core.read(os.fspath(file), None, settings_of(flags | options)), source=os.fspath(file))
    for message in data.warnings:
        warnings.warn(message, PoissonityWarning, stacklevel=2)
    return data

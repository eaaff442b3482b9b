"""Event logs in memory. They go through the reader of files, so that spans mean the same everywhere."""

import csv
import io
from typing import Any

from . import _core
from ._core import InputError
from ._files import Dataset
from ._frames import column_of, group_labels, is_frame
from ._settings import settings_of


def _field(event: Any) -> str:
    return "NA" if str(event) in ("None", "NaT", "nan", "<NA>") else str(event)


def count_events(data: Any, events: Any, by: Any, per: Any, start: Any, end: Any) -> Dataset:
    if is_frame(data) != isinstance(events, str):
        raise InputError(f"events is {events!r}, but must be a DataFrame's column, or True for a sequence of events")
    times = column_of(data, events, "events") if isinstance(events, str) else data
    fields = [_field(event) for event in times]
    labels = group_labels(data, by, times)
    if labels is not None and len(labels) != len(fields):
        raise InputError(f"by has {len(labels)} entries, but must have one for each of the {len(fields)} events")
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerow([events if isinstance(events, str) else "events", "by"])
    writer.writerows(zip(fields, labels or [""] * len(fields), strict=True))
    flags: dict[str, Any] = {"events": "1", "by": None if labels is None else "2", "header": "1", "delimiter": ","}
    flags |= {"per": per, "from": start, "to": end}
    return Dataset(*_core.read("the data", text.getvalue(), settings_of(flags)), source="the data")

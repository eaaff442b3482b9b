"""Keyword arguments as the engine's table of options takes them: written as after a flag."""

import os
from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Any

import numpy as np

Setting = tuple[str, list[str], list[str]]  # a name, its values and their labels


class Repeated(list[tuple[Any, str]]):
    """The values of a flag that is given several times, each with its label."""


def written(value: Any) -> str:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, bool | np.bool_):
        return str(bool(value)).lower()
    if isinstance(value, timedelta):
        return f"{value.total_seconds():f}".rstrip("0").rstrip(".") + "s"
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(written, value))
    return str(value)


def settings_of(arguments: Mapping[str, Any]) -> list[Setting]:
    """Leaves out those that are None. A trailing underscore only avoids a keyword of Python's."""
    settings = []
    for name, value in arguments.items():
        if isinstance(value, Mapping):
            value = Repeated((label, str(key)) for key, label in value.items())
        items = value if isinstance(value, Repeated) else [] if value is None else [(value, "")]
        if items:
            settings.append((name.rstrip("_"), [written(item) for item, _ in items], [label for _, label in items]))
    return settings

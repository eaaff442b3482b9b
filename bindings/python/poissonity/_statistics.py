"""Users' own statistics, and the lists of tests that hold them."""

from __future__ import annotations

import inspect
import math
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral, Real
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core import InputError
from ._inputs import Floats

StatisticFunction = Callable[..., ArrayLike]


@dataclass(frozen=True)
class Statistic:
    """Your own test of the Poisson null.

    `function` gets a matrix with one histogram in each row, whose column x says how often the value x was seen.
    It returns one number for each row, or NaN where the statistic is undefined. `tail` says which values reject.

    The matrix is wide enough for every row's counts and for its fitted Poisson law. Its width differs from call to
    call, so further columns of zeros must not change a value; a warning says so if they do.

    The function's further arguments are the statistic's parameters, up to the first whose default is no number. Call
    the statistic to set them: `mine(0.5)` is a test, and so is `mine("{a}")` under a sweep.
    """

    name: str
    function: StatisticFunction
    tail: Literal["upper", "lower", "both"] = "upper"

    def __call__(self, *arguments: float | str) -> WithArguments:
        return WithArguments(self, arguments)

    @cached_property
    def _parameters(self) -> list[tuple[str, float]]:
        """NaN stands for no default. Such an argument is not passed, since a decorator may supply it."""
        try:
            further = list(inspect.signature(self.function).parameters.values())[1:]
        except (TypeError, ValueError):
            return []
        found: list[tuple[str, float]] = []
        for one in further:
            is_number = (
                isinstance(one.default, Real) and not isinstance(one.default, bool) and not math.isnan(one.default)
            )
            if one.kind > one.POSITIONAL_OR_KEYWORD or not (is_number or one.default is one.empty):
                break
            found.append((one.name, one.default if is_number else math.nan))
        return found

    def _evaluate(self, histograms: NDArray[np.int64], arguments: list[float]) -> Floats:
        defaults = [default for _, default in self._parameters]
        # Those that are left at their defaults are not passed, and whole ones stay fit for an index.
        while arguments and (defaults[len(arguments) - 1] == arguments[-1] or math.isnan(arguments[-1])):
            arguments = arguments[:-1]
        typed = [
            int(value) if value.is_integer() and (isinstance(default, Integral) or math.isnan(default)) else value
            for value, default in zip(arguments, defaults, strict=False)
        ]
        return np.ascontiguousarray(self.function(histograms, *typed), dtype=np.float64).ravel()


@dataclass(frozen=True)
class WithArguments:
    statistic: Statistic
    arguments: tuple[float | str, ...]

    def __str__(self) -> str:
        return f"{self.statistic.name}({','.join(map(str, self.arguments))})"


Test = str | Statistic | WithArguments | StatisticFunction
Tests = Test | Iterable[Test]
Own = Test | os.PathLike[str]
OwnStatistics = Own | Iterable[Own]


def _as_statistic(item: object, argument: str) -> Statistic:
    if isinstance(item, Statistic | WithArguments):
        return item if isinstance(item, Statistic) else item.statistic
    if not callable(item):
        texts = "names" if argument == "tests" else "C++ files"
        remedy = "; give a file as statistics" * isinstance(item, os.PathLike)
        raise InputError(f"{argument} holds {item!r}, but takes only {texts}, Statistic objects and functions{remedy}")
    return Statistic(getattr(item, "__name__", "own"), item)


def _items(given: OwnStatistics | None) -> list[Own]:
    if given is None:
        return []
    return [given] if isinstance(given, str | os.PathLike | WithArguments) or callable(given) else list(given)


def files_among(statistics: OwnStatistics | None) -> tuple[list[str], list[Own]]:
    """The C++ files, and the rest."""
    items = _items(statistics)
    files = [os.path.expanduser(item) for item in items if isinstance(item, str | os.PathLike)]
    return files, [item for item in items if not isinstance(item, str | os.PathLike)]


def split_tests(tests: Tests | None, statistics: list[Own]) -> tuple[str | None, list[Statistic]]:
    """The list as the engine reads it, and the user's own statistics: those among it, and those that it may name."""
    names, own = [], [_as_statistic(item, "statistics") for item in statistics]
    for item in _items(tests):
        if not isinstance(item, str):
            own.append(_as_statistic(item, "tests"))
        names.append(str(item) if isinstance(item, str | WithArguments) else own[-1].name)
    return None if tests is None else ",".join(names), [one for i, one in enumerate(own) if one not in own[:i]]

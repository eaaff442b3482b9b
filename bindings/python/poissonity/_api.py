"""The functions of the package. Each mirrors the command of the same name."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import timedelta
from numbers import Real
from typing import Any, Literal

from numpy.typing import ArrayLike

from . import _core, _rows
from ._events import count_events
from ._files import Dataset
from ._inputs import listed, whole
from ._laws import labelled_laws
from ._progress import Progress, notice, shown
from ._results import FitResult, PowerResult, Result, TestResult
from ._rows import Means
from ._samples import NO_AXIS, Choices, samples_of
from ._settings import Repeated, settings_of, written
from ._statistics import OwnStatistics, Tests, files_among, split_tests

Backend = Literal["auto", "cuda", "cpu", "reference"]
Laws = str | Iterable[str] | Mapping[str, Any] | ArrayLike


_WHOLE = ("samples", "replicates", "max_n", "skip", "seed", "threads", "start", "trials")
_REAL = ("alpha", "lambda", "power")


def _is_auto(value: object) -> bool:
    return isinstance(value, str) and value == "auto"


def _call(
    tests: Tests | None, progress: Progress | bool | None, devices: Sequence[int] | None, /, **options: Any
) -> dict[str, Any]:
    files, functions = files_among(options.pop("statistics", None))
    names, statistics = split_tests(tests, functions)
    options["statistics"] = Repeated((file, "") for file in files)
    options |= {name: whole(options[name], name) for name in _WHOLE if name in options and not _is_auto(options[name])}
    options |= {name: float(options[name]) for name in _REAL if isinstance(options.get(name), Real)}
    options |= {"tests": names, "devices": devices if devices is None or len(devices) else None}
    return {
        "settings": settings_of(options),
        "statistics": statistics,
        "progress": progress,
        "notify": notice(progress),
    }


def _run(function: Callable[..., _core.Result], call: dict[str, Any], *before: Any) -> _core.Result:
    with shown(call["progress"]) as progress:
        return function(*before, call | {"progress": progress})


def _sizes(n: ArrayLike | None) -> list[int | None] | None:
    return None if n is None else [whole(size, "n") for size in listed(n, "n") or ()]


def _dataset_of(data: Any, choices: Choices, events: str | bool, per: Any, from_: Any, to: Any) -> Dataset:
    if events:
        choices.allow_only("events=", "by")
        return count_events(data, events, choices.by, per, from_, to)
    if any(value is not None for value in (per, from_, to)):
        raise _core.InputError("per, from_ and to are for counting events; give events= too")
    if isinstance(data, Dataset):
        choices.allow_only("data that read() has laid out")
        return data
    return samples_of(data, choices)


def _parts_of(data: Dataset) -> tuple[list[_core.Sample], str, list[str], list[str], bool]:
    return data.samples, data.layout, data.warnings, data.doubts, data.grouped


def test(
    data: Any,
    tests: Tests = "recommended",
    *,
    frequencies: ArrayLike | str | None = None,
    column: str | Sequence[str] | None = None,
    by: Iterable[Any] | str | None = None,
    axis: int | None = NO_AXIS,
    wide: bool = False,
    raw: bool = False,
    differences: bool = False,
    events: str | bool = False,
    per: str | float | timedelta | None = None,
    from_: Any = None,
    to: Any = None,
    null: str = "poisson",
    lambda_: float | None = None,
    start: int = 0,
    zero_truncated: bool = False,
    exposure: ArrayLike | str | None = None,
    offset: ArrayLike | str | None = None,
    strata: Any = None,
    covariates: Any = None,
    intercept: bool = True,
    known_means: ArrayLike | str | None = None,
    statistics: OwnStatistics | None = None,
    method: Literal["bootstrap", "conditional", "asymptotic"] | None = None,
    replicates: int | Literal["auto"] = 99_999,
    exact: bool = False,
    alpha: float = 0.05,
    seed: int = 1,
    backend: Backend = "auto",
    threads: int | None = None,
    devices: Sequence[int] | None = None,
    progress: Progress | bool | None = None,
    **options: Any,
) -> TestResult:
    """Test whether counts are Poisson, or follow another law.

    Args:
        data: One count for each observation, in a list, array, Series or DataFrame; with `frequencies`, the values.
            Or a Counter, a crosstab, a groupby, a dict of samples, a dense or sparse matrix, or what read() gives.
            A value may be a class, such as "10-14" or "5+". Or a Poisson regression that statsmodels has fitted.
        tests: Names of tests and batteries, as in "ks,smooth(4)", and your own statistics, alone or in a list.
        frequencies: How often each value was seen, or the name of the DataFrame's column that says so.
        column: The DataFrame's column of counts, if it has several. A list of columns gives a sample for each.
        by: A label for each row, or the names of one or more columns. Each group is tested as a sample of its own.
            A Series, here or as `frequencies`, is matched to pandas data by its index.
        axis: For a matrix, the axis of its observations: 0 for a sample in each column, 1 for a sample in each row,
            and None for one sample of them all.
        wide: Each row holds a sample's frequencies, of the values that name the columns.
        raw: Every number is one observation, whatever the data look like.
        differences: The numbers are running totals.
        events: The column in which each row is one event, or True if the data are the events. They are counted for
            each value, or in spans of `per`.
        per: A span, such as 0.5, "1min", "day" or a timedelta. Empty spans count too.
        from_, to: The ends of the time observed; by default the spans of the first and the last event.
        null: Or "poisson(MEAN)", "geometric", "binomial(M)", "negative_binomial" or "zero_inflated_poisson".
        lambda_: A claimed mean; short for the null "poisson(lambda_)".
        start, zero_truncated: The smallest value that can be seen; `zero_truncated` is short for 1.
        exposure, offset: What each row's mean is in proportion to, or its logarithm; values, or a column's name.
        strata: Labels, or the names of columns. Each combination has a rate of its own.
        covariates, intercept: The columns of a Poisson regression: their names, a DataFrame, a dict or a matrix. Text
            and categories are factors.
        known_means: Each row's mean, if it was not fitted to these counts.
        statistics: Your own, for `tests` to name, as in "mine(0.5):upper": C++ files, which are compiled, cached and
            loaded, or Statistic objects.
        method: How p-values are found. By default "bootstrap", or with only an exposure or strata "conditional".
        replicates: Simulated samples behind each p-value. "auto" spends them only where a p-value is small, and goes
            as far as Holm's adjustment needs.
        exact: Sums the likely histograms of small counts instead of simulating, and gives each row an `error_bound`.
        alpha: The level of the verdict.
        seed: The same seed gives the same numbers as in the command, C++ and R.
        backend: "auto" takes a GPU if there is one, unless the CPU would need under about a second.
        threads: CPU threads; by default all.
        devices: The GPUs to use, by number.
        progress: Called now and then with the samples done, their total, and the seconds left. By default a line
            shows it in a terminal or a notebook; False hides that line, and True always shows it.
        options: Any other option of the command, with _ where its flag has -.
    """
    choices = Choices(frequencies, column, by, axis, bool(wide), bool(raw), bool(differences))
    means = Means(exposure, offset, known_means, strata, covariates, intercept)
    if means.given() or _rows.is_model(data):
        if events:
            raise _core.InputError("events does not go with unequal means, which need one count in each row")
        choices.allow_only("unequal means", "column", "by")
        found = _rows.dataset_of(data, column, by, means)
    else:
        found = _dataset_of(data, choices, events, per, from_, to)
        if not events and set(choices.given()) <= {"column", "by"}:
            _rows.note_exposure(found, data, column)
    options |= {
        "null": null,
        "lambda": options.pop("lambda", lambda_),
        "start": start,
        "zero_truncated": bool(zero_truncated),
    }
    options |= {"statistics": statistics, "method": method, "replicates": replicates, "alpha": alpha}
    options["exact"] = bool(exact)
    call = _call(tests, progress, devices, seed=seed, backend=backend, threads=threads, **options)
    return TestResult(
        _run(_core.test, call, _parts_of(found), found.source), found.names, data.warnings if found is data else []
    )


test.__test__ = False  # type: ignore[attr-defined]  # pytest would take it for a test wherever it is imported


def fit(
    data: Any,
    *,
    frequencies: ArrayLike | str | None = None,
    start: int = 0,
    zero_truncated: bool = False,
    trials: int | None = None,
    replicates: int | None = None,
    alpha: float = 0.05,
    seed: int = 1,
    devices: Sequence[int] | None = None,
    progress: Progress | bool | None = None,
    **options: Any,
) -> FitResult:
    """Fit the Poisson, geometric, negative binomial and zero-inflated Poisson laws, and say which of them fit.

    Args:
        trials: If given, a binomial law with so many trials is fitted too.
        replicates: Simulated samples behind each p-value; 9,999 by default.
        data, frequencies, start, zero_truncated, alpha, seed, devices, progress: As for test().
        options: Any other argument of test() that lays out the data, such as `column` and `by`, or says where to run.
    """
    switches = (bool(options.pop(name, False)) for name in ("wide", "raw", "differences"))
    choices = Choices(
        frequencies, options.pop("column", None), options.pop("by", None), options.pop("axis", NO_AXIS), *switches
    )
    found = _dataset_of(data, choices, *(options.pop(name, None) for name in ("events", "per", "from_", "to")))
    options |= {"start": start, "zero_truncated": bool(zero_truncated), "trials": trials, "replicates": replicates}
    call = _call(None, progress, devices, alpha=alpha, seed=seed, **options)
    return FitResult(
        _run(_core.fit, call, _parts_of(found), found.source), found.names, data.warnings if found is data else []
    )


def power(
    alternatives: Laws | None = None,
    n: ArrayLike | None = None,
    tests: Tests | None = None,
    *,
    method: str | None = None,
    alpha: ArrayLike | None = None,
    samples: int | None = None,
    replicates: int | None = None,
    lambda_: float | None = None,
    sweep: tuple[str, ArrayLike] | None = None,
    nested: bool | None = None,
    exact: bool | None = None,
    null: str | None = None,
    start: int | None = None,
    classes: str | Sequence[str | int] | None = None,
    design: Any = None,
    true_means: ArrayLike | str | None = None,
    exposure: ArrayLike | str | None = None,
    offset: ArrayLike | str | None = None,
    strata: Any = None,
    covariates: Any = None,
    intercept: bool = True,
    known_means: ArrayLike | str | None = None,
    study: str | os.PathLike[str] | None = None,
    statistics: OwnStatistics | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_every: float = 30,
    seed: int | None = None,
    backend: Backend = "auto",
    threads: int | None = None,
    devices: Sequence[int] | None = None,
    progress: Progress | bool | None = None,
    **options: Any,
) -> PowerResult:
    """Estimate how often tests reject under other laws. An argument left at None takes the study file's value, if any.

    Args:
        alternatives: A law such as "negative_binomial(3,0.75)", a pmf, a frozen SciPy law, a list of these, or a dict
            from labels to them.
        n: One sample size or several.
        tests: As for test(); "recommended" by default. Add "combined" for their joint verdict.
        method: "bootstrap" (the default), "conditional", "asymptotic", "warp", "fixed" or "approximate".
        alpha: One level or several; 0.05 by default.
        samples: Samples from each law at each n; 50,000 by default.
        replicates: By default 9,999 per total, 199 in a nested bootstrap, and 99,999 for "fixed".
        lambda_: The null mean for "fixed"; by default each alternative's mean.
        sweep: A name and its values, which fill in "{name}" in the alternatives and the tests.
        nested: Gives each sample replicates of its own. It is far slower, and agrees.
        exact: As for test(), under "bootstrap" or "conditional".
        null, start: As for test(). The alternatives are conditioned on values from `start` on.
        classes: Through which every sample is seen, as in [0, 1, "2-3", "4+"].
        design: Rows with unequal means, in place of `n`: a DataFrame, a file, or a statsmodels Poisson fit. The
            alternatives are then such as "gamma_frailty(0.3)".
        true_means: Each row's true mean, or their column's name. For a fit they are its own by default.
        exposure, offset, strata, covariates, intercept, known_means: The model that is tested, as for test().
        study: A study file in TOML.
        statistics: As for test(). A study file may name them too.
        checkpoint: Progress is saved to this file, and resumed from it.
        checkpoint_every: Seconds between saves.
        seed, backend, threads, devices, progress: As for test().
        options: Any other option of the command, such as those of PowerResult.styled().
    """
    options |= {"alternative": None if alternatives is None else Repeated(labelled_laws(alternatives)), "n": _sizes(n)}
    options |= {"method": method, "alpha": listed(alpha, "alpha"), "samples": samples, "replicates": replicates}
    options |= {"lambda": lambda_, "nested": nested, "exact": exact, "checkpoint": checkpoint}
    options |= {"null": null, "start": start, "classes": classes, "statistics": statistics}
    options["checkpoint_every"] = 1e9 if checkpoint_every == float("inf") else checkpoint_every
    options["sweep"] = None if sweep is None else f"{sweep[0]}={written(listed(sweep[1], 'sweep'))}"
    rows = _rows.design_of(
        design, true_means, Means(exposure, offset, known_means, strata, covariates, intercept), options
    )
    call = _call(tests, progress, devices, seed=seed, backend=backend, threads=threads, **options)
    return PowerResult(_run(_core.power, call | {"design": rows}, "" if study is None else os.fspath(study)))


def critical(
    lambda_: ArrayLike | None = None,
    n: ArrayLike | None = None,
    tests: Tests = "recommended",
    *,
    alpha: ArrayLike = 0.05,
    replicates: int = 99_999,
    exact: bool = False,
    seed: int = 1,
    backend: Backend = "auto",
    threads: int | None = None,
    devices: Sequence[int] | None = None,
    progress: Progress | bool | None = None,
    **options: Any,
) -> Result:
    """Simulate, or with `exact` sum, critical values under Poisson laws with the means `lambda_`.

    For tests that take the mean as known, give null="poisson(MEAN)" instead. The other arguments are as for power().
    """
    options |= {
        "lambda": listed(lambda_, "lambda_"),
        "n": _sizes(n),
        "alpha": listed(alpha, "alpha"),
        "replicates": replicates,
        "exact": bool(exact),
    }
    return Result(
        _run(_core.critical, _call(tests, progress, devices, seed=seed, backend=backend, threads=threads, **options))
    )


def sample_size(
    alternatives: Laws,
    power: float = 0.8,
    tests: Tests = "recommended",
    *,
    method: str = "bootstrap",
    alpha: ArrayLike = 0.05,
    samples: int = 50_000,
    replicates: int | None = None,
    lambda_: float | None = None,
    max_n: int = 1_000_000,
    seed: int = 1,
    backend: Backend = "auto",
    threads: int | None = None,
    devices: Sequence[int] | None = None,
    progress: Progress | bool | None = None,
    **options: Any,
) -> Result:
    """Find the smallest n that reaches the target `power`; it is None if no n up to `max_n` does.

    The other arguments are as for power().
    """
    options |= {"alternative": Repeated(labelled_laws(alternatives)), "power": power, "method": method, "max_n": max_n}
    options |= {"alpha": listed(alpha, "alpha"), "samples": samples, "replicates": replicates, "lambda": lambda_}
    return Result(
        _run(_core.sample_size, _call(tests, progress, devices, seed=seed, backend=backend, threads=threads, **options))
    )


def simulate(
    alternative: str | ArrayLike,
    n: int | None = None,
    samples: int = 50_000,
    tests: Tests = "recommended",
    *,
    histograms: bool = False,
    skip: int = 0,
    seed: int = 1,
    backend: Backend = "auto",
    threads: int | None = None,
    devices: Sequence[int] | None = None,
    progress: Progress | bool | None = None,
    **options: Any,
) -> Result:
    """Draw the samples that power() would, and give their statistics, or with `histograms` their frequencies.

    The first `skip` samples are passed over, so that a long run can be taken in parts. In place of `n` it takes a
    `design` and its arguments, as power() does.
    """
    laws = labelled_laws(alternative)
    if len(laws) != 1:
        raise _core.InputError(f"alternative holds {len(laws)} laws, but simulate takes one")
    options |= {
        "alternative": laws[0][0],
        "n": whole(n, "n"),
        "samples": samples,
        "histograms": bool(histograms),
        "skip": skip,
    }
    means = Means(**{name: options.pop(name) for name in vars(Means()) if name in options})
    rows = _rows.design_of(options.pop("design", None), options.pop("true_means", None), means, options)
    call = _call(tests, progress, devices, seed=seed, backend=backend, threads=threads, **options)
    return Result(_run(_core.simulate, call | {"design": rows}))


def verify(
    tests: Tests | None = None,
    *,
    devices: Sequence[int] | None = None,
    progress: Progress | bool | None = None,
    **options: Any,
) -> Result:
    """Hold a back end against the reference and the exact laws. It passes if no row has mismatches.

    The options are `samples`, `seed`, `backend` and `threads`.
    """
    return Result(_run(_core.verify, _call(tests, progress, devices, **options)))


def catalogue(
    topic: Literal["tests", "batteries", "laws", "departures", "nulls", "backends"] = "tests",
    *,
    statistics: OwnStatistics | None = None,
) -> list[dict[str, str]]:
    """What there is to choose from, with one dict for each entry. Your own `statistics` join the tests."""
    columns, rows = _core.catalogue(topic, _call(None, False, None, statistics=statistics))
    return [dict(zip(columns, row, strict=True)) for row in rows]

"""Results: tables that print readably, convert to data frames, and plot."""

from __future__ import annotations

import importlib
import warnings
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import _core, _plots, _power_plot
from ._inputs import Floats, PoissonityWarning
from ._settings import settings_of

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

Format = Literal["table", "csv", "json", "markdown", "latex"]


def _optional(module: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.split(".")[0]
        raise ImportError(f"{purpose} needs {package}; install it with: pip install {package}") from error


class Result:
    """A table with the columns of the command's CSV output. `result["power"]` is a column, and `result[0]` a row."""

    def __init__(self, core: _core.Result, already_shown: Sequence[str] = ()) -> None:
        self._core = core
        self.warnings = core.warnings()
        for message in (message for message in self.warnings if message not in already_shown):
            warnings.warn(message, PoissonityWarning, stacklevel=4 if isinstance(self, _OfSamples) else 3)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_table", "rows")}

    @cached_property
    def _table(self) -> tuple[list[str], list[list[Any]]]:
        return self._core.table()

    @property
    def columns(self) -> list[str]:
        """The names of the columns."""
        return list(self._table[0])

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        """One dict for each row. An undefined value is None."""
        return [dict(zip(self._table[0], row, strict=True)) for row in self._table[1]]

    def __getitem__(self, key: int | str) -> Any:
        return [row[key] for row in self.rows] if isinstance(key, str) else self.rows[key]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self._table[1])

    def __repr__(self) -> str:
        most = 200
        lines = self.report().splitlines()
        return "\n".join(
            lines if len(lines) <= most else [*lines[: most - 10], "... (report() gives all)", *lines[-5:]]
        )

    def report(self, format: Format = "table") -> str:
        """The text that the command would print."""
        return self._core.report(format)

    def svg(self) -> str:
        """The picture that the command's --plot would draw. It needs no matplotlib."""
        return self._core.svg()

    def to_frame(self) -> pandas.DataFrame:
        """The table as a pandas data frame, with NaN for undefined values."""
        rows = [[float("nan") if value is None else value for value in row] for row in self._table[1]]
        return _optional("pandas", "to_frame()").DataFrame(rows, columns=self.columns)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the result with matplotlib, on `ax` or on a new figure, and return the axes."""
        axes: Axes = ax or _optional("matplotlib.pyplot", "plot()").subplots(layout="constrained")[1]
        self._draw(axes)
        return axes

    def _draw(self, ax: Axes) -> None:
        if "mismatches" in self.columns:
            raise ValueError("the result of verify() has no plot; print it")
        names = self._core.typed_names()
        columns = self.columns if "test" in self.columns else [*self.columns[: len(self.columns) - len(names)], *names]
        rows = [dict(zip(columns, row, strict=True)) for row in self._table[1]]
        _plots.table(ax, columns, self._as_typed() if "test" in columns else rows)

    def _as_typed(self) -> list[dict[str, Any]]:
        return [row | {"test": name} for row, name in zip(self.rows, self._core.typed_names(), strict=True)]


class _OfSamples(Result):
    def __init__(self, core: _core.Result, names: list[str], already_shown: Sequence[str] = ()) -> None:
        super().__init__(core, already_shown)
        self._names = names

    @property
    def verdict(self) -> str:
        """The conclusion in plain words, with a line for each sample. It is not adjusted across samples."""
        return "\n".join(f"{name}: " * bool(name) + self._core.verdict(i) for i, name in enumerate(self._names))


class TestResult(_OfSamples):
    """The tests of one sample or of several. It plots as a hanging rootogram of the first."""

    __test__ = False

    def _only(self) -> dict[str, Any]:
        if len(self._names) > 1:
            raise ValueError("there are several samples; use rows or to_frame()")
        if self.rows[-1]["test"] != "combined" and len(self) > 1:
            raise ValueError("there are several tests and no combined one; use rows or to_frame()")
        return self.rows[-1]

    @property
    def p_value(self) -> float | None:
        """The p-value of the one test, or the combined p-value of several; None if it is undefined."""
        value: float | None = self._only()["p_value"]
        return value

    @property
    def pvalue(self) -> float:
        """The same under SciPy's name, with NaN if it is undefined."""
        return float("nan") if self.p_value is None else self.p_value

    @property
    def statistic(self) -> float | None:
        """The statistic behind p_value."""
        value: float | None = self._only()["statistic"]
        return value

    @property
    def estimates(self) -> list[dict[str, Any]]:
        """Each sample's fit, by the columns of fit(). It is empty for exact counts under the plain Poisson null."""
        tables = (self._core.estimates(i) for i in range(len(self._names)))
        of_the_test = ("aic_excess", "p_value", "se")
        return [
            {name: value for row in rows for name, value in zip(columns, row, strict=True) if name not in of_the_test}
            for columns, rows in tables
        ]

    @property
    def coefficients(self) -> list[dict[str, Any]]:
        """With unequal means, each coefficient's name, estimate and se, on the scale of the log mean."""
        columns, rows = self._core.coefficients()
        return [dict(zip(columns, row, strict=True)) for row in rows]

    @property
    def fitted_means(self) -> Floats:
        """With unequal means, the fitted mean of each row of the one sample; NaN where a row was left out."""
        if len(self._names) > 1:
            raise ValueError("there are several samples; test one of them alone for its fitted means")
        return np.array(self._core.fitted_means(0))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the first sample's rootogram, on `ax` or on a new figure, and return the axes.

        With unequal means, a new figure has the PIT histogram beside it.
        """
        if ax is None and (bars := self._core.pit()):
            pyplot = _optional("matplotlib.pyplot", "plot()")
            ax, beside = pyplot.subplots(1, 2, figsize=(10, 4), layout="constrained")[1]
            _plots.pit(beside, bars)
        return super().plot(ax)

    def _draw(self, ax: Axes) -> None:
        _plots.rootogram(ax, *self._core.rootogram(0))


class FitResult(_OfSamples):
    """A row for each null."""

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the first sample's rootogram against each law, in a new figure, and return the axes of the least AIC.

        On `ax`, only that one is drawn.
        """
        own = self.rows[: len(self) // len(self._names)]
        fitted = [i for i, row in enumerate(own) if row["mu"] is not None]
        if not fitted:
            raise ValueError("no law can be fitted to these counts, so there is nothing to draw")
        best = min(fitted, key=lambda i: own[i]["aic"])
        panels = {best: ax}
        if ax is None:
            lines = (len(fitted) + 1) // 2
            figure = _optional("matplotlib.pyplot", "plot()").figure(figsize=(9, 3.2 * lines), layout="constrained")
            panels = {i: figure.add_subplot(lines, 2, place + 1) for place, i in enumerate(fitted)}
        drawn = {i: panel for i, panel in panels.items() if panel is not None}
        for i, panel in drawn.items():
            _plots.rootogram(panel, *self._core.rootogram_of_fit(i))
            panel.set_title("{null}: AIC +{aic_excess:.1f}, p = {p_value:.2g}".format(**own[i]))
        return drawn[best]


class PowerResult(Result):
    """A power study. It plots as curves over n, or over a swept parameter, with bands of two standard errors."""

    def styled(self, **style: Any) -> PowerResult:
        """The same result, for report() and the plots to show in another style.

        Args:
            table: "tests-down" or "tests-across", for one table of the whole study.
            percent, digits: Whether powers are percentages, and their digits after the point.
            caption, latex_caption, table_label: That table's caption, as text or as LaTeX, and its LaTeX label.
            labels, latex_labels: Dicts from tests and laws, as they were written, to text or to LaTeX.
        """
        core = self._core.restyled(settings_of(style))
        return PowerResult(core, self.warnings)

    def report(self, format: Format = "table", **style: Any) -> str:
        """The text that the command would print. It takes the arguments of styled()."""
        return self._core.restyled(settings_of(style)).report(format)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw a panel for each law in a new figure, and return the first. On `ax`, all laws share one."""
        columns, rows = self._core.plot_points()
        points = [self.rows[row[-1]] | dict(zip(columns, row, strict=True)) for row in rows]
        if ax is None:
            return _power_plot.on_figure(_optional("matplotlib.pyplot", "plot()").figure(), points)
        _power_plot.on_axes(ax, points)
        return ax

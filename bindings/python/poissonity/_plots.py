"""Drawing on matplotlib's axes. The numbers all come from the engine."""

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

# Okabe and Ito's colours, which colour-blind readers tell apart.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", ":", "-.")
Row = dict[str, Any]
Curves = dict[tuple[str, ...], list[tuple[Any, float, float]]]


def rootogram(ax: "Axes", bars: list[tuple[int, int, float, float, float, bool]], classes: list[str]) -> None:
    if not bars:
        raise ValueError("the null has no fit to these counts, so there is nothing to draw")
    value, *counts, is_outlier = np.array(bars).T
    if classes:
        value, step = np.arange(len(bars)), len(bars) * len(max(classes, key=len)) // 30 + 1
        ax.set_xticks(value[::step], classes[::step])
    observed, expected, low, high = np.sqrt(counts)
    usual = value[is_outlier == 0]
    width = usual[-1] - usual[-2] if len(usual) > 1 else 1
    if is_outlier.any():
        # An outlier's bar stands just beyond the others, under its own value.
        first = np.flatnonzero(is_outlier == 0)[0]
        places = usual[0] + width * (np.arange(len(value)) - first + is_outlier * np.sign(value - usual[0]))
        shown = (is_outlier > 0) | (np.arange(len(value)) % (len(value) // 8 + 1) == 0)
        labels = np.array([str(bar[0]) + "\noutlier" * bar[5] for bar in bars])
        ax.set_xticks(places[shown], labels[shown])
        value = places
    ax.bar(value, high - low, width, expected - high, color=PALETTE[4], alpha=0.35, label="95% envelope")
    ax.bar(value, observed, 0.64 * width, expected - observed, color=PALETTE[0], alpha=0.75, label="observed")
    ax.plot(value, expected, "o-", color=PALETTE[1], label="expected")
    ax.axhline(0, color="black", linewidth=1)
    ax.set(xlabel="value", ylabel="square root of frequency")
    # The legend gets room above the bars.
    bottom, top = ax.get_ylim()
    ax.set_ylim(bottom, top + 0.14 * (top - bottom))
    ax.legend(loc="upper center", ncol=3, frameon=False, fontsize="small")


def pit(ax: "Axes", bars: list[tuple[float, float, float]]) -> None:
    density, low, high = np.array(bars).T
    width = 1 / len(bars)
    middle = width * (np.arange(len(bars)) + 0.5)
    ax.bar(middle, high - low, width, low, color=PALETTE[4], alpha=0.35)
    ax.bar(middle, density, 0.64 * width, color=PALETTE[0], alpha=0.75)
    ax.axhline(1, color=PALETTE[1])
    ax.set(xlabel="place of each count in its own law (PIT)", ylabel="density")


def style_of(series: int) -> tuple[str, str]:
    """Series beyond the palette differ by their dashes."""
    return PALETTE[series % len(PALETTE)], DASHES[series // len(PALETTE) % len(DASHES)]


def legend_beside(ax: "Axes", lines: list["Line2D"], names: list[str]) -> None:
    legend = ax.legend(lines, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    for label in legend.get_texts():
        label.set_parse_math(False)  # users' names stay text


def _curves(ax: "Axes", curves: Curves, x_label: str, y_label: str) -> None:
    """Each curve's points are (x, y, se). It is named by those parts of its key that tell it from the others."""
    varying = [len(set(part)) > 1 for part in zip(*curves, strict=True)]
    lines, names = [], []
    for i, (key, points) in enumerate(curves.items()):
        x, y, se = zip(*sorted(points), strict=True)
        (colour, dashes), band = style_of(i), 2 * np.array(se)
        lines += ax.plot(x, y, dashes, marker="o", markersize=3, color=colour)
        ax.fill_between(x, y - band, y + band, color=colour, alpha=0.25)
        names.append(", ".join(part for part, shown in zip(key, varying, strict=True) if shown) or key[0])
    legend_beside(ax, lines, names)
    ax.set(xlabel=x_label, ylabel=y_label)


def table(ax: "Axes", columns: list[str], rows: list[Row]) -> None:
    """Critical values over n, sample sizes by test, or the distribution of simulated values."""
    curves: Curves = {}
    if "upper" in columns and "lambda" in columns:
        for row, side in ((row, side) for row in rows for side in ("lower", "upper") if row[side] is not None):
            key = (row["test"], side, f"lambda = {row['lambda']}", f"alpha = {row['alpha']}")
            curves.setdefault(key, []).append((row["n"], row[side], row[f"{side}_se"] or 0))
        _curves(ax, curves, "n", "critical value")
    elif "target" in columns and "n_low" in columns:
        for row in rows:
            law = (row["alternative"], f"alpha = {row['alpha']}")
            curves.setdefault(law, []).append((row["test"], row["n"] or np.nan, 0))
        _curves(ax, curves, "test", "sample size")
    elif columns[1] == "value":
        ax.hist([row["value"] for row in rows], weights=[row["frequency"] for row in rows], color=PALETTE[0])
        ax.set(xlabel="value", ylabel="frequency")
    else:
        for name in columns[2:]:
            values = sorted(row[name] for row in rows if row[name] is not None)
            step = max(1, len(values) // 200)
            curves[name,] = [(values[i], (i + 1) / len(values), 0) for i in range(0, len(values), step)]
        _curves(ax, {key: points for key, points in curves.items() if points}, "statistic", "share at or below")

"""Power curves: a panel for each law, and one colour for each test. The engine lays out the points, as for its SVG."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ._plots import Row, legend_beside, style_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

MOST_PANELS = 120
PANEL_INCHES = (3.8, 2.9)


def _grouped(points: Iterable[Row], key: str) -> dict[Any, list[Row]]:
    groups: dict[Any, list[Row]] = {}
    for point in points:
        groups.setdefault(point[key], []).append(point)
    return groups


def _draw(ax: "Axes", points: list[Row], lines: dict[str, "Line2D"]) -> None:
    """`lines` gathers a line of each curve, whose place in it gives its style."""
    is_single = len({point["x"] for point in points}) == 1
    for place, (name, curve) in enumerate(_grouped(points, "curve").items()):
        x, y, se = np.array([(point["x"], point["power"], point["se"]) for point in curve]).T
        if is_single:
            x, y, se = np.array([place - 0.4, place + 0.4]), y[[0, 0]], se[[0, 0]]
        colour, dashes = style_of(list(lines).index(name) if name in lines else len(lines))
        marker = "" if is_single or len(x) > 12 else "o"
        lines.setdefault(name, ax.plot(x, y, linestyle=dashes, marker=marker, markersize=3, color=colour)[0])
        ax.fill_between(x, y - 2 * se, y + 2 * se, color=colour, alpha=0.25, linewidth=0)
    for alpha in {point["alpha"] for point in points}:
        ax.axhline(alpha, color="grey", linestyle=":", linewidth=1)
    highest = max(max(point["power"] + 2 * point["se"], point["alpha"]) for point in points)
    ax.set(ylabel="power", ylim=(0, 1.02 if highest > 0.4 else 1.2 * highest))
    ax.set_xlabel("tests, in the order of the legend" if is_single else points[0]["axis"], parse_math=False)
    along = sorted({point["x"] for point in points})
    if is_single:
        ax.set_xticks([])
    elif along[-1] >= 20 * along[0] > 0 and along[len(along) // 2] < (along[0] + along[-1]) / 3:
        ax.set_xscale("log")


def on_axes(ax: "Axes", points: list[Row]) -> None:
    """All panels in one, with a curve for each test in each."""
    is_one = points[0]["panel"] == points[-1]["panel"]
    lines: dict[str, Line2D] = {}
    _draw(ax, points if is_one else [one | {"curve": "{curve}, {title}".format(**one)} for one in points], lines)
    legend_beside(ax, list(lines.values()), list(lines))


def on_figure(figure: "Figure", points: list[Row]) -> "Axes":
    """The first panel is returned. It holds the legend, which stands beneath them all."""
    from matplotlib.patches import Rectangle

    panels = list(_grouped(points, "panel").values())
    if len(panels) > MOST_PANELS:
        figure.suptitle(f"The first {MOST_PANELS} of {len(panels)} panels")
        del panels[MOST_PANELS:]
    across = 2 if len(panels) == 4 else min(len(panels), 3)
    down = -(-len(panels) // across)
    lines: dict[str, Line2D] = {}
    for place, panel in enumerate(panels, 1):
        ax = figure.add_subplot(down, across, place)
        _draw(ax, panel, lines)
        ax.set_title(panel[0]["title"], fontsize="medium", parse_math=False)
    width, height = (PANEL_INCHES[0] * across, PANEL_INCHES[1] * down) if across > 1 else (6.4, 4.4)
    columns = max(1, int(width / (0.8 + 0.085 * max(map(len, lines)))))
    first = figure.axes[0]
    legend = first.legend(
        lines.values(),
        lines,
        loc="lower center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=figure.transFigure,
        ncol=columns,
        frameon=False,
    )
    for label in legend.get_texts():
        label.set_parse_math(False)
    legend.set_in_layout(False)
    beneath = 0.22 * -(-len(lines) // columns) + 0.2
    figure.set_size_inches(width, height + beneath)
    share = beneath / (height + beneath)
    figure.set_layout_engine("constrained", rect=(0, share, 1, 1 - share))
    # A figure that is cropped to its contents, as in a notebook, must keep the legend.
    figure.add_artist(Rectangle((0, 0), 1, share, fill=False, linewidth=0))
    return first

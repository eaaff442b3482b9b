"""The search for a battery whose `combined` has the smallest worst-case loss of power against the best single test.

It tries thousands of batteries, so it works on stored statistics, with one null for each cell.
"""

import csv
import io
import random
import subprocess
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
ALPHA, STARTS = 0.05, 18

Battery = tuple[str, ...]
Powers = dict[tuple[str, str], dict[str, float]]  # by law and setting, and then by test
PValues = dict[str, NDArray[np.float32]]


def output(*words: str) -> str:
    return subprocess.check_output([ROOT / "build/poissonity", *words, "--format", "csv", "--quiet"], text=True)


def command(*words: str) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(output(*words))))


def tails_of(names: list[str]) -> dict[str, str]:
    default_tails = {row["test"]: row["tail"] for row in command("list", "tests")}
    return {name: default_tails[name.split("(")[0]] for name in names}


def statistics(law: str, samples: int, tests: list[str], *flags: str) -> NDArray[np.float64]:
    """The samples' means in row 0, and then a row for each test."""
    text = output("simulate", "--alternative", law, "--samples", str(samples), "--tests", ",".join(tests), *flags)
    text = text.replace(",,", ",nan,").replace(",,", ",nan,").replace(",\n", ",nan\n")
    return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1).T[1:]


def p_values(null: NDArray[np.float64], values: NDArray[np.float64], tail: str) -> NDArray[np.float32]:
    ordered = np.sort(null[~np.isnan(null)])
    upper = 1 - np.searchsorted(ordered, values, "left") / (len(ordered) + 1)
    lower = (1 + np.searchsorted(ordered, values, "right")) / (len(ordered) + 1)
    return np.where(np.isnan(values), 1, upper if tail == "upper" else 2 * np.minimum(upper, lower)).astype(np.float32)


class Cell:
    """Each candidate's p-values on samples of a law, and on samples of its null. Both come from statistics()."""

    def __init__(
        self, observed: NDArray[np.float64], null: NDArray[np.float64], tails: dict[str, str], best: float
    ) -> None:
        self.best = best
        self.null: PValues = {test: p_values(null[i], null[i], tails[test]) for i, test in enumerate(tails, 1)}
        self.observed: PValues = {test: p_values(null[i], observed[i], tails[test]) for i, test in enumerate(tails, 1)}

    def loss(self, battery: Battery) -> float:
        rank = int(ALPHA * len(self.null[battery[0]]))
        level = np.partition(np.minimum.reduce([self.null[test] for test in battery]), rank)[rank]
        return self.best - float(np.mean(np.minimum.reduce([self.observed[test] for test in battery]) < level))


def search(cells: list[Cell], names: list[str]) -> str:
    """At most eight of the tests."""

    def score(battery: Battery, bound: float = np.inf) -> float:
        """The worst loss, plus a tenth of the mean loss to settle near ties. It gives up at `bound`."""
        losses = []
        for i, cell in enumerate(cells):
            losses.append(cell.loss(battery))
            if losses[-1] >= bound:
                cells.insert(0, cells.pop(i))  # it will probably rule out the next battery too
                return np.inf
        return max(losses) + 0.1 * float(np.mean(losses))

    def improved(battery: Battery) -> tuple[float, Battery]:
        """Makes the best drop, swap or addition of one test, while that helps."""
        best = score(battery)
        while True:
            fewer = [battery[:i] + battery[i + 1 :] for i in range(len(battery))]
            more = [
                (*base, test) for base in [*fewer, battery] for test in names if test not in battery and len(base) < 8
            ]
            before = best
            for other in filter(None, fewer + more):
                if (value := score(other, best)) < best:
                    best, battery = value, other
            if best == before:
                return best, tuple(test for test in names if test in battery)

    starts = random.Random(1)
    found = sorted({improved(tuple(starts.sample(names, 3 + start % 6))) for start in range(STARTS)})
    for value, battery in found[:5]:
        print(f"score {value:.3f}: {','.join(battery)}")
    return ",".join(found[0][1])


def show_losses(powers: Powers, singles: Powers, tests: list[str]) -> None:
    print("| test | worst loss | against | mean loss |\n|---|---:|---|---:|")
    for test in tests:
        losses = {cell: max(row.values()) - (row | powers[cell])[test] for cell, row in singles.items()}
        worst = max(losses, key=losses.__getitem__)
        print(f"| {test} | {losses[worst]:.3f} | {', '.join(worst)} | {np.mean(list(losses.values())):.3f} |")

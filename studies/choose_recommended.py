"""Chooses the battery `recommended`: at most eight cheap tests whose `combined` has the smallest worst-case loss of
power against the best single test, over the laws and sizes of recommended.toml.

    python3 studies/choose_recommended.py            the search, then the figures of what it finds
    python3 studies/choose_recommended.py --figures  the figures of the shipped battery

It needs NumPy and a built command. The search tries thousands of batteries, so it works on stored statistics, with
one null for each cell at the law's mean. The figures come from the engine's own bootstrap, on another seed.
"""

import csv
import io
import random
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
STUDY = str(ROOT / "studies/recommended.toml")
ALPHA, SAMPLES, REPLICATES, STARTS = 0.05, 4000, 10000, 18
# Dear tests, and tests that repeat another, are no candidates. They still compete for the best single power.
DEAR = {"mixture_lrt", "mixture_hellinger", "nakamura", "anscombe_pointwise", "bohning", "zelterman", "energy_e"}
Battery = tuple[str, ...]
Powers = dict[tuple[str, str], dict[str, float]]
PValues = dict[str, NDArray[np.float32]]


def output(*words: str) -> str:
    return subprocess.check_output([ROOT / "build/poissonity", *words, "--format", "csv", "--quiet"], text=True)


def command(*words: str) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(output(*words))))


def powers(tests: str, *flags: str) -> Powers:
    table: Powers = defaultdict(dict)
    for row in command("power", STUDY, "--tests", tests, *flags):
        table[row["alternative"], row["n"]][row["test"]] = float(row["power"])
    return table


def single_powers() -> Powers:
    """Of all 45 tests. The mixture fits cost twenty times the rest together, so they get a smaller simulation."""
    fits = ["mixture_lrt", "mixture_hellinger"]
    rest = [row["test"] for row in command("list", "tests") if row["null"] == "Poisson" and row["test"] not in fits]
    fitted = powers(",".join(fits), "--samples", "5000", "--replicates", "499")
    return {cell: row | fitted[cell] for cell, row in powers(",".join(rest)).items()}


def statistics(law: str, n: str, samples: int, tests: list[str]) -> NDArray[np.float64]:
    """The samples' means in row 0, and then a row for each test."""
    text = output("simulate", "--alternative", law, "--n", n, "--samples", str(samples), "--tests", ",".join(tests))
    text = text.replace(",,", ",nan,").replace(",,", ",nan,").replace(",\n", ",nan\n")
    return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1).T[1:]


def p_values(null: NDArray[np.float64], values: NDArray[np.float64], tail: str) -> NDArray[np.float32]:
    ordered = np.sort(null[~np.isnan(null)])
    upper = 1 - np.searchsorted(ordered, values, "left") / (len(ordered) + 1)
    lower = (1 + np.searchsorted(ordered, values, "right")) / (len(ordered) + 1)
    return np.where(np.isnan(values), 1, upper if tail == "upper" else 2 * np.minimum(upper, lower)).astype(np.float32)


class Cell:
    """Each candidate's p-values on samples of the law, and on samples of the Poisson law with its mean."""

    def __init__(self, law: str, n: str, tails: dict[str, str], best: float) -> None:
        observed = statistics(law, n, SAMPLES, list(tails))
        null = statistics(f"poisson({observed[0].mean():.3g})", n, REPLICATES, list(tails))
        self.best = best
        self.null: PValues = {test: p_values(null[i], null[i], tails[test]) for i, test in enumerate(tails, 1)}
        self.observed: PValues = {test: p_values(null[i], observed[i], tails[test]) for i, test in enumerate(tails, 1)}

    def loss(self, battery: Battery) -> float:
        rank = int(ALPHA * REPLICATES)
        level = np.partition(np.minimum.reduce([self.null[test] for test in battery]), rank)[rank]
        return self.best - float(np.mean(np.minimum.reduce([self.observed[test] for test in battery]) < level))


def search(singles: Powers) -> str:
    default_tails = {row["test"]: row["tail"] for row in command("list", "tests")}
    names = [name for name in next(iter(singles.values())) if name not in DEAR] + ["smooth(3)", "smooth(4)"]
    tails = {name: default_tails[name.split("(")[0]] for name in names}
    cells = [Cell(law, n, tails, max(row.values())) for (law, n), row in singles.items()]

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


def figures(singles: Powers, battery: str) -> None:
    combined = powers(f"{battery},combined", "--seed", "2")
    print("| test | worst loss | against | mean loss |\n|---|---:|---|---:|")
    for test in ("combined", "dispersion", "pearson(2)", "anderson_darling"):
        losses = {cell: max(row.values()) - (row | combined[cell])[test] for cell, row in singles.items()}
        law, n = max(losses, key=losses.__getitem__)
        print(f"| {test} | {losses[law, n]:.3f} | {law}, n = {n} | {np.mean(list(losses.values())):.3f} |")


if __name__ == "__main__":
    alone = single_powers()
    figures(alone, "recommended" if "--figures" in sys.argv else search(alone))

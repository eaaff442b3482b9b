"""Chooses the battery `recommended`: at most eight cheap tests whose `combined` has the smallest worst-case loss of
power against the best single test, over the laws and sizes of recommended.toml.

    python3 studies/choose_recommended.py            the search, then the figures of the shipped battery
    python3 studies/choose_recommended.py --figures  the figures alone

It needs NumPy and a built command. The search tries thousands of batteries, so it works on stored statistics, with
one null for each cell at the law's mean. The figures come from the engine's own bootstrap, on another seed.
"""

import csv
import io
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
STUDY = str(ROOT / "studies/recommended.toml")
ALPHA, SAMPLES, REPLICATES = 0.05, 4000, 10000
# Dear tests, and tests that repeat another, are no candidates. They still compete for the best single power.
DEAR = {"mixture_lrt", "mixture_hellinger", "nakamura", "anscombe_pointwise", "bohning", "zelterman", "energy_e"}
Battery = tuple[str, ...]
PValues = dict[str, NDArray[np.float32]]


def command(*words: str) -> list[dict[str, str]]:
    text = subprocess.check_output([ROOT / "build/poissonity", *words, "--format", "csv", "--quiet"], text=True)
    return list(csv.DictReader(io.StringIO(text)))


def powers(tests: str, seed: int) -> dict[tuple[str, str], dict[str, float]]:
    table: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for row in command("power", STUDY, "--tests", tests, "--seed", str(seed)):
        table[row["alternative"], row["n"]][row["test"]] = float(row["power"])
    return table


def statistics(law: str, n: str, samples: int, tests: list[str]) -> NDArray[np.float64]:
    rows = command("simulate", "--alternative", law, "--n", n, "--samples", str(samples), "--tests", ",".join(tests))
    return np.array([[float(row[name] or "nan") for row in rows] for name in ["mean", *tests]])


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


def search() -> None:
    singles = powers("all", seed=1)
    default_tails = {row["test"]: row["tail"] for row in command("list", "tests")}
    names = [name for name in next(iter(singles.values())) if name not in DEAR] + ["smooth(3)", "smooth(4)"]
    tails = {name: default_tails[name.split("(")[0]] for name in names}
    cells = [Cell(law, n, tails, max(row.values())) for (law, n), row in singles.items()]

    def score(battery: Battery) -> float:
        """The worst loss. A tenth of the mean loss is added, to settle what simulation error cannot."""
        losses = [cell.loss(battery) for cell in cells]
        return max(losses) + 0.1 * float(np.mean(losses))

    battery: Battery = ()
    while len(battery) < 8:
        battery = min(((*battery, test) for test in names if test not in battery), key=score)
        while True:
            swaps = [(*battery[:i], test, *battery[i + 1 :]) for i in range(len(battery)) for test in names if test not in battery]
            if score(better := min(swaps, key=score)) >= score(battery):
                break
            battery = better
        print(f"{len(battery)} tests, score {score(battery):.3f}: {','.join(battery)}", flush=True)


def figures() -> None:
    singles, combined = powers("all", seed=2), powers("recommended,combined", seed=2)
    print("| test | worst loss | against | mean loss |\n|---|---:|---|---:|")
    for test in ("combined", "dispersion", "pearson(2)", "anderson_darling"):
        losses = {cell: max(row.values()) - (row | combined[cell])[test] for cell, row in singles.items()}
        law, n = max(losses, key=losses.__getitem__)
        print(f"| {test} | {losses[law, n]:.3f} | {law}, n = {n} | {np.mean(list(losses.values())):.3f} |")


if __name__ == "__main__":
    if "--figures" not in sys.argv:
        search()
    figures()

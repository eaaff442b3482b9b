"""Chooses the battery `recommended`: at most eight cheap tests whose `combined` has the smallest worst-case loss of
power against the best single test, over the laws and sizes of recommended.toml.

    python3 studies/choose_recommended.py            the search, then the figures of what it finds
    python3 studies/choose_recommended.py --figures  the figures of the shipped battery

It needs NumPy and a built command. In the search, each cell's null is the Poisson law with its mean. The figures
come from the engine's own bootstrap, on another seed.
"""

import sys
from collections import defaultdict

from battery_search import ROOT, Cell, Powers, command, search, show_losses, statistics, tails_of

STUDY = str(ROOT / "studies/recommended.toml")
SAMPLES, REPLICATES = 4000, 10000
# Dear tests, and tests that repeat another, are no candidates. They still compete for the best single power.
DEAR = {"mixture_lrt", "mixture_hellinger", "nakamura", "anscombe_pointwise", "bohning", "zelterman", "energy_e"}


def powers(tests: str, *flags: str) -> Powers:
    table: Powers = defaultdict(dict)
    for row in command("power", STUDY, "--tests", tests, *flags):
        table[row["alternative"], f"n = {row['n']}"][row["test"]] = float(row["power"])
    return table


def single_powers() -> Powers:
    """Of all 45 tests. The mixture fits cost twenty times the rest together, so they get a smaller simulation."""
    fits = ["mixture_lrt", "mixture_hellinger"]
    every = next(row["tests"] for row in command("list", "batteries") if row["battery"] == "all")
    rest = [test for test in every.split(",") if test not in fits]
    fitted = powers(",".join(fits), "--samples", "5000", "--replicates", "499")
    return {cell: row | fitted[cell] for cell, row in powers(",".join(rest)).items()}


def chosen(singles: Powers) -> str:
    names = [name for name in next(iter(singles.values())) if name not in DEAR] + ["smooth(3)", "smooth(4)"]
    tails = tails_of(names)
    cells = []
    for (law, size), row in singles.items():
        n = ("--n", size.removeprefix("n = "))
        observed = statistics(law, SAMPLES, names, *n)
        null = statistics(f"poisson({observed[0].mean():.3g})", REPLICATES, names, *n)
        cells.append(Cell(observed, null, tails, max(row.values())))
    return search(cells, names)


if __name__ == "__main__":
    alone = single_powers()
    battery = "recommended" if "--figures" in sys.argv else chosen(alone)
    shown = ["combined", "dispersion", "pearson(2)", "anderson_darling"]
    show_losses(powers(f"{battery},combined", "--seed", "2"), alone, shown)

"""The two studies behind the tests of unequal means. docs/unequal-means.md has their results.

    python3 studies/unequal_means.py sizes    how often each method rejects true Poisson counts, in five designs
    python3 studies/unequal_means.py battery  the search for the default battery, then the figures of what it finds
    python3 studies/unequal_means.py figures  the figures of the shipped battery

It needs NumPy and a built command, and writes its designs to build/studies/.
"""

import math
import random
import sys
from collections.abc import Sequence
from dataclasses import dataclass

from battery_search import ROOT, Cell, Powers, command, search, show_losses, statistics, tails_of

# The tests on the histogram are dear, and zero_score says nothing where a mean is large. They still compete for the
# best single power.
CANDIDATES = [
    *("dispersion", "deviance", "dispersion_score", "potthoff_whittinghill", "cameron_trivedi(1)"),
    *("cameron_trivedi(2)", "zero_count", "largest_residual", "pit(20)"),
]
EVERY = "every,cameron_trivedi(2)"
SAMPLES, REPLICATES = 30_000, 60_000  # of the search


@dataclass(frozen=True)
class Design:
    """Exposures are lognormal, and so are the rates of strata. Covariates are normal, with slopes of 0.6 in all."""

    model: str
    n: int
    parameters: int
    mean: float

    def __str__(self) -> str:
        return f"{self.model}: {self.n}, {self.parameters}, {self.mean}"

    def flags(self) -> list[str]:
        draws = random.Random(str(self))
        slopes = self.parameters - 1 if self.model == "regression" else 0
        strata = self.parameters if self.model == "strata" else 1
        rates = [draws.lognormvariate(0, 0.5) for _ in range(strata)]
        rows = [
            [draws.lognormvariate(0, 0.8), i % strata, *(draws.gauss(0, 1) for _ in range(slopes))]
            for i in range(self.n)
        ]
        means = [e * rates[int(g)] * math.exp(0.6 * sum(x) / math.sqrt(slopes or 1)) for e, g, *x in rows]
        names = [f"x{j}" for j in range(slopes)]
        scale = self.mean * self.n / sum(means)
        lines: list[Sequence[object]] = [
            ["mean", "exposure", "stratum", *names],
            *([scale * m, *row] for m, row in zip(means, rows, strict=True)),
        ]
        file = ROOT / f"build/studies/{self.model}_{self.n}_{self.parameters}_{self.mean}.csv"
        file.parent.mkdir(exist_ok=True)
        file.write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
        more = {"exposure": [], "strata": ["--strata", "stratum"], "regression": ["--covariates", ",".join(names)]}
        return ["--design", str(file), "--true-means", "mean", "--exposure", "exposure", *more[self.model]]

    def powers(self, law: str, tests: str, *flags: str) -> dict[str, float]:
        size = () if "--samples" in flags else ("--samples", "4000")
        rows = command("power", *self.flags(), "--alternative", law, "--tests", tests, *flags, *size)
        return {row["test"]: float(row["power"]) for row in rows}

    def departures(self) -> list[str]:
        """Each moves the variance by about two and a half of its standard errors."""
        excess = 3.5 / math.sqrt(self.n - self.parameters)
        return [
            f"gamma_frailty({0.7 * excess / self.mean:.2g})",
            f"constant_index({1 + excess:.2f})",
            f"zero_inflation({0.7 * excess / (self.mean + excess):.2g})",
            f"underdispersion({1 - excess:.2f})",
        ]


def sizes() -> None:
    designs = [Design("exposure", 100, 1, 0.2), Design("strata", 90, 30, 1)]
    designs += [Design("regression", *shape) for shape in ((50, 4, 0.5), (40, 10, 2), (1000, 3, 2))]
    table: dict[str, list[str]] = {}
    for design in designs:
        usual = "dispersion:upper,deviance,cameron_trivedi:upper,zero_score"
        for test, size in design.powers("poisson", usual, "--method", "asymptotic").items():
            table.setdefault(f"asymptotic, {test}", []).append(f"{100 * size:.1f}")
        for method in ("conditional", "bootstrap"):
            cells = ["", ""]
            if method == "bootstrap" or design.model != "regression":
                singles = design.powers("poisson", EVERY, "--method", method).values()
                combined = design.powers("poisson", "recommended,combined", "--method", method)["combined"]
                cells = [f"{100 * min(singles):.1f}-{100 * max(singles):.1f}", f"{100 * combined:.1f}"]
            for name, cell in zip(("each test", "combined"), cells, strict=True):
                table.setdefault(f"{method}, {name}", []).append(cell)
    print(f"| method and test | {' | '.join(map(str, designs))} |\n|---|{'---:|' * len(designs)}")
    for name, cells in table.items():
        print(f"| {name} | {' | '.join(cells)} |")


def battery(searches: bool) -> None:
    designs = [Design("exposure", 30, 1, 5), Design("exposure", 100, 1, 0.5), Design("strata", 90, 30, 2)]
    designs += [Design("regression", *shape) for shape in ((50, 4, 2), (150, 4, 0.5), (40, 6, 10))]
    settings = {(law, str(design)): design for design in designs for law in design.departures()}
    # The dear tests get a smaller simulation.
    larger = ("--replicates", "999", "--samples", "6000")
    cheap = ",".join([*CANDIDATES, "zero_score"])
    singles: Powers = {
        cell: design.powers(cell[0], EVERY, "--samples", "1000") | design.powers(cell[0], cheap, *larger)
        for cell, design in settings.items()
    }
    tests = "recommended"
    if searches:
        cells = []
        for cell, design in settings.items():
            observed = statistics(cell[0], SAMPLES, CANDIDATES, *design.flags())
            null = statistics("poisson", REPLICATES, CANDIDATES, *design.flags())
            cells.append(Cell(observed, null, tails_of(CANDIDATES), max(singles[cell].values())))
        tests = search(cells, CANDIDATES)
    # Another seed keeps the search's luck out.
    combined = {
        cell: one.powers(cell[0], f"{tests},combined", *larger, "--seed", "2") for cell, one in settings.items()
    }
    show_losses(combined, singles, ["combined", "dispersion", "deviance", "dispersion_score", "anderson_darling"])


if __name__ == "__main__":
    if sys.argv[1:] not in (["sizes"], ["battery"], ["figures"]):
        sys.exit(__doc__)
    sizes() if sys.argv[1] == "sizes" else battery(sys.argv[1] == "battery")

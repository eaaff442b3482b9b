"""The cases of bench/compare.py that hold this build against the release, on one CPU thread."""

import shlex
import statistics
from dataclasses import dataclass

import numpy as np
from jobs import RELEASE, ROOT, released_command, standard_jobs
from timing import ROUNDS, backends, has_a_gpu, ours, run

# Each with the histograms that take it about a tenth of a second at a mean of 10 and n = 50.
BATTERIES = {"dispersion": 1_000_000, "kirui": 500_000, "recommended": 400_000, "karlis": 4000}
CROSSED_MEANS = (0.3, 3, 30, 1000)
CROSSED_SIZES = (20, 200, 20_000)


@dataclass
class Timing:
    seconds: float
    gain: float | None  # None if the release's commit is not in this copy of the project

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s" if self.gain is None else f"{self.gain:.2f} ({self.seconds:.2f} s)"


def timed(line: str, simd: str = "", rounds: int = ROUNDS) -> Timing:
    release = released_command()
    if release is None:
        return Timing(statistics.median(run(ours(line, simd=simd)) for _ in range(rounds)), None)
    pairs = [(run(ours(line, simd=simd)), run(ours(line, simd=simd, command=release))) for _ in range(rounds)]
    return Timing(statistics.median(now for now, _ in pairs), statistics.median(then / now for now, then in pairs))


def start_table(title: str, *header: str) -> None:
    against = f"times as fast as {RELEASE}, and our time" if released_command() else f"our time; {RELEASE} is not here"
    print(f"\n{title} ({against}):\n\n| {' | '.join(header)} |\n|---" + "|---:" * (len(header) - 1) + "|")


def show(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def on_gpu(line: str) -> str:
    seconds = statistics.median(run(f"build/poissonity {line} --backend cuda --quiet") for _ in range(ROUNDS))
    return f"{seconds:.2f} s"


def standard() -> None:
    sets = [simd for simd in ("avx512", "avx2", "neon") if simd in backends()] or ["portable"]
    gpus = ["the GPU, with its start"] if has_a_gpu() else []
    start_table("The standard jobs", "job", *sets, *gpus)
    rows = []
    for name, words in standard_jobs().items():
        rows.append([timed(shlex.join(words), simd) for simd in sets])
        show(f"`{name}`", *rows[-1], *(on_gpu(shlex.join(words)) for _ in gpus))
    if released_command():
        means = (statistics.geometric_mean(one.gain or 1 for one in column) for column in zip(*rows, strict=True))
        show("geometric mean", *(f"{mean:.2f}" for mean in means), *("" for _ in gpus))


def crossed() -> None:
    start_table("Warp speed on Poisson samples", "battery, n", *(f"mean {mean:,}" for mean in CROSSED_MEANS))
    for battery, histograms in BATTERIES.items():
        for n in CROSSED_SIZES:
            cells = []
            for mean in CROSSED_MEANS:
                dearness = max(1, (mean / 10) ** 0.5) * (1 if battery == "karlis" else (n / 50) ** 0.5)
                line = f"power --method warp --tests {battery} --alternative poisson({mean}) --n {n}"
                cells.append(timed(f"{line} --samples {round(histograms / dearness)}"))
            show(f"`{battery}`, {n:,}", *cells)


def wide() -> None:
    start_table("Wide samples and long studies, run once", "case", "gain")
    for power in (4, 5, 6):
        file = ROOT / f"build/mean_1e{power}.txt"
        np.savetxt(file, np.random.default_rng(1).poisson(10**power, 20), fmt="%d")
        show(
            f"the default `test` of 20 counts with a mean of 10^{power}",
            timed(f"test {shlex.quote(str(file))}", rounds=1),
        )
    for n in (20_000, 80_000, 320_000):
        line = f"simulate --alternative discrete_uniform(0,1000000) --n {n} --samples 1"
        show(f"one sample of `discrete_uniform(0,1000000)`, n = {n:,}", timed(line, rounds=1))
    show("Karlis and Xekalaki's whole study", timed("power studies/karlis_xekalaki.toml", rounds=1))


CASES = [standard, crossed, wide]

"""poissonity beside its yardsticks and peers, as whole processes. `make bench` runs it.

    python3 bench/compare.py [CASE...]

The two sides of a ratio take turns, so that a machine whose speed drifts slows both, and the median ratio counts.
Ratios to yardsticks and peers are taken at means of 1, 5 and 20. The cases `standard`, `crossed` and `wide` are
held against the release, and come from bench/against_release.py.
"""

import os
import platform
import re
import shlex
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import against_release
import numpy as np
from jobs import ROOT
from timing import ROUNDS, backends, has_a_gpu, ours, run

MEANS = (1, 5, 20)
PYTHON = shlex.quote(sys.executable)


def show(case: str, *cells: str) -> None:
    print(f"| {case} | {' | '.join([*cells, '', ''][:3])} |", flush=True)


def compare(case: str, lines: Callable[[int], tuple[str, str]], factor: float = 1) -> None:
    """A ratio is the second's time over the first's, times `factor` where the first does that much more work."""
    cells = []
    for mean in MEANS:
        first, second = lines(mean)
        pairs = [(run(first), run(second)) for _ in range(ROUNDS)]
        times = ", ".join(f"{statistics.median(side):.2f} s" for side in zip(*pairs, strict=True))
        cells.append(f"{statistics.median(factor * b / a for a, b in pairs):.3g} ({times})")
    show(case, *cells)


def job(mean: int, size: str = "--n 50 --samples 2000000") -> str:
    return f"power --method warp --tests kirui --alternative negative_binomial({3 * mean},0.75) {size}"


def at_mean(yardstick: str, mean: int, changes: dict[str, str]) -> Path:
    """A copy of a yardstick with another law. The original stays as it is, and is the copy at a mean of 1."""
    source = (ROOT / "bench" / yardstick).read_text()
    for old, new in changes.items() if mean > 1 else ():
        assert old in source, old
        source = source.replace(old, new)
    copy = ROOT / f"build/bench/mean_{mean}_{yardstick}"
    copy.write_text(source)
    return copy


def plain_at(mean: int) -> Path:
    if mean == 1:
        return ROOT / "build/bench/plain"
    source = at_mean("plain.cpp", mean, {"pow(0.75, 3)": f"pow(0.75, {3 * mean})", "(x + 2)": f"(x + {3 * mean - 1})"})
    subprocess.run(["g++", "-O3", "-march=native", "-std=c++20", source, "-o", source.with_suffix("")], check=True)
    return source.with_suffix("")


def vectorised_at(mean: int) -> Path:
    pmf = f"np.cumprod([0.75**{3 * mean}, *((X[1:] + {3 * mean - 1}) / X[1:] * 0.25)])"
    # As many cells as leave out the same 1e-12 of the law.
    cells = {1: 24, 5: 39, 20: 73}[mean]
    changes = {"CHUNK = 24,": f"CHUNK = {cells},", "(X + 1) * (X + 2) / 2 * 0.75**3 * 0.25**X": pmf}
    return at_mean("vectorised.py", mean, changes)


def counts_at(mean: int) -> Path:
    file = ROOT / f"build/bench/mean_{mean}.txt"
    np.savetxt(file, np.random.default_rng(1).poisson(mean, 40), fmt="%d")
    return file


def plain() -> None:
    def with_instructions(simd: str) -> None:
        compare(f"the job with {simd}; plain.cpp", lambda m: (ours(job(m), simd=simd), f"{plain_at(m)} 50 2000000"))

    for simd in ("avx512", "avx2", "neon"):
        if simd in backends():
            with_instructions(simd)


def large_n() -> None:
    large, larger = "--n 100000 --samples 200000", "--n 1000000 --samples 200000"
    compare(
        "the job, n = 100,000; vectorised.py",
        lambda m: (ours(job(m, large)), f"{PYTHON} {vectorised_at(m)} 100000 200000"),
    )
    compare("the job, n = 100,000; n = 1,000,000", lambda m: (ours(job(m, large)), ours(job(m, larger))))


def peers() -> None:
    energy = "--tests energy_m,energy_m_ad,energy_e --replicates 4e6"
    compare(
        "three energy tests, 4 x 10^6 replicates; R's energy, 40,000",
        lambda m: (ours(f"test {counts_at(m)} {energy}"), f"Rscript bench/energy.R {counts_at(m)} 40000"),
        100,
    )
    compare(
        "dispersion, 10^7 replicates; SciPy, 2 x 10^6",
        lambda m: (
            ours(f"test {counts_at(m)} --tests dispersion --replicates 1e7"),
            f"{PYTHON} bench/scipy_monte_carlo.py {counts_at(m)} 2000000",
        ),
        5,
    )


def other_nulls() -> None:
    def counts(mean: int) -> Path:
        file = ROOT / f"build/bench/overdispersed_{mean}.txt"
        np.savetxt(file, np.random.default_rng(1).negative_binomial(2, 2 / (2 + mean), 100), fmt="%d")
        return file

    def beside_mass(function: str, replicates: int) -> None:
        bootstrap = "--null negative_binomial --tests anderson_darling --replicates 1e6"
        compare(
            f"negative binomial null, n = 100, 10^6 replicates; R with MASS's {function}, {replicates:,}",
            lambda m: (
                ours(f"test {counts(m)} {bootstrap}"),
                f"Rscript bench/negative_binomial.R {counts(m)} {replicates} {function}",
            ),
            1e6 / replicates,
        )

    beside_mass("fitdistr", 1500)
    beside_mass("theta.ml", 10_000)
    for line in ("test --null poisson", "test --null geometric", "test --null binomial(99)", "test --lambda {}", "fit"):
        jobs = [ours(f"{line.format(mean)} {twelve_classes(mean)}") for mean in MEANS]
        times = [statistics.median(run(one) for _ in range(ROUNDS)) for one in jobs]
        show(f"{line.format('MEAN')}, 12 classes", *(f"{time:.2f} s" for time in times))


def twelve_classes(mean: int) -> Path:
    """A table of 500 counts, in classes wide enough for its open one to hold few."""
    width = mean // 8 + 1
    table = np.bincount(np.minimum(np.random.default_rng(1).poisson(mean, 500) // width, 11), minlength=12)
    table[11] += 1
    labels = [f"{i * width}-{(i + 1) * width - 1}" for i in range(11)] + [f"{11 * width}+"]
    file = ROOT / f"build/bench/classes_{mean}.csv"
    file.write_text("value,frequency\n" + "".join(f"{a},{b}\n" for a, b in zip(labels, table, strict=True)))
    return file


def regression_rows(n: int, mean: int) -> Path:
    """Four normal covariates, and Poisson counts about this mean."""
    draws = np.random.default_rng(1)
    x = draws.normal(size=(n, 4)).round(4)
    y = draws.poisson(mean * np.exp(x @ [0.3, -0.2, 0.1, 0.2] - 0.09))
    file = ROOT / f"build/bench/regression_{n}_{mean}.csv"
    np.savetxt(file, np.column_stack([y, x]), "%g", ",", header="y,x1,x2,x3,x4", comments="")
    return file


def regression() -> None:
    def bootstrap(file: Path, replicates: int) -> str:
        return ours(f"test {file} --column y --covariates x1,x2,x3,x4 --replicates {replicates}")

    def beside_r(n: int, start: str) -> None:
        replicates = 40_000_000 // n
        in_r = 5000 if n == 100 else 2000

        def lines(mean: int) -> tuple[str, str]:
            file = regression_rows(n, mean)
            return bootstrap(file, replicates), f"Rscript bench/regression.R {file} {in_r} {start}"

        case = f"regression, n = {n}, {replicates:,} replicates; R's glm.fit from {start}, {in_r:,}"
        compare(case, lines, replicates / in_r)

    for n in (100, 1000):
        for start in ("default", "fit"):
            beside_r(n, start)
    for n in (10**3, 10**4, 10**5, 10**6):
        file, replicates = regression_rows(n, 1), 64_000_000 // n
        # A shorter run takes out the reading and the sample's own fit. The envelopes draw up to 999 replicates again.
        pairs = [(run(bootstrap(file, 2 * replicates)), run(bootstrap(file, replicates))) for _ in range(ROUNDS)]
        work = n * (replicates + min(2 * replicates, 999) - min(replicates, 999))
        show(
            f"regression, n = {n:,}: each row of a replicate",
            f"{statistics.median(a - b for a, b in pairs) / work * 1e9:.0f} ns",
        )


def threads() -> None:
    long = "--n 50 --samples 6000000"
    compare("the job: two threads; one", lambda m: (ours(job(m, long), threads=2), ours(job(m, long))))


def bootstrap() -> None:
    cells = "--n 30,50,100 --samples 50000"
    compare(
        "three cells of the job: warp; the full bootstrap",
        lambda m: (ours(job(m, cells)), ours(job(m, cells).replace("warp", "bootstrap"))),
    )


def alone() -> None:
    compare(
        "the job: dispersion alone; the battery", lambda m: (ours(job(m).replace("kirui", "dispersion")), ours(job(m)))
    )


def many_samples() -> None:
    generator = np.random.default_rng(1)
    for case, sizes, means in (
        ("n = 20, mean 2", (20, 20), (2, 2)),
        ("n from 5 to 30, means 0.5 to 5", (5, 30), (0.5, 5)),
    ):
        lines = ["sample,count"]
        for sample in range(10_000):
            counts = generator.poisson(generator.uniform(*means), generator.integers(*sizes, endpoint=True))
            lines += [f"s{sample},{count}" for count in counts]
        (ROOT / "build/many_samples.csv").write_text("\n".join(lines))
        line = "test build/many_samples.csv --by sample"
        times = [
            f"{run(ours(f'{line} --replicates {replicates}', threads=2)):.2f} s" for replicates in (99999, 9999, "auto")
        ]
        show(f"10,000 samples, {case}, two threads: 99,999 replicates; 9,999; auto", *times)


def exact() -> None:
    power = "power --alternative binomial(5,0.2) --n 30 --tests kirui"
    for line in ("test data/sparrow_nests.csv", "test data/horse_kicks.csv", power):
        for method in ("conditional", "bootstrap"):
            times = [min(run(ours(f"{line} --method {method} {flag}")) for _ in range(3)) for flag in ("--exact", "")]
            show(f"{line}, {method}: exact; simulated", *(f"{seconds:.3f} s" for seconds in times))


def memory() -> None:
    start = time.perf_counter()
    process = subprocess.Popen(shlex.split(ours(job(1, "--n 50 --samples 1e8"))), cwd=ROOT, stdout=subprocess.DEVNULL)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    show("the job, 10^8 samples", f"{time.perf_counter() - start:.1f} s, {usage.ru_maxrss / 1024:.0f} MB")


def others() -> None:
    warp = "power --method warp --tests kirui --n 50 --alternative"
    nested = "power --tests mixed_gamma --n 100 --samples 10000 --alternative"
    conditional = "power --method conditional --tests dispersion --replicates 9999 --samples 1 --alternative"
    for case, line in {
        "mixed_gamma, nested: 10,000 x 199 at n = 100": f"{nested} negative_binomial(1,0.5)",
        "conditional, 9,999 replicates: n = 10^6, total 10^6": f"{conditional} poisson(1) --n 1e6",
        "conditional, 9,999 replicates: n = 1,000, total 10^7": f"{conditional} poisson(1e4) --n 1000",
        "conditional, 9,999 replicates: n = 10^9, total 10^9": f"{conditional} poisson(1) --n 1e9",
        "kirui, warp, 50,000 samples: mean 100": f"{warp} poisson(100)",
        "kirui, warp, 50,000 samples: mean 10^4": f"{warp} poisson(1e4)",
        "kirui, warp, 2,000 samples: mean 10^6": f"{warp} poisson(1e6) --samples 2000",
    }.items():
        show(case, f"{run(ours(line)):.2f} s")


def gpu() -> None:
    if not has_a_gpu():
        return show("the GPU against the CPU", "no GPU: not measured")
    size = "--n 50 --samples 1e8"
    compare(
        "the job, 10^8 samples: GPU; all CPU threads",
        lambda m: (
            f"build/poissonity {job(m, size)} --backend cuda --quiet",
            ours(job(m, size), len(os.sched_getaffinity(0))),
        ),
    )


def main() -> None:
    every: list[Callable[[], None]] = [
        plain,
        large_n,
        peers,
        other_nulls,
        regression,
        threads,
        bootstrap,
        alone,
        memory,
        many_samples,
        exact,
        others,
        gpu,
    ]
    cases = {case.__name__: case for case in [*against_release.CASES, *every]}
    if unknown := set(sys.argv[1:]) - set(cases):
        sys.exit(f"there is no case {unknown.pop()}; the cases are {', '.join(cases)}")
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{model.group(1) if model else platform.machine()}; medians of {ROUNDS} rounds\n{backends()}")
    chosen = [cases[name] for name in sys.argv[1:] or cases]
    for case in chosen:
        if case not in every:
            case()
    if any(case in every for case in chosen):
        print("\n| first; second | ratio (times) at a mean of 1 | 5 | 20 |\n|---|---:|---:|---:|")
    for case in chosen:
        if case in every:
            case()


if __name__ == "__main__":
    main()

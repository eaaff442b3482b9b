"""poissonity beside its yardsticks and peers, as whole processes. `make bench` runs it.

    python3 bench/compare.py [CASE...]

The two sides of a ratio take turns, so that a machine whose speed drifts slows both, and the median ratio counts.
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

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
ROUNDS = int(os.environ.get("ROUNDS", "5"))
NESTS = "test data/sparrow_nests.csv"
JOB = "power --method warp --tests kirui --alternative negative_binomial(3,0.75)"
PYTHON = shlex.quote(sys.executable)


def ours(line: str, threads: int = 1, simd: str = "") -> str:
    return f"env POISSONITY_SIMD={simd} build/poissonity {line} --backend cpu --threads {threads} --quiet"


def run(line: str) -> float:
    start = time.perf_counter()
    environment = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    subprocess.run(shlex.split(line), cwd=ROOT, env=environment, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def show(case: str, first: str, second: str, ratio: str, target: str) -> None:
    print(f"| {case} | {first} | {second} | {ratio} | {target} |", flush=True)


def compare(case: str, first: str, second: str, target: str, factor: float = 1) -> None:
    """The ratio is the second's time over the first's, times `factor` where the first does that much more work."""
    pairs = [(run(first), run(second)) for _ in range(ROUNDS)]
    times = [f"{statistics.median(side):.2f} s" for side in zip(*pairs, strict=True)]
    show(case, times[0], times[1], f"{statistics.median(factor * b / a for a, b in pairs):.4g}", target)


def backends() -> str:
    return subprocess.check_output([ROOT / "build/poissonity", "list", "backends", "--format", "csv"], text=True)


def plain() -> None:
    for simd, target in (("avx512", "15"), ("avx2", "8"), ("neon", "8")):
        if simd in backends():
            job = ours(f"{JOB} --n 50 --samples 4000000", simd=simd)
            compare(
                f"the job, n = 50, with {simd}; plain.cpp", job, "build/bench/plain 50 4000000", f"at least {target}"
            )


def large_n() -> None:
    job = ours(f"{JOB} --n 100000 --samples 500000")
    compare("the job, n = 100,000; vectorised.py", job, f"{PYTHON} bench/vectorised.py 100000 500000", "at least 4")
    compare("the job, n = 100,000; n = 1,000,000", job, ours(f"{JOB} --n 1000000 --samples 500000"), "at most 1.5")


def peers() -> None:
    energy = ours(f"{NESTS} --tests energy_m,energy_m_ad,energy_e --replicates 1e7")
    compare(
        "three energy tests, 10^7 replicates; R's energy, 50,000",
        energy,
        "Rscript bench/energy.R 50000",
        "at least 500",
        200,
    )
    index = ours(f"{NESTS} --tests dispersion --replicates 2e7")
    compare(
        "dispersion, 2 x 10^7 replicates; SciPy, 2 x 10^6",
        index,
        f"{PYTHON} bench/scipy_monte_carlo.py 2000000",
        "",
        10,
    )


def threads() -> None:
    for case, line in (
        ("one cell", f"{JOB} --n 50 --samples 2e7"),
        ("Kirui et al., bootstrap", "power studies/kirui.toml --method bootstrap"),
    ):
        compare(f"{case}: two threads; one", ours(line, threads=2), ours(line), "at least 1.8")


def bootstrap() -> None:
    study = "power studies/kirui.toml"
    compare("Kirui et al.'s 69 cells: warp; bootstrap", ours(study), ours(f"{study} --method bootstrap"), "at most 10")


def alone() -> None:
    line = f"{JOB} --n 50 --samples 4000000"
    compare("the job: dispersion alone; the battery", ours(f"{line} --tests dispersion"), ours(line), "")


def repeats() -> None:
    line = f"{JOB} --n 50 --samples 4000000"
    wider = line.replace("(3,0.75)", "(15,0.75)")
    compare("the job; the same at a mean of 5, where histograms seldom repeat", ours(line), ours(wider), "")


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
        times = [f"{run(ours(f'{line} --replicates {replicates}', threads=2)):.2f} s" for replicates in (99999, 9999)]
        show(f"10,000 samples, {case}, two threads: 99,999 replicates; 9,999", times[0], times[1], "", "")


def memory() -> None:
    start = time.perf_counter()
    process = subprocess.Popen(shlex.split(ours(f"{JOB} --n 50 --samples 1e8")), cwd=ROOT, stdout=subprocess.DEVNULL)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    show(
        "the job, 10^8 samples",
        f"{time.perf_counter() - start:.1f} s",
        "",
        f"{usage.ru_maxrss / 1024:.0f} MB",
        "at most 500 MB",
    )


def others() -> None:
    warp = "power --method warp --tests kirui --n 50 --alternative"
    nested = "power --tests mixed_gamma --n 100 --samples 10000 --alternative"
    conditional = "power --method conditional --tests dispersion --replicates 9999 --samples 1 --alternative"
    for case, line in {
        "Karlis and Xekalaki's study": "power studies/karlis_xekalaki.toml",
        "mixed_gamma, nested: 10,000 x 199 at n = 100": f"{nested} negative_binomial(1,0.5)",
        "conditional, 9,999 replicates: n = 10^6, total 10^6": f"{conditional} poisson(1) --n 1e6",
        "conditional, 9,999 replicates: n = 1,000, total 10^7": f"{conditional} poisson(1e4) --n 1000",
        "conditional, 9,999 replicates: n = 10^9, total 10^9": f"{conditional} poisson(1) --n 1e9",
        "kirui, warp, 50,000 samples: mean 100": f"{warp} poisson(100)",
        "kirui, warp, 50,000 samples: mean 10^4": f"{warp} poisson(1e4)",
        "kirui, warp, 2,000 samples: mean 10^6": f"{warp} poisson(1e6) --samples 2000",
    }.items():
        show(case, f"{run(ours(line)):.2f} s", "", "", "")


def gpu() -> None:
    if "cuda,yes" not in backends():
        return show("the GPU against the CPU", "no GPU: not measured", "", "", "")
    line = f"{JOB} --n 50 --samples 1e8"
    compare(
        "the job, 10^8 samples: GPU; all CPU threads",
        f"build/poissonity {line} --backend cuda --quiet",
        ours(line, len(os.sched_getaffinity(0))),
        "",
    )


def main() -> None:
    every: list[Callable[[], None]] = [
        plain,
        large_n,
        peers,
        threads,
        bootstrap,
        alone,
        repeats,
        memory,
        many_samples,
        others,
        gpu,
    ]
    cases = {case.__name__: case for case in every}
    if unknown := set(sys.argv[1:]) - set(cases):
        sys.exit(f"there is no case {unknown.pop()}; the cases are {', '.join(cases)}")
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{model.group(1) if model else platform.machine()}; medians of {ROUNDS} rounds\n{backends()}")
    print("| case: first; second | first | second | ratio | target |\n|---|---:|---:|---:|---|")
    for name in sys.argv[1:] or cases:
        cases[name]()


if __name__ == "__main__":
    main()

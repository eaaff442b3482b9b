"""The two studies of --replicates auto. docs/methods.md and docs/performance.md have their results.

    python3 studies/adaptive_replicates.py level     how often it rejects true Poisson samples
    python3 studies/adaptive_replicates.py planted   whether it finds ten gross samples among 10,000

It needs NumPy and a built command, and writes its samples to build/studies/.
"""

import sys
import time
from pathlib import Path

import numpy as np
from battery_search import ROOT, command

LEVELS = (0.05, 0.01, 0.001)


def write_samples(seed: int, samples: int, gross: int) -> Path:
    """Poisson samples with n from 5 to 30 and means from 0.5 to 5. The first are negative binomial instead."""
    random = np.random.default_rng(seed)
    file = ROOT / "build/studies/adaptive.csv"
    file.parent.mkdir(exist_ok=True)
    with file.open("w") as out:
        out.write("sample,count\n")
        for i in range(samples):
            counts = random.poisson(random.uniform(0.5, 5), random.integers(5, 31))
            if i < gross:
                counts = random.negative_binomial(0.3, 0.3 / (0.3 + 5), 25)
            out.writelines(f"s{i},{count}\n" for count in counts)
    return file


def combined_rows(file: Path, *flags: str) -> list[dict[str, str]]:
    rows = command("test", str(file), "--by", "sample", "--replicates", "auto", *flags)
    return [row for row in rows if row["test"] == "combined" and row["p_value"]]


def level(families: int = 400, samples: int = 250) -> None:
    print(f"method, then the % rejected at {LEVELS}, and of families with a rejection after Holm's adjustment at 0.05")
    for method in ("conditional", "bootstrap"):
        shares: list[list[float]] = []
        # A family's samples share replicates, so each family has a seed of its own, and errors are between families.
        for seed in range(1, families + 1):
            rows = combined_rows(write_samples(seed, samples, 0), "--method", method, "--seed", str(seed))
            p = np.array([float(row["p_value"]) for row in rows])
            has_error = any(float(row["p_holm"]) <= 0.05 for row in rows)
            shares.append([*(float(np.mean(p <= alpha)) for alpha in LEVELS), has_error])
        means, errors = 100 * np.mean(shares, axis=0), 100 * np.std(shares, axis=0) / np.sqrt(families)
        print(method, *(f"{mean:.3f} ± {error:.3f}" for mean, error in zip(means, errors, strict=True)), sep=" | ")


def planted() -> None:
    file = write_samples(1, 10_000, 10)
    start = time.perf_counter()
    rows = combined_rows(file)
    print(f"{time.perf_counter() - start:.1f} s on {file}")
    print("rejected after Holm's adjustment:", *(row["sample"] for row in rows if float(row["p_holm"]) <= 0.05))


if __name__ == "__main__":
    {"level": level, "planted": planted}[sys.argv[1]]()

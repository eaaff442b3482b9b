"""A model of GPU throughput, from the instructions that warps issue in nvcc's PTX. It measures no time on any GPU.

python3 bench/gpu_model.py
"""

import json
import os
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = 96_000
# Warp instructions a second, of any kind and in double precision: multiprocessors x warps a cycle x boost clock.
CARDS = {"A100": (108 * 4 * 1.41e9, 108 * 1.41e9), "GeForce RTX 4090": (128 * 4 * 2.52e9, 128 / 16 * 2.52e9)}


def row(tests: str, mean: int) -> str:
    job = f"power --method warp --tests {tests} --alternative negative_binomial({3 * mean},0.75) --n 50"
    with tempfile.NamedTemporaryFile() as file:
        subprocess.run(
            [ROOT / "build/tests/ptx/poissonity_ptx", *f"{job} --samples {SAMPLES} --backend cuda --quiet".split()],
            env={**os.environ, "POISSONITY_PTX_COUNTS": file.name},
            stdout=subprocess.DEVNULL,
            check=True,
        )
        counts = json.load(file)
    histograms = 2 * SAMPLES  # each sample has one replicate
    issued, double = counts["warp_instructions"], counts["double_warp_instructions"]
    busy = counts["thread_instructions"] / (32 * issued)
    rates = [f"{histograms / max(issued / every, double / doubles):.1e}" for every, doubles in CARDS.values()]
    per_warp = [f"{round(32 * count / histograms, -2):,.0f}" for count in (issued, double)]
    return f"| `{tests}` | {mean} | {' | '.join([*per_warp, f'{busy:.0%}', *rates])} |"


def main() -> None:
    print("A model, not a measurement: instructions for 32 histograms, and the most histograms a second.\n")
    print(f"| tests | mean | instructions | in double precision | lanes busy | {' | '.join(CARDS)} |")
    print("|---" + "|---:" * 6 + "|")
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        print(*pool.map(lambda case: row(*case), product(("kirui", "recommended"), (1, 5, 20))), sep="\n")


if __name__ == "__main__":
    main()

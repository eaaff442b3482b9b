"""A model of the standard jobs on a GPU. It measures no time on any GPU; docs/performance.md has the method.

python3 bench/gpu_model.py [JOB ...]
"""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jobs import RELEASE, ROOT, released_command, standard_jobs

STAND_IN = ROOT / "build/tests/shim/poissonity_stand_in"
INTERPRETER = ROOT / "build/tests/ptx/poissonity_ptx"
# Warp instructions a second, of any kind and in double precision: multiprocessors x warps a cycle x boost clock.
CARDS = {
    "A100": (108 * 4 * 1.41e9, 108 * 1.41e9),
    "H100": (132 * 4 * 1.98e9, 132 * 2 * 1.98e9),
    "RTX 4090": (128 * 4 * 2.52e9, 128 / 16 * 2.52e9),
    "L4": (58 * 4 * 2.04e9, 58 / 16 * 2.04e9),
}
SECONDS_PER_CUDA_CALL = 5e-6
# What makes each job small enough for the PTX interpreter. A null keeps its size, but for that of `test`.
SHORTENED = {
    "power": ["--samples", "1"],
    "combined": ["--samples", "1"],
    "kirui": ["--samples", "1"],
    "many": [],  # and every hundredth sample
    "test": ["--replicates", "100000"],
    "warp_5": ["--samples", "96000"],
    "warp_20": ["--samples", "48000"],
}


@dataclass
class Run:
    cpu_seconds: float
    counts: dict[str, Any]


def run(command: Path, words: list[str], backend: str) -> Run:
    with tempfile.NamedTemporaryFile() as counts:
        process = subprocess.Popen(
            [command, *words, "--backend", backend, "--threads", "1", "--quiet"],
            env={**os.environ, "POISSONITY_PTX_COUNTS": counts.name, "POISSONITY_STAND_IN_COUNTS": counts.name},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd=ROOT,
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            sys.exit(f"{command} failed on: {' '.join(words)}")
        return Run(usage.ru_utime + usage.ru_stime, json.loads(counts.read() or "{}"))


def instructions_per_histogram(name: str, words: list[str]) -> dict[str, float]:
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as few:
        if name == "many":
            header, *rows = (ROOT / words[1]).read_text().splitlines()
            kept = list(dict.fromkeys(row.split(",")[0] for row in rows))[::100]
            print(header, *(row for row in rows if row.split(",")[0] in kept), sep="\n", file=few, flush=True)
            words = [words[0], few.name, *words[2:]]
        histograms = run(STAND_IN, words + SHORTENED[name], "cuda").counts["histograms"]
        counts = run(INTERPRETER, words + SHORTENED[name], "cuda").counts
    return {kind: counts[f"{kind}_instructions"] / histograms for kind in ("warp", "double_warp", "thread")}


def rows_for(name: str, words: list[str], baseline: Path) -> tuple[list[str], list[str]]:
    on_cpu = min((run(baseline, words, "cpu") for _ in range(3)), key=lambda one: one.cpu_seconds)
    stand_in = run(STAND_IN, words, "cuda")
    histograms, host, calls = (stand_in.counts[key] for key in ("histograms", "host_seconds", "calls"))
    measured = [
        f"{histograms:,}",
        f"{stand_in.counts['bytes_to_host'] / histograms:.2g}",
        f"{on_cpu.cpu_seconds:.2f} s",
    ]
    measured += [f"{1000 * host:.0f} ms", f"{host / on_cpu.cpu_seconds:.1%}", f"{calls:,}"]

    each = instructions_per_histogram(name, words)
    modelled = [f"{round(32 * each[kind], -2):,.0f}" for kind in ("warp", "double_warp")]
    modelled.append(f"{each['thread'] / (32 * each['warp']):.0%}")
    for every, doubles in CARDS.values():
        device = histograms * max(each["warp"] / every, each["double_warp"] / doubles)
        gain = on_cpu.cpu_seconds / max(device, host + calls * SECONDS_PER_CUDA_CALL)
        modelled.append(f"{1000 * device:.3g} ms ({gain:.0f})")
    return measured, modelled


def print_table(header: list[str], rows: dict[str, list[str]]) -> None:
    print(f"\n| job | {' | '.join(header)} |\n|---" + "|---:" * len(header) + "|")
    for name, row in rows.items():
        print(f"| `{name}` | {' | '.join(row)} |")


def main() -> None:
    jobs = standard_jobs()
    names = sys.argv[1:] or list(jobs)
    if unknown := set(names) - set(jobs):
        sys.exit(f"there is no job {', '.join(sorted(unknown))}; the jobs are {', '.join(jobs)}")
    release = released_command()
    baseline = f"the release ({RELEASE})" if release else "this build, since the release's commit is not here"
    print("A model: nothing here ran on a GPU. It takes about five minutes.", flush=True)
    rows = {name: rows_for(name, jobs[name], release or ROOT / "build/poissonity") for name in names}

    print(f"\nThe real host code over a GPU that takes no time, beside one CPU thread of {baseline}:")
    header = ["histograms", "bytes back for each", "one CPU thread", "host's time", "share", "CUDA calls"]
    print_table(header, {name: row[0] for name, row in rows.items()})
    print("\nThe model: instructions for 32 histograms, each card's least time, and its most gain over that thread:")
    header = ["instructions", "in double precision", "lanes busy", *CARDS]
    print_table(header, {name: row[1] for name, row in rows.items()})


if __name__ == "__main__":
    main()

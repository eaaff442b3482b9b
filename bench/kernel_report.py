"""The GPU kernels' registers, spills and occupancy from the compiler's own report, and a model of their throughput.

    python3 bench/kernel_report.py [--check]

It needs nvcc and no GPU, and measures no time. With --check it covers only the ordinary and drawing kernels,
and fails if they miss their budgets.
"""

import platform
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
THREADS = 128
# Per multiprocessor: resident threads, and bytes of shared memory. Each has 65,536 registers, and keeps 1 KB a block.
LIMITS = {80: (2048, 164 * 1024), 90: (2048, 228 * 1024), 120: (1536, 100 * 1024)}
# Draw::span() gives 42 cells for a Poisson mean of 10, and up to 54 for its warp-speed replicates at small n.
CELLS_AT_MEAN_10 = 54
# Double-precision instructions a second: multiprocessors x units x boost clock.
CARDS = {"A100": 108 * 32 * 1.41e9, "GeForce RTX 4090": 128 * 2 * 2.52e9}
NAMES = {
    "ordinary_swept": "ordinary, drawing for itself",
    "ordinary_stored": "ordinary, on drawn samples",
    "draw_stored": "drawing, any sampler",
    "Heavy": "heavy statistics",
    "Fitting": "mixture fits",
    "sparse": "sparse samples",
}


@dataclass
class Kernel:
    name: str
    architecture: int
    registers: int
    stack: int
    spilled: int

    def occupancy(self) -> float:
        """At means up to 10. One kernel uses shared memory, for 16-bit counts and a table of up to 64 values."""
        threads, shared = LIMITS[self.architecture]
        words = CELLS_AT_MEAN_10 // 2 * THREADS + 2 * 64 if self.name == NAMES["ordinary_swept"] else 0
        block_bytes = 4 * words + 1024
        warps_by_registers = 4 * (16384 // (-(-self.registers // 8) * 8 * 32))
        return min(threads // THREADS, shared // block_bytes, warps_by_registers * 32 // THREADS) * THREADS / threads

    def misses_budget(self) -> bool:
        if self.name.startswith("ordinary"):
            return self.spilled > 0 or self.stack > 0 or self.occupancy() < 0.5
        # Its stack holds the arguments of the samplers' calls.
        return self.name == NAMES["draw_stored"] and (self.spilled > 0 or self.stack > 320)


def compiled(source: str, architecture: int) -> list[Kernel]:
    command = [
        "nvcc",
        "-std=c++20",
        "-O3",
        "--fmad=false",
        f"-I{ROOT}",
        f"-arch=sm_{architecture}",
        "-cubin",
        "-Xptxas=-v",
    ]
    with tempfile.NamedTemporaryFile() as output:
        log = subprocess.run(
            [*command, f"{ROOT}/kernels/cuda/{source}", "-o", output.name], capture_output=True, text=True, check=True
        ).stderr
    kernels = []
    for entry in log.split("Compiling entry function")[1:]:
        name = next(name for mark, name in NAMES.items() if mark in entry.splitlines()[0])
        registers, stack, spilled = (
            [int(n) for n in re.findall(pattern, entry)]
            for pattern in (r"Used (\d+) reg", r"(\d+) bytes stack frame", r"(\d+) bytes spill stores")
        )
        kernels.append(Kernel(name, architecture, registers[0], max(stack), sum(spilled)))
    return kernels


def double_operations(means: list[int]) -> list[tuple[int, int]]:
    """(other instructions, divisions and roots) for one Poisson sample of 50 under the kirui battery."""
    flags = [
        "-std=c++20",
        "-O2",
        "-mfma",
        "-ffp-contract=off",
        "-fno-math-errno",
        "-fno-tree-vectorize",
        "-ffixed-r14",
        "-ffixed-r15",
    ]
    code = subprocess.check_output(
        ["g++", *flags, f"-I{ROOT}", "-S", "-o-", f"{ROOT}/bench/count_doubles.cpp"], text=True
    )
    code = re.sub(r"^\tv(div|sqrt)sd", r"\tlea 1(%r14), %r14\n\g<0>", code, flags=re.MULTILINE)
    code = re.sub(
        r"^\tv(add|sub|mul|min|max|u?comi|cmp\w*|round|fn?m\w+)sd",
        r"\tlea 1(%r15), %r15\n\g<0>",
        code,
        flags=re.MULTILINE,
    )
    with tempfile.TemporaryDirectory() as folder:
        assemble = ["g++", "-x", "assembler", "-", "-lm", "-o", f"{folder}/count"]
        subprocess.run(assemble, input=code, text=True, check=True)
        counts = [subprocess.check_output([f"{folder}/count", str(mean)]).split() for mean in means]
    return [(int(others), int(divisions)) for others, divisions in counts]


def print_model() -> None:
    print(
        "\nA model, not a measurement: an upper bound on histograms a second, if double precision were the only cost."
    )
    print(f"\n| mean | double operations | divisions and roots | {' | '.join(CARDS)} |")
    print("|---:" * 5 + "|")
    means = [1, 10]
    for mean, (others, divisions) in zip(means, double_operations(means), strict=True):
        cost = others + 4 * divisions  # a division takes at least four
        print(f"| {mean} | {others} | {divisions} | {' | '.join(f'{rate / cost:.2g}' for rate in CARDS.values())} |")


def main() -> int:
    checking = "--check" in sys.argv
    sources = ["ordinary.cu", "draw.cu", *([] if checking else ["statistics.cu"])]
    jobs = [(source, sm) for source in sources for sm in LIMITS]
    with ThreadPoolExecutor(2) as pool:
        kernels = [kernel for found in pool.map(lambda job: compiled(*job), jobs) for kernel in found]
    print("| kernel | GPU | registers | stack bytes | spilled bytes | occupancy |\n|---|---|---:|---:|---:|---:|")
    for k in sorted(kernels, key=lambda k: list(NAMES.values()).index(k.name)):
        verdict = " OVER BUDGET" if k.misses_budget() else ""
        usage = f"{k.registers} | {k.stack} | {k.spilled} | {k.occupancy():.0%}"
        print(f"| {k.name} | sm_{k.architecture} | {usage}{verdict} |")
    if not checking and platform.machine() == "x86_64":
        print_model()
    ordinary = sum(k.name.startswith("ordinary") for k in kernels)
    return int(ordinary != 2 * len(LIMITS) or any(k.misses_budget() for k in kernels))


if __name__ == "__main__":
    sys.exit(main())

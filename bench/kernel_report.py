"""The GPU kernels' registers, spills and occupancy, from the compiler's own report on the build in build/.

    python3 bench/kernel_report.py [--check]

It needs nvcc and no GPU. With --check it covers only the ordinary and drawing kernels, and fails if they miss their
budgets.
"""

import json
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
THREADS = 128
# Per multiprocessor: resident threads, and KB of shared memory. Each has 65,536 registers, and keeps 1 KB a block.
LIMITS = {75: (1024, 64), 80: (2048, 164), 90: (2048, 228), 100: (2048, 228), 120: (1536, 100)}
# It has no machine code unless such a GPU is present, so the driver makes some from the PTX.
BY_THE_DRIVER = "--generate-code=arch=compute_75,code=sm_120"
# Draw::span() gives 42 cells for a Poisson mean of 10, and up to 54 for its warp-speed replicates at small n.
CELLS_AT_MEAN_10 = 54
NAMES = {
    "ordinary_scanned": "ordinary, drawing for itself",
    "ordinary_stored": "ordinary, on drawn samples",
    "scan_stored": "drawing, by the scan",
    "draw_stored": "drawing, any sampler",
    "Heavy": "heavy statistics",
    "Fitting": "mixture fits",
    "sparse": "sparse samples",
    "family": "other nulls",
    "RowPhaseE0": "unequal means: drawing",
    "RowPhaseE1E": "unequal means: information",
    "RowPhaseE3": "unequal means: statistics",
    "RowPhase": "unequal means: other phases",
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
        words = CELLS_AT_MEAN_10 // 2 * THREADS + 2 * 64 if self.name == NAMES["ordinary_scanned"] else 0
        block_bytes = 4 * words + 1024
        warps_by_registers = 4 * (16384 // (-(-self.registers // 8) * 8 * 32))
        return (
            min(threads // THREADS, 1024 * shared // block_bytes, warps_by_registers * 32 // THREADS)
            * THREADS
            / threads
        )

    def misses_budget(self) -> bool:
        if self.name.startswith("ordinary"):
            return self.spilled > 0 or self.stack > 0 or self.occupancy() < 0.25
        # Their stacks hold the arguments of the samplers' calls.
        return self.name.startswith("drawing") and (self.spilled > 0 or self.stack > 320)


def compiled(source: str) -> list[Kernel]:
    """Runs the build's own command for this file again."""
    entries = json.loads((ROOT / "build/compile_commands.json").read_text())
    entry = next(entry for entry in entries if entry["file"].endswith(f"kernels/cuda/{source}"))
    command = [word for word in shlex.split(entry["command"]) if not word.startswith("--threads")]
    with tempfile.NamedTemporaryFile() as output:
        command[command.index("-o") + 1] = output.name
        command += ["-Xptxas=-v", *([] if "sm_120" in entry["command"] else [BY_THE_DRIVER])]
        log = subprocess.run(command, cwd=entry["directory"], capture_output=True, text=True, check=True).stderr
    kernels = []
    for report in log.split("Compiling entry function")[1:]:
        name = next(name for mark, name in NAMES.items() if mark in report.splitlines()[0])
        architecture, registers, stack, spilled = (
            [int(n) for n in re.findall(pattern, report)]
            for pattern in (
                r"for 'sm_(\d+)",
                r"Used (\d+) reg",
                r"(\d+) bytes stack frame",
                r"(\d+) bytes spill stores",
            )
        )
        if architecture[0] in LIMITS:
            kernels.append(Kernel(name, architecture[0], registers[0], max(stack), sum(spilled)))
    return kernels


def main() -> int:
    sources = [
        "ordinary.cu",
        "draw.cu",
        *([] if "--check" in sys.argv else ["sparse.cu", "statistics.cu", "families.cu", "rows.cu"]),
    ]
    with ThreadPoolExecutor(2) as pool:
        kernels = [kernel for found in pool.map(compiled, sources) for kernel in found]
    print("| kernel | GPU | registers | stack bytes | spilled bytes | occupancy |\n|---|---|---:|---:|---:|---:|")
    for k in sorted(kernels, key=lambda k: (list(NAMES.values()).index(k.name), k.architecture)):
        verdict = " OVER BUDGET" if k.misses_budget() else ""
        usage = f"{k.registers} | {k.stack} | {k.spilled} | {k.occupancy():.0%}"
        print(f"| {k.name} | sm_{k.architecture} | {usage}{verdict} |")
    ordinary = {k.name for k in kernels if k.name.startswith("ordinary")}
    return int(len(ordinary) != 2 or any(k.misses_budget() for k in kernels))


if __name__ == "__main__":
    sys.exit(main())

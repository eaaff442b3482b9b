"""Runs the suite, `verify` and the benchmarks on this machine's GPU, and writes one report. `make gpu-report` runs it.

    python3 bench/gpu_report.py REPORT

A step that fails is reported, and the later ones still run. The report holds the models of the GPU and the CPU, the
versions of the tools, and what each step printed, with the paths of the project and of your home left out.
"""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from jobs import ROOT

MOST_LINES = 300
GPU_FIELDS = "name,compute_cap,memory.total,clocks.max.sm,display_active,driver_version"


@dataclass
class Step:
    title: str
    command: str
    is_check: bool = True  # whether its failure fails the report


BUILD = Step("Build", "make --no-print-directory all")
FIND_GPU = Step("Back ends", "build/poissonity list backends --format csv")
ON_THE_GPU = [
    Step("Version", "build/poissonity --version; git describe --always --dirty", is_check=False),
    Step("Machine", f"nvidia-smi --query-gpu={GPU_FIELDS} --format=csv; nvcc --version", is_check=False),
    Step("Suite", "make --no-print-directory test"),
    Step("Verify", "build/poissonity verify --backend cuda --samples 200 --quiet"),
    Step("Benchmarks", "make --no-print-directory bench CASES='standard gpu' ROUNDS=3"),
    Step("Kernels", "make --no-print-directory kernel-report", is_check=False),
]


@dataclass
class Outcome:
    step: Step
    status: int
    seconds: float
    printed: str

    def verdict(self) -> str:
        return "passed" if self.status == 0 else f"FAILED with exit code {self.status}"


def perform(step: Step) -> Outcome:
    print(f"{step.title}: {step.command}", flush=True)
    start = time.perf_counter()
    done = subprocess.run(
        step.command,
        shell=True,
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        check=False,
    )
    return Outcome(step, done.returncode, time.perf_counter() - start, done.stdout)


def without_paths(printed: str) -> str:
    home = os.path.expanduser("~")
    printed = printed.replace(str(ROOT), ".")
    return printed.replace(f"{home}/", "~/") if home != "/" else printed


def report(outcomes: list[Outcome]) -> str:
    lines = ["# poissonity on a GPU", "", "| step | outcome | seconds |", "|---|---|---:|"]
    lines += [f"| {one.step.title} | {one.verdict()} | {one.seconds:.0f} |" for one in outcomes]
    for one in outcomes:
        printed = without_paths(one.printed).splitlines()
        lines += ["", f"## {one.step.title}", "", f"    $ {one.step.command}"]
        lines += [f"    ({len(printed) - MOST_LINES} lines left out)"] if len(printed) > MOST_LINES else []
        lines += [f"    {line}" for line in printed[-MOST_LINES:]]
    return "\n".join(lines) + "\n"


def write_report(file: Path, preparation: list[Step], steps: list[Step]) -> int:
    """The last step of the preparation lists the back ends. Gives the exit code."""
    outcomes: list[Outcome] = []
    for step in preparation:
        outcomes.append(perform(step))
        if outcomes[-1].status != 0 or (step is preparation[-1] and "cuda,yes" not in outcomes[-1].printed):
            print(f"{outcomes[-1].printed}\nThere is no GPU that this build can use, so no report was written.")
            return 2
    for step in steps:
        outcomes.append(perform(step))
        # After every step, so that a hang or an interrupt leaves what was learnt.
        file.write_text(report(outcomes))
    failed = [one.step.title for one in outcomes if one.step.is_check and one.status != 0]
    print(f"Failed: {', '.join(failed)}." if failed else "Every check passed.", f"Please send us {file}.")
    return 1 if failed else 0


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(write_report(Path(sys.argv[1]), [BUILD, FIND_GPU], ON_THE_GPU))

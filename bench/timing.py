"""Wall times of whole processes."""

import os
import shlex
import subprocess
import time
from pathlib import Path

from jobs import ROOT

ROUNDS = int(os.environ.get("ROUNDS", "5"))
COMMAND = ROOT / "build/poissonity"


def ours(line: str, threads: int = 1, simd: str = "", command: Path = COMMAND) -> str:
    return f"env POISSONITY_SIMD={simd} {shlex.quote(str(command))} {line} --backend cpu --threads {threads} --quiet"


def run(line: str) -> float:
    start = time.perf_counter()
    environment = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    subprocess.run(shlex.split(line), cwd=ROOT, env=environment, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def backends() -> str:
    return subprocess.check_output([COMMAND, "list", "backends", "--format", "csv"], text=True)


def has_a_gpu() -> bool:
    return "cuda,yes" in backends()

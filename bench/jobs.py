"""The standard jobs, and a build of the release to hold them against."""

import shlex
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "180edff"


def standard_jobs() -> dict[str, list[str]]:
    """The command's arguments for each, from the project's root."""
    lines = (ROOT / "bench/jobs.txt").read_text().splitlines()
    return {name: shlex.split(words) for name, words in (line.split("\t") for line in lines if line[0] != "#")}


def released_command() -> Path | None:
    """Builds it the first time. None if this copy of the project lacks the release's commit."""
    folder = ROOT / f"build/release-{RELEASE}"
    command = folder / "build/poissonity"
    if command.exists():
        return command
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode != 0:
        return None
    folder.mkdir(parents=True, exist_ok=True)
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    for step in ("--preset release -DPOISSONITY_CUDA=OFF", "--build build --parallel --target poissonity_command"):
        subprocess.run(["cmake", *step.split()], cwd=folder, stdout=subprocess.DEVNULL, check=True)
    return command

"""Runs every linter and type checker. `make lint` calls it, after building build/."""

import json
import os
import re
import shlex
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nanobind

ROOT = Path(__file__).resolve().parent.parent
TOOLS = Path(sys.executable).parent
# The fixed baselines and the released examples must stay as they are.
FROZEN = ("bench/plain.cpp", "bench/vectorised.py", "tests/release/examples/")
BASE_FLAGS = ["-std=c++20", f"-I{ROOT}", f"-I{ROOT}/include"]


def tracked(*patterns: str) -> list[str]:
    listing = subprocess.check_output(["git", "ls-files", "-co", "--exclude-standard", *patterns], cwd=ROOT, text=True)
    return [name for name in listing.split() if not name.startswith(FROZEN)]


def r_value(expression: str) -> str:
    return subprocess.check_output(["Rscript", "-e", f"cat({expression})"], text=True)


def units() -> dict[Path, list[str]]:
    """Each C++ translation unit once, with its flags. The .cu files come in through the CPU shim's unit."""
    found: dict[Path, list[str]] = {}
    for entry in json.loads((ROOT / "build/compile_commands.json").read_text()):
        source = Path(entry["file"])
        words = shlex.split(entry["command"])
        is_repeat = re.search(r"shim_(address|thread)", entry["command"]) is not None
        if (
            source.suffix == ".cu"
            or is_repeat
            or (source.is_relative_to(ROOT / "bench") and source.name == "plain.cpp")
        ):
            continue
        flags = [
            w
            for i, w in enumerate(words)
            if re.match(r"-(std|[DIU]|isystem|m(?!tune))", w) or words[i - 1] == "-isystem"
        ]
        # Of the builds of one kernel file, the widest holds the most code.
        if source not in found or "-mavx512f" in flags:
            found[source] = flags
    system = [nanobind.include_dir(), sysconfig.get_paths()["include"]]
    system += [r_value('R.home("include")'), r_value('system.file("include", package = "Rcpp")')]
    covered = set(found)
    for source in list(found):
        covered.update(map(Path, re.findall(r'#include "(/.*\.cpp)"', source.read_text())))
    for name in tracked("*.cpp"):
        if ROOT / name not in covered:
            found[ROOT / name] = BASE_FLAGS + [f"-isystem{path}" for path in system]
    return found


def run(command: list[str]) -> bool:
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(f"FAILED: {shlex.join(command)[:200]}\n{result.stdout}{result.stderr}", flush=True)
    return result.returncode == 0


def main() -> int:
    python = tracked("*.py")
    # lintr looks for the package's functions among those that are loaded.
    lint_r = 'for (file in Sys.glob("bindings/r/R/*.R")) source(file); rm(file); '
    lint_r += "found <- lapply(commandArgs(TRUE), lintr::lint); print(found); quit(status = sum(lengths(found)) > 0)"
    commands = [
        ["clang-format", "--dry-run", "--Werror", *tracked("*.cpp", "*.hpp", "*.cu", "*.cuh")],
        [str(TOOLS / "ruff"), "check", *python],
        [str(TOOLS / "ruff"), "format", "--check", *python],
        [str(TOOLS / "mypy"), *[name for name in python if "tests/" not in name]],
        [sys.executable, "scripts/check_layers.py"],
        ["Rscript", "-e", lint_r, *tracked("*.R")],
    ]
    ours = f"--header-filter=^{ROOT}/(bench|bindings|examples|host|include|kernels|tests)/"
    tidy = ["clang-tidy", "--quiet", f"--config-file={ROOT}/.clang-tidy", ours]
    commands += [[*tidy, str(source), "--", *flags] for source, flags in units().items()]
    wanted = [command for command in commands if all(word in shlex.join(command) for word in sys.argv[1:])]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        outcomes = list(pool.map(run, wanted))
    print(f"lint: {sum(outcomes)} of {len(outcomes)} checks are clean")
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())

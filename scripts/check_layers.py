"""Checks that includes and calls run one way between the folders. docs/architecture.md gives the reasons.

python3 scripts/check_layers.py [BUILD]
"""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Each may use those after it.
HOST = (
    "cli api report options verify verdict reading methods exact scheduler backends loading reference experiment "
    "catalogue support"
)
LAYERS = [*(f"host/{folder}" for folder in HOST.split()), "kernels"]


def layer_of(path: str) -> str:
    return "/".join(path.split("/")[: 2 if path.startswith("host/") else 1])


def may_use(user: str, used: str) -> bool:
    return user in LAYERS and used in LAYERS and LAYERS.index(user) <= LAYERS.index(used)


def wrong_includes(root: Path) -> Iterator[str]:
    for folder in ("bindings", "host", "include", "kernels"):
        for file in sorted((root / folder).rglob("*")):
            name = file.relative_to(root).as_posix()
            if file.suffix not in (".cpp", ".hpp", ".cu", ".cuh") or "/tools/engine/" in name:
                continue
            user = "kernels" if name == "include/poissonity/statistic.hpp" else layer_of(name)
            if folder == "host" and user not in LAYERS:
                yield f"{name} is in a folder that has no place among the layers"
            for header in re.findall(r'#include ["<]((?:host|kernels)/[^">]+)', file.read_text()):
                if not may_use(user, layer_of(header)):
                    yield f"{name} includes {header}"


def unqualified_logarithms(root: Path) -> Iterator[str]:
    """In code that decides a draw, a bare exp or log would be Highway's on vector lanes, and give other bits."""
    folders = (root / "kernels" / folder for folder in ("classes", "families", "models", "rows", "sources"))
    for file in sorted(file for folder in folders for file in folder.glob("*.hpp")):
        if re.search(r"(?<![\w:.])(exp|expm1|log|log1p)\(", re.sub(r"//.*", "", file.read_text())):
            yield f"{file.relative_to(root)} decides draws, so it must write reproducible::exp and reproducible::log"


def objects(root: Path, build: Path) -> Iterator[tuple[Path, set[str]]]:
    """The product's object files, each with the layers of its sources."""
    for entry in json.loads((build / "compile_commands.json").read_text()):
        output = re.findall(r" -o (\S+)", entry["command"])[0]
        if output.startswith(("CMakeFiles/", "host/")):
            source = Path(entry["file"])
            sources = re.findall(r'#include "(/.*)"', source.read_text()) if "Unity" in source.parts else [source]
            yield build / output, {layer_of(Path(one).resolve().relative_to(root).as_posix()) for one in sources}


def wrong_calls(root: Path, build: Path) -> Iterator[str]:
    """An include cannot show a call to a public function, or to one that is defined far from its header."""
    defined: dict[str, str] = {}
    used: set[tuple[str, str]] = set()
    for file, layers in objects(root, build):
        if len(layers) > 1:
            yield f"{file.name} mixes {' and '.join(sorted(layers))}, so its calls cannot be checked"
        for line in subprocess.check_output(["nm", "--demangle", file], text=True).splitlines():
            kind, symbol = line[17], line[19:]
            if kind == "U":
                used.add((min(layers), symbol))
            elif kind in "TDBR":
                defined[symbol] = min(layers)
    for user, symbol in sorted(used):
        if symbol in defined and not may_use(user, defined[symbol]):
            yield f"{user} calls {symbol} in {defined[symbol]}"


def main() -> int:
    build = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "build"
    faults = [*wrong_includes(ROOT), *wrong_calls(ROOT, build)]
    if faults:
        print(*faults, f"Each may use only those after it: {', '.join(LAYERS)}.", sep="\n")
        print("Bindings and public headers may use only public headers.")
    for fault in unqualified_logarithms(ROOT):
        print(fault)
        faults.append(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())

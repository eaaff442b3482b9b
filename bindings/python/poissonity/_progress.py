"""A line of progress, for people who are watching."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[float, float, float], object]
QUIET_SECONDS = 1.0


def _is_watched() -> bool:
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())


def notice(choice: Progress | bool | None) -> Callable[[str], None] | None:
    """What tells of a wait that is no simulation, such as for a compiler."""
    if callable(choice) or not (_is_watched() if choice is None else choice):
        return None
    return lambda wait: print(f"poissonity: {wait}", file=sys.stderr, flush=True)


@contextmanager
def shown(choice: Progress | bool | None) -> Iterator[Progress | None]:
    """The user's own callback, or one that draws the line and is cleared away afterwards."""
    if callable(choice) or not (_is_watched() if choice is None else choice):
        yield choice if callable(choice) else None
        return
    start, width = time.monotonic(), 0

    def show(done: float, total: float, seconds_left: float) -> None:
        nonlocal width
        if total > 0 and time.monotonic() - start >= QUIET_SECONDS:
            line = f"poissonity: {done / total:.1%}" + f", {seconds_left:.0f} s left" * math.isfinite(seconds_left)
            width = max(width, len(line))
            print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)

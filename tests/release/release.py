"""The files of this folder, for the script that records them and the tests that read them."""

import math
import re
import struct
import sys
import zlib
from dataclasses import dataclass
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
WAITING, RUNNING, FINISHED = range(3)


def jobs(name):
    lines = (FOLDER / name).read_text().splitlines()
    return dict(line.split("\t") for line in lines if not line.startswith("#"))


@dataclass
class Job:
    step: int
    status: int
    samples: int
    capped_at: int  # where its count of capped draws is in the file


def checkpoint_jobs(contents):
    """Reads format 1 as docs/large-studies.md describes it, with no code of the product's."""
    at = 38

    def number():
        nonlocal at
        at += 8
        return struct.unpack_from("<Q", contents, at - 8)[0]

    def skip_list(item_size):
        nonlocal at
        size = number()
        at += size * item_size

    for _ in range(2 * number()):
        skip_list(1)
    found = []
    for step in range(number()):
        for _ in range(number()):
            status = contents[at]
            at += 1
            found.append(Job(step, status, number(), at))
            number()
            skip_list(8), skip_list(8)
            for _ in range(number()):
                skip_list(16)
            skip_list(8)
            for _ in range(number()):
                number(), number(), skip_list(8)
            skip_list(8), skip_list(16)
    assert at == len(contents) - 4
    return found


def with_marked_work(contents):
    """Gives each job that holds work one capped draw. A run that keeps the work reports them, and no other can.

    Returns the new contents and the number of marks. The search for totals drops its count when it ends.
    """
    marked = bytearray(contents[:-4])
    begun = [
        job
        for job in checkpoint_jobs(contents)
        if job.status == FINISHED or (job.status == RUNNING and job.samples > 0 and job.step > 0)
    ]
    for job in begun:
        struct.pack_into("<Q", marked, job.capped_at, struct.unpack_from("<Q", marked, job.capped_at)[0] + 1)
    return bytes(marked) + struct.pack("<I", zlib.crc32(marked)), len(begun)


def is_close(now, released):
    """A statistic's last digits depend on the instruction set."""
    return math.isclose(float(now), float(released), rel_tol=1e-7, abs_tol=1e-12)


def figures(printed):
    """The numbers in a program's output, but for those in the version, the back end and a test's name."""
    printed = re.sub(r"\w+\s+back\s+end\s+\([^)]*\);\s+poissonity\s+[\d.]+|di_noia\(0\)", "", printed)
    return re.findall(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?", printed)


if __name__ == "__main__":
    # Usage: PROGRAM | release.py NAME. Every recorded figure must still be printed, as often. A report may add others,
    # and a table's panels change their order.
    unclaimed = figures(sys.stdin.read())
    for released in figures((FOLDER / f"examples/{sys.argv[1]}.out").read_text()):
        match = next((now for now in unclaimed if is_close(now, released)), None)
        if match is None:
            sys.exit(f"the released example {sys.argv[1]} no longer prints {released}, but does print {unclaimed}")
        unclaimed.remove(match)

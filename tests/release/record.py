"""Records what a release gives. Run it once for a release, and never to make a test pass.

python3 record.py COMMAND
"""

import contextlib
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from release import FOLDER, RUNNING, checkpoint_jobs, jobs, with_marked_work


def words(line):
    return [sys.argv[1], *shlex.split(line), "--format", "csv"]


def record_checkpoints(name, line, checkpoint):
    saving = ["--checkpoint", str(checkpoint), "--checkpoint-every", "0.001", "--threads", "1", "--quiet"]
    saved = [b""]
    with open(FOLDER / f"checkpoints/{name}.csv", "w") as result:
        process = subprocess.Popen([*words(line), *saving], stdout=result)
        while process.poll() is None:
            with contextlib.suppress(FileNotFoundError):
                if (contents := checkpoint.read_bytes()) != saved[-1]:
                    saved.append(contents)
    assert process.returncode == 0, line
    under_way = [
        contents
        for contents in saved[1:]
        if with_marked_work(contents)[1] and any(j.status == RUNNING and j.samples for j in checkpoint_jobs(contents))
    ]
    moments = {"finished": checkpoint.read_bytes()}
    if under_way:
        moments |= {"early": under_way[0], "late": under_way[-1]}
    # Half way through a step of many nulls, where there is one.
    if middle := [contents for contents in under_way if checkpoint_jobs(contents)[-1].step == 1]:
        moments["middle"] = middle[len(middle) // 2]
    for moment, contents in moments.items():
        (FOLDER / f"checkpoints/{name}.{moment}.bin").write_bytes(contents)


def main():
    for folder in ("results", "checkpoints"):
        (FOLDER / folder).mkdir(exist_ok=True)
    for name, line in jobs("jobs.txt").items():
        (FOLDER / f"results/{name}.csv").write_bytes(subprocess.check_output(words(line), cwd=FOLDER))
    for name, line in jobs("checkpoint_jobs.txt").items():
        with tempfile.TemporaryDirectory() as folder:
            record_checkpoints(name, line, Path(folder) / "checkpoint")


if __name__ == "__main__":
    main()

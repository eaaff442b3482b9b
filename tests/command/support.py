"""Runs the built command. CTest names it in the variable POISSONITY."""

import csv
import importlib
import io
import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path
from unittest import mock

ROOT = Path(__file__).resolve().parents[2]
COMMAND = os.environ.get("POISSONITY", str(ROOT / "build/poissonity"))
NESTS = ROOT / "data/sparrow_nests.csv"
# A job of every kind, and a cell that is long enough to be interrupted.
STUDY = f"power {ROOT}/tests/data/checkpoint_study.toml --format csv --quiet"
STUDY_RESULT = (ROOT / "tests/data/checkpoint_study.csv").read_text()
ENDLESS = "power --alternative poisson(2) --n 50 --method warp --samples 1e12"
# Sanitizers reserve terabytes of address space, and keep freed memory.
IS_SANITIZED = bool(os.environ.get("POISSONITY_SANITIZER"))
MPIEXEC = os.environ.get("POISSONITY_MPIEXEC", "")
OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_btl": "self,tcp",
    "OMPI_MCA_btl_tcp_if_include": "lo",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "ASAN_OPTIONS": "detect_leaks=0",  # Open MPI leaks, from modules that it has unloaded by then
}

RELEASE = ROOT / "tests/release"
sys.path.append(str(RELEASE))
release = importlib.import_module("release")


def words(line):
    return [COMMAND, *shlex.split(line)]


def run(line, **options):
    return subprocess.run(words(line), capture_output=True, text=True, check=False, timeout=600, **options)


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "what the test waited for never came"
        time.sleep(0.002)


def mark_work(checkpoint):
    """Returns how many capped draws a run will report if it keeps the checkpoint's work."""
    contents, marks = release.with_marked_work(checkpoint.read_bytes())
    checkpoint.write_bytes(contents)
    assert marks > 0
    return marks


class CommandTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.cache = self.folder / "cache"
        variables = mock.patch.dict(os.environ, POISSONITY_CACHE=str(self.cache))
        variables.start()
        self.addCleanup(variables.stop)

    def output(self, line, **options):
        result = run(line, **options)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout

    def report(self, line):
        return json.loads(self.output(f"{line} --format json"))

    def assert_refused(self, line, *fragments, status=2):
        result = run(line)
        self.assertEqual((result.returncode, result.stdout), (status, ""), line)
        for fragment in fragments:
            self.assertIn(fragment, result.stderr, line)

    def start(self, command, **options):
        process = subprocess.Popen(
            command, **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
        )
        self.addCleanup(lambda: (process.terminate(), process.communicate()) if process.returncode is None else None)
        return process

    def kill_part_way(self, line, checkpoint):
        """Returns the marks of the work that the checkpoint holds by then."""
        process = self.start(words(f"{line} --threads 1"))
        wait_for(lambda: checkpoint.exists() and release.with_marked_work(checkpoint.read_bytes())[1])
        process.kill()
        process.communicate()
        return mark_work(checkpoint)

    def mpiexec(self, arguments, **variables):
        return self.start([MPIEXEC, *arguments], env={**os.environ, **OPEN_MPI, **variables})

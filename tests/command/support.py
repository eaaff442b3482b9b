"""Runs the built command. CTest names it in the variable POISSONITY."""

import csv
import io
import os
import shlex
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COMMAND = os.environ.get("POISSONITY", str(ROOT / "build/poissonity"))
NESTS = ROOT / "data/sparrow_nests.csv"
# A job of every kind, and a cell that is long enough to be interrupted.
STUDY = f"power {ROOT}/tests/data/checkpoint_study.toml --format csv --quiet"
STUDY_RESULT = (ROOT / "tests/data/checkpoint_study.csv").read_text()
ENDLESS = "power --alternative poisson(2) --n 50 --method warp --samples 1e12"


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


class CommandTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def output(self, line, **options):
        result = run(line, **options)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout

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

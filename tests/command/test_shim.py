"""The command with the CPU shim as its GPU."""

import json
import os
import subprocess
import unittest

from support import MPIEXEC, NESTS, CommandTest, words

SHIM = os.environ["POISSONITY_SHIM"]


class Shim(CommandTest):
    @unittest.skipUnless(MPIEXEC, "this build has no MPI")
    def test_a_rank_whose_gpu_fails_is_named_in_the_report(self):
        job = [SHIM, *words("verify --tests ks --samples 1 --format json")[1:]]  # auto keeps other short jobs on the CPU
        process = self.mpiexec(["-n", "1", *job, ":", "-n", "1", "env", "POISSONITY_SHIM_GPU=unloadable", *job])
        printed, errors = process.communicate(timeout=300)
        report = json.loads(printed)
        self.assertEqual(report["backend"], "cuda+cpu")
        self.assertRegex(report["device"], "CPU shim .*, (avx|neon|portable)")
        self.assertIn("on rank 1, a GPU is present but not usable", report["warnings"][0])
        self.assertIn("but rank 1 on the CPU", errors)

    def test_csv_in_parts_starts_the_back_end_once(self):
        line = "simulate --alternative poisson(2) --n 5 --tests dispersion --samples 3000 --format csv --backend cuda"
        result = subprocess.run(
            [SHIM, *words(line)[1:]],
            env={**os.environ, "POISSONITY_SHIM_GPU": "talkative"},
            capture_output=True,
            text=True,
            check=True,
        )
        self.assertEqual(len(result.stdout.splitlines()), 3001)
        self.assertEqual(result.stderr.count("a stream is created"), 2)

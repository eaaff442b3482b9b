"""The command with the CPU shim as its GPU."""

import json
import os
import subprocess
import unittest

from support import MPIEXEC, NESTS, CommandTest, rows, words

SHIM = os.environ["POISSONITY_SHIM"]


class Shim(CommandTest):
    @unittest.skipUnless(MPIEXEC, "this build has no MPI")
    def test_a_rank_whose_gpu_fails_is_named_in_the_report(self):
        job = [
            SHIM,
            *words("verify --tests ks --samples 1 --format json")[1:],
        ]  # auto keeps other short jobs on the CPU
        process = self.mpiexec(["-n", "1", *job, ":", "-n", "1", "env", "POISSONITY_SHIM_GPU=unloadable", *job])
        printed, errors = process.communicate(timeout=300)
        report = json.loads(printed)
        self.assertEqual(report["backend"], "cuda+cpu")
        self.assertRegex(report["device"], "CPU shim .*, (avx|neon|portable)")
        self.assertIn("on rank 1, a GPU is present but not usable", report["warnings"][0])
        self.assertIn("but rank 1 on the CPU", errors)

    def test_under_half_a_byte_comes_back_for_each_sample(self):
        counts = self.folder / "counts.json"
        for line in (
            "power --alternative binomial(3,0.1) --n 9 --tests ks,dispersion --samples 2000",
            "power --alternative binomial(3,0.1) --n 9 --tests ks,dispersion,combined --samples 2000",
            f"test {NESTS} --replicates 19999",
        ):
            printed = subprocess.check_output(
                [os.environ["POISSONITY_STAND_IN"], *words(f"{line} --format csv --backend cuda")[1:]],
                env={**os.environ, "POISSONITY_STAND_IN_COUNTS": str(counts)},
                text=True,
            )
            column = "power" if line.startswith("power") else "p_value"
            on_cpu = self.output(f"{line} --format csv --backend cpu")
            self.assertEqual([row[column] for row in rows(printed)], [row[column] for row in rows(on_cpu)])
            traffic = json.loads(counts.read_text())
            self.assertLess(traffic["bytes_to_host"], traffic["histograms"] / 2)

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

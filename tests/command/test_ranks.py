"""Several ranks on this machine's loopback."""

import json
import os
import signal
import unittest
from pathlib import Path

from support import ENDLESS, MPIEXEC, NESTS, STUDY, STUDY_RESULT, CommandTest, mark_work, release, wait_for, words


def children(process):
    return [
        int(pid)
        for task in Path(f"/proc/{process.pid}/task").iterdir()
        for pid in (task / "children").read_text().split()
    ]


def rank_of(pid):
    variables = dict(entry.split("=", 1) for entry in Path(f"/proc/{pid}/environ").read_text().split("\0") if entry)
    return int(variables.get("OMPI_COMM_WORLD_RANK", variables.get("PMI_RANK", -1)))


@unittest.skipUnless(MPIEXEC, "this build has no MPI")
class Ranks(CommandTest):
    def launch(self, line, ranks=3):
        return self.mpiexec(["-n", str(ranks), *words(line)], POISSONITY_MPI_TRAFFIC="1")

    def test_ranks_print_once_what_one_process_prints(self):
        for line in (
            STUDY,
            f"test {NESTS} --replicates 3e6",
            "power --alternative discrete_stable(0.7,1) --n 9 --samples 300 --tests mixed_stable,mixed_stable_damped",
        ):
            printed, errors = self.launch(line).communicate()
            self.assertEqual(printed, self.output(line), errors)
            self.assertGreater(int(errors.split("rank 0 handled ")[1].split()[0]), 4, "the other ranks did no work")

    def test_only_critical_values_and_counts_reach_rank_zero(self):
        line = "power --alternative binomial(9,0.3) --n 40 --tests recommended,combined --samples 2000"
        printed, errors = self.launch(line).communicate()
        self.assertEqual(printed, self.output(line), errors)
        values_of_one_null = 9999 * 8 * 8
        self.assertLess(int(errors.split(" messages, ")[1].split()[0]), values_of_one_null)

    def test_bad_usage_is_reported_once(self):
        process = self.launch("power --n 5")
        self.assertEqual(process.communicate()[1].count("no alternative"), 1)
        self.assertEqual(process.returncode, 2)

    def test_a_killed_rank_leaves_a_checkpoint_that_other_ranks_resume(self):
        checkpoint = self.folder / "checkpoint"
        line = f"{STUDY} --checkpoint {checkpoint} --checkpoint-every 0.01"
        process = self.launch(line)
        wait_for(lambda: checkpoint.exists() and release.with_marked_work(checkpoint.read_bytes())[1])
        os.kill(max(children(process), key=rank_of), signal.SIGKILL)
        process.communicate()
        self.assertNotEqual(process.returncode, 0)
        marks = mark_work(checkpoint)
        self.assertEqual(self.launch(line, ranks=2).communicate()[0], STUDY_RESULT)
        self.assertEqual(json.loads(self.output(f"{line} --format json"))["capped_draws"], marks)

    def test_a_signal_to_every_rank_saves(self):
        checkpoint = self.folder / "checkpoint"
        process = self.launch(f"{ENDLESS} --checkpoint {checkpoint}")
        while "left" not in process.stderr.readline():
            self.assertIsNone(process.poll())
        before = checkpoint.read_bytes()
        for pid in children(process):
            os.kill(pid, signal.SIGTERM)
        process.communicate()
        self.assertEqual(process.returncode, 130)
        self.assertGreater(len(checkpoint.read_bytes()), len(before))

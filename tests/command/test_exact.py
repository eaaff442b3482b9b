"""--exact and --replicates auto, as the command prints, spreads and resumes them."""

import os
import subprocess
import unittest

from support import MPIEXEC, NESTS, ROOT, CommandTest, rows, run, wait_for, words

POWER = "power --exact --method conditional --alternative binomial(3,0.3) --tests dispersion,ks,combined --format csv"
LINES = (
    f"test {NESTS} --exact --method conditional --format csv",
    f"{POWER} --n 10,20",
    "critical --exact --lambda 0.4 --n 15 --format csv",
)


class Exact(CommandTest):
    def test_a_bound_is_appended_and_no_seed_or_thread_shows(self):
        for line in LINES:
            printed = self.output(f"{line} --threads 1")
            self.assertEqual(self.output(f"{line} --threads 3 --seed 7"), printed)
            simulated = self.output(f"{line.replace('--exact', '')} --replicates 99")
            self.assertEqual(printed.splitlines()[0], simulated.splitlines()[0] + ",error_bound")
            for row in rows(printed):
                self.assertEqual(row.get("se", row.get("upper_se")), "0")
                self.assertLess(float(row["error_bound"]), 1e-6)
            self.assertRegex(self.output(line.replace("--format csv", "")), r"Method:\s\w+,\sexact")

    @unittest.skipUnless(MPIEXEC, "this build has no MPI")
    def test_ranks_print_the_same_bytes(self):
        (self.folder / "clump").write_text("0 0 0 0 0 12")
        for line in (*LINES, f"test {self.folder}/clump --replicates auto --alpha 1e-4 --format csv"):
            printed, errors = self.mpiexec(["-n", "3", *words(line)]).communicate()
            self.assertEqual(printed, self.output(line), errors)

    def test_a_study_resumes_wherever_it_was_killed(self):
        study, checkpoint = self.folder / "study.toml", self.folder / "checkpoint"
        study.write_text(
            'tests = "dispersion,ks,combined"\nn = 12\nalternatives = "geometric(0.7)"\n'
            "[[block]]\nexact = true\n[[block]]\nsamples = 500\n"
        )
        line = f"power {study} --format csv --checkpoint {checkpoint} --checkpoint-every 0.001"
        expected = self.output(line)
        self.assertEqual([bool(row["error_bound"]) for row in rows(expected)], [True] * 3 + [False] * 3)
        self.assertEqual(self.output(line), expected)
        self.assert_refused(f"{line} --exact", "another study", "in block 2")
        checkpoint.unlink()
        process = self.start(words(f"{line} --threads 1"), stdout=subprocess.DEVNULL)
        wait_for(lambda: process.poll() is not None or (checkpoint.exists() and checkpoint.stat().st_size > 9000))
        process.kill()
        process.communicate()
        self.assertEqual(self.output(line), expected)

    def test_the_shipped_table_is_what_its_study_gives(self):
        shipped = rows((ROOT / "studies/kirui_exact.csv").read_text())
        again = rows(self.output(f"power {ROOT}/studies/kirui_exact.toml --alternative poisson(0.5) --format csv"))
        for row, stored in zip(again, shipped[:14], strict=True):
            self.assertAlmostEqual(float(row["power"]), float(stored["power"]), delta=float(stored["error_bound"]))

    def test_a_run_that_would_gain_says_so(self):
        self.assertIn("--exact", self.output(f"test {NESTS}"))
        self.assertIn("--exact", self.report(f"test {NESTS}")["hint"])
        self.assertEqual(run(f"test {NESTS} --format csv --replicates 99").stderr, "")
        screen, terminal = os.openpty()
        subprocess.run(
            words(f"test {NESTS} --format csv --replicates 99"), stdout=subprocess.DEVNULL, stderr=terminal, check=True
        )
        os.close(terminal)
        with open(screen, "rb", buffering=0) as shown:
            self.assertIn(b"--exact", shown.read(4096))
        self.assertIn("--exact", self.output("critical --lambda 0.4 --n 15 --replicates 99"))
        self.assertIn("--exact", self.output("power --alternative poisson(0.3) --n 9 --samples 99 --replicates 99"))
        for line in (f"test {ROOT}/data/discoveries.csv", LINES[0], f"test {NESTS} --null geometric"):
            self.assertNotIn("--exact", self.report(line).get("hint", ""))
        self.assertNotIn("hint", self.report("power --alternative poisson(5) --n 30 --samples 9 --replicates 99"))

    def test_auto_finds_the_gross_sample_that_the_floor_hides(self):
        file = self.folder / "many.csv"
        file.write_text("".join(f"s{i},1,2,{i % 4},0,1,3\n" for i in range(300)) + "gross,0,0,0,0,1,25\n")
        line = f"test {file} --rows --header none --format csv --tests dispersion,ks"
        fixed = run(f"{line} --replicates 999")
        self.assertIn("--replicates auto", fixed.stderr)
        found = [row for row in rows(self.output(f"{line} --replicates auto")) if row["test"] == "combined"]
        self.assertEqual([row["sample"] for row in found if float(row["p_holm"]) <= 0.05], ["gross"])
        self.assertEqual([row["replicates"] for row in found[-2:]], ["999", "120399"])
        self.assert_refused("power --alternative poisson(1) --n 5 --replicates auto", "only test takes")

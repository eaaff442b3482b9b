"""Counts with exposures, strata and covariates, from the command."""

import unittest
from xml.dom import minidom

from support import MPIEXEC, ROOT, CommandTest, rows, words

CASES = ROOT / "tests/data/inputs/cases_population.csv"
SHIPS = f"{ROOT}/data/ships.csv --column incidents --exposure service --covariates type,factor(year),factor(period)"
STUDY = """
design = "design.csv"
true_means = "mean"
exposure = "size"
alternatives = ["gamma_frailty({k})"]
sweep = { k = [0, 0.4] }
tests = "recommended,combined"
samples = 500

[[block]]
replicates = 199
samples = 6000

[[block]]
strata = ["site", "wet"]

[[block]]
covariates = ["site", "depth"]

[[block]]
covariates = "depth"
method = "warp"
tests = "pit,ks"
"""


class UnequalMeans(CommandTest):
    def study(self, rate=2):
        lines = [f"{'abc'[i % 3]},{i % 2},{i % 7},{1 + i % 5},{rate * (1 + i % 5)}\n" for i in range(24)]
        (self.folder / "design.csv").write_text("site,wet,depth,size,mean\n" + "".join(lines))
        (self.folder / "study.toml").write_text(STUDY)
        return f"power {self.folder}/study.toml --format csv --quiet"

    def test_cases_by_population(self):
        report = self.report(f"test {CASES} --column cases --exposure population --tests every")
        self.assertEqual((report["rows"], report["parameters"], report["method"]), (20, 1, "conditional"))
        self.assertAlmostEqual(report["results"][0]["statistic"], 13.2965, 4)
        self.assertIn("not rejected", report["verdict"])
        self.assertIn("The rate is 0.00028046 ", self.output(f"test {CASES} --column cases --exposure population"))
        self.assertRegex(self.report(f"test {CASES} --column cases")["verdict"], "is rejected.*--exposure population")

    def test_a_regression_in_every_format(self):
        line = f"test {SHIPS} --replicates 999"
        report = self.report(f"{line} --plot {self.folder}/ships.svg")
        self.assertEqual((report["rows"], report["parameters"], report["model"]), (34, 9, "regression"))
        self.assertEqual(report["coefficients"][1]["name"], "type = B")
        self.assertAlmostEqual(report["coefficients"][1]["estimate"], -0.54334, 5)
        self.assertIn("6 rows with no events and no exposure were left out", report["warnings"][0])
        self.assertIn("(PIT)", minidom.parse(str(self.folder / "ships.svg")).toxml())
        for name in ("table", "markdown", "latex"):
            printed = " ".join(self.output(f"{line} --format {name}").split())
            for part in ("period = 75", "The dispersion is 1.69", "worst fit is at line 22", "envelope", "Verdict"):
                self.assertIn(part, printed)
        self.assertLessEqual(max(map(len, self.output(line).splitlines()[2:])), 80)

    def test_groups(self):
        line = f"test {ROOT}/data/ships.csv --column incidents --exposure service --by type --replicates 999"
        self.assertEqual(
            [row["sample"] for row in rows(self.output(f"{line} --format csv --tests pit"))], list("ABCDE")
        )
        self.assertEqual([row["sample"] for row in self.report(line)["coefficients"]], list("ABCDE"))
        self.assertIn("rejects the Poisson law with one rate", " ".join(self.output(line).split()))

    def test_bad_data_and_flags(self):
        (self.folder / "few.csv").write_text("y,a,b,c\n1,1,5,2\n2,2,3,9\n4,7,1,1\n")
        self.assert_refused(f"test {self.folder}/few.csv --column y --covariates a,b,c", "3 parameters for 3 rows")
        self.assert_refused(f"test {CASES} --column cases --exposure district", "line 2", "'District A'")
        self.assert_refused(f"test {CASES} --column cases --offset population", "line 2", "exposure")
        self.assert_refused("power --exposure size --alternative poisson", "--design")
        self.assert_refused(f"power --design {CASES} --alternative poisson", "--true-means")
        self.assert_refused(
            f"power --design {CASES} --true-means cases --alternative poisson --method fixed", "one mean"
        )

    def test_a_study_resumes_and_knows_its_design(self):
        checkpoint = self.folder / "checkpoint"
        line = f"{self.study()} --checkpoint {checkpoint} --checkpoint-every 0.01"
        marks = self.kill_part_way(line, checkpoint)
        self.study(rate=3)
        self.assert_refused(line, "design in block 1")
        whole = self.output(self.study())
        self.assertEqual(self.output(line), whole)
        self.assertEqual(self.report(line)["capped_draws"], marks)
        self.assertEqual({row["method"] for row in rows(whole)}, {"conditional", "bootstrap", "warp"})

    @unittest.skipUnless(MPIEXEC, "this build has no MPI")
    def test_ranks_print_what_one_process_prints(self):
        for line in (self.study(), f"test {SHIPS} --tests deviance --format csv"):
            printed, errors = self.mpiexec(["-n", "3", *words(line)], POISSONITY_MPI_TRAFFIC="1").communicate()
            self.assertEqual(printed, self.output(line), errors)
            self.assertGreater(int(errors.split("rank 0 handled ")[1].split()[0]), 4, "the other ranks did no work")

"""Other nulls, classes and truncation from the command, and `fit`."""

import unittest
from xml.dom import minidom

from support import MPIEXEC, ROOT, CommandTest, rows, words

INPUTS = ROOT / "tests/data/inputs"
STUDY = """
alternatives = ["negative_binomial(2,0.5)"]
n = 25
tests = "recommended,combined"
samples = 6000
replicates = 199
[[block]]
null = "zero_inflated_poisson"
[[block]]
null = "negative_binomial"
classes = [0, 1, "2-3", 4, "5+"]
samples = 300
[[block]]
null = "geometric"
zero_truncated = true
method = "conditional"
[[block]]
null = "poisson(2)"
method = "fixed"
tests = "recommended"
[[block]]
null = "binomial(9)"
classes = "6+"
method = "warp"
tests = "ks"
"""


class Nulls(CommandTest):
    def study(self):
        (self.folder / "study.toml").write_text(STUDY)
        return f"power {self.folder}/study.toml --format csv --quiet"

    def test_an_open_class_is_fitted_by_censored_likelihood(self):
        report = self.report(f"test {INPUTS}/four_or_more.csv")
        self.assertEqual((report["n"], report["variance"]), (400, None))
        self.assertAlmostEqual(report["mean"], 0.916130, 6)
        self.assertIn("not rejected", report["verdict"])

    def test_a_claimed_mean(self):
        self.assertIn("not rejected", self.report(f"test {INPUTS}/claimed_mean_2.txt")["verdict"])
        report = self.report(f"test {INPUTS}/claimed_mean_2.txt --lambda 2")
        self.assertRegex(report["verdict"], "is rejected.*total is 205, against 120")
        self.assertEqual(report, self.report(f"test {INPUTS}/claimed_mean_2.txt --null poisson(2)"))

    def test_truncation_is_named_but_never_inferred(self):
        self.assertRegex(
            self.report(f"test {INPUTS}/group_sizes.csv")["verdict"], "is rejected.*no zeros.*--zero-truncated"
        )
        report = self.report(f"test {INPUTS}/group_sizes.csv --zero-truncated")
        self.assertAlmostEqual(report["mu"], 0.975339, 6)
        self.assertIn("not rejected", report["verdict"])
        self.assertEqual(report, self.report(f"test {INPUTS}/group_sizes.csv --start 1"))

    def test_fit_in_every_format(self):
        line = f"fit {INPUTS}/group_sizes.csv --start 1 --trials 9 --replicates 999"
        printed = self.output(f"{line} --format csv --plot {self.folder}/fits.svg")
        self.assertEqual(
            printed.split()[0], "null,mu,mu_se,k,k_se,pi,pi_se,log_likelihood,aic,aic_excess,p_value,se,law,note"
        )
        self.assertEqual([bool(row["p_value"]) for row in rows(printed)], [True, True, True, False, True])
        picture = minidom.parse(str(self.folder / "fits.svg")).toxml()
        self.assertEqual(picture.count("AIC +"), 4)
        self.assertIn("Poisson", self.report(line)["verdict"])
        for name in ("table", "markdown", "latex"):
            self.assertIn("before truncation", " ".join(self.output(f"{line} --format {name}").split()))
        self.assertLessEqual(max(map(len, self.output(line).splitlines()[2:])), 80)

    def test_fit_and_test_take_groups(self):
        (self.folder / "sites.csv").write_text("site,0,1,2,3,4+\nnorth,30,25,14,6,5\nsouth,9,22,6,3,0\n")
        data = f"{self.folder}/sites.csv --wide --replicates 99 --format csv"
        fits = rows(self.output(f"fit {data}"))
        self.assertEqual([row["sample"] for row in fits], ["north"] * 4 + ["south"] * 4)
        tested = rows(self.output(f"test {data} --null geometric --tests anderson_darling"))
        self.assertEqual([row["p_value"] for row in tested], [row["p_value"] for row in fits[1::4]])
        self.assertEqual([row["mean"] for row in tested], [row["mu"] for row in fits[1::4]])

    def test_sample_size_for_a_claimed_mean(self):
        # The normal approximation gives (1.96 sqrt(4) + 0.84 sqrt(4.4))^2 / 0.4^2 = 202.
        line = "sample-size --null poisson(4) --alternative poisson(4.4) --power 0.8 --tests mean_score --format csv"
        row = rows(self.output(line))[0]
        self.assertAlmostEqual(int(row["n"]), 202, delta=4.5 * (int(row["n_high"]) - int(row["n_low"])) / 4 + 3)

    def test_a_study_resumes_and_knows_its_null(self):
        checkpoint = self.folder / "checkpoint"
        line = f"{self.study()} --checkpoint {checkpoint} --checkpoint-every 0.01"
        marks = self.kill_part_way(line, checkpoint)
        self.assert_refused(f"{line} --start 1 --null geometric --method warp --tests ks", "null")
        self.assertEqual(self.output(line), self.output(self.study()))
        self.assertEqual(self.report(line)["capped_draws"], marks)

    @unittest.skipUnless(MPIEXEC, "this build has no MPI")
    def test_ranks_print_what_one_process_prints(self):
        for line in (self.study(), f"fit {INPUTS}/four_or_more.csv --replicates 1.2e6 --format csv"):
            printed, errors = self.mpiexec(["-n", "3", *words(line)], POISSONITY_MPI_TRAFFIC="1").communicate()
            self.assertEqual(printed, self.output(line), errors)
            self.assertGreater(int(errors.split("rank 0 handled ")[1].split()[0]), 4, "the other ranks did no work")

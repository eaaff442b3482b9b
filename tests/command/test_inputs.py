"""Files as users bring them, from tests/data/inputs/, and what the terminal shows."""

import json
import re

from support import NESTS, ROOT, CommandTest, rows, run

INPUTS = ROOT / "tests/data/inputs"


def flat(text):
    return " ".join(text.split())


class Inputs(CommandTest):
    def result(self, line):
        return json.loads(self.output(f"test {line} --replicates 9999 --format json", cwd=INPUTS))

    def assert_read(self, line, *expected):
        """Each sample's n and mean, with no warning."""
        result = self.result(line)
        self.assertEqual(result["warnings"], [], line)
        found = [(sample["n"], round(sample["mean"], 5)) for sample in result.get("samples", [result])]
        self.assertEqual(found, list(expected), line)

    def assert_doubted(self, line, *fragments):
        """On standard error, in JSON, and above the verdict."""
        shown = run(f"test {line} --replicates 999", cwd=INPUTS)
        self.assertEqual(shown.returncode, 0)
        result = self.result(line)
        for text in (shown.stderr, shown.stdout.split("Verdict:")[0], *result["warnings"], *result["doubts"]):
            for fragment in fragments:
                self.assertIn(fragment, flat(text))

    def test_a_table_from_pandas(self):
        self.assert_doubted("pandas_sorted_table.csv", "--column 1 --frequency goals")
        self.assert_read("pandas_sorted_table.csv --column 1 --frequency goals", (200, 2.06))
        self.assert_read("pandas_sorted_table.csv --column goals", (8, 25))

    def test_years_are_no_counts(self):
        self.assert_refused(f"test {INPUTS}/year_frequency.csv", "--column Frequency")
        self.assert_read("year_frequency.csv --column Frequency", (25, 4.24))

    def test_text_in_the_first_row(self):
        self.assert_refused(f"test {INPUTS}/first_row_tntc.csv", "line 2", "TNTC")

    def test_a_sum_without_a_label(self):
        result = self.result("unlabelled_sum.csv")
        self.assertEqual((result["n"], result["mean"]), (20, 3))
        self.assertIn("sum of the others", result["warnings"][0])

    def test_a_class_called_none(self):
        self.assert_refused(f"test {INPUTS}/none_class.csv", "line 2", "mean 0?")
        self.assert_read("none_class.csv --missing zero", (219, 0.63927))

    def test_an_event_log(self):
        self.assert_refused(f"test {INPUTS}/call_log.csv", "--events arrived --per 1min")
        line = "call_log.csv --events arrived --per 1min"
        self.assert_read(line, (58, 2.58621))
        self.assertAlmostEqual(self.result(f"{line} --tests dispersion")["results"][0]["statistic"], 53.3867, 4)

    def test_a_labelled_grid(self):
        self.assert_doubted("labelled_grid.csv --wide", "--raw", "--rows")
        self.assert_read("labelled_grid.csv --raw", (64, 4.59375))
        samples = self.result("labelled_grid.csv --rows")["samples"]
        self.assertEqual([(one["sample"], one["n"]) for one in samples], [(f"R{i}", 8) for i in range(1, 9)])

    def test_two_columns(self):
        self.assert_read("home_away.csv --column home --column away", (40, 2.075), (40, 1))

    def test_a_trend_is_noted_and_changes_no_p_value(self):
        result = self.result("falling_series.csv")
        self.assertIn("fall with their order", result["verdict"])
        counts = sorted(int(row["failures"]) for row in rows((INPUTS / "falling_series.csv").read_text()))
        (self.folder / "sorted.txt").write_text("\n".join(map(str, counts)))
        in_order = self.result(self.folder / "sorted.txt")
        self.assertEqual((in_order["results"], in_order["warnings"]), (result["results"], []))
        self.assertNotIn("order", in_order["verdict"])
        (self.folder / "total.txt").write_text(
            "\n".join(str(sum(counts[::7][i % 9] for i in range(k))) for k in range(40))
        )
        self.assert_doubted(self.folder / "total.txt", "--differences")

    def test_other_forms(self):
        self.assert_read("header_over_25.csv --column total_goals", (20, 3.45))
        self.assert_read("excel_more_0.csv", (150, 1.86))
        self.assert_read("table.xlsx", (200, 1.685))
        self.assert_read("python_list.txt", (20, 1.75))
        self.assert_read("markdown.md", (148, 0.74324))

    def test_frequencies_in_rows(self):
        self.assert_refused(f"test {INPUTS}/dose_rows.csv", "--wide")
        self.assert_read("dose_rows.csv --wide", (1000, 0.062), (500, 0.304))
        self.assertRegex(
            self.output("test dose_rows.csv --wide", cwd=INPUTS), r"(?s)variance / mean.* 1\.00\d .* 1\.01\d "
        )

    def test_verdicts(self):
        sparse = self.result("sparse.csv")["verdict"]
        self.assertIn("one count of 2", sparse)
        self.assertNotIn("zeros", sparse)
        shown = self.output("test one_outlier.txt --replicates 999", cwd=INPUTS)
        self.assertRegex(shown, r"\n +400 +1 ")
        self.assertRegex(flat(shown), "one outlier, 400. Without it, the other 99 counts .* not rejected for them")


class Terminal(CommandTest):
    QUICK = "--samples 100 --replicates 99"

    def lines(self, tests):
        law = "--alternative 'zero_inflated(0.3,poisson(3))'"
        return [
            f"test {NESTS} --tests {tests} --replicates 99",
            f"test {INPUTS}/labelled_grid.csv --rows --tests {tests} --replicates 999 --method conditional",
            f"power {law} --n 30 --tests {tests} {self.QUICK}",
            f"critical --lambda 2 --n 30 --tests {tests} --replicates 99",
            f"sample-size {law} --power 0.5 --tests {tests} {self.QUICK} --max-n 200 --method warp",
            f"simulate {law} --n 30 --samples 2 --tests {tests}",
        ]

    def test_tests_keep_the_names_that_were_typed_but_not_in_csv(self):
        for line in self.lines("zero_score"):
            for shown in (self.output(line), self.output(f"{line} --format markdown")):
                self.assertIn("zero_score", shown, line)
                self.assertNotIn("di_noia", shown, line)
            self.assertIn("di_noia(0)", self.output(f"{line} --format csv"), line)
        self.output(f"{self.lines('zero_score')[2]} --plot {self.folder}/power.svg")
        self.assertIn(">zero_score<", (self.folder / "power.svg").read_text())

    def test_tables_fit_80_columns(self):
        data = self.folder / "long.csv"
        data.write_text(
            "name,value,freq\n"
            + "".join(f"{'長い名前 ' * 12}{'x' * 90},{9_990_000 + 1500 * k},{10**8}\n" for k in range(6))
        )
        law = "mixture(0.25,zero_inflated(0.125,negative_binomial(3.5,0.75)),shifted(1,zero_inflated(0.5,poisson(2))))"
        lines = [*self.lines("recommended"), "list", "verify --samples 1 --tests ks,weight_sup_laplace"]
        lines += [f"test long.csv {flags} --tests dispersion --method asymptotic" for flags in ("", "--by name")]
        lines += [
            f"{command} --alternative {law} --tests kirui {self.QUICK}"
            for command in ("power --n 9", "sample-size --power 0.5 --max-n 9")
        ]
        for line in lines:
            for text in self.output(line, cwd=self.folder).splitlines():
                if " " in text.strip():
                    self.assertLessEqual(len(text) + len(re.findall("[長い名前]", text)), 80, f"{line}\n{text}")

    def test_plurals_agree(self):
        (self.folder / "one.csv").write_text("site,n\na,1\na,0\na,NA\n")
        for line in (
            "test one.csv --by site --replicates 1 --tests ks,combined",
            "power --alternative poisson(1) --n 9 --samples 1 --replicates 1",
        ):
            result = run(line, cwd=self.folder)
            self.assertEqual(result.returncode, 0, result.stderr)
            self.assertNotRegex(
                flat(result.stdout + result.stderr), r"\b(?<![.,])1 (samples|replicates|tests|missing values)"
            )

    def test_hints_know_short_forms(self):
        for short, name in (("ad", "anderson_darling"), ("chisq", "pearson"), ("G", "likelihood_ratio")):
            self.assert_refused(f"test {NESTS} --tests {short}", f"Did you mean '{name}'?")
        self.assert_refused("power --n 9 --alternative nbinom(3,0.5)", "Did you mean 'negative_binomial'?")

    def test_a_repeated_flag_that_takes_one_value_gets_a_warning(self):
        result = run(f"test {NESTS} --tests ks --tests cvm --replicates 99 --format json")
        self.assertIn("--tests is given 2 times", result.stderr)
        self.assertIn("only the last, 'cvm'", json.loads(result.stdout)["warnings"][0])
        result = run(f"power --n 9 --alternative poisson(1) --alternative poisson(2) --tests ks {self.QUICK}")
        self.assertEqual((result.returncode, result.stderr), (0, ""))

"""The LaTeX of a study, through pdfLaTeX itself."""

import re
import shutil
import subprocess
import unittest

from support import CommandTest

LAWS = " ".join(f"--alternative 'negative_binomial_mean({mean},2.5)'" for mean in range(1, 9))
STUDY = f"power {LAWS} --method warp --samples 40 --format latex --caption 'Power at 5% & more' --table-label tab:a"


@unittest.skipUnless(shutil.which("pdflatex"), "it needs pdflatex")
class PaperTables(CommandTest):
    def pages(self, flags, options):
        table = self.output(f"{STUDY} {flags}")
        file = self.folder / "paper.tex"
        file.write_text(rf"\documentclass[{options}]{{article}}\begin{{document}}{table}\end{{document}}")
        run = subprocess.run(["pdflatex", "-halt-on-error", file], cwd=file.parent, capture_output=True, text=True)
        self.assertEqual(run.returncode, 0, run.stdout)
        self.assertNotRegex(run.stdout, "Overfull|Float too large")
        return int(re.search(r"\((\d+) pages?,", run.stdout)[1]), table

    def test_45_tests_by_8_laws_fit_one_page(self):
        for options in ("10pt", "12pt,a4paper"):
            for flags in ("--table tests-down", "--percent"):
                pages, table = self.pages(f"--tests all --n 20 {flags}", options)
                self.assertEqual((pages, table.count(r"\begin{table}")), (1, 1), flags)

    def test_a_larger_study_continues_and_loses_no_number(self):
        for layout in ("tests-down", "tests-across"):
            pages, table = self.pages(f"--tests all --n 10,20,30 --alpha 0.05,0.1 --table {layout}", "10pt")
            self.assertGreater(pages, 1)
            self.assertEqual(len(re.findall(r"[ {][01]\.\d{3}\b", table.split(r"\parbox")[0])), 45 * 8 * 6)

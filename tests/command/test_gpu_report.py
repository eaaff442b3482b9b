"""The report that a GPU's owner sends us, with shell commands standing in for its steps."""

import contextlib
import io
import sys

from support import ROOT, CommandTest

sys.path.insert(0, str(ROOT / "bench"))
from gpu_report import Step, write_report


class GpuReport(CommandTest):
    def write(self, backends, *steps):
        self.file = self.folder / "report.md"
        with contextlib.redirect_stdout(io.StringIO()):
            return write_report(self.file, [Step("Build", "true"), Step("Back ends", f"echo {backends}")], list(steps))

    def test_a_failure_is_reported_and_the_later_steps_still_run(self):
        self.assertEqual(
            self.write("cuda,yes", Step("Suite", "echo $((6 * 7)) >&2; exit 3"), Step("Times", "pwd -P")), 1
        )
        report = self.file.read_text()
        for part in ("| Suite | FAILED with exit code 3 |", "\n    42\n", "| Times | passed |", "\n    .\n"):
            self.assertIn(part, report)
        self.assertNotIn(str(ROOT), report)

    def test_only_checks_decide_the_exit_code(self):
        self.assertEqual(self.write("cuda,yes", Step("Machine", "false", is_check=False), Step("Suite", "true")), 0)

    def test_without_a_gpu_nothing_is_run_or_written(self):
        self.assertEqual(self.write("cuda,no", Step("Suite", f"touch {self.folder}/ran")), 2)
        self.assertEqual(list(self.folder.iterdir()), [])

"""What the release gave, it still gives. tests/release/README.md says what is pinned."""

import json

from support import RELEASE, CommandTest, release, rows

EXACT = {"power", "p_value", "p_holm", "p_bh", "value", "frequency", "n", "n_low", "n_high", "samples", "undefined"}


class Release(CommandTest):
    def assert_same_table(self, printed, recorded):
        now, released = rows(printed), rows(recorded)
        self.assertEqual(len(now), len(released))
        # Later releases may append columns.
        self.assertEqual(list(now[0])[: len(released[0])], list(released[0]))
        for row, old in zip(now, released, strict=True):
            # An asymptotic p-value is no count, and moves with the last digits of its statistic.
            exact = EXACT - {"p_value"} if old.get("replicates") == "0" else EXACT
            for column, value in old.items():
                same = row[column] == value or (column not in exact and release.is_close(row[column], value))
                self.assertTrue(same, f"{column} is {row[column]} in what was {old}")

    def test_every_job_gives_what_it_gave(self):
        for name, line in release.jobs("jobs.txt").items():
            with self.subTest(name):
                printed = self.output(f"{line} --format csv", cwd=RELEASE)
                recorded = (RELEASE / f"results/{name}.csv").read_text()
                if line.startswith(("list", "verify")):  # these gain rows
                    self.assertTrue(printed.startswith(recorded.splitlines()[0]))
                    first_fields = [{next(iter(row.values())) for row in rows(text)} for text in (recorded, printed)]
                    self.assertLessEqual(*first_fields)
                else:
                    self.assert_same_table(printed, recorded)

    def test_every_checkpoint_resumes_with_its_work_kept(self):
        checkpoint = self.folder / "checkpoint"
        for name, line in release.jobs("checkpoint_jobs.txt").items():
            files = sorted(RELEASE.glob(f"checkpoints/{name}.*.bin"))
            self.assertGreaterEqual(len(files), 1 if name == "approximate" else 3)
            for file in files:
                with self.subTest(file.name):
                    contents, marks = release.with_marked_work(file.read_bytes())
                    self.assertTrue(marks > 0 or name == "approximate")
                    checkpoint.write_bytes(contents)
                    resumed = f"{line} --checkpoint {checkpoint} --format"
                    self.assertEqual(json.loads(self.output(f"{resumed} json"))["capped_draws"], marks)
                    recorded = (RELEASE / f"checkpoints/{name}.csv").read_text()
                    self.assert_same_table(self.output(f"{resumed} csv"), recorded)

import json
import os
import random
import resource
import signal
import time

from support import ENDLESS, STUDY, STUDY_RESULT, CommandTest, mark_work, release, run, wait_for, words


class Interruptions(CommandTest):
    def setUp(self):
        super().setUp()
        self.checkpoint = self.folder / "study.checkpoint"
        self.resumable = f"{STUDY} --checkpoint {self.checkpoint}"

    def saved(self):
        return self.checkpoint.read_bytes() if self.checkpoint.exists() else b""

    def stop_with_marked_work(self, process):
        wait_for(lambda: self.saved() and release.with_marked_work(self.saved())[1])
        process.kill()
        process.communicate()
        return mark_work(self.checkpoint)

    def test_kills_at_random_moments_lose_nothing(self):
        marks = self.stop_with_marked_work(self.start(words(f"{self.resumable} --checkpoint-every 0.001")))
        moments = random.Random(1)
        for _ in range(12):
            process = self.start(
                words(f"{self.resumable} --checkpoint-every 0.001 --threads {moments.choice((1, 2, 7))}")
            )
            time.sleep(moments.uniform(0, 0.1))
            process.kill()
            process.communicate()
            self.assertIn(process.returncode, (0, -signal.SIGKILL))
        self.assertEqual(self.output(self.resumable), STUDY_RESULT)
        self.assertEqual(json.loads(self.output(f"{self.resumable} --format json"))["capped_draws"], marks)

    def test_a_signal_saves_within_a_cell_and_writes_no_output(self):
        for number in (signal.SIGINT, signal.SIGTERM):
            process = self.start(words(f"{ENDLESS} --checkpoint {self.checkpoint} --output {self.folder}/out"))
            process.stderr.readline()  # the first progress line, so work is under way
            before = self.saved()
            process.send_signal(number)
            self.assertIn("resume", process.communicate()[1])
            self.assertEqual(process.returncode, 130)
            self.assertNotEqual(self.saved(), before)
            self.assertEqual(os.listdir(self.folder), [self.checkpoint.name])

    def test_a_full_disk_keeps_the_last_checkpoint_and_the_results(self):
        process = self.start(words(f"{self.resumable} --threads 1"))
        wait_for(self.saved)
        process.kill()
        process.communicate()
        before = self.saved()
        result = run(self.resumable, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
        self.assertIn("checkpoint was not saved", result.stderr)
        self.assertEqual((result.stdout, self.saved(), len(os.listdir(self.folder))), (STUDY_RESULT, before, 1))

    def test_another_study_is_refused(self):
        self.output(self.resumable)
        before = self.saved()
        self.assert_refused(f"{self.resumable} --n 13", "n in block 1 is '12' there, but '13' here")
        self.assertEqual(self.saved(), before)

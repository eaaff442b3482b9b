import contextlib
import os
import resource
import shutil
import signal
import subprocess
import unittest

from support import ENDLESS, IS_SANITIZED, NESTS, CommandTest, rows, run, wait_for, words


def cap(kind, size):
    return lambda: resource.setrlimit(kind, (size, size))


def bytes_in(folder):
    with contextlib.suppress(FileNotFoundError):
        return sum(file.stat().st_size for file in folder.iterdir())
    return 0


def peak_kilobytes(line, feed=b"", times=0):
    process = subprocess.Popen(words(line), stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)
    for _ in range(times):
        process.stdin.write(feed)
    process.stdin.close()
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    assert status == 0, line
    return usage.ru_maxrss


class Files(CommandTest):
    def test_standard_input_and_warnings(self):
        counts = "NA\n" + "".join(f"{value}\n" * count for value, count in enumerate((9, 22, 6, 2, 1)))
        result = run("test - --format csv", input=counts)
        self.assertEqual(result.stdout, self.output(f"test {NESTS} --format csv"))
        self.assertIn("1 missing value", result.stderr)

    def test_many_samples_get_the_p_values_that_each_gets_alone(self):
        wide = rows(self.output("test - --wide --format csv", input="name,0,1,2,3,4\nb,5,5,0,0,0\na,9,22,6,2,1\n"))
        alone = rows(self.output(f"test {NESTS} --format csv"))
        self.assertEqual(next(iter(wide[0])), "sample")
        self.assertEqual([row["p_value"] for row in wide if row["sample"] == "a"], [row["p_value"] for row in alone])

    def test_an_unwritable_path_is_found_before_the_work(self):
        for flag in ("--output", "--plot", "--checkpoint"):
            self.assert_refused(f"{ENDLESS} {flag} {self.folder}/nowhere/file.svg", "nowhere")
        self.assert_refused(f"{ENDLESS} --output {self.folder}", "directory")

    def test_a_failed_write_leaves_the_old_output_and_nothing_else(self):
        output = self.folder / "out.csv"
        output.write_text("old")
        result = run(f"test {NESTS} --output {output}", preexec_fn=cap(resource.RLIMIT_FSIZE, 100))
        self.assertEqual((result.returncode, output.read_text(), os.listdir(self.folder)), (1, "old", ["out.csv"]))
        self.assert_refused(f"test {NESTS} --output /dev/full", "No space", status=1)

    def test_two_containers_in_one_folder_keep_their_own_outputs(self):
        container = ["unshare", "--user", "--map-root-user", "--pid", "--fork", "--mount-proc"]
        if not shutil.which("unshare") or subprocess.run([*container, "true"], check=False).returncode != 0:
            self.skipTest("this machine allows no namespace of process numbers")
        lines = [f"simulate --alternative poisson({m}) --n 9 --tests ks --samples 300000 --format csv" for m in (1, 7)]
        first = self.start([*container, *words(f"{lines[0]} --output 0.csv")], cwd=self.folder, start_new_session=True)
        # The first is held still with its file half written, until the second has come and gone.
        wait_for(lambda: bytes_in(self.folder) > 0)
        os.killpg(first.pid, signal.SIGSTOP)
        second = subprocess.run([*container, *words(f"{lines[1]} --output 1.csv")], cwd=self.folder, check=False)
        os.killpg(first.pid, signal.SIGCONT)
        first.communicate()
        self.assertEqual((first.returncode, second.returncode), (0, 0))
        for number, line in enumerate(lines):
            self.assertTrue((self.folder / f"{number}.csv").read_text() == self.output(line))

    def test_a_letter_that_an_encoding_holds_back_is_not_lost(self):
        data = self.folder / "data.csv"
        data.write_bytes(b"count,site\n1,siteA\n2,siteB\n3,siteB")
        printed = self.output(f"test {data} --by site --tests ks --encoding windows-1258 --format csv")
        self.assertEqual([(row["sample"], row["n"]) for row in rows(printed)], [("siteA", "1"), ("siteB", "2")])

    @unittest.skipIf(IS_SANITIZED, "a sanitizer needs more")
    def test_data_at_the_limits_fit_in_two_gigabytes(self):
        for data, rejected in (
            ("0\n1\n2\n1\n" * 10 + "10000000\n", True),
            ("value,frequency\n0,400000000\n1,350000000\n2,250000000\n", True),
            ("".join(f"{1000000 + 115 * (i - 15)}\n" for i in range(30)), False),
        ):
            text = self.output(
                "test - --replicates 999 --format csv --backend cpu",
                input=data,
                preexec_fn=cap(resource.RLIMIT_AS, 2 << 30),
            )
            self.assertEqual(float(rows(text)[-1]["p_value"]) < 0.05, rejected, text)

    @unittest.skipIf(IS_SANITIZED, "a sanitizer keeps freed memory")
    def test_memory_does_not_grow_with_the_input_or_the_simulation(self):
        slack = 16_000
        for feed in (b"0\n1\n2\n1\n" * 250, b"0, 1, 2, 1, " * 250):
            line = "test - --replicates 99 --backend cpu"
            self.assertLess(peak_kilobytes(line, feed, 10_000), peak_kilobytes(line, feed, 1) + slack)
        for line in (
            f"test {NESTS} --tests ks,cvm --replicates",
            "critical --lambda 3 --n 20 --tests cvm,weight_sup_laplace --replicates",
            "power --alternative poisson(3) --n 20 --method warp --tests cvm,weight_sup_laplace --samples",
        ):
            self.assertLess(peak_kilobytes(f"{line} 2e7 --quiet"), peak_kilobytes(f"{line} 2e6 --quiet") + slack, line)

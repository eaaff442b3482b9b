"""Users' own files of statistics: --statistics, its cache, checkpoints and ranks."""

import os
import shutil
import signal
import stat
import subprocess
import unittest

from support import MPIEXEC, NESTS, CommandTest, rows, run, wait_for, words

FILE = """#include <poissonity/statistic.hpp>
{before}
struct Mine {{
  template <class S, class Real = typename S::Real>
  POISSONITY_FN static Real evaluate(const S& s, double a) {{
    using namespace poissonity::math;
    {body}
  }}
}};
POISSONITY_STATISTIC(mine, Mine, upper, {{"a", 1}})
"""
PUIG_WEISS = "return s.integral([&](const Real& t) { return s.pgf(t) - square(s.pgf((1 + t) / 2)); }, a);"
SUM_OVER_CELLS = (
    "Real sum = 0; s.for_each_cell([&](const auto& c) {{ const Real p = narrow(c.pmf); sum += {}; }}); return sum;"
)
POWER = "power --alternative negative_binomial(3,0.75) --n 30 --samples 3000 --replicates 999 --format csv"
VALUE = f"test {NESTS} --tests mine --replicates 99 --format csv"
HAS_LANES = os.uname().machine in ("x86_64", "aarch64")


class Statistics(CommandTest):
    def file(self, body, before="", name="mine.cpp"):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(FILE.format(body=body, before=before))
        return path

    def value(self, file, **variables):
        """The statistic of the nests, and whether it had to be compiled. One instruction set is quicker."""
        result = run(f"{VALUE} --statistics {file}", env={**os.environ, "POISSONITY_SIMD": "portable", **variables})
        self.assertEqual(result.returncode, 0, result.stderr)
        return float(rows(result.stdout)[0]["statistic"]), "compiling" in result.stderr

    def test_it_decides_as_the_built_in_test_does_in_every_command(self):
        file = self.file(PUIG_WEISS, name='my "$(own)" tests/a, b.cpp')
        study = self.folder / "study.toml"
        study.write_text('tests = ["mine({a})", "ks", "combined"]\nsweep = { a = [0, 5] }\n')
        own = f"--statistics '{file}'"
        self.assertEqual(
            self.output(f"{POWER} {study} {own}").replace("mine", "puig_weiss_1"),
            self.output(f"{POWER} --tests puig_weiss_1(0),puig_weiss_1(5),ks,combined"),
        )
        for line, column in (
            (f"test {NESTS} --method conditional --tests ks,{{}},combined", "p_value"),
            (f"{POWER} --backend reference --samples 50 --method warp --tests {{}}", "power"),
            ("sample-size --alternative geometric(0.5) --power 0.5 --samples 300 --replicates 99 --tests {}", "n"),
            ("critical --lambda 2 --n 20 --replicates 999 --tests {}", "upper"),
        ):
            mine = rows(self.output(f"{line.format('mine')} {own} {own} --format csv"))
            built_in = rows(self.output(f"{line.format('puig_weiss_1(1)')} --format csv"))
            for ours, theirs in zip(mine, built_in, strict=True):
                self.assertAlmostEqual(float(ours[column]), float(theirs[column]), 10, line)
        listed = rows(self.output(f"list tests {own} --format csv"))[-1]
        self.assertEqual((listed["test"], listed["arguments"]), ("mine", "a = 1"))
        self.assertIn("no statistic of", run(f"test {NESTS} --replicates 99 {own}").stderr)
        self.assert_refused(f"{VALUE} {own} --output '{file}'", "the same file as --statistics")

    def test_the_likely_cells_are_enough_for_squared_gaps(self):
        terms = SUM_OVER_CELLS.format("s.n * square(c.gap) * p").replace("each_cell", "each_likely_cell")
        for mean in (0.01, 1, 20, 300):
            line = f"simulate --alternative poisson({mean}) --n 400 --samples 40 --tests mine,cvm --format csv"
            for row in rows(self.output(f"{line} --statistics {self.file(terms)}")):
                if row["cvm"]:
                    self.assertAlmostEqual(float(row["mine"]) / float(row["cvm"]), 1, 9)

    def test_the_cache_follows_the_source_and_its_headers(self):
        header = self.folder / "common/factor.hpp"
        header.parent.mkdir()
        header.write_text("#pragma once\nconstexpr double kFactor = 2;\n")
        includes = f'#include "../common/factor.hpp"\n #  include "{header}"'
        file = self.file("return kFactor * s.largest;", includes, "work/mine.cpp")
        self.assertEqual(self.value(file), (8, True))
        self.assertEqual(self.value(file, PATH=""), (8, False))
        header.write_text(header.read_text().replace("2", "3"))
        self.assertEqual(self.value(file), (12, True))
        copy = file.with_name("copy.cc")
        copy.write_bytes(b"\xef\xbb\xbf" + file.read_bytes())
        self.assertEqual(self.value(copy), (12, False))

    def test_a_library_that_is_damaged_or_open_to_others_is_not_run(self):
        file = self.file("return s.largest;")
        mask = os.umask(0)
        self.addCleanup(os.umask, mask)
        self.value(file)
        for path in (self.cache, *self.cache.iterdir()):
            self.assertEqual(stat.S_IMODE(path.stat().st_mode) & 0o077, 0, path)
        (library,) = self.cache.glob("*.so")
        library.chmod(0o666)
        self.assertEqual(self.value(file), (4, True))
        library.write_bytes(library.read_bytes()[:5000])
        self.assertEqual(self.value(file), (4, True))
        for mode in (0o770, 0o1707):
            self.cache.chmod(mode)
            self.assert_refused(f"{VALUE} --statistics {file}", "others may write to the cache", "chmod 700")
        if os.geteuid() == 0:
            self.cache.chmod(0o700)
            os.chown(self.cache, 12345, -1)
            self.assert_refused(f"{VALUE} --statistics {file}", "belongs to another user")

    def test_the_cache_is_found_at_home_or_done_without_and_drops_only_its_own_old_files(self):
        file = self.file("return s.largest;")
        cache = self.folder / ".cache/poissonity"
        cache.mkdir(0o700, parents=True)
        old, foreign = cache / f"{'0' * 32}.so", cache / "notes.so"
        for path in (old, foreign):
            path.touch()
            os.utime(path, (0, 0))
        self.value(file, POISSONITY_CACHE="", XDG_CACHE_HOME="", HOME=str(self.folder))
        self.assertEqual((old.exists(), foreign.exists(), len(list(cache.glob("*.so")))), (False, True, 2))
        (self.folder / "temporary").mkdir()
        homeless = {"POISSONITY_CACHE": "", "XDG_CACHE_HOME": str(file), "TMPDIR": str(self.folder / "temporary")}
        result = run(f"{VALUE} --statistics {file}", env={**os.environ, **homeless})
        self.assertEqual(result.returncode, 0)
        self.assertIn("so each run compiles its statistics again", result.stderr)
        self.assertEqual(os.listdir(self.folder / "temporary"), [])

    def test_errors_point_at_the_users_line(self):
        (self.folder / "helper.hpp").write_text("// A helper.\nint broken(;\n")
        cases = [
            ("return s.variance;", "", "mine.cpp:7: error", "lists what a sample offers"),
            ("s.for_each_count([](double) {}); return 0;", "", "mine.cpp:7: error", "    s.for_each_count("),
            ("return 0;", '#include "helper.hpp"', "helper.hpp:2: error", "int broken(;"),
        ]
        if HAS_LANES:
            cases.append(("if (s.mean > 1) return 1; return 0;", "", "mine.cpp:7: error", "select(condition, a, b)"))
        for compiler in filter(shutil.which, ("g++", "clang++")):
            for body, before, *fragments in cases:
                result = run(f"{VALUE} --statistics {self.file(body, before)}", env={**os.environ, "CXX": compiler})
                self.assertEqual((result.returncode, result.stdout), (2, ""))
                for fragment in fragments:
                    self.assertIn(fragment, result.stderr, compiler)
                self.assertNotIn("kernels/", result.stderr)
                self.assertIn("mine.cpp", (self.cache / result.stderr.split()[-1]).read_text())

    def test_what_is_no_file_of_statistics_is_refused(self):
        for name, contents, fragment in (
            ("empty.cpp", b"", "defines no statistic"),
            ("wide.cpp", "struct Mine;".encode("utf-16"), "save it as UTF-8"),
            ("mine.py", b"def mine(h): ...", "is not C++"),
        ):
            (self.folder / name).write_bytes(contents)
            self.assert_refused(f"{VALUE} --statistics {self.folder / name}", fragment)
        self.assert_refused(f"{VALUE} --statistics ks", "the names of tests go in tests")
        self.assert_refused(f"{VALUE} --statistics gone.cpp", "cannot read the file of statistics 'gone.cpp'")
        result = run(f"{VALUE} --statistics {self.file('return 0;')}", env={**os.environ, "CXX": "", "PATH": ""})
        self.assertEqual(result.returncode, 1)
        self.assertIn("no C++ compiler was found", result.stderr)

    def test_a_study_file_alone_compiles_nothing(self):
        self.file("return 0;")
        study = self.folder / "study.toml"
        for text in ('statistics = "mine.cpp"', '[[block]]\nstatistics = ["mine.cpp"]', 'tests = "mine"'):
            study.write_text(text)
            self.assert_refused(f"{POWER} {study}", "--statistics mine.cpp")
        self.assertFalse(self.cache.exists())

    def test_a_changed_source_is_a_changed_study(self):
        checkpoint = self.folder / "checkpoint"
        line = f"{POWER} --tests mine,ks --checkpoint {checkpoint} --statistics"
        file = self.file("return s.largest - a * s.mean;")
        printed, saved = self.output(f"{line} {file}"), checkpoint.read_bytes()
        self.assertEqual(self.output(f"{line} {file.rename(self.folder / 'moved.cpp')}"), printed)
        self.assert_refused(f"{line} {self.file('return s.largest;')}", "another study", "mine's source")
        self.assertEqual(checkpoint.read_bytes(), saved)

    @unittest.skipUnless(HAS_LANES, "it needs vector lanes")
    def test_a_statistic_that_sees_its_neighbours_is_evaluated_alone(self):
        guarded = self.file(SUM_OVER_CELLS.format("select(p > 0, square(c.share - p) / p, 0)"), name="guarded.cpp")
        bare = self.file(SUM_OVER_CELLS.format("square(c.share - p) / p"))
        line = f"test {NESTS} --tests mine --format csv --quiet --statistics"
        right, mended = run(f"{line} {guarded}"), run(f"{line} {bare}")
        self.assertEqual(right.stderr, "")
        self.assertIn("depends on the other samples in its vector", mended.stderr)
        for column in ("p_value", "undefined"):
            self.assertEqual(rows(mended.stdout)[0][column], rows(right.stdout)[0][column])

    @unittest.skipUnless(HAS_LANES, "it needs vector lanes")
    def test_rounding_that_depends_on_neighbours_does_not_depend_on_threads(self):
        file = self.file("Real x = s.mean; while (any(x > 1e-9)) x /= 3; return s.mean + x;")
        line = f"simulate --alternative poisson(1) --n 9 --samples 30000 --format csv --statistics {file} --tests"
        result = run(f"{line} mine --threads 1 --quiet")
        self.assertEqual(result.stderr, "")
        self.assertTrue(result.stdout == self.output(f"{line} mine --threads 3"))

    def test_an_interrupt_ends_the_wait_for_the_compiler(self):
        compiler = self.folder / "slow"
        compiler.write_text(
            f"#!/bin/sh\necho $$ >{self.folder}/part\nmv {self.folder}/part {self.folder}/pid\nexec sleep 600\n"
        )
        compiler.chmod(0o755)
        line = f"{VALUE} --statistics {self.file('return 0;')}"
        variables = {**os.environ, "CXX": str(compiler), "POISSONITY_SIMD": "portable"}
        process = self.start(words(line), env=variables, stdout=subprocess.DEVNULL)
        wait_for((self.folder / "pid").exists)
        process.send_signal(signal.SIGTERM)
        process.communicate()
        self.assertEqual(process.returncode, 130)
        self.assertRaises(ProcessLookupError, os.kill, int((self.folder / "pid").read_text()), signal.SIGKILL)
        self.assertEqual([path.suffix for path in self.cache.iterdir()], [".lock"])

    @unittest.skipUnless(MPIEXEC, "this build has no MPI")
    def test_ranks_compile_the_source_that_rank_zero_sends(self):
        line = f"{POWER} --n 30,40 --tests mine(5),mine,ks,combined --statistics {self.file(PUIG_WEISS)}"
        # All ranks but the first share another cache, as on a second machine.
        script = '[ "$OMPI_COMM_WORLD_RANK$PMI_RANK" = 0 ] || POISSONITY_CACHE=$0; exec "$@"'
        apart = self.folder / "apart"
        arguments = ["-n", "3", "sh", "-c", script, str(apart), *words(line)]
        printed, errors = self.mpiexec(arguments, POISSONITY_MPI_TRAFFIC="1").communicate()
        self.assertEqual(printed, self.output(line), errors)
        self.assertGreater(int(errors.split("rank 0 handled ")[1].split()[0]), 8, "the other ranks did no work")
        self.assertEqual(sorted(os.listdir(apart)), sorted(os.listdir(self.cache)))

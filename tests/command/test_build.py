"""What the build decides from its surroundings, and what it installs."""

import os
import subprocess

from support import ROOT, CommandTest

CMAKE = os.environ["POISSONITY_CMAKE"]
CXX = os.environ["CXX"]


class Build(CommandTest):
    def program(self, name, script):
        (self.folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (self.folder / name).chmod(0o755)

    def answer(self, script):
        """What a CMake script leaves in `answer`. Programs in the test's folder come first on its path."""
        (self.folder / "ask.cmake").write_text(
            f'cmake_minimum_required(VERSION 3.24)\n{script}\nmessage("${{answer}}")'
        )
        environment = {**os.environ, "PATH": f"{self.folder}:{os.environ['PATH']}"}
        command = [CMAKE, "-P", "ask.cmake"]
        return subprocess.check_output(command, cwd=self.folder, env=environment, stderr=subprocess.STDOUT, text=True)

    def test_machine_code_is_for_the_common_cards_and_those_present(self):
        recent, old = "75 80 86 89 90 100 120", "61 75 80 86 89 90"
        for offered, smi, expected in (
            (recent, "exit 9", "75;80;90;100"),
            (recent, "echo 12.0; echo 12.0; echo 8.9", "75;80;90;100;120"),
            (recent, "echo 'Field \"compute_cap\" is not a valid field'; exit 2", "75;80;90;100"),
            (old, "echo 12.0; echo 6.1", "75;80;90"),
        ):
            self.program("nvcc", f"printf 'sm_%s\\n' {offered}")
            self.program("nvidia-smi", smi)
            script = f"include({ROOT}/cmake/Cuda.cmake)\npoissonity_default_architectures(nvcc answer)"
            self.assertEqual(self.answer(script).strip(), expected)

    def test_a_feature_that_highway_adds_reaches_the_flags_and_the_check_of_the_cpu(self):
        if os.uname().machine != "x86_64":
            self.skipTest("the features are x86's")
        (self.folder / "hwy").mkdir()
        (self.folder / "hwy/highway.h").write_text('#define HWY_TARGET_STR "sse4.2,avx2" ",avx512f,avx512vbmi,evex512"')
        answer = self.answer(
            f"set(CMAKE_CXX_COMPILER {CXX})\ninclude({ROOT}/cmake/Highway.cmake)\n"
            f"poissonity_highway_target(avx512 {self.folder} flags features)\n"
            "poissonity_cpu_condition(condition ${features})\nset(answer ${flags} ${condition})"
        )
        for part in ("-msse4.2;", "-mavx512vbmi;", '__builtin_cpu_supports("avx512vbmi")'):
            self.assertIn(part, answer)
        self.assertNotIn('supports("evex512")', answer)

    def test_pkg_config_puts_only_poissonity_on_the_include_path(self):
        prefix = self.folder / "prefix"
        subprocess.check_output([CMAKE, "--install", os.environ["POISSONITY_BUILD"], "--prefix", prefix])
        environment = {**os.environ, "PKG_CONFIG_PATH": str(next(prefix.rglob("poissonity.pc")).parent)}
        flags = subprocess.check_output(["pkg-config", "--cflags", "poissonity"], env=environment, text=True).split()
        self.assertEqual([os.listdir(flag.removeprefix("-I")) for flag in flags], [["poissonity"]])
        subprocess.check_call([CXX, "-std=c++20", "-fsyntax-only", *flags, ROOT / "tests/unit/own_statistic.cpp"])

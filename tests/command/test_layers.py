"""The lint's check of the layers, on a small tree with one fault of each kind."""

import json
import os
import subprocess
import sys

from support import ROOT, CommandTest

sys.path.insert(0, str(ROOT / "scripts"))
import check_layers

TREE = {
    "host/methods/up.cpp": "int low(); int high() { return low(); }",
    "host/scheduler/down.cpp": "int high(); int low() { return high(); }",
    "host/methods/fine.hpp": '#include "host/scheduler/job.hpp"',
    "host/scheduler/job.hpp": '#include "host/methods/fine.hpp"',
    "host/novel/file.hpp": "",
    "bindings/python/core.cpp": '#include "host/support/text.hpp"',
    "kernels/sources/bare.hpp": "using reproducible::log; auto y = log(x);",
    "kernels/sources/fine.hpp": "auto y = reproducible::log(x) + log_ratio(x, 2);  // log(x)",
    "kernels/work.hpp": '#include "host/support/text.hpp"',
}


class Layers(CommandTest):
    def setUp(self):
        super().setUp()
        self.root = self.folder.resolve()
        for name, contents in TREE.items():
            (self.root / name).parent.mkdir(parents=True, exist_ok=True)
            (self.root / name).write_text(contents)

    def test_includes_must_run_one_way(self):
        culprits = [fault.split()[0] for fault in check_layers.wrong_includes(self.root)]
        self.assertEqual(
            culprits, ["bindings/python/core.cpp", "host/novel/file.hpp", "host/scheduler/job.hpp", "kernels/work.hpp"]
        )

    def test_code_that_decides_draws_must_name_its_logarithm(self):
        culprits = [fault.split()[0] for fault in check_layers.unqualified_logarithms(self.root)]
        self.assertEqual(culprits, ["kernels/sources/bare.hpp"])

    def test_a_call_upwards_is_found_with_no_include(self):
        entries = []
        for name in list(TREE)[:2]:
            command = [os.environ["CXX"], "-c", name, "-o", f"{name}.o"]
            subprocess.run(command, cwd=self.root, check=True)
            entries.append({"file": str(self.root / name), "command": " ".join(command)})
        (self.root / "compile_commands.json").write_text(json.dumps(entries))
        faults = list(check_layers.wrong_calls(self.root, self.root))
        self.assertEqual(faults, ["host/scheduler calls high() in host/methods"])

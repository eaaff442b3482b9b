"""The command with the PTX interpreter as its GPU."""

import json
import os
import subprocess

from support import NESTS, CommandTest, words

PTX = os.environ["POISSONITY_PTX"]
JOB = "power --method warp --tests ks,dispersion --alternative binomial(5,0.25) --n 30 --format csv --samples"


class Ptx(CommandTest):
    def on_gpu(self, line):
        counts = self.folder / "counts.json"
        printed = subprocess.check_output(
            [PTX, *words(f"{line} --backend cuda --quiet")[1:]],
            env={**os.environ, "POISSONITY_PTX_COUNTS": str(counts)},
            text=True,
        )
        return printed, json.loads(counts.read_text())

    def test_it_decides_as_the_cpu_does(self):
        for line in (f"{JOB} 5000", f"{JOB} 500 --method bootstrap --replicates 199 --tests recommended,combined"):
            self.assertEqual(self.on_gpu(line)[0], self.output(f"{line} --backend cpu"))

    def test_the_counts_are_those_of_the_job_alone(self):
        nothing = self.on_gpu("power --method approximate --tests dispersion --alternative poisson_rates(4,8) --n 9")[1]
        self.assertEqual(nothing.pop("kernels"), {})
        del nothing["synchronisations"]  # each stream is drained at the end
        self.assertEqual(set(nothing.values()), {0})

        counts = self.on_gpu(f"test {NESTS} --tests ks --replicates 3000")[1]
        for name in ("launches", "synchronisations", "bytes_to_host", "bytes_to_device"):
            self.assertGreater(counts[name], 0, name)
        self.assertLess(counts["warp_instructions"], counts["thread_instructions"])
        self.assertLess(counts["thread_instructions"], 32 * counts["warp_instructions"])
        by_kernel = sum(kernel["warp_instructions"] for kernel in counts["kernels"].values())
        self.assertEqual(by_kernel, counts["warp_instructions"])

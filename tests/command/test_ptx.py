"""The command with the PTX interpreter as its GPU."""

import json
import os
import subprocess

from support import NESTS, ROOT, CommandTest, words

PTX = os.environ["POISSONITY_PTX"]
JOB = "power --method warp --tests ks,dispersion --alternative binomial(5,0.25) --n 30 --format csv --samples"
EXACT = "power --exact --method conditional --tests ks,combined --alternative binomial(2,0.3) --n 12 --format csv"


class Ptx(CommandTest):
    def run_ptx(self, line, **variables):
        # With no runtime of its own, a user's library calls the interpreter.
        nvcc = f"{os.environ['POISSONITY_NVCC']} --cudart none"
        environment = {**os.environ, "CUDACXX": nvcc, **variables}
        return subprocess.run([PTX, *words(line)[1:]], env=environment, capture_output=True, text=True, check=False)

    def on_gpu(self, line):
        counts = self.folder / "counts.json"
        result = self.run_ptx(f"{line} --backend cuda --quiet", POISSONITY_PTX_COUNTS=str(counts))
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout, json.loads(counts.read_text())

    def test_a_users_file_is_compiled_for_the_gpu(self):
        line = f"{JOB} 500 --statistics {ROOT}/examples/custom_statistic/statistics.cpp --tests kuiper,ks"
        printed, counts = self.on_gpu(line)
        self.assertEqual(printed, self.output(f"{line} --backend cpu"))
        self.assertTrue(any("Kuiper" in kernel for kernel in counts["kernels"]))

    def test_auto_takes_the_cpu_if_a_file_cannot_be_compiled_for_the_gpu(self):
        file = self.folder / "host.cpp"
        file.write_text(
            "double two() { return 2; }\n"
            "struct Mine { template <class S> POISSONITY_FN static typename S::Real evaluate(const S& s) {\n"
            "  return two() * s.largest; } };\n"
            "POISSONITY_STATISTIC(mine, Mine, upper)\n"
        )
        refused = self.run_ptx(f"verify --statistics {file} --tests mine --backend cuda")
        self.assertEqual(refused.returncode, 2)
        self.assertRegex(refused.stderr, r"(?s)for the GPU:\n\S*host.cpp:3: error.*Put POISSONITY_FN before")
        result = self.run_ptx(f"verify --statistics {file} --tests mine --samples 1 --format json", CUDACXX="/no/nvcc")
        self.assertEqual(json.loads(result.stdout)["backend"], "cpu")
        self.assertIn("the variable CUDACXX is '/no/nvcc'", result.stderr)

    def test_it_decides_as_the_cpu_does(self):
        for line in (
            f"{JOB} 5000",
            f"{JOB} 500 --method bootstrap --replicates 199 --tests recommended,combined",
            EXACT,
        ):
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

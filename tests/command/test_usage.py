import json
import os
import pty
import re
import subprocess
from xml.etree import ElementTree

from support import COMMAND, ENDLESS, NESTS, ROOT, CommandTest, rows, run, words

POWER = "power --alternative poisson(2) --n 20 --samples 500 --replicates 99"
COLUMNS = {
    f"test {NESTS} --replicates 99": "test,tail,statistic,p_value,se,replicates,undefined",
    POWER: "alternative,n,test,tail,alpha,power,se,samples,undefined",
    "critical --lambda 1,2 --n 10 --replicates 999": "lambda,n,test,tail,alpha,lower,upper",
    "sample-size --alternative binomial(2,0.5) --power 0.5 --tests ks --samples 500 --replicates 99": (
        "alternative,test,tail,alpha,target,n,power,se"
    ),
    "simulate --alternative poisson(2) --n 9 --samples 700 --tests ks,smooth": "sample,mean,ks,smooth(5)",
    "simulate --alternative poisson(2) --n 9 --samples 700 --histograms": "sample,value,frequency",
    "verify --tests ks --samples 2": "test,compared,mismatches",
}


class Usage(CommandTest):
    def test_simulate_can_be_taken_in_parts(self):
        line = "simulate --alternative poisson(2) --n 9 --tests ks --format csv"
        whole = self.output(f"{line} --samples 300").splitlines()
        self.assertEqual(self.output(f"{line} --samples 279 --skip 21").splitlines(), [whole[0], *whole[22:]])

    def test_every_command_has_its_columns_in_every_format_on_any_threads(self):
        for line, columns in COLUMNS.items():
            text = self.output(f"{line} --format csv")
            self.assertTrue(text.startswith(columns), text)
            self.assertEqual(len(json.loads(self.output(f"{line} --format json"))["results"]), len(rows(text)))
            for form in ("table", "json", "markdown", "latex"):
                outputs = {self.output(f"{line} --format {form} --threads {threads}") for threads in (1, 2, 7)}
                self.assertEqual(len(outputs), 1, line)

    def test_rows_come_in_the_order_asked_for(self):
        line = f"{POWER} --alternative pmf(0.5,0.5) --n 9,4 --tests ks,combined,cvm --alpha 0.2,0.1 --format csv"
        keys = [(row["alternative"], row["n"], row["test"], row["alpha"]) for row in rows(self.output(line))]
        laws, tests = ("poisson(2)", "pmf(0.5,0.5)"), ("ks", "combined", "cvm")
        self.assertEqual(keys, [(law, n, t, a) for law in laws for n in "94" for t in tests for a in ("0.2", "0.1")])

    def test_flags_override_a_study_file(self):
        study = self.folder / "study.toml"
        study.write_text('alternative = "poisson(2)"\n[[block]]\nn = 7\nsamples = 500\nreplicates = 99\n')
        self.assertEqual(self.output(f"power {study} --n 20 --format csv"), self.output(f"{POWER} --format csv"))

    def test_bad_usage_names_the_value(self):
        for line, fragment in {
            "": "command",
            "tset": "Did you mean 'test'",
            "test": "FILE",
            "test nowhere.csv": "nowhere.csv",
            f"test {NESTS} --replicats 9": "Did you mean '--replicates'",
            f"test {NESTS} --method warp": "warp",
            f"test {NESTS} --format xml": "'xml'",
            f"test {NESTS} --seed -1": "'-1'",
            f"test {NESTS} --threads 0": "--threads is 0",
            f"test {NESTS} --replicates 1e13": "limit",
            f"test {NESTS} --tests": "--tests",
            f"test {NESTS} --output {NESTS}": "overwrite",
            f"test {NESTS} --tests mixed_gamma --method conditional": "mixed_gamma",
            "test 3 0 1 2": "echo 3 0 1 2 | poissonity test -",
            f"test {NESTS} --tests chisq": "Did you mean 'pearson'",
            f"test {NESTS} --tests Kolmogorov-Smirnov": "Did you mean 'ks'",
            f"test {NESTS} --method asymptotic": "such as dispersion, deviance and pearson",
            "power kirui": "studies/kirui.toml",
            "power --n 5 --alternative negative_binomial(mu=2,size=3)": "by position",
            "power --n 5": "alternative",
            f"{POWER} --n 2.5": "2.5",
            f"{POWER} --n 1000000001": "limit",
            f"{POWER} --n 1e30": "limit",
            f"{POWER} --alpha nan": "nan",
            f"{POWER} --alpha 5": "alpha is 5",
            f"{POWER} --method warp --tests ks,combined": "combined",
            f"{POWER} --method approximate --tests anscombe": "poisson_rates",
            f"{POWER} --checkpoint {self.folder}/c --checkpoint-every 0": "above 0",
            f"{POWER} --alternative {'shifted(1,' * 5000}poisson(1){')' * 5000}": "16 deep",
            "critical --n 5": "--lambda",
            "sample-size --alternative poisson(1) --power 1": "power is 1",
            "list everything": "tests, batteries",
        }.items():
            self.assert_refused(line, fragment)

    def test_help_is_a_command_too(self):
        self.assertEqual(self.output("help"), self.output("--help"))
        self.assertEqual(self.output("help power"), self.output("power --help"))

    def test_the_advice_in_refusals_works(self):
        self.assertIn("n = 4", self.output("test - --replicates 99", input="3 0 1 2\n"))
        self.output(f"test {NESTS} --method asymptotic --tests dispersion,deviance,pearson")

    def test_a_text_table_in_a_csv_file_gets_a_warning(self):
        line = f"{POWER} --output {self.folder}/power.csv"
        self.assertIn("--format csv", run(line).stderr)
        self.assertEqual(run(f"{line} --format csv --quiet").stderr, "")

    def test_cuda_without_a_gpu_is_an_error(self):
        if "cuda,yes" in self.output("list backends --format csv"):
            self.skipTest("there is a GPU")
        self.assert_refused(f"test {NESTS} --backend cuda", "not usable", status=1)

    def test_each_help_has_an_example_that_runs(self):
        (self.folder / "data").symlink_to(ROOT / "data")
        environment = {**os.environ, "PATH": f"{os.path.dirname(COMMAND)}:{os.environ['PATH']}"}
        for command in ("test", "power", "critical", "sample-size", "simulate", "verify", "list", "completions"):
            example = re.search(r"Example:\n(.*)", self.output(f"{command} --help")).group(1)
            done = subprocess.run(
                ["bash", "-c", example], cwd=self.folder, env=environment, capture_output=True, check=False
            )
            self.assertEqual(done.returncode, 0, example)

    def test_bash_completes_flags_and_values(self):
        script = self.output("completions bash")
        for typed, expected in (("po", "power"), ("power --meth", "--method"), ("test --tests kir", "kirui")):
            call = f"COMP_WORDS=(poissonity {typed}); COMP_CWORD={len(typed.split())}; _poissonity; echo $COMPREPLY"
            self.assertEqual(subprocess.check_output(["bash", "-c", script + call], text=True).strip(), expected)

    def test_plots_are_well_formed(self):
        plot = self.folder / "plot.svg"
        for line in (
            f"test {NESTS}",
            POWER,
            f"{POWER} --n 5,10,200",
            f"{POWER} --alternative poisson({{m}}) --sweep m=1:3",
        ):
            self.output(f"{line} --plot {plot}")
            self.assertTrue(ElementTree.parse(plot).getroot().findall("{*}polygon"))

    def test_a_long_job_shows_its_time_left(self):
        in_log = self.start(words(ENDLESS)).stderr.readline()
        self.assertRegex(in_log, r"^poissonity: .*samples/s, .* left\n$")
        reader, terminal = pty.openpty()
        self.addCleanup(lambda: (os.close(reader), os.close(terminal)))
        self.start(words(ENDLESS), stderr=terminal)
        self.assertRegex(os.read(reader, 200).decode(), r"^\r.*samples/s, .* left")

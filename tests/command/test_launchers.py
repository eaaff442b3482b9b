"""Ranks that cannot, or should not, share one job."""

import os
import shlex
import subprocess
import unittest

from support import COMMAND, MPIEXEC, NESTS, OPEN_MPI, CommandTest, run, words

JOB = f"test {NESTS} --tests ks --replicates 999 --format csv"
# What MPICH's mpiexec and Slurm's srun tell a rank.
FOREIGN = ({"PMI_SIZE": "3", "PMI_RANK": "1"}, {"SLURM_STEP_NUM_TASKS": "3", "SLURM_PROCID": "1"})


class ForeignLaunchers(CommandTest):
    def test_ranks_that_would_each_run_the_whole_job_are_refused(self):
        for variables in FOREIGN:
            result = run(f"{JOB} --output {self.folder}/out.csv", env={**os.environ, **OPEN_MPI, **variables})
            self.assertEqual((result.returncode, os.listdir(self.folder)), (2, []), result.stderr)
            self.assertIn("POISSONITY_MPI=off", result.stderr)

    def test_a_task_farm_still_runs(self):
        for variables in FOREIGN:
            environment = {**os.environ, **OPEN_MPI, **variables}
            alone = run(JOB, env={**environment, "POISSONITY_MPI": "off"})
            self.assertEqual((alone.stdout, alone.stderr), (self.output(JOB), ""))
            script = ["sh", "-c", f"{shlex.join(words(JOB))}; exit $?"]
            scripted = subprocess.run(script, env=environment, capture_output=True, text=True, check=True)
            self.assertEqual(scripted.stdout, alone.stdout)
            self.assertIn("runs its whole job alone", scripted.stderr)


@unittest.skipUnless(MPIEXEC, "this build has no MPI")
class RankScripts(CommandTest):
    def on_each_rank(self, script):
        """The script has its rank in $R."""
        preamble = f"set -e; cd {self.folder}; R=${{OMPI_COMM_WORLD_RANK:-$PMI_RANK}}; "
        process = self.mpiexec(["-n", "3", "bash", "-c", preamble + script])
        printed, errors = process.communicate(timeout=300)
        self.assertEqual(process.returncode, 0, errors)
        return printed, errors

    def assert_has_results(self, name, seed):
        self.assertEqual((self.folder / name).read_text(), self.output(f"{JOB} --seed {seed}"))

    def test_ranks_with_other_arguments_run_their_own_jobs(self):
        self.on_each_rank(f"{COMMAND} {JOB} --seed $((R / 2)) --output $((R / 2)).csv")
        for seed in (0, 1):
            self.assert_has_results(f"{seed}.csv", seed)

    def test_ranks_in_other_folders_run_their_own_jobs(self):
        self.on_each_rank(f"mkdir $R; cd $R; {COMMAND} {JOB} --output out.csv")
        for rank in range(3):
            self.assert_has_results(f"{rank}/out.csv", 1)

    def test_asking_for_the_version_leaves_mpi_to_the_job(self):
        printed, errors = self.on_each_rank(f"{COMMAND} --version >$R; {COMMAND} list >/dev/null; {COMMAND} {JOB}")
        self.assertEqual(printed, self.output(JOB), errors)
        self.assertEqual((self.folder / "2").read_text(), self.output("--version"))

    def test_a_second_job_in_a_script_runs(self):
        errors = self.on_each_rank(f"{COMMAND} {JOB} --output first.csv; {COMMAND} {JOB} --seed $R --output $R.csv")[1]
        self.assertEqual(errors.count("has started MPI before"), 3)
        for rank in range(3):
            self.assert_has_results(f"{rank}.csv", rank)

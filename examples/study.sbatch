#!/bin/bash
#SBATCH --job-name=poissonity
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --cpus-per-task=8
#SBATCH --time=04:00:00
#SBATCH --signal=TERM@60
#SBATCH --requeue

# One rank for each GPU. A minute before the time limit Slurm sends SIGTERM, on which rank 0 saves.
# Submit the same script again to resume, on any number of nodes.
srun --mpi=pmix poissonity power study.toml --checkpoint study.checkpoint --format csv --output study.csv

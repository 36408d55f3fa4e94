#!/bin/bash
#SBATCH --job-name=structpca-pca
#SBATCH --ntasks=2
#SBATCH --cpus-per-task=2
#SBATCH --time=01:00:00
#SBATCH --output=structpca-%j.log
#
# The components of one large table, which is divided among the ranks.
#
#     sbatch [--nodes=4 --ntasks=4 --cpus-per-task=16 --mem=8G] pca.sbatch TABLE --output F [options]
#
# `structpca pca TABLE --dry-run` tells the memory to ask for. It reads:
#     STRUCTPCA           the program (default: structpca on the path, else build/structpca)
#     STRUCTPCA_LAUNCHER  the launcher (default: srun --mpi=pmix), or mpirun --bind-to none
set -euo pipefail

# Load the modules that the program was built with here.

fail() {
    echo "error: $1" >&2
    exit 2
}

[[ $# -gt 0 ]] || fail "usage: sbatch pca.sbatch TABLE --output F [options]"
[[ -n ${SLURM_JOB_ID:-} ]] || fail "submit this script with sbatch"
program=${STRUCTPCA:-$(command -v structpca || echo build/structpca)}
command -v "$program" >/dev/null || fail "$program is not there; set STRUCTPCA to the program"

export OMP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1}
read -ra launcher <<<"${STRUCTPCA_LAUNCHER:-srun --mpi=pmix}"
if [[ ${launcher[0]} == *srun ]]; then
    # Since Slurm 22.05, srun does not inherit --cpus-per-task.
    launcher+=("--cpus-per-task=$OMP_NUM_THREADS" --kill-on-bad-exit=1)
fi

echo "$(date '+%F %T') ${launcher[*]} $program pca $*"
exec "${launcher[@]}" "$program" pca "$@"

#!/usr/bin/env bash
#SBATCH --job-name=prga-sweep
#SBATCH --cpus-per-task=1
#
# One shard of a sweep for each task of a Slurm array. Give it the arguments of `prga sweep`:
#
#   sbatch --wait --array=1-16 sweep.sbatch uc1-busy --vary faults.stale=0:0.5:0.01 --out results
#   prga sweep uc1-busy --vary faults.stale=0:0.5:0.01 --out results
#
# The second command gathers the results, and makes any run that a failed task left out. All nodes
# must see the folder of --out. PRGA names the binary if it is not on the path.
set -euo pipefail

: "${SLURM_ARRAY_TASK_ID:?submit this with sbatch --array=1-N}"
if [[ " $* " != *" --out"[\ =]* ]]; then
    echo "give --out DIR, or the results are lost" >&2
    exit 2
fi

# Counted from the array's ends and in its steps, so that 0-15 and 0-30:2 work as 1-16 does.
step=${SLURM_ARRAY_TASK_STEP:-1}
part=$(((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN) / step + 1))
parts=$(((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN) / step + 1))
if ((parts != ${SLURM_ARRAY_TASK_COUNT:-parts})); then
    echo "this array would leave out shards; give one range, such as --array=1-16" >&2
    exit 2
fi
exec "${PRGA:-prga}" sweep "$@" --shard "$part/$parts" --jobs "${SLURM_CPUS_PER_TASK:-1}"

#!/usr/bin/env bash
#SBATCH --job-name=qsim-shard
#SBATCH --cpus-per-task=1
# One task of the array that submit.sh starts: shard.sbatch QSIM SHARDS FOLDER ARGUMENT...
set -euo pipefail

qsim=$1 shards=$2 folder=$3
shift 3
exec "$qsim" "$@" --threads "${SLURM_CPUS_PER_TASK:-1}" \
  --shard "$SLURM_ARRAY_TASK_ID/$shards" --out "$folder/$SLURM_ARRAY_TASK_ID.part"

#!/usr/bin/env bash
#SBATCH --job-name=qsim-merge
#SBATCH --cpus-per-task=1
# Joins a folder's parts into FOLDER/results: merge.sbatch QSIM FOLDER
set -euo pipefail

qsim=$1 folder=$2 status=0
"$qsim" merge "$folder"/*.part >"$folder/results.new" || status=$?
# A sweep with a failed point exits 1, and still prints the other points.
if ((status <= 1)) && [[ -s $folder/results.new ]]; then
  mv -- "$folder/results.new" "$folder/results"
else
  rm -- "$folder/results.new"
fi
exit "$status"

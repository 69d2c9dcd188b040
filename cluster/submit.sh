#!/usr/bin/env bash
# Submits a `qsim run` or `qsim sweep` to Slurm: an array of shards, then a job that merges them.
# Prints the merge job's id. The output of qsim appears in FOLDER/results.
set -euo pipefail

fail() {
  printf 'submit.sh: %s\n' "$1" >&2
  echo 'usage: submit.sh [--again] SHARDS FOLDER run|sweep MODEL [FLAG...]' >&2
  exit 2
}

again=false
if [[ ${1-} == --again ]]; then
  again=true
  shift
fi
(($# >= 4)) || fail 'too few arguments'
shards=$1 folder=$2
shift 2
[[ $shards =~ ^[1-9][0-9]{0,5}$ ]] || fail "SHARDS is a whole number from 1, not '$shards'"
[[ $1 == run || $1 == sweep ]] || fail "only run and sweep can be sharded, not '$1'"
[[ $folder == /* ]] || folder=$PWD/$folder
[[ $folder != *[%\\]* ]] || fail "Slurm would read the % or \\ in '$folder' as a pattern"
qsim=$(command -v "${QSIM:-qsim}") || fail 'qsim is not on the PATH, and QSIM does not name it'
scripts=$(dirname -- "${BASH_SOURCE[0]}")

if $again; then
  # A part is written whole or not at all, so the shards to repeat are those without one.
  [[ -d $folder ]] || fail "there is no folder '$folder' to take up again"
  tasks=
  for ((shard = 1; shard <= shards; shard++)); do
    [[ -e $folder/$shard.part ]] || tasks+=${tasks:+,}$shard
  done
  [[ $tasks ]] || fail "every part is in '$folder': qsim merge joins them"
else
  # Parts left by an earlier study would merge without complaint if all the new shards failed.
  [[ ! -e $folder ]] || fail "'$folder' exists: name a new folder, or add --again"
  mkdir -p -- "$folder"
  tasks=1-$shards
fi

array=$(sbatch --parsable --array="$tasks" --output="$folder/%a.log" \
  "$scripts/shard.sbatch" "$qsim" "$shards" "$folder" "$@")
# With afterany, a failed shard gets a message from the merge, instead of leaving it queued for ever.
merge=$(sbatch --parsable --dependency="afterany:${array%%;*}" --output="$folder/merge.log" \
  "$scripts/merge.sbatch" "$qsim" "$folder")
echo "${merge%%;*}"

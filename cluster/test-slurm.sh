#!/usr/bin/env bash
# Tries submit.sh on a real, throw-away, one-node Slurm: merged output must equal unsharded output.
#
# Needs Debian's slurm-wlm and munge, and qsim on the PATH or in QSIM. The daemons have their own
# key, socket and configuration in a temporary folder, listen on the loopback only, and are stopped
# at the end.
set -euo pipefail

project=$(cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd)
QSIM=$(realpath -- "$(command -v "${QSIM:-qsim}")")
PATH=$PATH:/usr/sbin
host=$(hostname -s) user=$(id -un) port=${SLURM_TEST_PORT:-16817}
# Slurm listens either on every address or on that of the host's name.
if [[ $(getent ahostsv4 "$(hostname)") != 127.* ]]; then
  echo "the name $(hostname) must resolve to a loopback address" >&2
  exit 1
fi

work=$(mktemp -d) daemons=()
export QSIM SLURM_CONF=$work/slurm.conf
stop() {
  local status=$?
  ((status == 0)) || tail -n 5 "$work"/*.log "$work"/*/*.log >&2 || true
  if ((${#daemons[@]})); then
    timeout 10 scancel --user="$user" || true
    kill "${daemons[@]}" || true
    wait
  fi
  rm -rf -- "$work"
}
trap stop EXIT

await() {
  for _ in {1..240}; do
    if "$@"; then return; fi
    sleep 0.5
  done
  echo "gave up waiting for: $*" >&2
  return 1
}
node_is_idle() { [[ $(sinfo --noheader --format=%T) == idle ]]; }
queue_is_empty() { jobs=$(squeue --noheader) && [[ -z $jobs ]]; }

cd "$work"
chmod 755 .
mkdir state spool
cat >slurm.conf <<CONF
ClusterName=qsim
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$user
SlurmdUser=$user
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MpiDefault=none
NodeName=$host NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES
CONF

mungekey --create --keyfile="$work/munge.key"
munged --foreground --key-file="$work/munge.key" --socket="$work/munge.socket" \
  --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" 2>munged.log &
daemons+=($!)
await test -S munge.socket
slurmctld -D 2>slurmctld.log &
daemons+=($!)
slurmd -D 2>slurmd.log &
daemons+=($!)
await node_is_idle

submit() {
  "$project/cluster/submit.sh" "$@" >/dev/null
  await queue_is_empty
}
expect_same() {
  local folder=$1
  shift
  "$QSIM" "$@" | cmp - "$folder/results"
  echo "same as unsharded: $*"
}

# A shell that read this name again would split it, and make a file.
# shellcheck disable=SC2016
model='my "clinic"; $(touch injected).qsim'
cp "$project/examples/clinic.qsim" "$model"
run=(run "$model" --until '2 weeks' --set 'nurses = 2 * 2' --format json)
submit 3 'a run' "${run[@]}"
expect_same 'a run' "${run[@]}"
[[ ! -e injected ]]

sweep=(sweep "$project/examples/staffing.qsim" --vary agents=12..16 --minimise agents)
submit 4 sweep "${sweep[@]}"
expect_same sweep "${sweep[@]}"

# As if two shards had been killed: the merge must refuse, and --again must mend it.
rm sweep/{2.part,4.part,results}
sbatch --quiet --output=sweep/merge.log "$project/cluster/merge.sbatch" "$QSIM" sweep
await queue_is_empty
[[ ! -e sweep/results ]]
grep missing sweep/merge.log
submit --again 4 sweep "${sweep[@]}"
expect_same sweep "${sweep[@]}"
echo "passed on $(sinfo --version)"

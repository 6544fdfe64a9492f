#!/bin/sh
# Runs a study as a Slurm job array, with one shard for each task, and then merges the shards:
#
#   sh slurm.sh PLAN DIR SHARDS [SBATCH OPTION...]
#   sh slurm.sh thesis.toml thesis 20 --time=1:00:00 --cpus-per-task=4
#
# The nodes must see bilc (on PATH, or named by $BILC), the plan's files and DIR.
# Logs go to DIR-logs. If the jobs run out of time, submit them again: finished runs are kept.
#SBATCH --job-name=bilc-study
set -eu
bilc=${BILC:-bilc}

case ${1:-} in
--as-shard) exec "$bilc" study "$2" --output "$3" --shard "$SLURM_ARRAY_TASK_ID/$4" ;;
--as-merge) exec "$bilc" study "$2" --output "$3" ;;
esac

if [ $# -lt 3 ]; then
	echo "usage: sh $0 PLAN DIR SHARDS [SBATCH OPTION...]" >&2
	exit 2
fi
plan=$1 dir=${2%/} shards=$3
shift 3

# This finds a faulty plan, and installs HiGHS if need be, before any job waits in the queue.
"$bilc" study "$plan" --dry-run
mkdir -p "$dir-logs"

array=$(sbatch --parsable "$@" --array="1-$shards" --output="$dir-logs/shard-%a.log" "$0" --as-shard "$plan" "$dir" "$shards")
array=${array%%;*}
merge=$(sbatch --parsable "$@" --dependency="afterany:$array" --output="$dir-logs/merge.log" "$0" --as-merge "$plan" "$dir")
echo "Job $array runs the shards. Job ${merge%%;*} then does whatever is missing, and writes $dir/summary.html."

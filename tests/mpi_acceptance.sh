#!/bin/bash
# Checks --mpi on the main job against one process, with Open MPI's default transports and over TCP.
# The argument is the program to test.
set -euo pipefail

program=$1
# shellcheck source=tests/main_job.sh
source tests/main_job.sh

# The loopback interface only. None of these chooses a transport.
export OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_btl_tcp_if_include=lo UCX_NET_DEVICES=lo FI_TCP_IFACE=lo
mpi=(mpirun --allow-run-as-root --oversubscribe --mca mpi_yield_when_idle 1)

# Usage: share RANKS TRANSPORTS [OPTION OF MPIRUN...]
share() {
  local ranks=$1 name="-n $1, $2" status=0
  shift 2
  "${mpi[@]}" "$@" -n "$ranks" "$program" "${job[@]}" --mpi >"$work/out"
  expect_counts "$name"
  "${mpi[@]}" "$@" -n "$ranks" "$program" lrcc-no-invalidate --caches 3 --addrs 2 --property ordering \
    --mpi --trace "$work/trace.json" >/dev/null 2>&1 || status=$?
  [[ $status == 1 ]] || fail "$name: the pitfall gave status $status"
  "$program" replay "$work/trace.json" >/dev/null || fail "$name: the trace does not replay"
  rm "$work/trace.json"
  echo "$name: the same counts, and the pitfall's trace replays"
}

peak_bytes() {
  "${mpi[@]}" -n "$1" "$program" "${job[@]}" --mpi --json >"$work/out"
  grep -m1 -oP '"peak_bytes": *\K[0-9]+' "$work/out"
}

share 4 'default transports'
share 4 TCP --mca pml ob1 --mca btl self,tcp

alone=$(peak_bytes 1) halved=$(peak_bytes 2)
((halved < alone)) || fail 'two ranks: memory did not fall'
echo "a rank takes $((alone >> 20)) MiB alone, and $((halved >> 20)) MiB as one of two"

"${mpi[@]}" -n 4 "$program" "${job[@]}" --mpi --checkpoint "$work/saved" \
  --checkpoint-interval 0.1 >"$work/out" 2>/dev/null &
until [[ -e $work/saved/search-1/rank-3.checkpoint ]]; do
  kill -0 $! || fail "mpirun ended before its first checkpoint"
  sleep 0.1
done
sleep "$((milliseconds / 3))e-3"
kill -KILL "$(pgrep -n -P $!)"
if wait $! || grep -q holds "$work/out"; then fail "a killed rank went unnoticed"; fi
"${mpi[@]}" -n 4 "$program" "${job[@]}" --mpi --resume "$work/saved" >"$work/out"
expect_counts "4 ranks, resumed"
echo "a killed rank ends the run with an error, and the run resumes to the same counts"

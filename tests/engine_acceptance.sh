#!/bin/bash
# Checks SIGKILL with --resume, and --mpi, on the main job. The argument is the program to test.
set -euo pipefail

program=$1
job=(lrcc --caches 3 --addrs 2)
mpi=(mpirun --allow-run-as-root --oversubscribe --mca pml ob1 --mca btl "self,vader"
  --mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# A text report without its times.
counts() { sed -E 's/, [0-9.]+ s( .*)?$//' "$1"; }

expect_counts() { diff <(counts "$work/plain") <(counts "$work/out") || fail "$1: other counts"; }

"$program" "${job[@]}" >/dev/null # Fills the compile cache.
start=$(date +%s%3N)
"$program" "${job[@]}" >"$work/plain"
milliseconds=$(($(date +%s%3N) - start))

for trial in {1..10}; do
  folder=$work/saved
  mkdir "$folder"
  kills=0
  for _ in 1 2 3; do
    "$program" "${job[@]}" --resume "$folder" --checkpoint-interval 0.1 >/dev/null 2>&1 &
    sleep "$((RANDOM % milliseconds * 3 / 4))e-3"
    if kill -KILL $! 2>/dev/null; then kills=$((kills + 1)); fi
    wait $! 2>/dev/null || true
  done
  "$program" "${job[@]}" --resume "$folder" >"$work/out"
  expect_counts "trial $trial"
  echo "trial $trial: the same counts after $kills kills $(grep -m1 -o '(resumed.*' "$work/out")"
  rm -r "$folder"
done

previous=
for ranks in 1 2 4; do
  "${mpi[@]}" -n $ranks "$program" "${job[@]}" --mpi >"$work/out"
  expect_counts "$ranks ranks"
  "${mpi[@]}" -n $ranks "$program" "${job[@]}" --mpi --json >"$work/out"
  peak=$(grep -m1 -oP '"peak_bytes": *\K[0-9]+' "$work/out")
  [[ -z $previous || $peak -lt $previous ]] || fail "$ranks ranks: memory did not fall"
  previous=$peak
  status=0
  "${mpi[@]}" -n $ranks "$program" lrcc-no-invalidate --caches 3 --mpi --trace "$work/trace.json" \
    >/dev/null 2>&1 || status=$?
  [[ $status == 1 ]] || fail "$ranks ranks: the pitfall gave status $status"
  "$program" replay "$work/trace.json" >/dev/null || fail "$ranks ranks: the trace does not replay"
  rm "$work/trace.json"
  echo "$ranks ranks: the same counts, $((peak >> 20)) MiB a rank, and the pitfall's trace replays"
done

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

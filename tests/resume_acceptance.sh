#!/bin/bash
# Kills the main job at random moments, and resumes it. Usage: resume_acceptance.sh PROTOCHECK TRIALS
set -euo pipefail

program=$1 trials=$2
# shellcheck source=tests/main_job.sh
source tests/main_job.sh

for ((trial = 1; trial <= trials; trial++)); do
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

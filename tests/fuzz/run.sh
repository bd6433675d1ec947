#!/bin/bash
# Usage: run.sh PROTOCHECK FOLDER NAME SECONDS [SEEDS...]
# Runs FOLDER/NAME_fuzz from its seeds. Those for stored files are the ones that the tests keep, and
# fresh ones in today's formats.
set -euo pipefail
program=$1 folder=$2 name=$3 seconds=$4
shift 4
corpus=$folder/$name
mkdir -p "$corpus"
small=(--caches 2 --addrs 1 --quiet)

# Usage: expect STATUS ARGUMENT...
expect() {
  local wanted=$1 status=0 output
  shift
  output=$("$program" "$@" 2>&1) || status=$?
  [ "$status" -eq "$wanted" ] || { echo "protocheck $* gave status $status: $output" >&2; exit 1; }
}

keep_saved() {
  local count=0 file
  while read -r file; do
    cp "$file" "$corpus/saved-$((++count))"
  done < <(find "$@" -type f -size -64k | sort)
}

# A reader that exits leaves its heap behind, and prints a message for nearly every input.
reader=(-max_len=65536 -detect_leaks=0 -close_fd_mask=3)
case $name in
dsl) options=(-max_len=8192 protocols tests/protocols) ;;
litmus) options=(-max_len=4096 litmus/suite litmus/programs tests/litmus) ;;
script) options=(-max_len=4096 timelines) ;;
trace)
  options=("${reader[@]}")
  keep_saved tests/saved -name '*.json'
  expect 1 tests/protocols/stalled-reply.c "${small[@]}" --trace "$corpus/deadlock.json"
  expect 1 tests/protocols/refusing.c "${small[@]}" --refusal 2 --property livelock \
    --trace "$corpus/livelock.json"
  expect 1 litmus lrcc SB --against sc --trace "$corpus/litmus.json"
  ;;
certificate)
  options=("${reader[@]}")
  keep_saved tests/saved -name '*.cert'
  for protocol in refusing gossip migratory; do
    expect 0 prove "tests/protocols/$protocol.c" "${small[@]}" --certificate "$corpus/$protocol"
  done
  expect 0 prove tests/protocols/migratory.c --caches any --addrs 1 --quiet --certificate "$corpus/any"
  ;;
checkpoint) options=("${reader[@]}") ;; # It writes its own seeds.
*)
  echo "tests/fuzz/run.sh has no seeds for $name" >&2
  exit 2
  ;;
esac

[[ ${options[*]} != *detect_leaks=0* ]] || export ASAN_OPTIONS=detect_leaks=0
if ! FUZZ_CORPUS=$corpus "$folder/${name}_fuzz" -max_total_time="$seconds" -timeout=60 \
  -rss_limit_mb=4096 -entropic_scale_per_exec_time=1 \
  -artifact_prefix="$folder/$name-" "$corpus" "${options[@]}" "$@" \
  2>"$folder/$name.log"; then
  tail -n 60 "$folder/$name.log" >&2
  exit 1
fi
echo "$name: $(grep -o 'cov: [0-9]*' "$folder/$name.log" | tail -n 1), $(tail -n 1 "$folder/$name.log")"

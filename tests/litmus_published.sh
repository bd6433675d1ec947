#!/bin/sh
# Checks that a protocol reaches no outcome that FOLDER/published.tsv (columns: file, verdict) calls
# Forbidden. Tests of different folders may share a name, so each gets a kinds file of its own.
# Usage: litmus_published.sh PROTOCHECK FOLDER PROTOCOL [OPTION...]
set -eu
program=$1 folder=$2
shift 2
table=$folder/published.tsv
[ -r "$table" ] || { echo "cannot read $table" >&2; exit 2; }
kinds=$(mktemp)
trap 'rm -f "$kinds"' EXIT

tab=$(printf '\t')
rows=0 wrong=0
while IFS=$tab read -r file verdict _ || [ -n "$file" ]; do
  [ "$verdict" = Forbidden ] || continue
  rows=$((rows + 1))
  "$program" litmus --model sc "$folder/$file" | awk '/^Test /{ print $2, "Forbidden" }' >"$kinds"
  if ! output=$("$program" litmus "$@" --kinds "$kinds" "$folder/$file") ||
    ! printf '%s\n' "$output" | grep -q '^Observation .* Never '; then
    wrong=$((wrong + 1))
    printf '%s\n' "$output"
  fi
done <"$table"
echo "$rows forbidden outcomes, $wrong reached or not searched"
[ "$rows" -gt 0 ] && [ "$wrong" -eq 0 ]

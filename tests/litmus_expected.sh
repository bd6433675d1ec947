#!/bin/sh
# Compares outcome sets with those recorded in FOLDER/expected.tsv (columns: file, model,
# observation, states, outcomes). With a protocol, it must give the outcomes of the `sc` rows.
# Usage: litmus_expected.sh PROTOCHECK FOLDER [PROTOCOL [OPTION...]]
set -eu
program=$1 folder=$2
shift 2
table=$folder/expected.tsv
[ -r "$table" ] || { echo "cannot read $table" >&2; exit 2; }

# Sorts outcomes, and the values within each, since order carries no meaning.
normal() {
  awk '{ for (i = 1; i <= NF; i++) for (j = i; j > 1 && $(j - 1) > $j; j--) {
           held = $j; $j = $(j - 1); $(j - 1) = held }
         $1 = $1; print }' | sort
}

tab=$(printf '\t')
rows=0 wrong=0
while IFS=$tab read -r file model observation _ outcomes _ || [ -n "$file" ]; do
  [ "$file" != file ] || continue
  [ $# -eq 0 ] || [ "$model" = sc ] || continue
  rows=$((rows + 1))
  status=0
  if [ $# -eq 0 ]; then
    output=$("$program" litmus --model "$model" "$folder/$file") || status=$?
  else
    output=$("$program" litmus "$@" "$folder/$file") || status=$?
  fi
  got=$(printf '%s\n' "$output" | awk '/^States /{ left = $2; next } left-- > 0' | normal)
  word=$(printf '%s\n' "$output" | awk '/^Observation /{ print $3 }')
  wanted=$(printf '%s\n' "$outcomes" | tr '|' '\n' | normal)
  if [ "$status" -ne 0 ] || [ "$got" != "$wanted" ] || [ "$word" != "$observation" ]; then
    wrong=$((wrong + 1))
    printf '%s under %s: status %s, %s\n%s\nexpected %s\n%s\n' \
      "$file" "$model" "$status" "$word" "$got" "$observation" "$wanted"
  fi
done <"$table"
echo "$rows rows, $wrong differ"
[ "$rows" -gt 0 ] && [ "$wrong" -eq 0 ]

#!/bin/sh
# Compares a protocol with Dartagnan's verdicts in FOLDER/dat3m-verdicts.tsv (columns: file, model,
# property, quantifier, verdict, meaning). It fails if the protocol reaches a PTX outcome that is
# called unreachable, and lists the tests on whose races `hrf0` differs.
# Usage: litmus_verdicts.sh PROTOCHECK FOLDER PROTOCOL
set -eu
program=$1 folder=$2 protocol=$3
results=$(mktemp)
trap 'rm -f "$results"' EXIT
case $program in /*) ;; *) program=$PWD/$program ;; esac
case $protocol in /*) ;; *.c) protocol=$PWD/$protocol ;; esac
cd "$folder"
"$program" litmus "$protocol" --quiet ptx >"$results"
"$program" litmus --model hrf0 --quiet opencl >>"$results"
awk 'NR == FNR { seen[$1] = $3; race[$1] = $6 == "racy" ? "racy" : "race-free"; next }
  $3 == "data-race" && ++races && race[$1] != $6 { print $1 ": " race[$1] " under hrf0, but " $6 " under " $2 }
  $2 ~ /^ptx/ && ($6 == "unreachable" || $6 == "always") && ++claims &&
    seen[$1] != ($6 == "always" ? "Always" : "Never") { print $1 ": " seen[$1] ", but " $6 " under " $2; wrong++ }
  END { printf "%d PTX verdicts, %d broken; %d race verdicts compared\n", claims, wrong, races
        exit wrong || !claims }' "$results" dat3m-verdicts.tsv

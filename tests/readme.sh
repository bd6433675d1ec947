#!/bin/bash
# Runs the README's commands, the tests aside. One that finds a violation says so in its comment.
# A command in a console block must also print each line that the README shows below it,
# its timings aside.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
export XDG_CACHE_HOME=$root/build/cache

blocks() { awk -v fence="\`\`\`$1" '$0 == "```" { inside = 0 } inside; $0 == fence { inside = 1 }' "$root/README.md"; }

run() {
  local words expected=0 status=0
  read -r -a words <<<"${1%%#*}"
  case ${words[0]} in
  tools/test) return ;;
  tools/run) words[0]=$root/tools/run ;;
  *) words[0]=$root/build/${words[0]} ;;
  esac
  [[ $1 != *"exits 1"* ]] || expected=1
  echo "$1"
  "${words[@]}" >output </dev/null || status=$?
  [ "$status" -eq "$expected" ] || { echo "exit status $status, not $expected" >&2; exit 1; }
}

cd "$folder"
while read -r line; do run "$line"; done < <(blocks sh)
while IFS= read -r line; do
  case $line in
  '$ '*) run "${line#'$ '}" ;;
  ...) ;;
  *) grep -qxF -- "$line" <(sed -E 's/, [0-9.]+ s$//' output) || { echo "the output lacks: $line" >&2; exit 1; } ;;
  esac
done < <(blocks console)

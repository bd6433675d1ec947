#!/bin/bash
# Runs the README's commands, the tests aside. One that finds a violation says so in its comment.
# The main job must also print what the README shows, its timings aside.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
export XDG_CACHE_HOME=$root/build/cache

blocks() { awk -v fence="\`\`\`$1" '$0 == "```" { inside = 0 } inside; $0 == fence { inside = 1 }' "$root/README.md"; }
untimed() { sed -E 's/, [0-9.]+ s$//'; }

cd "$folder"
while read -r line; do
  read -r -a words <<<"${line%%#*}"
  case ${words[0]} in
  tools/test) continue ;;
  tools/run) words[0]=$root/tools/run ;;
  *) words[0]=$root/build/${words[0]} ;;
  esac
  expected=0 status=0
  [[ $line != *"exits 1"* ]] || expected=1
  echo "$line"
  "${words[@]}" >output </dev/null || status=$?
  [ "$status" -eq "$expected" ] || { echo "exit status $status, not $expected" >&2; exit 1; }
  [[ $line != tools/run* ]] || diff <(blocks text | untimed) <(untimed <output)
done < <(blocks sh)

#!/bin/bash
# Usage: tests/tutorial.sh PROTOCHECK
# Prints docs/tutorial.md as it should be: each block that names a file holds that file, and each
# console block holds what its commands print, with times set to zero.
set -euo pipefail

program=$(realpath "$1")
page=$PWD/docs/tutorial.md
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cp docs/tutorial/*.c "$folder"
cd "$folder"

run() {
  local status=0
  "$program" "$@" < /dev/null > output 2>&1 || status=$?
  sed -E 's/, [0-9]+\.[0-9]+ s$/, 0.00 s/' output
  # Any other status is a mistake in the page, and no verdict.
  [ "$status" -le 1 ] || { cat output >&2; exit 1; }
}

fence='```'
block=prose
while IFS= read -r line; do
  [ "$line" != "$fence" ] || block=prose
  case $block:$line in
  "prose:${fence}c "*)
    block=listing
    printf '%s\n' "$line"
    cat "${line#* }"
    ;;
  "prose:${fence}console")
    block=console
    printf '%s\n' "$line"
    ;;
  'console:$ protocheck '*)
    printf '%s\n' "$line"
    read -ra words <<< "$line"
    run "${words[@]:2}"
    ;;
  prose:*) printf '%s\n' "$line" ;;
  esac
done < "$page"

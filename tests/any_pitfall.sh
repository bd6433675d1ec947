#!/bin/bash
# Usage: tests/any_pitfall.sh PROTOCHECK NAME. A proof of a pitfall for any number of caches, at two
# addresses, must end in a violation.
set -euo pipefail
program=$1 name=$2
any=(--caches any)
[[ $name != lsc* ]] || any=(--cpus any --waves any)

status=0
output=$("$program" prove "$name" "${any[@]}" --addrs 2 --quiet --jobs 1) || status=$?
[ "$status" -eq 1 ] || { printf '%s\n%s: exit status %s, not 1\n' "$output" "$name" "$status" >&2; exit 1; }
echo "$name: violated at ${SECONDS} s"

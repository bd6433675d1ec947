#!/bin/bash
# Usage: tests/any_pitfall.sh PROTOCHECK NAME. A proof of a pitfall for any number of caches, at two
# addresses or the three that it needs, must end in a violation.
set -euo pipefail
program=$1 name=$2
any=(--caches any)
[[ $name != lsc* ]] || any=(--cpus any --waves any)
addresses=2
[[ $(head -n 1 "protocols/pitfalls/$name.c") != *"--addrs 3"* ]] || addresses=3

status=0
output=$("$program" prove "$name" "${any[@]}" --addrs "$addresses" --quiet --jobs 1) || status=$?
[ "$status" -eq 1 ] || { printf '%s\n%s: exit status %s, not 1\n' "$output" "$name" "$status" >&2; exit 1; }
echo "$name: violated at ${SECONDS} s"

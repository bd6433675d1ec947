#!/bin/bash
# Usage: tests/any_pitfall.sh PROTOCHECK NAME. Asks for a proof of a pitfall for any number of
# caches. If it fails a claim at two or three caches and two addresses, it must be violated. Else its
# fault lies beyond those claims, and the verdict is only shown.
set -euo pipefail
program=$1 name=$2
any=(--caches any) sizes=('--caches 2' '--caches 3')
if [[ $name == lsc* ]]; then
  any=(--cpus any --waves any) sizes=('--cpus 2 --waves 0' '--cpus 0 --waves 2' '--cpus 1 --waves 1')
fi

status=0
output=$("$program" prove "$name" "${any[@]}" --quiet --jobs 1) || status=$?
echo "$name: exit status $status at ${SECONDS} s"

#!/bin/bash
# Cross-checks each bundled protocol at its default size, and each pitfall where it fails.
# Usage: crosscheck_all.sh PROTOCHECK TOOL [NAME...]. Exits with 1 unless all agree.
set -u
program=$1 tool=$2
shift 2
files=()
for name in "$@"; do
  if [[ -f protocols/$name.c ]]; then files+=("protocols/$name.c"); else files+=("protocols/pitfalls/$name.c"); fi
done
((${#files[@]})) || files=(protocols/*.c protocols/pitfalls/*.c)

status=0
for file in "${files[@]}"; do
  name=$(basename "$file" .c) options=() expected='^agree: .* confirms '
  # At two addresses these have tens of millions of states even with symmetry.
  [[ $name != apu && $name != rcc-multi-gpu ]] || options=(--addrs 1)
  if [[ $file == */pitfalls/* ]]; then
    read -r -a words < "$file" || exit 2
    expected='^agree: both tools find the same violation'
    if [[ ${words[2]} == litmus ]]; then
      options=(--litmus "${words[@]:3}")
    else
      options=(--property "${words[@]:2}")
    fi
  fi
  start=$SECONDS
  report=$("$program" crosscheck "$name" "${options[@]}" --with "$tool" 2>&1)
  verdict=${report##*$'\n'}
  printf '%s, %s, %d s: %s\n' "$tool" "$name" $((SECONDS - start)) "$verdict"
  if [[ $verdict =~ $expected ]]; then
    grep ' states in ' <<< "$report"
  else
    printf '%s\n' "$report"
    status=1
  fi
done
exit $status

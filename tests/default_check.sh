#!/bin/bash
# Usage: tests/default_check.sh PROTOCHECK FILE. Runs the bare command on a protocol of the source
# tree. A bundled protocol must hold, with no warning. A pitfall or a fault must be violated, unless
# its first line says that it is incomplete, and so must the command that the report gives.
set -euo pipefail
program=$1 file=$2
name=$(basename "$file" .c)

case $file in
protocols/pitfalls/*) subject=$name expected=1 ;;
protocols/*) subject=$name expected=0 ;;
tests/protocols/correct/*) subject=$file expected=0 ;;
*) subject=$file expected=1 ;;
esac
[[ $(head -n 1 "$file") != '// Incomplete'* ]] || expected=3

status=0
output=$("$program" "$subject" --quiet --jobs 1) || status=$?
fail() {
  printf '%s\n%s: %s\n' "$output" "$name" "$1" >&2
  exit 1
}
[ "$status" -eq "$expected" ] || fail "exit status $status, not $expected"
[[ $expected -ne 0 || $output != *Warning:* && $output != *Finding:* ]] || fail 'it has a warning or a finding'

read -r -a again <<<"$(sed -n 's/^To see it again: protocheck //p' <<<"$output")"
if [ "${#again[@]}" -gt 0 ]; then
  status=0
  "$program" "${again[@]}" --quiet --jobs 1 >/dev/null || status=$?
  [ "$status" -eq 1 ] || fail "the command that it gives has exit status $status"
fi
echo "$name: ${output##*: } at ${SECONDS} s"

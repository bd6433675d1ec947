#!/bin/bash
# Usage: tests/complete.sh PROTOCHECK WORD... Prints the completions of the last word, one a line.
# shellcheck source=tools/packaging/completion.bash
source tools/packaging/completion.bash
COMP_WORDS=("$@")
COMP_CWORD=$(($# - 1))
_protocheck "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
for completion in "${COMPREPLY[@]}"; do echo "$completion"; done

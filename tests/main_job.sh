# shellcheck shell=bash disable=SC2034,SC2154 # The variables are shared with the script that reads this.
# Runs the main job in one process of $program, for other runs to be compared with.
job=(lrcc --caches 3 --addrs 2)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# A text report without its times.
counts() { sed -E 's/, [0-9.]+ s( .*)?$//' "$1"; }

expect_counts() { diff <(counts "$work/plain") <(counts "$work/out") || fail "$1: other counts"; }

"$program" "${job[@]}" >/dev/null # Fills the compile cache.
start=$(date +%s%3N)
"$program" "${job[@]}" >"$work/plain"
milliseconds=$(($(date +%s%3N) - start))
grep -q ' states, ' "$work/plain" || fail 'the report has no counts'

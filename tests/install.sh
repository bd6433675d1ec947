#!/bin/bash
# Installs protocheck from the tarball, the Debian package and a clone, each under a temporary
# folder, and deletes the sources. An ordinary user then runs it from a folder with spaces.
# The clone has the last commit, and the other two the working tree.
set -euo pipefail
source_tree=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
chmod 755 "$scratch"
unset MAKEFLAGS MAKELEVEL BUILD PREFIX DESTDIR

fail() {
  echo "install test: $*" >&2
  exit 1
}

build() { make --silent -j "$(nproc)" -C "$@" >"$scratch/log" 2>&1 || fail "make $*: $(cat "$scratch/log")"; }

private_dpkg() {
  PATH=$PATH:/usr/sbin:/sbin dpkg --root="$scratch/debian" --force-not-root --force-depends \
    --log="$scratch/dpkg.log" "$@" >"$scratch/log" 2>&1 || fail "dpkg $*: $(cat "$scratch/log")"
}

as_user() {
  local switch=()
  [ "$(id -u)" -ne 0 ] || switch=(setpriv --reuid=65534 --regid=65534 --clear-groups)
  "${switch[@]}" env -i --chdir="$home" HOME="$home" TERM=xterm PATH="$prefix/bin:/usr/bin:/bin" "$@"
}

# Usage: expect STATUS PATTERN COMMAND...
expect() {
  local wanted=$1 pattern=$2 status=0 output
  shift 2
  output=$(as_user "$@" 2>&1 </dev/null) || status=$?
  [[ $status -eq $wanted && $output =~ $pattern ]] || fail "$prefix: $* gave status $status: $output"
}

try_installation() {
  prefix=$1
  home=$(mktemp -d "$scratch/my own protocols XXXX")
  cp "$prefix/share/protocheck/protocols/msi.c" "$home/my msi.c"
  printf '#include "lrcc.c"\nstatic void REPLACED(self_invalidate)(void) {}\n' >"$home/broken one.c"
  [ "$(id -u)" -ne 0 ] || chown -R 65534:65534 "$home"
  expect 0 "^$prefix/bin/protocheck\$" sh -c 'command -v protocheck'
  expect 0 'lrcc at 2 caches.*: holds' protocheck lrcc
  expect 0 ': holds' protocheck lrcc --addrs 1 --property deadlock --explorer-tier compiled
  expect 0 '\.so' ls .cache/protocheck
  expect 0 'my msi.c at .*: holds' XDG_CACHE_HOME="$home/other cache" protocheck 'my msi.c' --addrs 1 --property swmr \
    --explorer-tier compiled
  expect 0 '\.so' ls 'other cache/protocheck'
  expect 1 'ordering +violated' protocheck 'broken one.c' --property ordering --trace 'a trace.html'
  expect 0 '<svg' cat 'a trace.html'
  expect 0 '^$' cc -fsyntax-only -I "$prefix/include" 'my msi.c'
  expect 0 $'\033\\[1;32mholds' script -qec 'protocheck lrcc --quiet' /dev/null
  expect 0 $'^[^\033]*: holds[^\033]*$' NO_COLOR=1 script -qec 'protocheck lrcc --quiet' /dev/null
  expect 0 'lsc.c' ls "$prefix/share/doc/protocheck/docs/../protocols/"
  expect 0 'protocheck.1' ls "$prefix/share/man/man1"
  echo "install test: $2: passed"
}

build "$source_tree" dist BUILD="$scratch/dist"
mkdir "$scratch/unpacked"
tar -xzf "$scratch"/dist/*.tar.gz -C "$scratch/unpacked" --strip-components=1
build "$scratch/unpacked" install PREFIX="$scratch/from tarball"
build "$scratch/unpacked" install DESTDIR="$scratch/staged here"
[ -x "$scratch/staged here/usr/local/bin/protocheck" ] || fail 'DESTDIR was not honoured'
build "$scratch/unpacked" uninstall DESTDIR="$scratch/staged here"
[ -z "$(find "$scratch/staged here" -type f -o -name protocheck)" ] || fail 'uninstall left files'

build "$scratch/unpacked" deb
apt-get install --simulate --no-install-recommends "$scratch"/unpacked/build/*.deb >"$scratch/log" 2>&1 ||
  fail "the package's dependencies cannot be met: $(cat "$scratch/log")"
mkdir -p "$scratch/debian/var/lib/dpkg"
# This database knows no other package, and must not take the machine's filters for docs.
private_dpkg --path-include='*' --install "$scratch"/unpacked/build/*.deb

git clone --quiet "file://$source_tree" "$scratch/clone"
build "$scratch/clone" install PREFIX="$scratch/from-clone"
rm -rf "$scratch/unpacked" "$scratch/clone"

try_installation "$scratch/from tarball" tarball
try_installation "$scratch/debian/usr" 'Debian package'
try_installation "$scratch/from-clone" clone
private_dpkg --purge protocheck
[ ! -e "$scratch/debian/usr" ] || fail 'purging the package left files'

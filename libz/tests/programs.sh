#!/usr/bin/env bash
# Real programs on the installed library: tests/programs.sh PREFIX
# What one library writes, the other reads. Needs cc, objdump, pkg-config, python3, git and zlib's headers.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
lib=$(cd "$1/lib" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset LD_LIBRARY_PATH
export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1 PYTHONDONTWRITEBYTECODE=1

# Fails unless the loader's log shows that the command had our library.
ours() {
    rm -f loader.*
    LD_LIBRARY_PATH=$lib LD_DEBUG=libs LD_DEBUG_OUTPUT=$scratch/loader "$@"
    grep -qF "calling init: $lib/libz.so.1" loader.* || { echo "$1 did not load $lib/libz.so.1" >&2 && exit 1; }
}
system() { "$@"; }

echo "exports"
symbols() { objdump -T "$1" | awk '/ DF / && !/\*UND\*/ { print $NF, $(NF - 1) }' | LC_ALL=C sort; }
symbols "$lib/libz.so.1" >our-symbols
symbols "$(cc -print-file-name=libz.so.1)" >system-symbols
cut -d' ' -f1 our-symbols | diff - "$here/../exports"
LC_ALL=C comm -13 our-symbols system-symbols | diff - /dev/null

echo "C, linked both ways"
flags() { PKG_CONFIG_PATH=$lib/pkgconfig pkg-config --cflags --libs "$@" zlib; }
# shellcheck disable=SC2046
cc -o shared "$here/programs/print.c" $(flags) && cc -static -o static "$here/programs/print.c" $(flags --static)
ours ./shared shared.gz
./static static.gz
gzip -dc shared.gz static.gz | diff - <(seq -f 'line %g of 5000' 5000 | tee lines && cat lines)

for pair in "ours system" "system ours"; do
    read -r writer reader <<<"$pair"
    mkdir "$writer"

    echo "Python, written by $writer"
    $writer python3 "$here/programs/archives.py" write "$writer"
    $reader python3 "$here/programs/archives.py" read "$writer"

    echo "git, written by $writer"
    git=(git -C "$writer" -c user.name=test -c user.email=test@example.org)
    cp -r "$here/../../src" "$writer"
    "${git[@]}" init -q
    for round in 1 2; do
        echo "$round" | tee -a "$writer"/src/*.rs >/dev/null
        $writer "${git[@]}" add .
        $writer "${git[@]}" commit -qm "$round"
    done
    $reader "${git[@]}" fsck --strict
    $writer "${git[@]}" repack -qadF
    $reader git clone -q --no-local "$writer" "$writer-clone"
    diff -r --exclude .git "$writer" "$writer-clone"
done
echo "all passed"

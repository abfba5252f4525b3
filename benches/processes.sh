#!/usr/bin/env bash
# Times kgzip beside pigz, bgzip, igzip and gzip, as whole processes, and measures its peak memory.
#
#   benches/processes.sh FILE [threads|bgzf|decode|small|memory]...
#
# FILE is uncompressed; about 100 MB suits. With no parts named, all run.
# KGZIP names the binary (default: build it), THREADS the thread count (2) and RUNS the runs per command (5).
# On Debian: apt-get install hyperfine pigz tabix isal time
set -euo pipefail

if [[ $# -eq 0 || ! -s $1 ]]; then
    sed -n '2,8s/^# \?//p' "$0" >&2
    exit 2
fi
threads=${THREADS:-2}
if [[ -z ${KGZIP:-} ]]; then
    project=$(dirname "$0")/..
    cargo build --quiet --release --features cli --manifest-path "$project/Cargo.toml"
    KGZIP=${CARGO_TARGET_DIR:-$project/target}/release/kgzip
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
ln -s "$(realpath "$KGZIP")" "$scratch/kgzip"
cp "$1" "$scratch/data"
shift
cd "$scratch"
PATH=$scratch:$PATH

# race OURS THEIRS FILES: prints both median times, their ratio, and the size of both outputs.
race() {
    hyperfine --shell=none --style=none --runs "${RUNS:-5}" --export-csv times.csv "$1 $3" "$2 $3" 2>hyperfine.log ||
        { cat hyperfine.log >&2; exit 1; }
    # shellcheck disable=SC2086 # The commands are lists of words.
    awk -F, -v ours="$1" -v theirs="$2" -v our_bytes="$($1 $3 | wc -c)" -v their_bytes="$($2 $3 | wc -c)" '
        NR == 2 { our_time = $4 }
        NR == 3 { printf "%-24s %6.0f ms %10s B | %-16s %6.0f ms %10s B | %5.2f times as fast\n",
                  ours, 1000 * our_time, our_bytes, theirs, 1000 * $4, their_bytes, $4 / our_time }' times.csv
}

# peak ARGUMENTS...: runs kgzip between two pipes, and reports its largest resident size.
peak() {
    command time --format "kgzip $*, from a pipe: peak %M KiB" kgzip "$@" 2>&3
}

part_threads() {
    race "kgzip -c -p $threads" "kgzip -c -p 1" data
    race "kgzip -c -p $threads" "pigz -c -p $threads" data
}

part_bgzf() {
    race "kgzip -c -p $threads --bgzf" "bgzip -c -@ $threads" data
    bgzip -c -@ "$threads" data >blocked.gz
    race "kgzip -dc -p $threads" "bgzip -dc -@ $threads" blocked.gz
}

part_decode() {
    pigz -c data >ordinary.gz
    race "kgzip -dc" "igzip -dc" ordinary.gz
}

# A thousand files of up to 4 KiB, named in one command.
part_small() {
    mkdir -p small
    head -c 4096000 data >start
    split --number=1000 --suffix-length=3 start small/
    race "kgzip -c" "gzip -c" "$(echo small/*)"
    gzip -f small/???
    race "kgzip -dc" "gzip -dc" "$(echo small/*)"
}

# At least 1 GB of data, through the encoder and then the decoder.
part_memory() {
    local copies=$((10 ** 9 / $(wc -c <data) + 1))
    { for _ in $(seq "$copies"); do cat data; done | peak -c -p "$threads" | peak -dc >/dev/null; } 3>&1
}

[[ $# -gt 0 ]] || set -- threads bgzf decode small memory
for part in "$@"; do
    echo "== $part"
    "part_$part"
done

#!/usr/bin/env bash
# Times kgzip beside pigz, bgzip, igzip, rapidgzip and gzip, as whole processes, and measures its peak memory.
#
#   benches/processes.sh FILE [threads|bgzf|serial|seek|decode|guess|small|memory]...
#
# FILE is uncompressed; about 100 MB suits. With no parts named, all run.
# KGZIP names the binary (default: build it), THREADS the thread count (2) and RUNS the runs per command (5).
# On Debian: apt-get install hyperfine pigz tabix isal time linux-perf; pip install rapidgzip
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

# serial_share ARGUMENTS...: the share of kgzip's CPU time that its main thread takes, outside the system's reads and
# writes. From four threads on, the main thread leaves all decoding that it can to the others.
# It needs Linux, and leave to profile the kernel.
serial_share() {
    perf record --quiet -g --event cpu-clock --freq 2000 --output samples kgzip -p "$((threads > 4 ? threads : 4))" "$@" >output
    perf script --input samples --fields pid,tid,ip,sym | awk -v RS= -v work="kgzip $*" '
        /vfs_read|vfs_write/ { system_samples++; next }
        { split($1, id, "/"); all++; serial += id[1] == id[2] }
        END {
            if (!system_samples) { print "perf cannot see the kernel" >"/dev/stderr"; exit 1 }
            printf "%-36s serial share %4.1f%%, or %4.1f%% with reads and writes\n",
                   work, 100 * serial / all, 100 * (serial + system_samples) / (all + system_samples)
        }'
}

# gigabyte [FILE]: prints the data, or FILE, as often as it takes for 1 GB of data.
gigabyte() {
    for _ in $(seq $((10 ** 9 / $(wc -c <data) + 1))); do cat "${1:-data}"; done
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

part_serial() {
    gigabyte >large
    serial_share -c -1 large
    serial_share -c -1 --rsyncable large
    serial_share -c -1 --bgzf large
    mv output blocked.gz
    serial_share -dc blocked.gz
    pigz -c data >member.gz
    gigabyte member.gz >ordinary.gz
    serial_share -dc ordinary.gz
    rm large output
}

part_seek() {
    gigabyte | kgzip -c >large.gz
    command time --format "kgzip --index on 1 GB: %e s" kgzip --index large.gz 2>&1
    echo "index: $(wc -c <large.gz.kfi) B, file: $(wc -c <large.gz) B"
    local range="--offset 765432100 --length 4096"
    race "kgzip $range" "kgzip -t" large.gz
}

part_decode() {
    pigz -c data >ordinary.gz
    race "kgzip -dc -p 1" "igzip -dc" ordinary.gz
}

part_guess() {
    for writer in pigz gzip; do
        $writer -c data >$writer.gz
        echo "as $writer wrote it"
        race "kgzip -t -p $threads" "kgzip -t -p 1" $writer.gz
        race "kgzip -t -p $threads" "rapidgzip -d -f -o /dev/null -P $threads --verify" $writer.gz
    done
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

part_memory() {
    { gigabyte | peak -c -p "$threads" | peak -dc >/dev/null; } 3>&1
}

[[ $# -gt 0 ]] || set -- threads bgzf serial seek decode guess small memory
for part in "$@"; do
    echo "== $part"
    "part_$part"
done

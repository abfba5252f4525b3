#!/usr/bin/env bash
# Times kgzip beside pigz, bgzip, igzip and gzip, as whole processes, and measures its peak memory.
#
#   benches/processes.sh FILE [threads|bgzf|serial|seek|decode|small|memory]...
#
# FILE is uncompressed; about 100 MB suits. With no parts named, all run.
# KGZIP names the binary (default: build it), THREADS the thread count (2) and RUNS the runs per command (5).
# On Debian: apt-get install hyperfine pigz tabix isal time python3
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

# serial_share ARGUMENTS...: the share of kgzip's CPU time that its main thread takes, writing to a file. Linux only.
serial_share() {
    python3 - kgzip -p "$threads" "$@" <<'END'
import os, statistics, subprocess, sys

def share():
    process = subprocess.Popen(sys.argv[1:], stdout=open("output", "wb"))
    # Until the process is reaped, its main thread's time can still be read.
    os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
    main = int(open(f"/proc/{process.pid}/schedstat").read().split()[0]) / 1e9
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return main / (usage.ru_utime + usage.ru_stime)

median = statistics.median(share() for _ in range(int(os.environ.get("RUNS", 5))))
print(f"{' '.join(sys.argv[1:])}: serial share {median:.1%}, enough for {1 / median:.0f} cores")
END
}

# Prints the data over and over, to at least 1 GB.
gigabyte() {
    for _ in $(seq $((10 ** 9 / $(wc -c <data) + 1))); do cat data; done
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
    serial_share -c data
    serial_share -c -1 data
    serial_share -c --rsyncable data
    serial_share -c --bgzf data
    mv output blocked.gz
    serial_share -dc blocked.gz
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

part_memory() {
    { gigabyte | peak -c -p "$threads" | peak -dc >/dev/null; } 3>&1
}

[[ $# -gt 0 ]] || set -- threads bgzf serial seek decode small memory
for part in "$@"; do
    echo "== $part"
    "part_$part"
done

#!/usr/bin/env bash
# Builds the fuzz target under AddressSanitizer, and runs it with libFuzzer's options: tests/fuzz.sh -max_total_time=300
# It needs a C++ compiler, but neither a nightly Rust nor cargo-fuzz. A failing input is saved in the current folder.
set -euo pipefail
fuzz=$(cd "$(dirname "$0")/../fuzz" && pwd)
host=$(rustc --print host-tuple)
coverage='-Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=3'
coverage+=' -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table'
# Naming the target keeps the flags from the build scripts. Only an optimised build has the vector kernels.
RUSTC_BOOTSTRAP=1 RUSTFLAGS="--cfg fuzzing -Zsanitizer=address $coverage" CARGO_PROFILE_DEV_OPT_LEVEL=1 \
    CARGO_PROFILE_DEV_DEBUG=${CARGO_PROFILE_DEV_DEBUG:-line-tables-only} \
    exec cargo run --locked --manifest-path "$fuzz/Cargo.toml" --target "$host" -- -max_len=400 "$@"

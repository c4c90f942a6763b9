#!/bin/sh
# Runs fuzz targets one after another, and stops at the first fault. The arguments are the build
# folder, the seconds for each target, and the targets.
#
# A target's corpus grows in BUILD/corpus/TARGET, and an input that breaks it is left in BUILD/faults.
# BUILD/fuzz-TARGET FILE runs that again. Once it is mended, it belongs in tests/fuzz/regressions.
set -eu
cd "$(dirname "$0")/.."

build=$1
seconds=$2
shift 2

# Most targets write a file for each input. A fault would leave their folders behind.
TMPDIR=$(mktemp -d -p /dev/shm 2>/dev/null || mktemp -d)
trap 'rm -rf "$TMPDIR"' EXIT
trap 'exit 130' INT TERM
export TMPDIR UBSAN_OPTIONS=print_stacktrace=1

fuzz() {
    name=$1
    mkdir -p "$build/corpus/$name" "$build/faults"
    set -- "$build/corpus/$name"
    if [ -d "tests/fuzz/regressions/$name" ]; then set -- "$@" "tests/fuzz/regressions/$name"; fi
    if [ -f "tests/fuzz/dictionaries/$name.dict" ]; then
        set -- "$@" -dict="tests/fuzz/dictionaries/$name.dict"
    fi
    "$build/fuzz-$name" "$@" -max_total_time="$seconds" -max_len=4096 -len_control=10 \
        -timeout=20 -malloc_limit_mb=256 -print_final_stats=1 \
        -artifact_prefix="$build/faults/$name-"
}

for target; do
    fuzz "$target"
done

#!/bin/sh
# Runs ctest on a build with sanitizers. The arguments are its folder, and then ctest's own.
# A report fails the run even if it came from a server that its test went on to kill.
set -u
cd "$(dirname "$0")/.." || exit

build=$1
shift
reports=$PWD/$build/reports
rm -rf "$reports"
mkdir "$reports"

export VICINITY_SANITIZER=1
export ASAN_OPTIONS="log_path=$reports/address"
export LSAN_OPTIONS="suppressions=$PWD/tests/support/leaks.supp print_suppressions=0"
export UBSAN_OPTIONS="log_path=$reports/undefined print_stacktrace=1"
export TSAN_OPTIONS="log_path=$reports/thread suppressions=$PWD/tests/support/threads.supp"
ctest --test-dir "$build" --output-on-failure --parallel "$(nproc)" "$@"
status=$?
for report in "$reports"/*; do
    [ -f "$report" ] || continue
    cat "$report"
    status=1
done
exit $status

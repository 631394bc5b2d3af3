#!/usr/bin/env bash
# The compiler's warnings as errors, clang-tidy and mypy.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/../system/lib.bash"
need_packages clang-tidy mypy
cd "$ROOT"
shopt -s nullglob globstar

flags=(-std=gnu11 -D_GNU_SOURCE -Isrc -isystem "$("$PG_CONFIG" --includedir-server)"
    -isystem "$("$PG_CONFIG" --includedir)" -DGKUTM_VERSION='"0"')

# Each SQL function takes fcinfo, whether it needs it or not.
for source in src/**/*.c; do
    unused=()
    if [[ $source == src/pg/* ]]; then unused=(-Wno-unused-parameter); fi
    gcc "${flags[@]}" -O2 -Wall -Wextra -Wshadow -Werror "${unused[@]}" -S -o /dev/null "$source" ||
        echo "$source"
done >"$SCRATCH/warnings" 2>&1
is '-Wall -Wextra -Werror' "$(<"$SCRATCH/warnings")" ''

# One file a run: the analyser carries the state of a va_list over from one file to the next.
# This is the longest of all checks, so it uses every processor, and the analyser follows fewer paths
# through each function than it would by itself. test/release/analyser.sh lets it follow them all.
printf '%s\n' src/**/*.c test/*/*.c |
    xargs -P "$(nproc)" -I{} clang-tidy --quiet {} -- "${flags[@]}" \
        -Xclang -analyzer-config -Xclang "max-nodes=${ANALYSER_NODES:-40000}" >"$SCRATCH/tidy" 2>/dev/null ||
    echo 'failed: clang-tidy' >>"$SCRATCH/tidy"
is clang-tidy "$(grep -E 'error:|warning:|^failed' "$SCRATCH/tidy")" ''

is mypy "$(cd scripts/registry && /usr/bin/mypy --strict --scripts-are-modules --no-error-summary \
    --cache-dir="$SCRATCH/mypy" ./* 2>&1)" ''

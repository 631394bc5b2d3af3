# shellcheck shell=bash
# Turns the output of "make installcheck" into checks.
# shellcheck source=test/system/lib.bash
. "$(dirname "${BASH_SOURCE[0]}")/lib.bash"

# installcheck LABEL OUTPUT_DIRECTORY MAKE_ARGUMENT...: one check for each test. Before PostgreSQL 16
# pg_regress prints "test NAME ... ok", and from then on "ok 1 - NAME".
installcheck() {
    local status=0 name result
    make -s -C "$ROOT" installcheck "${@:3}" >output 2>&1 || status=$?
    sed -nE -e 's/^test ([^ ]+) +\.\.\. ([^ ]+).*/\1 \2/p' -e 's/^((not )?ok) [0-9]+ +- ([^ ]+).*/\3 \1/p' output >results
    while read -r name result; do is "$name$1" "$result" ok; done <results
    if [[ -s $ROOT/$2/regression.diffs ]]; then
        diagnose "$(head -n 300 "$ROOT/$2/regression.diffs")"
    elif ((status != 0)) || [[ ! -s results ]]; then
        die "$(<output)"
    fi
}

# shellcheck shell=bash
# What every test in this directory begins with. A test prints one line "ok ..." or "not ok ..."
# per check; scripts/test counts them, and counts an early exit as a failure.
set -euo pipefail

# shellcheck source=scripts/lib/cluster.sh
. "$(dirname "${BASH_SOURCE[0]}")/../../scripts/lib/cluster.sh"
need_postgres
stage_gkutm
cd "$SCRATCH"

# is DESCRIPTION ACTUAL EXPECTED
is() {
    if [[ $2 == "$3" ]]; then
        echo "ok $1"
    else
        printf 'not ok %s\n  got:      %s\n  expected: %s\n' "$1" "$2" "$3"
    fi
}

# contains DESCRIPTION ACTUAL PART
contains() {
    if [[ $2 == *"$3"* ]]; then echo "ok $1"; else is "$1" "$2" "... $3 ..."; fi
}

# at_most DESCRIPTION NUMBER LIMIT
at_most() {
    if [[ $2 =~ ^[0-9.e+-]+$ ]] && awk -v a="$2" -v b="$3" 'BEGIN { exit !(a + 0 <= b + 0) }'; then
        echo "ok $1: $2 <= $3"
    else
        is "$1" "$2" "at most $3"
    fi
}

# eventually QUERY: waits until the query is true, for a minute at most.
eventually() {
    local deadline=$((SECONDS + 60))
    until [[ $(sql "$1" 2>/dev/null) == t ]]; do
        ((SECONDS < deadline)) || die "never became true: $1"
        sleep 0.05
    done
}

# shellcheck shell=bash
# What every test in this directory begins with: the checks of tap.bash, the clusters of cluster.sh,
# a build of gkutm, and a scratch directory to work in.
set -euo pipefail

# shellcheck source=scripts/lib/cluster.sh
. "$(dirname "${BASH_SOURCE[0]}")/../../scripts/lib/cluster.sh"
need_postgres
stage_gkutm
cd "$SCRATCH"
# shellcheck source=test/system/tap.bash
. "$ROOT/test/system/tap.bash"

# sql_without_warnings PSQL_OPTION...: results and errors. A later version may warn of more.
sql_without_warnings() {
    sql "$@" 2>&1 | sed -E '/^(WARNING|DETAIL|HINT): /d'
}

# eventually QUERY: waits until the query is true, for a minute at most.
eventually() {
    local deadline=$((SECONDS + 60))
    until [[ $(sql "$1" 2>/dev/null || true) == t ]]; do
        ((SECONDS < deadline)) || die "never became true: $1"
        sleep 0.05
    done
}

#!/usr/bin/env bash
# What a release stored still works after an update to the working tree, and after a restore.
#
# For each commit in test/upgrade/releases, or in $COMMITS: install it, run its own
# test/upgrade/*.store.sql, and note what its *.use.sql print. Then update, and compare. Without
# any release the working tree stands in for one, which keeps those files in order.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
shopt -s nullglob

# run_all DATABASE FILE...
run_all() {
    cat "${@:2}" | sql -d "$1"
}

members() {
    sql -d "$1" -c "SELECT pg_describe_object(classid, objid, 0),
            CASE WHEN p.prokind <> 'a' THEN md5(pg_get_functiondef(objid)) END
        FROM pg_depend LEFT JOIN pg_proc AS p ON (p.tableoid, p.oid) = (classid, objid)
        WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'gkutm') ORDER BY 1"
}

# upgrade NAME TREE ITS_STAGE
upgrade() {
    local files=$2/test/upgrade expected
    STAGE=$3 gkutm_cluster "$1"
    run_all postgres "$files"/*.store.sql >/dev/null
    pg_dump -Fc -f "$1.dump"
    createdb -T postgres --maintenance-db=template1 before
    expected=$(run_all before "$files"/*.use.sql)

    cluster_configure "$1"
    cluster_ctl "$1" restart
    sql 'SET client_min_messages = warning; ALTER EXTENSION gkutm UPDATE'
    is "$1: the self-test passes" "$(sql 'SELECT bool_and(passed) FROM gkutm_selftest()')" t
    is "$1: updated in place" "$(diff <(echo "$expected") <(run_all postgres "$files"/*.use.sql 2>&1))" ''

    createdb restored
    pg_restore --exit-on-error -d restored "$1.dump"
    is "$1: restored from its dump" "$(diff <(echo "$expected") <(run_all restored "$files"/*.use.sql 2>&1))" ''
    is "$1: the update makes the objects of a new installation" "$(diff <(members postgres) <(members restored))" ''
    cluster_ctl "$1" stop
}

commits=${COMMITS:-$(sed '/^#/d' "$ROOT/test/upgrade/releases")}
[[ -n $commits ]] || upgrade tree "$ROOT" "$STAGE"
for commit in $commits; do
    commit=$(git -C "$ROOT" rev-parse --short "$commit")
    mkdir "$commit.tree"
    git -C "$ROOT" archive "$commit" | tar -x -C "$commit.tree"
    stage "$commit.tree" "$SCRATCH/$commit.stage"
    upgrade "$commit" "$SCRATCH/$commit.tree" "$SCRATCH/$commit.stage"
done

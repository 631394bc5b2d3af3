#!/usr/bin/env bash
# What a release stored still works with the library of the working tree, after the update, and
# after a restore. The update must also make the same objects as a new installation.
#
# For each commit in test/upgrade/releases, or in $COMMITS: install it, run its own
# test/upgrade/*.store.sql, and note what its *.use.sql print. Then update, and compare.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
shopt -s nullglob

# run_all DATABASE FILE...
run_all() {
    cat "${@:2}" | sql -d "$1"
}

# differences DATABASE: from what the release printed for its own files.
differences() {
    diff <(echo "$expected") <(run_all "$1" "$files"/*.use.sql 2>&1)
}

copy_database() {
    createdb -T postgres --maintenance-db=template1 "$1"
}

# upgrade NAME TREE ITS_STAGE
upgrade() {
    local files=$2/test/upgrade expected name
    STAGE=$3 gkutm_cluster "$1"
    run_all postgres "$files"/*.store.sql >/dev/null
    pg_dump -Fc -f "$1.dump"
    copy_database on_old_library
    copy_database on_new_library
    expected=$(run_all on_old_library "$files"/*.use.sql)

    cluster_configure "$1"
    cluster_ctl "$1" restart
    is "$1: the new library has every function that the old SQL names" "$(sql "
        SELECT fmgr_c_validator(oid) FROM pg_proc WHERE probin ~ 'gkutm'" 2>&1 | xargs)" ''
    is "$1: its SQL objects work with the new library" "$(differences on_new_library)" ''

    sql 'SET client_min_messages = error; ALTER EXTENSION gkutm UPDATE' 2>/dev/null
    # The files compare each stored set with the one that has its name now.
    for name in $(sql 'SELECT name FROM _gkutm_corrected_sets()'); do
        expected=$(sed -E "/^$name\|/s/\|t\$/|f/" <<<"$expected")
    done
    is "$1: the self-test passes" "$(sql 'SELECT bool_and(passed) FROM gkutm_selftest()' 2>/dev/null)" t
    createdb fresh
    sql -d fresh -c 'SET client_min_messages = warning; CREATE EXTENSION gkutm CASCADE'
    is "$1: the update makes the objects of a new installation" \
        "$(diff <(run_all fresh "$ROOT/test/upgrade/objects.sql" 2>&1 || echo failed) \
            <(run_all postgres "$ROOT/test/upgrade/objects.sql"))" ''
    is "$1: updated in place" "$(differences postgres)" ''

    createdb restored
    pg_restore --exit-on-error -d restored "$1.dump"
    is "$1: restored from its dump" "$(differences restored)" ''
    cluster_ctl "$1" stop
}

# The update from 0.1.0 corrects the set of Kosovo, and must name what holds the old values.
kosovo() {
    STAGE=$1 gkutm_cluster kosovo
    sql <<'SQL'
SET client_min_messages = warning;
CREATE TABLE wells AS SELECT 1 AS id, ST_Point(7514000, 4724000, 6316)::geometry(Point, 6316) AS geom;
CREATE TABLE migrated AS TABLE wells;
CREATE VIEW wrong_view AS SELECT gk_to_utm(geom, 'xk_epsg_9143') FROM wells;
CREATE VIEW right_view AS SELECT gk_to_utm(geom) FROM wells;
CREATE INDEX wrong_index ON wells USING gist (gk_to_utm(geom, 'xk_epsg_9143'));
CALL gkutm_migrate('migrated', 'geom', 'xk_epsg_9143');
SQL
    cluster_configure kosovo
    cluster_ctl kosovo restart
    is 'the update names what holds the wrong values of Kosovo' \
        "$(sql 'ALTER EXTENSION gkutm UPDATE' 2>&1 | sed -n 's/^WARNING:  \(.*\) holds the old.*/\1/p' | paste -sd,)" \
        'index public.wrong_index,the migration of public.migrated (geom),view public.wrong_view'
    is 'that migration can be reverted and run again with the right values' "$(sql \
        -c 'SET client_min_messages = warning' -c "CALL gkutm_revert('migrated', 'geom')" \
        -c "CALL gkutm_migrate('migrated', 'geom', 'xk_epsg_9143')" \
        -c 'SELECT ST_AsText(geom, 2) FROM migrated' 2>&1)" 'POINT(513556.95 4723089.16)'
    cluster_ctl kosovo stop
}

# 0.1.0 had no imported sets, so its users were free to take their names.
own_set_with_new_name() {
    local database query="SELECT builtin, tx FROM gkutm_parameter_sets WHERE name = 'epsg_1777'"
    STAGE=$1 gkutm_cluster names
    sql "INSERT INTO gkutm_parameter_sets (name, source_datum, convention, tx, ty, tz, rx, ry, rz, scale_ppm)
        VALUES ('epsg_1777', 'dhdn', 'position_vector', 598.25, 73.7, 418.2, 0.202, 0.045, -2.455, 6.7)"
    pg_dump -f before.sql
    cluster_configure names
    cluster_ctl names restart
    sql 'ALTER EXTENSION gkutm UPDATE'
    is "a user's set with an imported set's name survives the update" "$(sql "$query")" 'f|598.25'
    pg_dump -f after.sql
    for database in before after; do
        createdb $database
        sql -d $database -f $database.sql >/dev/null 2>&1
        is "and the restore of a dump from $database it" "$(sql -d $database -c "$query")" 'f|598.25'
    done
    cluster_ctl names stop
}

for commit in ${COMMITS:-$(sed '/^#/d' "$ROOT/test/upgrade/releases")}; do
    commit=$(git -C "$ROOT" rev-parse --short "$commit")
    stage_release "$commit"
    upgrade "$commit" "$SCRATCH/$commit.tree" "$SCRATCH/$commit.stage"
    if grep -q "'0.1.0'" "$commit.tree/gkutm.control"; then
        kosovo "$SCRATCH/$commit.stage"
        own_set_with_new_name "$SCRATCH/$commit.stage"
    fi
done

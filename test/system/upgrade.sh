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
    cat "${@:2}" | sql_without_warnings -d "$1"
}

# differences DATABASE: from what the release printed for its own files.
differences() {
    diff <(echo "$expected") <(run_all "$1" "$files"/*.use.sql)
}

# reverted LABEL DATABASE: agreeing with the release does not show that the release was right. So
# the reverted rows are also compared with the tables from which they were copied.
reverted() {
    is "$1: the migration of a table is reverted, bit for bit" "$(sql -d "$2" -c "
        SELECT count(*) FROM migrated AS m JOIN parcels AS p USING (id) WHERE m.geom::bytea = p.geom::bytea")" 49
    # Version 0.1.0 could not migrate a database.
    [[ $version != 0.1.0 ]] || return 0
    # One of the 49 rows was moved after the migration, by 1 m east and 1 m north.
    is "$1: and so is that of the database, with its view and an edit" "$(sql -d "$2" -c "
        SELECT count(*) FILTER (WHERE place::bytea = gk::bytea), round(max(ST_Distance(place, gk))::numeric, 2), max(ST_SRID(r.geom))
        FROM town.marks JOIN town.rings AS r USING (id) JOIN control USING (id)")" '48|1.41|6316'
}

copy_database() {
    createdb -T postgres --maintenance-db=template1 "$1"
}

# upgrade NAME TREE ITS_STAGE
upgrade() {
    local files=$2/test/upgrade expected name version
    STAGE=$3 gkutm_cluster "$1"
    run_all postgres "$files"/*.store.sql >/dev/null
    version=$(sql "SELECT extversion FROM pg_extension WHERE extname = 'gkutm'")
    is "$1: version $version has stored migrated tables" \
        "$(sql "SELECT DISTINCT srid FROM geometry_columns WHERE f_table_name IN ('migrated', 'marks') AND f_geometry_column <> 'geom_gk'")" 32634
    pg_dump -Fc -f "$1.dump"
    copy_database on_old_library
    copy_database on_new_library
    expected=$(run_all on_old_library "$files"/*.use.sql)

    cluster_configure "$1"
    cluster_ctl "$1" restart
    is "$1: the new library has every function that the old SQL names" "$(sql "
        SELECT fmgr_c_validator(oid) FROM pg_proc WHERE probin ~ 'gkutm'" 2>&1 | xargs)" ''
    is "$1: its SQL objects work with the new library" "$(differences on_new_library)" ''
    is "$1: it updates beside intarray" "$(sql -d on_new_library 2>&1 \
        -c 'SET client_min_messages = error; CREATE EXTENSION intarray; ALTER EXTENSION gkutm UPDATE')" ''

    sql 'SET client_min_messages = error; ALTER EXTENSION gkutm UPDATE' 2>/dev/null
    # The files compare each stored set with the one that has its name now.
    for name in $(sql 'SELECT name FROM stored JOIN _gkutm_corrected_sets() USING (name) WHERE strpos(params::text, old_values) > 0'); do
        expected=$(sed -E "/^$name\|/s/\|t\$/|f/" <<<"$expected")
    done
    is "$1: the self-test passes" "$(sql 'SELECT bool_and(passed) FROM gkutm_selftest()' 2>/dev/null)" t
    createdb fresh
    sql -d fresh -c 'SET client_min_messages = warning; CREATE EXTENSION gkutm CASCADE'
    is "$1: the update makes the objects of a new installation" \
        "$(diff <(run_all fresh "$ROOT/test/upgrade/objects.sql") \
            <(run_all postgres "$ROOT/test/upgrade/objects.sql"))" ''
    is "$1: updated in place" "$(differences postgres)" ''
    reverted "$1, updated" postgres

    createdb restored
    pg_restore --exit-on-error -d restored "$1.dump"
    is "$1: restored from its dump" "$(differences restored)" ''
    reverted "$1, restored" restored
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

# A coarse grid that is loaded today takes the method "cells". One that a release loaded must not.
coarse_grid() {
    local before file="pg_read_binary_file('/usr/share/proj/BETA2007.gsb')"
    STAGE=$2 gkutm_cluster "grid_$1"
    sql -o /dev/null -c "SELECT gkutm_load_grid('old', $file);
        CREATE TABLE places AS SELECT i, ST_Point(3400000 + 97.1 * i, 5400000 + 193.3 * i, 31467) AS geom
            FROM generate_series(1, 2000) AS i;
        CREATE FUNCTION bits(params gkutm_params) RETURNS text RETURN (
            SELECT md5(string_agg(utm::text || utm_to_gk(utm, params)::text, '' ORDER BY i))
            FROM places, gk_to_utm(geom, params) AS utm)"
    before=$(sql "SELECT bits('old')")
    cluster_configure "grid_$1"
    cluster_ctl "grid_$1" restart
    is "$1: before the update, loading a grid returns the set that it stores" \
        "$(sql "SELECT bits(gkutm_load_grid('between', $file))" -c "SELECT bits('between')")" "$before"$'\n'"$before"
    contains "$1: and a set with a grid_method cannot be stored" \
        "$(sql 2>&1 "SELECT gkutm_register('early', (gkutm_lookup('old')::text || ' grid_method=cells')::gkutm_params)" || true)" \
        'Run ALTER EXTENSION'
    sql 'ALTER EXTENSION gkutm UPDATE'
    is "$1: its grid keeps its bits" "$(sql "SELECT bits('old')")" "$before"
    is "$1: the same file gets other bits now" "$(sql "SELECT bits(gkutm_load_grid('new', $file)) <> '$before'")" t
    sql "UPDATE gkutm_parameter_sets SET grid_method = NULL WHERE name = 'new'"
    is "$1: but not without its grid_method" "$(sql "SELECT bits('new')")" "$before"
    cluster_ctl "grid_$1" stop
}

for commit in ${COMMITS:-$(sed '/^#/d' "$ROOT/test/upgrade/releases")}; do
    commit=$(git -C "$ROOT" rev-parse --short "$commit")
    # The release converts few points here, and its bits do not depend on the optimizer.
    stage_release "$commit" -O0 -g0
    upgrade "$commit" "$SCRATCH/$commit.tree" "$SCRATCH/$commit.stage"
    if grep -q "'0.[12].0'" "$commit.tree/gkutm.control"; then
        coarse_grid "$commit" "$SCRATCH/$commit.stage"
    fi
    if grep -q "'0.1.0'" "$commit.tree/gkutm.control"; then
        kosovo "$SCRATCH/$commit.stage"
        own_set_with_new_name "$SCRATCH/$commit.stage"
    fi
done

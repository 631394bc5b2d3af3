#!/usr/bin/env bash
# The working tree against the last release. Each has a cluster of its own, and they take turns.
# shellcheck source=test/bench/lib.bash
. "$(dirname "$0")/lib.bash"
export PGOPTIONS='-c client_min_messages=error'

layer points 1000000 1
layer polygons 200000 13
sql "CREATE TABLE list AS SELECT convert_to(E'name,easting,northing,height\n' || string_agg(concat_ws(',', 'P' || id,
    ST_X(geom)::numeric(10, 3), ST_Y(geom)::numeric(10, 3), id % 1000 + 0.125), E'\n'), 'UTF8') AS content FROM points"

commit=$(tail -n 1 "$ROOT/test/upgrade/releases")
stage_release "$commit"
STAGE=$SCRATCH/$commit.stage gkutm_cluster release "${BENCH_SETTINGS[@]}"
pg_dump -h "$SCRATCH/bench" -t points -t polygons -t list | sql -o /dev/null
# Only the table that is to be migrated stays in the schema public.
for cluster in release bench; do
    cluster_use $cluster
    sql 'CREATE SCHEMA source; ALTER TABLE points SET SCHEMA source; ALTER TABLE polygons SET SCHEMA source' \
        -c 'ALTER DATABASE postgres SET search_path = public, source' -c 'VACUUM (FREEZE, ANALYZE)'
done

# compare TITLE SCRIPT: the script is as for `race`.
compare() {
    local turn turns=$ROUNDS cluster
    rm -f bench.ms release.ms
    for ((turn = 0; turn < turns; turn++)); do
        for cluster in release bench; do
            cluster_use $cluster
            ROUNDS=1 race "$2"
            echo "${MS[0]}" >>$cluster.ms
        done
    done
    row "$1" "$(ms "$(median <release.ms)")" "$(ms "$(median <bench.ms)")" "$(ratio "$(median <bench.ms)" "$(median <release.ms)")"
}

heading Work 'Last release' 'Now' Ratio
compare 'gk_to_utm, points' 'SELECT count(gk_to_utm(geom)) FROM points'
compare 'gk_to_utm, polygons' 'SELECT count(gk_to_utm(geom)) FROM polygons'
compare 'gk_to_utm, numbers' 'SELECT count(gk_to_utm(ST_X(geom), ST_Y(geom))) FROM points'
compare 'gkutm_read_points' 'SELECT count(*) FROM list, gkutm_read_points(content)'
compare 'gkutm_migrate, polygons' $'DROP TABLE IF EXISTS t; CREATE TABLE t AS TABLE polygons\n'"CALL gkutm_migrate('t', 'geom', 'rs_rgz_2017')"
for key in '' 'ALTER TABLE t ADD PRIMARY KEY (id)'; do
    compare "gkutm_migrate_database, polygons${key:+ with a key}" \
        "DROP TABLE IF EXISTS t; CALL gkutm_drop_originals(); CREATE TABLE t AS TABLE polygons; $key"$'\n'"CALL gkutm_migrate_database('rs_rgz_2017', schemas => '{public}')"
done
compare 'first conversion in a new connection' $'\\connect\nSELECT\nSELECT gk_to_utm(geom) FROM points LIMIT 1'
compare 'the same without PostGIS' $'\\connect\nSELECT\nSELECT gk_to_utm(7454996.095, 4961684.650)'
compare 'CREATE EXTENSION' $'DROP TABLE IF EXISTS t; DROP EXTENSION gkutm CASCADE;\n\\connect\nSELECT\nCREATE EXTENSION gkutm'

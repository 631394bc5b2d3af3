#!/usr/bin/env bash
# How the time for a whole database grows with the number of its tables.
# shellcheck source=test/bench/lib.bash
. "$(dirname "$0")/lib.bash"
export PGOPTIONS='-c client_min_messages=warning'
sql 'ALTER SYSTEM SET max_locks_per_transaction = 512'
cluster_ctl bench restart

# timed TABLES: the milliseconds of the plan, the migration, the revert and the script, each in a new connection.
# Each table has 100 rows, two indexes and a view with a cast. A second view joins it to its neighbour.
timed() {
    local round call started
    createdb --maintenance-db=template1 -T postgres "model_$1"
    sql -d "model_$1" -v tables="$1" <<'SQL'
SELECT format($$
    CREATE TABLE t%1$s (id integer PRIMARY KEY, geom geometry(Point, 6316), name text);
    INSERT INTO t%1$s SELECT i, ST_Point(7455000 + i, 4961000 + %1$s, 6316) FROM generate_series(1, 100) AS i;
    CREATE INDEX ON t%1$s USING gist (geom);
    CREATE VIEW v%1$s AS SELECT id, ST_Buffer(geom, 1)::geometry(Polygon, 6316) AS geom FROM t%1$s;
    CREATE VIEW near%1$s AS SELECT a.id FROM v%1$s AS a JOIN t%2$s AS b ON a.geom && b.geom$$, i, greatest(i - 1, 1))
FROM generate_series(1, :tables) AS i \gexec
VACUUM ANALYZE;
SQL
    for ((round = 0; round < ROUNDS; round += 3)); do
        createdb -T "model_$1" copy
        for call in "SELECT * FROM gkutm_plan_database('rs_rgz_2017')" "CALL gkutm_migrate_database('rs_rgz_2017')" 'CALL gkutm_revert_database()'; do
            LC_ALL=C sql -d copy -o /dev/null -c '\timing on' -c "$call" | awk '/^Time:/ { printf "%s ", $2 }'
        done
        dropdb copy
        createdb -T "model_$1" copy
        sql -d copy -c "SELECT gkutm_script_database('rs_rgz_2017')" >script.sql
        started=$EPOCHREALTIME
        sql -d copy -o /dev/null -1 -f script.sql
        LC_ALL=C awk "BEGIN { print 1000 * (${EPOCHREALTIME/,/.} - ${started/,/.}) }"
        dropdb copy
    done >"$SCRATCH/times_$1"
}

timed 100
timed 1000
heading 'Tables with their views' 100 1000 Ratio
column=0
for title in gkutm_plan_database gkutm_migrate_database gkutm_revert_database 'The script of the migration, run by psql'; do
    column=$((column + 1))
    small=$(cut -d' ' -f$column "$SCRATCH/times_100" | median)
    large=$(cut -d' ' -f$column "$SCRATCH/times_1000" | median)
    row "$title" "$(ms "$small")" "$(ms "$large")" "$(ratio "$large" "$small")"
done

heading 'Of 1000 tables' Ratio
row 'gkutm_migrate_database against its script' "$(ratio "$(cut -d' ' -f2 "$SCRATCH/times_1000" | median)" "$large")"

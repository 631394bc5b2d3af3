#!/usr/bin/env bash
# Migrations and views beside other sessions: lock timeouts, two calls at once, lost updates.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
gkutm_cluster locks
export PGOPTIONS='-c client_min_messages=warning'

sql <<'SQL'
CREATE TABLE original AS SELECT id, ST_Point(7450000 + id, 4960000, 6316) AS geom FROM generate_series(1, 5000) AS id;
SQL

fresh_table() {
    sql <<'SQL'
    DROP TABLE IF EXISTS places CASCADE;
    CREATE TABLE places AS SELECT id, geom::geometry(Point, 6316), geom AS other, 0 AS visits FROM original;
    ALTER TABLE places ADD PRIMARY KEY (id), ADD CHECK (ST_IsValid(geom));
    CREATE INDEX ON places USING gist (geom);
SQL
}

# call COLUMN ARGUMENTS
call() {
    sql "CALL gkutm_migrate('places', '$1', 'rs_rgz_2017', $2)" 2>&1 || true
}

converted() {
    sql "SELECT count(*) FROM places AS p JOIN original AS o USING (id) WHERE p.$1::bytea = gk_to_utm(o.geom)::bytea"
}

# hold STATEMENT: runs it in a transaction that stays open until `release`.
hold() {
    rm -f commands && mkfifo commands
    PGAPPNAME=holder sql -o /dev/null <commands &
    holder=$!
    exec 3>commands
    echo "BEGIN; $1; SELECT 'held';" >&3
    eventually "SELECT EXISTS (SELECT FROM pg_stat_activity WHERE application_name = 'holder' AND query ~ 'held')"
}

release() {
    printf '%s\n' 'COMMIT;' '\q' >&3
    exec 3>&-
    wait "$holder"
}

waiting() {
    eventually "SELECT count(*) >= $1 FROM pg_stat_activity WHERE wait_event_type = 'Lock'"
}

fresh_table
is 'a migration can pause' "$(call geom 'batch_size => 1000, swap => false')" ''
hold 'SELECT FROM places LIMIT 1'
contains 'a long reader makes the call give up' \
    "$(call geom "batch_size => 1000, lock_timeout => '20 ms', lock_attempts => 2")" 'could not lock public.places in 2 attempts'
call geom "batch_size => 1000, lock_timeout => '50 ms'" >out &
waiting 1
is 'a waiting swap lets writers through' "$(sql 'UPDATE places SET visits = 1 WHERE id = 1 RETURNING ST_SRID(geom)')" 6316
release
wait
is 'and succeeds once the reader is gone' "$(<out)$(converted geom)" 5000

fresh_table
hold 'LOCK TABLE places IN ROW EXCLUSIVE MODE'
call geom "batch_size => 200, lock_timeout => '1 min'" >one &
call geom "batch_size => 300, lock_timeout => '1 min'" >two &
call other "batch_size => 250, lock_timeout => '1 min'" >three &
waiting 3
release
wait
is 'calls at once, on one column and on another, all finish' "$(cat one two three)$(converted geom) $(converted other)" '5000 5000'
is 'with one record for each column' "$(sql "SELECT count(*) FROM gkutm_migrations WHERE tbl = 'places'::regclass")" 2

fresh_table
hold "CALL gkutm_migrate('places', 'geom', 'rs_rgz_2017')"
call geom 'batch_size => NULL' >one &
call geom 'batch_size => 100' >two &
waiting 2
release
wait
is 'calls that waited for a migration are refused' "$(cat one two | grep -c 'ERROR: .* is already migrated') $(converted geom)" '2 5000'

fresh_table
PGOPTIONS='' call geom 'batch_size => 1000, swap => false' | sed -n 's/^HINT: .* run: //p' | sql
twin=$(sql "SELECT oid FROM pg_class WHERE relname ~ '^gkutm_.{8}_.{16}$'")
sql 'CREATE INDEX late ON places (ST_X(geom))'
filenode="SELECT pg_relation_filenode('places')"
file=$(sql "$filenode")
is 'the swap does not rewrite the table' "$(call geom 'batch_size => 1000')$(sql "$filenode")" "$file"
is 'an index that was built concurrently is adopted' "$(sql "SELECT $twin::regclass")" places_geom_idx
contains 'and one that came late is carried over' "$(sql "SELECT pg_get_indexdef('late'::regclass)")" '(st_x(geom))'

fresh_table
sql "SELECT gkutm_create_view('places', 'geom', 'utm', 'rs_rgz_2017')" >/dev/null
hold 'UPDATE utm SET visits = visits + 1 WHERE id IN (1, 2)'
sql 'UPDATE utm SET visits = visits + 1 WHERE id = 1' 2>one &
sql 'UPDATE utm SET geom = ST_Translate(geom, 1, 1) WHERE id = 2' 2>two &
waiting 2
release
wait
contains 'a view refuses to lose an update' "$(<one)" 'row was changed while it was being updated'
is 'but writes to different columns both last' \
    "$(<two)$(sql 'SELECT visits, round(ST_Distance(geom, other)::numeric, 2) FROM places WHERE id = 2')" '1|1.41'

#!/usr/bin/env bash
# Online migrations of 200 000 rows under pgbench: undisturbed, killed, and with the server stopped.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
gkutm_cluster online 'shared_buffers = 256MB' 'max_wal_size = 4GB' 'full_page_writes = off'

# Writers note in "written" what they wrote, in GK. Like a real application they change to UTM
# when the column does. A session with test.pause set falls asleep at that row or command.
sql <<'SQL'
CREATE FUNCTION pause(place text) RETURNS boolean LANGUAGE sql
    RETURN CASE WHEN place = current_setting('test.pause', true) THEN
        concat(pg_advisory_lock(1), pg_sleep(60)) = '' ELSE true END;
CREATE FUNCTION pause_after_command() RETURNS event_trigger LANGUAGE plpgsql
    AS 'BEGIN PERFORM public.pause(TG_TAG); END';
CREATE EVENT TRIGGER pause ON ddl_command_end EXECUTE FUNCTION pause_after_command();

CREATE FUNCTION somewhere() RETURNS geometry LANGUAGE sql
    RETURN ST_Point(7430000 + 140000 * random(), 4790000 + 130000 * random(), 6316);
CREATE TABLE written AS SELECT id, somewhere() AS geom FROM generate_series(1, 200000) AS id;
ALTER TABLE written ADD PRIMARY KEY (id);
CREATE SEQUENCE ids START 200001;
CREATE SEQUENCE writes_during;

CREATE PROCEDURE write(operation integer, key integer) LANGUAGE plpgsql AS $$
DECLARE
    gk geometry := somewhere();
    value geometry := gk;
BEGIN
    LOCK TABLE places IN ROW EXCLUSIVE MODE;
    PERFORM nextval('writes_during') FROM gkutm_migrations WHERE state = 'running';
    IF EXISTS (SELECT FROM gkutm_migrations WHERE tbl = 'places'::regclass AND state <> 'running') THEN
        value := gk_to_utm(gk);
    END IF;
    IF operation = 1 THEN
        key := nextval('ids');
        EXECUTE 'INSERT INTO places (id, geom) VALUES ($1, $2)' USING key, value;
        INSERT INTO written VALUES (key, gk);
    ELSIF operation = 2 THEN
        EXECUTE 'UPDATE places SET geom = $2 WHERE id = $1' USING key, value;
        UPDATE written SET geom = gk WHERE id = key;
    ELSIF operation = 3 THEN
        UPDATE places SET note = 'seen' WHERE id = key;
    ELSE
        DELETE FROM places WHERE id = key;
        DELETE FROM written WHERE id = key;
    END IF;
END
$$;
SQL
printf '%s\n' '\set operation random(1, 4)' '\set key 1000 * random(0, 199) + random(1, 999)' \
    'CALL write(:operation, :key);' 'SELECT geom FROM map WHERE id = :key;' >load.sql
migrate="CALL gkutm_migrate('places', 'geom', 'rs_rgz_2017', batch_size => 5000)"

fresh_table() {
    sql 2>/dev/null <<'SQL'
DROP TABLE IF EXISTS places CASCADE;
CREATE TABLE places AS SELECT id, geom::geometry(Point, 6316), NULL::text AS note FROM written ORDER BY id;
ALTER TABLE places ADD PRIMARY KEY (id), ALTER geom SET NOT NULL, ADD CHECK (id % 1000 > 0 OR pause(id::text));
CREATE INDEX ON places USING brin (geom);
CREATE VIEW map AS SELECT id, geom FROM places;
CREATE MATERIALIZED VIEW sample AS SELECT * FROM map WHERE id % 1000 = 0;
ALTER SEQUENCE writes_during RESTART;
SQL
}

start_load() {
    pgbench -n -c 3 -R 300 -T 600 -f load.sql >load.log 2>&1 &
    load=$!
    eventually "SELECT count(*) = 3 FROM pg_stat_activity WHERE application_name = 'pgbench' AND query <> ''"
}

stop_load() {
    kill "$load" 2>/dev/null || true
    wait "$load" || true
}

verify() {
    is "$1: no writer or reader failed" "$(<load.log)" "$(grep '^pgbench (' load.log)"
    stop_load
    is "$1: every row is the conversion of its last written value" "$(sql "
        SELECT count(*) > 190000, count(*) FILTER (WHERE p.geom::bytea IS DISTINCT FROM gk_to_utm(w.geom)::bytea)
        FROM places AS p FULL JOIN written AS w USING (id)")" 't|0'
    is "$1: writers worked meanwhile" "$(sql 'SELECT last_value > 50 FROM writes_during')" t
    is "$1: it is recorded once, the view is refreshed, and nothing is left over" "$(sql "
        SELECT string_agg(state, ''), (SELECT count(*) FROM sample WHERE ST_SRID(geom) = 32634 AND id <= 200000),
            (SELECT count(*) FROM pg_depend WHERE refobjid = 'places'::regclass
                AND pg_describe_object(classid, objid, objsubid) ~ 'gkutm_')
        FROM gkutm_migrations WHERE tbl = 'places'::regclass")" 'done|200|0'
}

# These end the sleeping backend, whose process number they are given.
terminate() {
    sql "SELECT pg_terminate_backend($1, 60000)" >/dev/null
}

crash() {
    local checkpointer="SELECT pid FROM pg_stat_activity WHERE backend_type = 'checkpointer'" before
    before=$(sql "$checkpointer")
    kill -KILL "$1"
    eventually "SELECT ($checkpointer) <> $before"
}

stop_server() {
    cluster_ctl online restart -m immediate
}

# interrupt HOW PLACE STATE
interrupt() {
    local call sleeper="SELECT pid FROM pg_locks WHERE (locktype, objid) = ('advisory', 1)"
    start_load
    sql "SET test.pause = '$2'" -c "$migrate" 2>/dev/null || true &
    call=$!
    eventually "SELECT EXISTS ($sleeper)"
    "$1" "$(sql "$sleeper")"
    wait "$call"
    stop_load
    is "$1 at $2 leaves the state '$3'" "$(sql "SELECT state FROM gkutm_migrations WHERE tbl = 'places'::regclass")" "$3"
}

fresh_table
start_load
sql "$migrate" 2>notices
contains 'progress is reported' "$(<notices)" 'rows done, about 00:'
verify undisturbed

for pair in 'terminate crash' 'stop_server stop_server'; do
    read -r first second <<<"$pair"
    fresh_table
    interrupt "$first" 'CREATE TRIGGER' ''
    interrupt "$second" 43000 running
    shadow=$(sql "SELECT attname FROM pg_attribute WHERE attrelid = 'places'::regclass AND attname ^@ 'gkutm_'")
    is 'committed batches stay' "$(sql "SELECT count($shadow) BETWEEN 35000 AND 60000 FROM places")" t
    interrupt "$first" 152000 running
    interrupt "$first" 'CREATE INDEX' running
    interrupt "$second" 'CREATE VIEW' running
    interrupt "$first" 'REFRESH MATERIALIZED VIEW' refreshing
    start_load
    sql "$migrate" 2>/dev/null
    verify "after $pair"
done

#!/usr/bin/env bash
# A migration beside reports and backups. The order of the locks themselves is in test/isolation.
# shellcheck source=test/system/migration.bash
. "$(dirname "$0")/migration.bash"
gkutm_cluster sessions

# hold STATEMENTS [LAST]: runs them in a transaction, which stays open until `release`, and then runs LAST.
hold() {
    PGAPPNAME=report sql -o /dev/null -c "BEGIN; $1" -c "SELECT wait_for_signal()" -c "${2:-SELECT}" -c COMMIT &
    holder=$!
    eventually "SELECT EXISTS (SELECT FROM pg_stat_activity WHERE application_name = 'report' AND query ~ 'wait_for')"
    process=$(sql "SELECT pid FROM pg_stat_activity WHERE application_name = 'report'")
}

release() {
    sql "SELECT setval('released', 2)" >/dev/null
    wait "$holder"
    sql "SELECT setval('released', 1)" >/dev/null
}

# A sequence is seen by every snapshot.
new_case <<'SQL'
CREATE TABLE signs AS TABLE wells;
CREATE SEQUENCE released;
CREATE FUNCTION wait_for_signal() RETURNS void LANGUAGE plpgsql AS
    $$BEGIN WHILE (SELECT last_value < 2 FROM released) LOOP PERFORM pg_sleep(0.02); END LOOP; END$$;
SQL

hold 'SELECT FROM wells'
for call in "gkutm_migrate_database('rs_rgz_2017', lock_timeout => '50 ms')" \
    "gkutm_migrate('wells', 'geom', 'rs_rgz_2017', lock_timeout => '50 ms', lock_attempts => 1)" \
    "gkutm_migrate('wells', 'geom', 'rs_rgz_2017', batch_size => 9, lock_timeout => '50 ms', lock_attempts => 1)"; do
    contains "$call gives up, and names who holds the lock" "$(said "CALL $call")" "It is held by process $process (postgres, report)"
done
contains "the session's lock_timeout holds too" "$(said 'SET lock_timeout = 50' -c "$MIGRATE")" 'could not lock public.wells in time'
PGOPTIONS='' said "$MIGRATE" >notices &
migration=$!
until grep -q waiting notices; do sleep 0.05; done
contains 'a waiting migration says for whom it waits' "$(<notices)" "waiting for public.wells, which is held by process $process"
is 'and lets others use its other tables, and the one that it waits for' \
    "$(sql "SET lock_timeout = '20 s'" -c 'SELECT ST_SRID(s.geom), ST_SRID(w.geom) FROM signs AS s, wells AS w')" '6316|6316'
release
wait $migration
is 'it goes on when the report has ended' "$(sql 'SELECT ST_AsEWKT(geom, 2) FROM wells')" "$WELL_IN_UTM"

hold 'SELECT FROM wells'
contains 'a revert obeys lock_timeout' "$(said "CALL gkutm_revert_database(lock_timeout => '50 ms')")" "held by process $process"
release

hold 'SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SELECT 1'
contains 'an older snapshot is named' "$(said "$REVERT")" "as empty until their transactions end: process $process (postgres, report)"
release

# The dump takes its snapshot, and then waits for a table of the open transaction.
for work in "$MIGRATE" "$REVERT"; do
    hold "$work"
    { pg_dump -f overtaken.dump 2>&1 || echo "status $?"; } >dumped &
    dump=$!
    eventually "SELECT EXISTS (SELECT FROM pg_stat_activity WHERE application_name = 'pg_dump' AND wait_event_type = 'Lock')"
    release
    wait $dump
    contains "a dump that $work overtakes fails" "$(<dumped)" 'status 1'
    if [[ $work == "$MIGRATE" ]]; then contains 'and says why' "$(<dumped)" 'after this dump had begun'; fi
done

sql "$MIGRATE"
hold 'SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SELECT 1' 'SELECT _gkutm_refuse_overtaken_dump()'
sql 'VACUUM FULL wells'
release
is 'another rewrite of a migrated table does not stop a dump' "$(pg_dump | grep -c '^COPY public.wells')" 1

#!/usr/bin/env bash
# The check of a table's rows: its counts, alone and in parallel workers.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
gkutm_cluster plan
export PGOPTIONS='-c client_min_messages=warning'

# Of every ten rows four are in zone 7, two in zone 6, one has no SRID, one is NULL, and two have
# an unknown SRID that no other row has.
sql <<'SQL'
CREATE TABLE mixed AS SELECT id, CASE
    WHEN id % 10 < 4 THEN ST_Point(7450000 + id, 4960000, 6316)
    WHEN id % 10 < 6 THEN ST_Point(6640000 + id / 10, 4960000, 8678)
    WHEN id % 10 = 6 THEN ST_Point(7450000 + id, 4960000)
    WHEN id % 10 > 7 THEN ST_Point(7450000, 4960000, 100000 + id) END AS geom
FROM generate_series(1, 20000) AS id;
ANALYZE mixed;
SQL

alone='SET max_parallel_workers_per_gather = 0'
workers='SET parallel_setup_cost = 0; SET min_parallel_table_scan_size = 0; SET parallel_leader_participation = off'
explained="LOAD 'auto_explain'; SET auto_explain.log_min_duration = 0; SET auto_explain.log_nested_statements = on;
    SET auto_explain.log_analyze = on; SET auto_explain.log_level = warning"
counts="SELECT string_agg(concat(action, ' ', n), ', ' ORDER BY action, n) FROM (
    SELECT action, sum(row_count) FROM gkutm_plan('mixed', 'geom', 'rs_rgz_2017') WHERE topic = 'rows'
    GROUP BY action, CASE action WHEN 'convert' THEN item END) AS found (action, n)"
expected='convert 2000, convert 4000, convert 8000, keep 2000, refuse 4000'

is 'a plan counts every row' "$(sql "$alone" -c "$counts")" "$expected"
is 'and so it does with workers' "$(sql "$workers" -c "$counts")" "$expected"
is 'bad rows take one entry of the tally, whatever their SRIDs' \
    "$(sql "SELECT cardinality(_gkutm_tally(_gkutm_classify(geom, 'rs_rgz_2017', 32634, NULL, false))) / 2 FROM mixed")" 4
contains 'the state of a tally is not changed from outside' \
    "$(sql "SELECT _gkutm_tally_step('{1,1}', 1)" 2>&1 || true)" 'is a part of the aggregate'

sql 'DELETE FROM mixed WHERE ST_SRID(geom) > 100000; CREATE TABLE original AS TABLE mixed'
sql "$workers; $explained" -c "CALL gkutm_migrate('mixed', 'geom', 'rs_rgz_2017')" 2>plans
contains 'a migration checks its rows in workers' \
    "$(grep -A5 'Query Text: SELECT public._gkutm_tally' plans)" 'Workers Launched: 2'
is 'records them' "$(sql 'SELECT row_count, from_srids FROM gkutm_migrations')" '16000|{6316,8678,0}'
is 'and converts them' "$(sql "SELECT count(*) FROM mixed AS m JOIN original AS o USING (id)
    WHERE m.geom::bytea = gk_to_utm(o.geom, utm_zone => 34)::bytea")" 14000

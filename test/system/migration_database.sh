#!/usr/bin/env bash
# A utility's database migrates in one call. It is dumped, restored and reverted.
# shellcheck source=test/system/migration.bash
. "$(dirname "$0")/migration.bash"
gkutm_cluster database

shapes() {
    sql "SELECT attrelid::regclass::text, string_agg(attname, ' ' ORDER BY attnum) FROM pg_attribute JOIN pg_class ON oid = attrelid
        WHERE relnamespace::regnamespace::text IN ('network', 'history', 'zones') AND attnum > 0 GROUP BY 1 ORDER BY 1"
}

topology_faults() {
    sql "SELECT srid, (SELECT count(*) FROM topology.ValidateTopology('zones')) FROM topology.topology"
}

new_case <"$ROOT/test/data/network.sql"
schema_before=$(schema_dump) rows_before=$(rows_dump) shapes_before=$(shapes)
pipes=$(sql 'SELECT gk_to_utm(geom), gk_to_utm(schematic) FROM network.pipe ORDER BY id')

contains 'one table of a topology is refused' "$(said "CALL gkutm_migrate('zones.node', 'geom', 'rs_rgz_2017')")" \
    'It is part of topology zones, which must change as a whole'
is 'the plan lists what is left alone' \
    "$(sql "SELECT tbl, col, action FROM gkutm_plan_database('rs_rgz_2017')
        WHERE action IN ('refuse', 'warn') AND topic <> 'contacts' OR (topic, action) = ('column', 'keep')")" \
    'network.phone_position|geom|keep'
is 'and names each dependent once' \
    "$(sql "SELECT count(*) FROM gkutm_plan_database('rs_rgz_2017') WHERE item ~ '^materialized view .*valve_on_pipe'")" 1

sql "INSERT INTO wells VALUES (2, ST_Point(4961684, 7454996, 6316))"
is 'a refusal is the first line after the summary' \
    "$(sql "SELECT tbl, action FROM gkutm_plan_database('rs_rgz_2017') WHERE topic <> 'summary' LIMIT 1")" 'wells|refuse'
contains 'and stops the call' "$(said "CALL gkutm_migrate_database('rs_rgz_2017')")" 'public.wells (geom): '
sql 'DELETE FROM wells WHERE id = 2'
contains 'an unknown schema is an error' "$(said "CALL gkutm_migrate_database('rs_rgz_2017', schemas => '{Network}')")" 'schema "Network" does not exist'
contains 'so is a set for which there is no column' "$(said "CALL gkutm_migrate_database('de_epsg_1776')")" 'no geometry column is on datum dhdn'
contains 'so is a revert of nothing' "$(said 'CALL gkutm_revert_database()')" 'there is no migration of the database to undo'
is 'none of this changed anything' "$(diff <(schema_dump; rows_dump) <(echo "$schema_before"; echo "$rows_before"))" ''

is 'the database migrates in one call, without a warning' "$(said "CALL gkutm_migrate_database('rs_rgz_2017')")" ''
is 'no table or view is left in the old system' \
    "$(sql 'SELECT DISTINCT srid FROM geometry_columns WHERE srid <> 0 ORDER BY 1' | xargs)" '4326 32634'
is 'the rows are converted' "$(sql 'SELECT geom, schematic FROM network.pipe ORDER BY id')" "$pipes"
is 'the tables keep their shape' "$(diff <(shapes) <(echo "$shapes_before"))" ''
is 'the topology is valid in the new system' "$(topology_faults)" '32634|0'
is 'its features follow it' "$(sql 'SELECT count(*), min(ST_SRID(geom)) FROM "Web Maps".pressure_zone')" '4|32634'
is 'the materialized view joins its two tables, and can be read as before' \
    "$(sql 'SELECT count(*), min(ST_SRID(geom)) FROM "Web Maps".everything' -U viewer)" '29|32634'
is 'no trigger took the migration for an edit' "$(sql 'SELECT count(*) FROM history.pipe')" 3
is 'a side table has the owner and the readers of its table' \
    "$(sql "SELECT bool_and(has_table_privilege('viewer', side.oid, 'SELECT')
            = (has_table_privilege('viewer', t.oid, 'SELECT') AND has_schema_privilege('viewer', t.relnamespace, 'USAGE'))),
            bool_and(side.relowner = t.relowner), bool_or(side.relowner = 'waterworks'::regrole)
        FROM gkutm_migrations JOIN pg_class AS t ON t.oid = tbl JOIN pg_class AS side ON side.oid = originals_table::regclass")" 't|t|t'
contains 'a second call converts nothing twice' "$(said "CALL gkutm_migrate_database('rs_rgz_2017')")" 'no geometry column is on datum'

is 'the views can be edited, the history is kept, and a revert converts the edits back' "$(
    said <<'SQL'
BEGIN;
INSERT INTO "Web Maps".valve (geom) VALUES (ST_Point(454578.0171, 4960703.7278, 32634));
UPDATE "Web Maps".valve SET geom = ST_Point(454578.0171, 4960703.7278, 32634) WHERE id = 41;
UPDATE network.pipe SET material = 'iron' WHERE id = 9;
UPDATE network.survey SET geom = ST_Translate(geom, 1, 0) WHERE point = 'B';
CALL gkutm_revert_database();
SELECT count(*) FROM network.valve WHERE ST_DWithin(geom, ST_Point(7454996.095, 4961684.650, 6316), 0.001);
SELECT count(*) FROM history.pipe JOIN network.pipe AS now USING (id) WHERE ST_HausdorffDistance(pipe.geom, now.geom) < 1e-6;
SELECT ST_SRID(geom), round(ST_Distance(geom, 'SRID=8678;POINT(6630000.3 4950000.4)')) FROM network.survey WHERE point = 'B';
ROLLBACK;
SQL
)" $'2\n4\n8678|1'
sql "SELECT setval('network.node_id_seq', 55)" >/dev/null # a rollback does not give a number back

migrated=$PGDATABASE
dump_and_restore
sql 'CALL gkutm_revert_database()'
is 'after a restore, the revert gives every row its bits back' "$(diff <(rows_dump) <(echo "$rows_before"))" ''
is 'and the schema its old dump' "$(diff <(schema_dump) <(echo "$schema_before"))" ''
is 'the topology is valid in the old system' "$(topology_faults)" '6316|0'

# The owner of some schemas needs no superuser.
sql "GRANT CREATE ON DATABASE $PGDATABASE TO waterworks; DROP VIEW \"Web Maps\".pressure_zone"
contains "other owners' tables are refused" "$(said "CALL gkutm_migrate_database('rs_rgz_2017')" -U waterworks)" 'public.wells: You may not read it'
is 'an owner migrates its own schemas' \
    "$(said "CALL gkutm_migrate_database('rs_rgz_2017', schemas => '{network, history}')" -c 'SELECT DISTINCT ST_SRID(geom) FROM network.node' -U waterworks)" 32634
is 'and reverts them' "$(said 'CALL gkutm_revert_database()' -U waterworks; diff <(rows_dump) <(echo "$rows_before"))" ''

export PGDATABASE=$migrated
sql 'CALL gkutm_drop_originals()'
is 'giving up the way back removes the side tables' "$(sql "SELECT to_regnamespace('gkutm_originals')")" ''
contains 'a revert then says so' "$(said 'CALL gkutm_revert_database()')" 'It was given up with gkutm_drop_originals'
sql 'CALL gkutm_revert_database(without_original => true)'
is 'and can still compute the way back' "$(sql 'SELECT ST_AsEWKT(geom, 6) FROM wells')" 'SRID=6316;POINT(7454996.095 4961684.65)'

# The smallest lock table that a server can have, and 150 tables.
sql 'ALTER SYSTEM SET max_locks_per_transaction = 10' -c 'ALTER SYSTEM SET max_connections = 20'
cluster_ctl database restart
new_case <<'SQL'
SELECT format('CREATE TABLE t%s (LIKE wells INCLUDING ALL); CREATE INDEX ON t%1$s USING gist (geom); CREATE VIEW v%1$s AS TABLE t%1$s', i)
FROM generate_series(1, 150) AS i \gexec
SQL
refusal=$(said "CALL gkutm_migrate_database('rs_rgz_2017')")
contains 'a lock table that is too small is named' "$refusal" 'max_locks_per_transaction: The transaction needs about'
sql "ALTER SYSTEM SET max_locks_per_transaction = $(grep -oP 'from 10 to \K[0-9]+' <<<"$refusal")"
cluster_ctl database restart
is 'and the value that it proposes is enough, there and back' \
    "$(said "CALL gkutm_migrate_database('rs_rgz_2017')" -c 'CALL gkutm_revert_database()')" ''

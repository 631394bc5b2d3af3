#!/usr/bin/env bash
# Stored grids in parallel workers, through dump and restore, and on a standby.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
cluster_start primary
createdb original
export PGDATABASE=original

# The tables sort before the extension's, so a dump lists their rows before the grid's.
sql -o /dev/null <<'SQL'
CREATE SCHEMA gis;
CREATE SCHEMA tools;
CREATE EXTENSION postgis SCHEMA gis;
CREATE EXTENSION gkutm SCHEMA tools;
\lo_import /usr/share/proj/BETA2007.gsb
SELECT tools.gkutm_load_grid('beta', lo_get(:LASTOID)), lo_unlink(:LASTOID);
CREATE TABLE parcels AS
    SELECT id, gis.ST_Point(3400000 + 100 * id, 5300000 + 250 * id, 31467) AS geom FROM generate_series(1, 2000) AS id;
CREATE INDEX ON parcels USING gist (tools.gk_to_utm(geom, 'beta'));
CREATE VIEW fingerprint AS
    SELECT md5(string_agg(utm::text, '' ORDER BY id)) FROM parcels, tools.gk_to_utm(geom, 'beta') AS utm;
SQL
expected=$(sql 'TABLE fingerprint')

# The leader takes no rows, and the grid is known to this transaction alone.
parallel="SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0;
    SET parallel_leader_participation = off; BEGIN;
    SELECT FROM tools.gkutm_load_grid('new', overlay(tools.gkutm_export_grid('beta') PLACING 'X' FROM 73));"
query="SELECT count(*) FROM parcels WHERE tools.gk_to_utm(geom, 'new')::text = tools.gk_to_utm(geom, 'beta')::text"
contains 'workers convert through a grid' "$(sql <<<"$parallel EXPLAIN ANALYZE $query")" 'Workers Launched: 2'
is 'they see a grid that is not yet committed' "$(sql <<<"$parallel $query")" 2000

# restored DESCRIPTION DATABASE
restored() {
    is "$1" "$(sql "SELECT md5, (SELECT count(*) FROM pg_index WHERE indrelid = 'parcels'::regclass),
        encode(sha256(tools.gkutm_export_grid('beta')), 'hex') FROM fingerprint" -d "$2" 2>&1)" \
        "$expected|1|$(sha256sum </usr/share/proj/BETA2007.gsb | cut -c-64)"
}

for name in plain inserts unordered ordered; do createdb "$name"; done
pg_dump | sql -d plain -o /dev/null
restored 'a plain dump restores a grid and an index on it' plain
pg_dump --inserts --exclude-table-data=parcels | sql -d inserts -o /dev/null
is 'so does one that inserts block by block' \
    "$(sql "SELECT length(tools.gkutm_export_grid('beta'))" -d inserts)" 83696

sql "CREATE TABLE marks (geom gis.geometry,
        utm gis.geometry GENERATED ALWAYS AS (tools.gk_to_utm(geom, 'beta')) STORED);
    INSERT INTO marks SELECT geom FROM parcels WHERE id <= 100"
pg_dump -Fc -f dump
marks='SELECT md5(string_agg(utm::text, NULL ORDER BY geom::text)) FROM marks'

contains 'a generated column that is restored before its grid says what is missing' \
    "$(pg_restore -d unordered dump 2>&1)" 'gkutm_grids must be filled first'
pg_restore -d ordered --exit-on-error --section=pre-data dump
pg_restore -d ordered --exit-on-error --data-only --table=gkutm_grids dump
pg_restore -d ordered --exit-on-error --section=data --section=post-data --jobs=2 dump
restored 'in the documented order everything restores' ordered
is 'the generated column too' "$(sql "$marks" -d ordered)" "$(sql "$marks")"

for name in plain inserts unordered ordered; do dropdb "$name"; done

cluster_directory standby
as_server pg_basebackup --no-sync -c fast -R -D "$SCRATCH/standby/data"
cluster_configure standby
cluster_ctl standby start
sql -o /dev/null -c "SELECT tools.gkutm_load_grid('later', overlay(tools.gkutm_export_grid('beta') PLACING 'Y' FROM 73))"
cluster_use standby
export PGDATABASE=original
eventually "SELECT pg_is_in_recovery() FROM tools.gkutm_parameter_sets WHERE name = 'later'"
restored 'a standby converts through a grid' original
is 'and through one that came by replication' "$(sql "${query/new/later}")" 2000

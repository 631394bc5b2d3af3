#!/usr/bin/env bash
# The record of a migration knows its own columns, and guards the way back.
# shellcheck source=test/system/migration.bash
. "$(dirname "$0")/migration.bash"
gkutm_cluster record

new_case <<'SQL'
CREATE TABLE marks (id int PRIMARY KEY, gone int, y float8, x float8);
INSERT INTO marks VALUES (1, 0, 454996.095, 4961684.650);
CALL gkutm_migrate_columns('marks', 'y', 'x', 'rs_rgz_2017', gk_zone => 7);
ALTER TABLE marks RENAME y TO e;
ALTER TABLE marks RENAME x TO n;
ALTER TABLE marks RENAME y_gk TO y;
ALTER TABLE marks DROP gone; -- so that a restore numbers the columns anew
SQL
for when in 'after a rename' 'after a restore'; do
    contains "$when, a second migration is refused" \
        "$(said "CALL gkutm_migrate_columns('marks', 'e', 'n', 'rs_rgz_2017', gk_zone => 7)")" 'public.marks (e, n) is already migrated'
    dump_and_restore
done
sql "CALL gkutm_revert('marks', 'e')"
is 'the revert finds the renamed columns' "$(sql 'SELECT to_json(marks) FROM marks')" '{"id":1,"e":454996.095,"n":4961684.65}'

new_case <<'SQL'
CALL gkutm_migrate('wells', 'geom', 'rs_rgz_2017');
ALTER TABLE wells DROP geom_gk;
ALTER TABLE wells ADD geom_gk geometry;
UPDATE wells SET geom_gk = ST_Point(7455000, 4961700, 6316);
SQL
dump_and_restore
contains "a user's column of the same name is not taken for the original" \
    "$(said "CALL gkutm_revert('wells', 'geom')")" 'the original of public.wells (geom) is not there'
sql "CALL gkutm_revert('wells', 'geom', without_original => true)"
is 'and the revert leaves it' "$(sql 'SELECT ST_AsText(geom, 3), ST_AsText(geom_gk) FROM wells')" \
    'POINT(7454996.095 4961684.65)|POINT(7455000 4961700)'

new_case <<'SQL'
CREATE ROLE keeper LOGIN;
ALTER TABLE wells OWNER TO keeper;
SET ROLE keeper;
CALL gkutm_migrate('wells', 'geom', 'rs_rgz_2017');
DROP TABLE wells;
DELETE FROM gkutm_migrations;
SQL
is 'the owner deletes the record of a table that it dropped' "$(sql 'SELECT count(*) FROM gkutm_migrations')" 0

new_case <<'SQL'
SELECT gkutm_load_grid('beta', pg_read_binary_file('/usr/share/proj/BETA2007.gsb'));
CREATE TABLE plots AS SELECT 1 AS id, ST_Point(3513000, 5404000, 31467)::geometry(Point, 31467) AS geom;
CALL gkutm_migrate('plots', 'geom', 'beta');
DELETE FROM gkutm_parameter_sets WHERE name = 'beta';
SQL
contains 'the grid of a way back cannot be deleted' "$(said 'DELETE FROM gkutm_grids')" \
    'is needed by the way back of the migration of public.plots'
is 'the revert works without the set' \
    "$(sql BEGIN -c "CALL gkutm_revert('plots', 'geom')" -c 'SELECT ST_AsEWKT(geom) FROM plots' -c ROLLBACK)" 'SRID=31467;POINT(3513000 5404000)'
sql "CALL gkutm_drop_originals('plots')"
is 'once the way back is given up, the kept column is gone and the grid can go' \
    "$(sql 'DELETE FROM gkutm_grids' -c 'SELECT count(*) FROM plots, json_object_keys(to_json(plots))')" 2
contains 'a table without originals is an error' "$(said "CALL gkutm_drop_originals('plots')")" 'has no originals to drop'
contains 'the record still prevents a second migration' "$(said "CALL gkutm_migrate('plots', 'geom', 'de_epsg_1776')")" 'is already migrated'

# What users do to a table between its migration and its revert.
for call in "gkutm_migrate_database('rs_rgz_2017')" "gkutm_migrate('marks', 'geom', 'rs_rgz_2017')" \
    "gkutm_migrate('marks', 'geom', 'rs_rgz_2017', batch_size => 1)"; do
    new_case <<SQL
CREATE TABLE marks (id int, geom geometry(Point, 6316) DEFAULT NULL) PARTITION BY LIST (id);
CREATE TABLE staying PARTITION OF marks FOR VALUES IN (1);
CREATE TABLE leaving PARTITION OF marks DEFAULT PARTITION BY LIST (id);
CREATE TABLE below PARTITION OF leaving DEFAULT;
INSERT INTO marks SELECT i, $WELL FROM generate_series(1, 2) AS i;
CALL $call;
ALTER TABLE marks DETACH PARTITION leaving;
ALTER TABLE marks ALTER geom TYPE geometry(MultiPoint, 32634) USING ST_Multi(geom);
CREATE TABLE newer AS SELECT geom FROM marks;
CREATE VIEW joined AS SELECT id FROM marks JOIN newer ON marks.geom && newer.geom;
SQL
    dump_and_restore
    contains "$call: the revert warns of a view that also reads a newer table" "$(said "CALL gkutm_revert('marks', 'geom')")" \
        'It also reads public.newer.geom'
    is "$call: a detached partition gets its bits back, and loses its kept column" \
        "$(sql "SELECT geom = $WELL, to_jsonb(leaving) - 'geom' FROM leaving")" 't|{"id": 2}'
    is "$call: a changed geometry type stays" \
        "$(sql "SELECT type, srid, ST_DWithin(geom, $WELL, 1e-6) FROM geometry_columns, marks WHERE f_table_name = 'marks'")" 'MULTIPOINT|6316|t'
done

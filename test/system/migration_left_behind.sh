#!/usr/bin/env bash
# Nothing stays in the old system without a warning, and what a plan passes, the call passes.
# shellcheck source=test/system/migration.bash
. "$(dirname "$0")/migration.bash"
gkutm_cluster left_behind 'wal_level = logical'

new_case <<'SQL'
CREATE EXTENSION tcn;
CREATE TABLE pipes AS TABLE wells;
ALTER EXTENSION tcn ADD TABLE pipes;
CREATE TABLE history AS SELECT ST_AsEWKT(geom) AS ewkt, geom::text AS hex, to_jsonb(w) AS old_row, geom::bytea AS bytes,
    'district 63160' AS harmless FROM wells AS w;
CREATE FUNCTION all_wells() RETURNS TABLE (id int, geom geometry) LANGUAGE sql AS 'SELECT id, geom FROM public.wells';
CREATE MATERIALIZED VIEW cached AS SELECT * FROM all_wells();
CREATE TABLE places (geog geography(Point, 3906), gps geography(Point, 4326));
CREATE TYPE site AS (name text, geom geometry(Point, 6316));
CREATE TABLE sites AS SELECT ROW('a', geom)::site AS site FROM wells;
CREATE TABLE extents AS SELECT geom::box2d AS flat, geom::box3d AS solid FROM wells;
CREATE TABLE trees (geom geometry(Point, 31467));
SQL
is 'the plan names each column that stays behind' "$(findings "action = 'warn'" 'tbl, col' | xargs)" \
    'cached|geom extents|flat extents|solid history|bytes history|ewkt history|hex history|old_row pipes|geom places|geog sites|site trees|geom'
is 'and so does the call' "$(said "$MIGRATE" | grep -c '^WARNING')" 11

new_case <<'SQL'
DROP TABLE wells;
CREATE TABLE parcels AS SELECT ST_Point(752000, 341000, 31259)::geometry(Point, 31259) AS geom;
CREATE TABLE trees AS SELECT ST_Point(752000, 341000)::geometry(Point) AS geom;
CREATE TABLE signs AS SELECT ST_Point(752000, 341000, 25833)::geometry(Point, 25833) AS geom;
CREATE TABLE modern AS SELECT ST_Point(600970, 5340245, 25833)::geometry(Point, 25833) AS geom;
SQL
is 'layers without an SRID or with a wrong one are named if they lie among the converted ones' \
    "$(findings "action = 'warn'" tbl "'at_epsg_1618', 25833" | xargs)" 'signs trees'

new_case <<'SQL'
DROP TABLE wells;
CREATE TABLE parcels (id int PRIMARY KEY, label_x float8, label_y float8, rotation float8, drehwinkel numeric(5, 2),
    width float8 DEFAULT 3, geom geometry(Point, 31468));
INSERT INTO parcels (id, geom) SELECT i, ST_Point(4468000 + i % 200 * 20, 5333000 + i / 200 * 20, 31468) FROM generate_series(1, 5000) AS i;
UPDATE parcels SET label_x = ST_X(geom) + 2, label_y = ST_Y(geom) + 2 WHERE id = 4000;
SQL
is 'one label in the last row is found, and so are the angles' "$(findings "action = 'warn'" col "'de_epsg_1776', 25832" | xargs)" \
    'drehwinkel label_x label_y rotation'
quietly "CALL gkutm_migrate('parcels', 'geom', 'de_epsg_1776', 25832)" -c 'BEGIN' -c "CALL gkutm_revert('parcels', 'geom')" \
    -c "SELECT DISTINCT substring(detail, 'CALL.*') FROM gkutm_plan('parcels', 'geom', 'de_epsg_1776', 25832) WHERE detail ~ 'CALL'" -c ROLLBACK >advice.sql
quietly -f advice.sql
is 'for one table the advice is a call that keeps the label beside its geometry' \
    "$(sql 'SELECT round(ST_Distance(geom, ST_Point(label_x, label_y, 25832))::numeric, 1) FROM parcels WHERE id = 4000')" 2.8

# Cologne in UTM, taken for zone 2 without its prefix; and Vienna under the SRID of Austria's western zone.
new_case <<'SQL'
DROP TABLE wells;
CREATE TABLE trees AS SELECT ST_Point(356600 + i, 5645300)::geometry(Point) AS geom FROM generate_series(1, 9) AS i;
CREATE TABLE lamps AS SELECT ST_Point(2000 + i, 341000, 31254)::geometry(Point, 31254) AS geom FROM generate_series(1, 9) AS i;
SQL
contains 'a wrong zone is named, with the system that fits' \
    "$(sql "SELECT detail FROM gkutm_plan('trees', 'geom', 'de_epsg_1776', 25832, gk_zone => 2) WHERE topic = 'area'")" ' 25832 ('
contains 'and so is a wrong SRID' "$(findings "topic = 'area' AND action = 'warn'" detail "'at_epsg_1618', 25832")" ' 31256 ('
quietly "CALL gkutm_migrate('trees', 'geom', 'de_epsg_1776', 25832, gk_zone => 2)" -c "CALL gkutm_migrate_database('at_epsg_1618', 25832)"
is 'both fail their verification' "$(quietly "SELECT tbl, test FROM gkutm_verify() WHERE NOT passed" | xargs)" 'lamps|area trees|area'

new_case <<'SQL'
ALTER TABLE wells ADD CONSTRAINT in_zone_7 CHECK (ST_SRID(geom) = 6316 AND ST_X(geom) > 7000000);
ALTER TABLE wells ADD CONSTRAINT northern CHECK (ST_SRID(geom) = 6316 AND ST_Y(geom) > 4000000);
CREATE DOMAIN gk_point AS geometry(Point, 6316);
CREATE DOMAIN checked AS geometry CHECK (ST_SRID(VALUE) = 6316);
CREATE MATERIALIZED VIEW cached AS SELECT geom::gk_point FROM wells;
CREATE VIEW map AS SELECT geom::checked FROM wells;
CREATE VIEW web AS SELECT ST_Transform(geom, '+proj=tmerc +lon_0=21 +k=0.9999 +x_0=7500000 +ellps=bessel', 4326) FROM wells;
CREATE VIEW fine AS SELECT ST_Transform(geom, '+proj=longlat +datum=WGS84') FROM wells;
SQL
is 'the plan refuses what would fail or go wrong, and nothing else' "$(findings "action = 'refuse'" item | sort | paste -sd,)" \
    'constraint in_zone_7 on table public.wells,materialized view public.cached,view public.map,view public.web'
sql 'ALTER TABLE wells DROP CONSTRAINT in_zone_7; DROP MATERIALIZED VIEW cached; DROP VIEW map, web'
is 'without those the call passes' "$(said "$MIGRATE")" ''

new_case <<'SQL'
INSERT INTO spatial_ref_sys (srid, proj4text) VALUES (106316,
    '+proj=tmerc +lon_0=21 +k=0.9999 +x_0=7500000 +ellps=bessel +towgs84=574.027,170.175,401.545,4.88786,-0.66524,-13.24673,6.88933');
CREATE VIEW web AS SELECT ST_Transform(ST_SetSRID(geom, 106316), 4326) AS geom FROM wells;
CREATE VIEW v0 AS TABLE wells;
SELECT format('CREATE VIEW v%s AS TABLE v%s', i, i - 1) FROM generate_series(1, 205) AS i \gexec
COMMENT ON TYPE v0 IS 'on the row type';
COMMENT ON RULE "_RETURN" ON v0 IS 'on the rule';
REVOKE USAGE ON TYPE v0 FROM PUBLIC;
CREATE FUNCTION nothing() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
CREATE CONSTRAINT TRIGGER moved AFTER UPDATE OF geom ON wells FOR EACH ROW EXECUTE FUNCTION nothing();
COMMENT ON CONSTRAINT moved ON wells IS 'on the constraint';
SQL
place=$(sql 'SELECT ST_AsText(geom, 5) FROM web')
is 'a view with a private SRID, a long chain of views, and small properties are carried over' \
    "$(sql "$MIGRATE" -c "SELECT ST_AsText(web.geom, 5), ST_SRID(v205.geom), has_type_privilege('public', 'v0', 'USAGE'),
        (SELECT count(*) FROM pg_description WHERE description LIKE 'on the %' AND objoid > 'wells'::regclass) FROM web, v205")" "$place|32634|f|3"

# The trigger reads the running statement from the call stack, as audit extensions do.
new_case <<'SQL'
CREATE ROLE lender;
CREATE INDEX ON wells USING gist (geom);
CREATE MATERIALIZED VIEW cached AS TABLE wells;
CREATE STATISTICS eastings ON (ST_X(geom)) FROM wells;
GRANT SELECT ON cached TO lender WITH GRANT OPTION;
SET ROLE lender;
GRANT SELECT ON cached TO PUBLIC;
RESET ROLE;
CREATE FUNCTION one_statement_only() RETURNS event_trigger LANGUAGE plpgsql AS $$
DECLARE stack text; statement text;
BEGIN
    GET DIAGNOSTICS stack = PG_CONTEXT;
    statement := coalesce(substring(stack FROM '(?s)SQL statement "((?:(?!"\nPL/pgSQL).)*)"\nPL/pgSQL'), current_query());
    IF statement ~ ';\s*\S' THEN RAISE 'several statements in one string: %', left(statement, 100); END IF;
END $$;
CREATE EVENT TRIGGER audit ON ddl_command_start EXECUTE FUNCTION one_statement_only();
SQL
contains 'the audit trigger refuses two statements' "$(said "DO 'BEGIN EXECUTE ''CREATE TABLE a (); CREATE TABLE b ()''; END'")" 'several statements'
is 'and lets every form of the call pass' "$(said "$MIGRATE" -c "$REVERT" -c "CALL gkutm_migrate('wells', 'geom', 'rs_rgz_2017')" \
    -c "CALL gkutm_revert('wells', 'geom')" -c "CALL gkutm_migrate('wells', 'geom', 'rs_rgz_2017', batch_size => 9)" \
    -c "CALL gkutm_revert('wells', 'geom')")" ''

new_case <<'SQL'
CALL gkutm_migrate('wells', 'geom', 'rs_rgz_2017');
ALTER TABLE wells ALTER geom_gk TYPE geometry(Point, 6316);
CREATE TABLE wells_copy AS TABLE wells;
CREATE PUBLICATION everything FOR ALL TABLES;
SQL
contains 'a kept column is not migrated' "$(said "CALL gkutm_migrate('wells', 'geom_gk', 'rs_rgz_2017')")" 'holds the originals of an earlier migration'
warnings=$(findings "action = 'warn'" 'tbl, col, detail' "'rs_epsg_9495', 32634")
contains 'a copy of one gets a warning' "$warnings" 'wells_copy|geom_gk|It looks like a copy'
contains 'so does another set than that of earlier migrations' "$warnings" 'used another set, rs_rgz_2017'
contains 'and a publication of all tables, with what its subscribers need' "$warnings" \
    'the schema gkutm_originals, and the tables gkutm_originals.public_wells_copy_geom_gk'

new_case <<'SQL'
CREATE EXTENSION postgis_topology;
SELECT topology.CreateTopology('land', 6316, 0.05);
SQL
contains "a change of unit names a topology's precision" "$(findings "item = 'topology land'" 'action, detail' "'rs_rgz_2017', 4326")" \
    'warn|Its precision in topology.topology is in metres'

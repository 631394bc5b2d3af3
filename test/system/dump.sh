#!/usr/bin/env bash
# Dump and restore, with gkutm and PostGIS in two schemas outside the search path.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
cluster_start dump

sql <<'SQL'
CREATE SCHEMA gis;
CREATE SCHEMA "Geo Alati";
CREATE EXTENSION postgis SCHEMA gis;
CREATE EXTENSION gkutm SCHEMA "Geo Alati";
INSERT INTO "Geo Alati".gkutm_parameter_sets (name, convention, tx, ty, tz, rx, ry, rz, scale_ppm)
    VALUES ('Врачар', 'coordinate_frame', 574.1, 170.2, 401.3, -4.8, 0.6, 13.2, 1 / 0.145);
SELECT "Geo Alati".gkutm_register('dropped', 'rs_belgrade') \gset
CREATE TABLE parcels (
    id integer, geom gis.geometry, params "Geo Alati".gkutm_params DEFAULT 'dropped',
    utm gis.geometry GENERATED ALWAYS AS ("Geo Alati".gk_to_utm(geom, 'Врачар')) STORED);
INSERT INTO parcels SELECT i, gis.ST_Buffer(gis.ST_Point(7454000 + 30 * i, 4961000, 6316), 9) FROM generate_series(1, 200) AS i;
CREATE INDEX by_utm ON parcels USING gist ("Geo Alati".gk_to_utm(geom, 'Врачар'));
CREATE VIEW kept AS SELECT id, "Geo Alati".gk_to_utm(geom, 'Врачар') AS own, "Geo Alati".gk_to_utm(geom, 'dropped') AS gone,
    "Geo Alati".gk_to_utm(geom) AS by_default FROM parcels;
CREATE MATERIALIZED VIEW following AS SELECT id, "Geo Alati".gk_to_utm(geom, 'Врачар'::text) FROM parcels;
DELETE FROM "Geo Alati".gkutm_parameter_sets WHERE name = 'dropped';
SQL

contents() {
    sql -d "$1" -c 'SELECT * FROM "Geo Alati".gkutm_parameter_sets ORDER BY name' \
        -c 'SELECT * FROM parcels JOIN kept USING (id) JOIN following USING (id) ORDER BY id' | md5sum
}

original=$(contents postgres)

check_restored() {
    is "$1: same sets, rows and views" "$(contents "$1")" "$original"
    contains "$1: the index serves a query" "$(sql -d "$1" -c 'SET enable_seqscan = off' -c "
        EXPLAIN SELECT id FROM kept WHERE own OPERATOR(gis.&&) gis.ST_Point(454578, 4960703, 32634)")" by_utm
}

pg_dump -Fc -f archive
createdb parallel
pg_restore --exit-on-error -j2 -d parallel archive
check_restored parallel

createdb plain
pg_dump | sql -d plain --single-transaction -f - >/dev/null
check_restored plain

# The binary form, through a client with another encoding.
sql "CREATE TABLE sent AS SELECT \"Geo Alati\".gkutm_lookup(name) AS params FROM \"Geo Alati\".gkutm_parameter_sets;
    CREATE TABLE received (LIKE sent)"
PGCLIENTENCODING=WIN1251 sql 'COPY sent TO STDOUT (FORMAT binary)' >sets.bin
PGCLIENTENCODING=WIN1251 sql 'COPY received FROM STDIN (FORMAT binary)' <sets.bin
is 'binary COPY keeps every set' "$(sql 'SELECT count(*) FROM (TABLE sent INTERSECT TABLE received) AS same')" \
    "$(sql 'SELECT count(*) FROM "Geo Alati".gkutm_parameter_sets')"

createdb captured
contains 'a function that would stand in for one of gkutm'\''s is refused' "$(sql -d captured -c '
    CREATE FUNCTION gkutm_degrees(integer, integer, numeric) RETURNS float8 RETURN 0;
    CREATE EXTENSION gkutm CASCADE' 2>&1)" 'would depend on function gkutm_degrees(integer,integer,numeric)'

# The script says CREATE OR REPLACE, which must not adopt a function that someone left there.
createdb planted
contains 'a function that has the name of one of gkutm'\''s is not adopted' "$(sql -d planted -c "
    CREATE FUNCTION gkutm_version() RETURNS text RETURN 'planted';
    CREATE EXTENSION gkutm CASCADE" 2>&1)" 'is not a member of extension'

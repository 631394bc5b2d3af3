#!/usr/bin/env bash
# A LATIN2 database with a Serbian collation, as older installations have, and a UTF-8 client.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
cluster_start encoding
export PGCLIENTENCODING=UTF8
createdb -T template0 -E LATIN2 --locale=C --locale-provider=icu --icu-locale=sr-Latn latin2
export PGDATABASE=latin2

sql <<'SQL'
SET client_min_messages = warning;
CREATE EXTENSION gkutm CASCADE;
SELECT count(gkutm_register(name, 'rs_rgz_2017'))
FROM unnest(ARRAY['Niš', 'Čačak', 'Ćuprija', 'Đerdap', 'Užice', 'Šabac', 'Zemun', 'ko_3']) AS name \gset
CREATE TABLE "čvorovi" AS SELECT 1 AS id, ST_Point(7454996.095, 4961684.650, 6316)::geometry(Point, 6316) AS "tačka";
CREATE VIEW "čvorovi_utm" AS SELECT gk_to_utm("tačka", 'Čačak') AS geom FROM "čvorovi";
CREATE TABLE "šahtovi" AS TABLE "čvorovi";
CALL gkutm_migrate('"šahtovi"', 'tačka', 'Đerdap');
SQL

# The first Belgrade well, as PROJ converts it.
well='POINT(454578.017 4960703.728)'

# check_database NAME
check_database() {
    local PGDATABASE=$1
    is "$1: each set converts under its name" "$(sql "
        SELECT DISTINCT ST_AsText(gk_to_utm(\"tačka\", name), 3)
        FROM \"čvorovi\", gkutm_parameter_sets WHERE NOT builtin" 2>&1)" "$well"
    is "$1: a value keeps its name" "$(sql "SELECT (gkutm_describe('Ćuprija'::gkutm_params::text)).name" 2>&1)" Ćuprija
    is "$1: the view and the migration hold theirs" "$(sql -c 'SELECT ST_AsText(geom, 3) FROM "čvorovi_utm"' \
        -c 'SELECT (gkutm_describe(params)).name FROM gkutm_migrations' | paste -sd' ')" "$well Đerdap"
    is "$1: the self-test passes" "$(sql 'SELECT bool_and(passed) FROM gkutm_selftest()')" t
}

check_database latin2
contains 'an error names the set' "$(sql "SELECT gkutm_lookup('Požega')" 2>&1)" '"Požega" does not exist'

createdb -T template0 -E UTF8 utf8
pg_dump latin2 | sql -d utf8 >/dev/null
check_database utf8

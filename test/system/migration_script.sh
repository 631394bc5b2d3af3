#!/usr/bin/env bash
# The script of a migration, run by psql in another database, and the portable one where there is no gkutm.
# shellcheck source=test/system/migration.bash
. "$(dirname "$0")/migration.bash"
gkutm_cluster script

# copy NAME: another database of the same schema and rows, whose OIDs differ.
copy() {
    createdb -T template0 "$1"
    pg_dump "${@:2}" | sql -d "$1" -o /dev/null
}

new_case < <(echo 'DROP TABLE wells;'; cat "$ROOT/test/data/town.sql")
sql <<'SQL'
CREATE TABLE "it's :DBNAME
\echo $gkutm$ -- ;" (kind varchar(9) CHECK (kind IN ('a', 'b')), "the "":geom" geometry(Point, 31468));
COMMENT ON COLUMN "it's :DBNAME
\echo $gkutm$ -- ;"."the "":geom" IS E'one\n\\q :USER';
CREATE VIEW odd AS SELECT E'\\! echo :USER' AS "x\y", * FROM "it's :DBNAME
\echo $gkutm$ -- ;";
SQL
copy production
before=$(PGDATABASE=production schema_dump; PGDATABASE=production rows_dump)
sql -f "$ROOT/test/data/town_declarations.sql" >/dev/null
staging=$(schema_dump; rows_dump)
sql "SELECT gkutm_script_database('de_epsg_1776')" >migration.sql
is 'writing the script changes nothing' "$(diff <(schema_dump; rows_dump) <(echo "$staging"))" ''
contains 'it shows the new definitions, under a comment' "$(<migration.sql)" $'-- Create the views.\nCREATE '
contains 'with the new SRID' "$(grep -A2 'CREATE view land.labels' migration.sql)" 'geometry(Point,25832)'

# The copy has been through a dump, so the call is made in one that has too.
copy called
PGDATABASE=called sql "CALL gkutm_migrate_database('de_epsg_1776')"
export PGDATABASE=production
contains 'without a transaction it changes nothing, though psql goes on after errors' \
    "$(psql -Xq -f migration.sql 2>&1; diff <(schema_dump; rows_dump) <(echo "$before") >/dev/null && echo unchanged)" $'\nunchanged'
for change in 'CREATE INDEX ON land.parcels (ST_Area(geom))' 'CREATE TABLE late (geom geometry)' 'GRANT SELECT ON land.labels TO PUBLIC' \
    'ALTER FUNCTION water.fill_lon_lat COST 7'; do
    contains "it refuses another schema: $change" "$(said -1 -c "$change" -f migration.sql)" 'this script was written for another schema'
done
sql -1 -c 'CREATE TABLE flyway_schema_history ()' -f migration.sql -c 'DROP TABLE flyway_schema_history' -o /dev/null
is 'in another database it gives the schema, the rows and the record of the call' \
    "$(diff <(whole_dump) <(PGDATABASE=called whole_dump))" ''
contains 'it does not run twice' "$(said -1 -f migration.sql)" 'or it has run already'
quietly "$REVERT"
is 'and it reverts' "$(diff <(schema_dump; rows_dump) <(echo "$before"))" ''

# Points all over Serbia, high up and with measures, in two zones.
new_case <<'SQL'
CREATE TABLE peaks (id int PRIMARY KEY, y float8, x float8, angle float8, geom geometry);
INSERT INTO peaks SELECT i, ST_X(p), ST_Y(p), 10, CASE WHEN i % 5 = 0 THEN gkutm_transform(p, 8678) WHEN i % 7 = 0 THEN ST_SetSRID(p, 0) ELSE p END
FROM generate_series(1, 200) AS i, ST_PointZM(7450000 + i % 14 * 5000, 4790000 + i * 800, 2000.123, i, 6316) AS p;
CREATE TABLE arcs AS SELECT ST_GeomFromText(wkt, 6316) AS geom
FROM unnest('{"CIRCULARSTRING(7455000 4961000,7455050 4961050,7455100 4961000)", "POLYGON EMPTY", NULL}'::text[]) AS wkt;
CREATE INDEX ON peaks USING gist (geom);
CREATE VIEW zones AS SELECT id, ST_Buffer(geom, 5)::geometry(Polygon, 6316) AS geom FROM wells;
INSERT INTO gkutm_parameter_sets (name, convention, matrix, tx, ty, tz, rx, ry, rz, scale_ppm)
VALUES ('exact', 'coordinate_frame', 'full', 574.04, 170.13, 401.55, -4.888, 0.665, 13.247, 6.889);
SELECT gkutm_declare_position('peaks', 'y', 'x', 6316), gkutm_declare_angle('peaks', 'angle');
SQL
local_copy=$PGDATABASE
# The coordinates of all vertices, in metres at the least, and then the heights, the measures and the SRIDs.
numbers="SELECT ST_X(p) * m, ST_Y(p) * m, coalesce(ST_Z(p), 0) * 1e9, coalesce(ST_M(p), 0), ST_SRID(p) FROM (
        SELECT id, geom FROM peaks UNION ALL SELECT 1000 + id, ST_PointZ(y, x, 0, ST_SRID(geom)) FROM peaks UNION ALL SELECT 0, geom FROM arcs
        UNION ALL SELECT 2000 + id, ST_Point(angle, 0) FROM peaks WHERE ST_SRID(geom) <> 4326) AS g,
    ST_DumpPoints(geom) AS d (path, p), LATERAL (SELECT CASE ST_SRID(p) WHEN 4326 THEN 111e3 ELSE 1 END) AS u (m) ORDER BY id, path"
hosted=0
for arguments in "'rs_rgz_2017'" "'exact', 25834" "'rs_belgrade'" "'rs_epsg_9495', 4326"; do
    export PGDATABASE=$local_copy
    if [[ $arguments == *4326 ]]; then sql "DELETE FROM gkutm_declarations WHERE kind = 'angle'"; fi
    quietly "SELECT gkutm_script_database($arguments, portable => true)" >portable.sql
    quietly BEGIN -c "CALL gkutm_migrate_database($arguments)" -c "$numbers" >ours
    hosted=$((hosted + 1))
    createdb -T template0 hosted_$hosted
    { echo 'CREATE EXTENSION postgis;'; pg_dump -n public -T 'gkutm_*' | grep -v '^CREATE SCHEMA'; } | sql -d hosted_$hosted -o /dev/null
    export PGDATABASE=hosted_$hosted
    sql -1 -f portable.sql -o /dev/null
    at_most "without gkutm, the portable script for $arguments agrees within 1 mm" "$(sql "$numbers" | paste -d'|' - ours | awk -F'|' '
        { for (i = 1; i <= 5; i++) { d = $i - $(i + 5); if (d < 0) d = -d; if (d > worst) worst = d } } END { print (NR > 400 ? worst : "no rows") }')" 0.001
done
is 'it leaves nothing behind, and carries views over' "$(sql "SELECT (SELECT count(*) FROM pg_extension WHERE extname = 'gkutm'),
    (SELECT count(*) FROM spatial_ref_sys WHERE srid >= 998900), ST_SRID(geom) FROM zones")" '0|0|4326'
contains 'its head says what it lacks' "$(head -n 4 portable.sql | tr -d '\n')" 'NO WAY BACK, so make a backup first. It screens no rows'
contains 'it does not run twice' "$(said -1 -f portable.sql)" 'or it has run already'

new_case <<'SQL'
SELECT gkutm_load_grid('beta', pg_read_binary_file('/usr/share/proj/BETA2007.gsb'));
CREATE TABLE plots (geom geometry(Point, 31467), x float8 GENERATED ALWAYS AS (ST_X(geom)) STORED);
INSERT INTO plots VALUES (ST_Point(3513000, 5404000, 31467));
SELECT gkutm_declare_contacts('{plots}');
SQL
refusal=$(said "SELECT gkutm_script_database('beta', portable => true)")
for reason in 'The set is a grid' 'cannot insert the contacts' 'a generated column cannot keep its place'; do
    contains "a portable script is refused: $reason" "$refusal" "$reason"
done
is 'and PROJ is no test of a grid' "$(quietly "CALL gkutm_migrate_database('beta')" -c 'SELECT test FROM gkutm_verify() WHERE passed IS NOT TRUE')" PROJ

#!/usr/bin/env bash
# Migrations from other countries' systems and from private SRIDs. PROJ gives the expected values.
# shellcheck source=test/system/migration.bash
. "$(dirname "$0")/migration.bash"
gkutm_cluster systems

# by_proj FROM_SRID OPERATION TO_SRID EASTING NORTHING: where PROJ puts a point with one record of the registry.
by_proj() {
    local pipeline
    pipeline=$(projinfo -s "EPSG:$1" -t "EPSG:$3" --spatial-test intersects --show-superseded --grid-check none -o PROJ,WKT2:2019 --single-line |
        awk -v id="ID[\"EPSG\",$2]" '/^\+proj/ { found = $0 } index($0, id) && !done++ { print found }')
    # Each of the sources has its northing first.
    # shellcheck disable=SC2086 # the pipeline is a list of arguments
    echo "$5 $4 0" | cct -d 6 $pipeline | awk '{ print $1 ", " $2 }'
}

new_case <<'SQL'
DROP TABLE wells;
INSERT INTO spatial_ref_sys (srid, auth_name, auth_srid, proj4text) VALUES (131467, 'local', 131467,
    '+proj=tmerc +lat_0=0 +lon_0=9 +k=1 +x_0=3500000 +y_0=0 +ellps=bessel +towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7 +units=m +no_defs');
SQL

# Each line is the table's SRID, the registry's SRID for it, the set, its record, the target and a point.
while read -r srid known set record to_srid easting northing; do
    expected="ST_Point($(by_proj "$known" "$record" "$to_srid" "$easting" "$northing"), $to_srid)"
    for call in "gkutm_migrate('plots', 'geom', '$set')" "gkutm_migrate('plots', 'geom', '$set', batch_size => 1)" \
        "gkutm_migrate_database('$set')"; do
        sql "CREATE TABLE plots AS SELECT 1 AS id, ST_Point($easting, $northing, $srid)::geometry(Point, $srid) AS geom;
            CREATE VIEW zones AS SELECT ST_Buffer(geom, 1)::geometry(Polygon, $srid) FROM plots"
        sql "CALL $call"
        at_most "SRID $srid, $call: metres from PROJ" "$(sql "SELECT ST_Distance(geom, $expected) FROM plots")" 0.0001
        sql "INSERT INTO plots (id, geom) VALUES (2, $expected)" -c "CALL gkutm_revert('plots', 'geom')"
        is "SRID $srid, $call: reverted" \
            "$(sql "SELECT count(*), (SELECT min(ST_SRID(st_buffer)) FROM zones) FROM plots
                WHERE ST_DWithin(geom, ST_Point($easting, $northing, $srid), (id - 1) * 0.0001)")" "2|$srid"
        sql 'DROP TABLE plots CASCADE'
    done

    sql "CREATE TABLE pairs AS SELECT $easting::float8 AS e, $northing::float8 AS n" \
        -c "CALL gkutm_migrate_columns('pairs', 'e', 'n', '$set', from_srid => $srid)"
    at_most "SRID $srid, numeric columns: metres from PROJ" "$(sql "SELECT ST_Distance(ST_Point(e, n, $to_srid), $expected) FROM pairs")" 0.0001
    sql "CALL gkutm_revert('pairs', 'e', without_original => true)" -c 'ALTER TABLE pairs RENAME TO done'
    is "SRID $srid, numeric columns: reverted" "$(sql 'SELECT e, n FROM done' -c 'DROP TABLE done')" "$easting|$northing"
done <<'CASES'
2398 2398 epsg_1674 1674 25833 4590000.5 5820000.5
28407 28407 epsg_5044 5044 32637 7413000.5 6182000.5
31283 31283 epsg_1619 1619 25833 2500.5 5341000.5
131467 31467 de_epsg_1776 1776 25832 3513000.5 5404000.5
CASES

sql 'CREATE TABLE plots AS SELECT ST_Point(3513000, 5404000, 131467)::geometry(Point, 131467) AS geom'
is 'the plan recognises a private SRID, and offers its values as a set' \
    "$(sql "SELECT item, detail FROM gkutm_plan('plots', 'geom', 'de_epsg_1776') WHERE topic IN ('rows', 'other set')")" \
    "SRID 131467, the same as 31467, zone 3|DHDN / Gauss-Kruger zone 3
SRID 131467|its own values are the set '+towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7 source_datum=dhdn'"
sql "SELECT gkutm_create_view('plots', 'geom', 'plots_utm', 'de_epsg_1776')" >/dev/null
is 'a view writes the private SRID' \
    "$(sql 'INSERT INTO plots_utm TABLE plots_utm' -c 'SELECT DISTINCT ST_AsEWKT(geom, 4) FROM plots')" 'SRID=131467;POINT(3513000 5404000)'

sql 'CREATE TABLE podgorica AS SELECT ST_Point(6604000, 4700000, 8678) AS geom'
contains 'the plan warns of a coarse set' \
    "$(sql "SELECT detail FROM gkutm_plan('podgorica', 'geom', 'me_epsg_3965') WHERE action = 'warn' AND topic = 'accuracy'")" '10 m, as stated. That is coarse.'
sql 'CREATE TABLE pairs (e float8, n float8)'
contains 'from_srid on another datum is refused' \
    "$(said "SELECT gkutm_plan_columns('pairs', 'e', 'n', 'rs_rgz_2017', from_srid => 31283)")" 'SRID 31283 cannot be the source'

# Systems that only spatial_ref_sys defines. ST_Transform takes their +towgs84, which are the values of the sets.
new_case <<'SQL'
DROP TABLE wells;
INSERT INTO spatial_ref_sys (srid, proj4text) VALUES
    (325833, '+proj=tmerc +lon_0=15 +k=0.9996 +x_0=3500000 +ellps=GRS80 +towgs84=0,0,0'),
    (900060, '+proj=tmerc +lon_0=108.95 +x_0=50000 +y_0=-3900000 +ellps=krass +towgs84=12.646,-155.176,-80.863'),
    (900050, '+proj=tmerc +lon_0=38.48333333333 +x_0=2250000 +y_0=-5712900.566 +ellps=krass +towgs84=23.57,-140.95,-79.8,0,0.35,0.79,-0.22'),
    (900070, '+proj=tmerc +lon_0=9 +x_0=500000 +y_0=-5000000 +ellps=bessel +towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7'),
    (900080, '+proj=tmerc +lon_0=9.5 +x_0=200000 +y_0=-5000000 +ellps=GRS80 +towgs84=0,0,0');
SQL
while read -r srid type to_srid easting northing call; do
    point="ST_Point($easting, $northing, $srid)"
    is "own SRID $srid to $to_srid by $call: as PROJ, verified, and back" "$(
        quietly <<SQL | xargs
BEGIN;
CREATE TABLE plots AS SELECT 1 AS id, $point::${type/N/$srid} AS geom;
CREATE VIEW zones AS SELECT ST_Buffer(geom, 1)::geometry(Polygon, $srid) AS geom FROM plots;
CALL $call;
SELECT ST_DWithin(plots.geom, ST_Transform($point, $to_srid), 0.0001), ST_SRID(zones.geom) FROM plots, zones;
SELECT count(*) FROM gkutm_verify() WHERE NOT passed;
INSERT INTO plots SELECT 2, ST_Transform(ST_Translate($point, 1, 0), $to_srid);
CALL gkutm_revert('plots', 'geom');
SELECT count(*) FROM plots WHERE ST_DWithin(geom, ST_Translate($point, id - 1, 0), (id - 1) * 0.0001);
SQL
    )" "t|$to_srid 0 2"
done <<'CASES'
325833 geometry(Point,N) 25833 3368000 5807000 gkutm_migrate('plots', 'geom', 'de_epsg_1776', 25833)
900060 geometry(Point,N) 32649 52000 98000 gkutm_migrate('plots', 'geom', 'epsg_15918', 32649)
900050 geometry 32637 2200000 470000 gkutm_migrate_database('epsg_5044')
900070 geometry(Point,N) 25832 513000 404000 gkutm_migrate('plots', 'geom', 'de_epsg_1776', 25832)
900070 geometry(Point,N) 900080 513000 404000 gkutm_migrate_database('de_epsg_1776', 900080)
CASES

# The expected point is cct's, with the affine map that takes the four corners to their places.
new_case <<'SQL'
CREATE TABLE shafts AS SELECT 1 AS id, ST_Point(1250, 1200)::geometry(Point) AS geom;
SELECT gkutm_register('mine', helmert_fit(ST_Point(x, y), ST_Point(e, n, 32634), NULL, 'similarity')) FROM (VALUES
    (1000, 1000, 456000.000, 4957000.000), (1500, 1000, 456399.960, 4957299.970),
    (1500, 1400, 456159.984, 4957619.938), (1000, 1400, 455760.024, 4957319.968)) AS control (x, y, e, n);
SQL
is 'a site grid migrates, verifies, and goes back' "$(said "CALL gkutm_migrate('shafts', 'geom', 'mine')" -c 'SELECT ST_AsEWKT(geom, 3) FROM shafts' \
    -c "SELECT test FROM gkutm_verify() WHERE passed IS NOT TRUE" -c 'INSERT INTO shafts VALUES (2, ST_Point(456000, 4957000, 32634))' \
    -c "CALL gkutm_revert('shafts', 'geom')" -c 'SELECT ST_AsEWKT(geom, 3) FROM shafts ORDER BY id')" \
    $'SRID=32634;POINT(456079.992 4957309.969)\nPROJ\nPOINT(1250 1200)\nPOINT(1000 1000)'
contains 'but no whole database' "$(said "CALL gkutm_migrate_database('mine')")" 'Migrate each table with gkutm_migrate'

new_case <<'SQL'
DROP TABLE wells;
CREATE TABLE swiss AS SELECT ST_Point(8.54, 47.38, 4150)::geometry(Point, 4150) AS geom;
CREATE TABLE chos_malal AS SELECT ST_Point(2500000, 5750000, 2081)::geometry(Point, 2081) AS geom;
CREATE TABLE erfurt AS SELECT ST_Point(4432000, 5649000, 31468)::geometry(Point, 31468) AS geom;
CREATE TABLE sarajevo AS SELECT ST_Point(6533000, 4857000, 8678)::geometry(Point, 8678) AS geom;
DELETE FROM spatial_ref_sys WHERE srid = 10329;
SQL
contains 'Swiss data is not taken for German' "$(said "CALL gkutm_migrate('swiss', 'geom', 'de_epsg_1776', 25832)")" 'ERROR:  cannot migrate'
contains 'nor one Argentine datum for another' "$(said "CALL gkutm_migrate('chos_malal', 'geom', 'epsg_1127', 32719)")" 'ERROR:  cannot migrate'
contains "for Thuringia's datum, the hint names the SRID to relabel to" "$(said "CALL gkutm_migrate('erfurt', 'geom', 'epsg_15867', 25832)" | grep ^HINT)" 3397
sql "SELECT statement FROM gkutm_fixes('ba_epsg_8823', 10329)" | sql
is 'a target that spatial_ref_sys lacks has a fix, after which ST_Transform works' \
    "$(quietly "CALL gkutm_migrate('sarajevo', 'geom', 'ba_epsg_8823', 10329)" -c 'SELECT ST_AsText(ST_Transform(geom, 4326), 6) FROM sarajevo')" 'POINT(18.405451 43.85672)'

new_case <<<'DROP TABLE wells'
while read -r set official point; do
    is "without a target, the fixes name $official for $point" "$(quietly BEGIN -c "CREATE TABLE town AS SELECT ST_Point($point) AS geom" \
        -c "SELECT statement FROM gkutm_fixes('$set') WHERE object ~ '^SRID'")" "SELECT public.gkutm_declare_target('$official')"
done <<'CASES'
de_epsg_1776 25832 4607500, 5382500, 31468
epsg_1775 25833 4490500, 5882500, 2398
si_epsg_8688 3794 462000, 101000, 3912
hr_epsg_3964 3765 5576000, 5074500, 8677
hr_epsg_3964 3765 6554000, 5046000, 8678
at_epsg_1618 25833 2000, 341000, 31256
CASES

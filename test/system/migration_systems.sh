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

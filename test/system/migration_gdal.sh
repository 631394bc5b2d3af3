#!/usr/bin/env bash
# GDAL as the client of a migrated table. It must see one geometry column, the converted one.
# shellcheck source=test/system/migration.bash
. "$(dirname "$0")/migration.bash"
gkutm_cluster gdal

# exported: the table's geometries as GDAL reads them, to the metre.
exported() {
    ogr2ogr -f GeoJSON -lco COORDINATE_PRECISION=0 /vsistdout/ "PG:dbname=$PGDATABASE" wells |
        grep -oE 'EPSG::[0-9]+|"coordinates":[^]]*' | grep -oE '[0-9]{4,}' | xargs
}

# append SRID EASTING NORTHING
append() {
    ogr2ogr -append -nln wells -a_srs "EPSG:$1" "PG:dbname=$PGDATABASE" "{\"type\":\"Point\",\"coordinates\":[$2,$3]}"
}

layers() {
    sql "SELECT f_table_name || '.' || f_geometry_column FROM geometry_columns" | xargs
    ogrinfo -ro -q "PG:dbname=$PGDATABASE" | cut -d' ' -f2-
}

for call in "gkutm_migrate('wells', 'geom', 'rs_rgz_2017')" "gkutm_migrate('wells', 'geom', 'rs_rgz_2017', batch_size => 100)" \
    "gkutm_migrate_database('rs_rgz_2017')"; do
    new_case <<<"CALL $call"
    is "$call: there is one layer" "$(layers)" $'wells.geom\nwells (Point)'
    append 32634 454600 4960700
    is "$call: an appended row arrives in the converted column" \
        "$(sql 'SELECT ST_AsEWKT(geom) FROM wells WHERE id = 2')" 'SRID=32634;POINT(454600 4960700)'
    is "$call: GDAL reads UTM" "$(exported)" '32634 454578 4960704 454600 4960700'
done

new_case <<<"CALL gkutm_migrate('wells', 'geom', 'rs_rgz_2017', batch_size => 100, swap => false)"
is 'an unfinished migration shows one layer' "$(layers)" $'wells.geom\nwells (Point)'
append 6316 7455000 4961700
is 'GDAL still reads and appends in the old system' "$(exported)" '6316 7454996 4961685 7455000 4961700'
sql "CALL gkutm_migrate('wells', 'geom', 'rs_rgz_2017', batch_size => 100)"
is 'SQL reads the kept column as a geometry' \
    "$(sql 'SELECT count(*) FROM wells WHERE gk_to_utm(geom_gk) = geom AND geom_gk && ST_Expand(geom_gk, 1)')" 2

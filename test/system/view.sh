#!/usr/bin/env bash
# GDAL reads and writes a view of gkutm_create_view.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
gkutm_cluster view

sql >/dev/null <<'SQL'
CREATE TABLE wells (id serial PRIMARY KEY, name text, geom geometry(Point, 6316));
INSERT INTO wells (name, geom) VALUES ('first', ST_Point(7454996.095, 4961684.650));
INSERT INTO wells (geom) SELECT ST_Point(7460000 + i, 4900000 + i) FROM generate_series(1, 5000) AS i;
SELECT gkutm_create_view('wells', 'geom', 'wells_utm', 'rs_rgz_2017');
SQL

summary=$(ogrinfo -ro -so PG:dbname=postgres wells_utm)
contains 'ogrinfo sees the reference system' "$summary" 'ID["EPSG",32634]]'
contains 'the type' "$summary" 'Geometry: Point'
contains 'and every row' "$summary" 'Feature Count: 5001'

ogr2ogr -f GPKG near.gpkg PG:dbname=postgres wells_utm -spat 454500 4960600 454600 4960800
contains 'ogr2ogr keeps the reference system' "$(ogrinfo -ro -so near.gpkg wells_utm)" 'ID["EPSG",32634]]'
is "and gets PROJ's coordinates" \
    "$(ogr2ogr -f CSV /vsistdout/ near.gpkg -lco GEOMETRY=AS_XY | awk -F, 'NR > 1 { printf "%.3f %.3f\n", $1, $2 }')" \
    '454578.017 4960703.728'

contains 'a box query uses the index' \
    "$(sql 'EXPLAIN SELECT * FROM wells_utm WHERE geom && ST_MakeEnvelope(454500, 4960600, 454600, 4960800, 32634)')" \
    wells_utm_idx

ogr2ogr -append -update -nln wells_utm PG:dbname=postgres near.gpkg -sql "SELECT geom, 'copy' AS name FROM wells_utm"
is 'ogr2ogr writes through the view' "$(sql "SELECT ST_AsEWKT(geom, 4) FROM wells WHERE name = 'copy'")" \
    'SRID=6316;POINT(7454996.095 4961684.65)'

# An import from before the migration, whose file names no system, goes on through a Gauss-Krueger view.
sql >/dev/null <<'SQL'
SET client_min_messages = warning;
SELECT gkutm_drop_view('wells_utm');
CALL gkutm_migrate('wells', 'geom', 'rs_rgz_2017');
SELECT gkutm_create_view('wells', 'geom', 'wells_gk', 'rs_rgz_2017', to_srid => 6316);
SQL
contains 'ogrinfo sees the system of a Gauss-Krueger view' "$(ogrinfo -ro -so PG:dbname=postgres wells_gk)" 'ID["EPSG",6316]]'
printf 'name,WKT\nimport,POINT(7454996.095 4961684.650)\n' >old.csv
ogr2ogr -append -nln wells_gk PG:dbname=postgres old.csv
is 'ogr2ogr appends Gauss-Krueger numbers, and the table gets UTM' \
    "$(sql "SELECT ST_AsEWKT(geom, 3) FROM wells WHERE name = 'import'")" 'SRID=32634;POINT(454578.017 4960703.728)'

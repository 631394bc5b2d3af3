#!/usr/bin/env bash
# Triangulations against PROJ's cct, on their edges, with faults, and through a dump.
# shellcheck source=test/system/grid.bash
. "$(dirname "$0")/grid.bash"
gkutm_cluster triangulation 'client_min_messages = error'
sql -f "$ROOT/test/data/triangulation.sql"

PLACES='SELECT ST_Point(400000 + 175000 * random(), 55000 + 100000 * random(), 3912) FROM generate_series(1, 1000)'
TM='+proj=tmerc +lon_0=15 +k=0.9999 +x_0=500000 +y_0=-5000000'
DEGREES='+proj=unitconvert +xy_in=rad +xy_out=deg'

# compare NAME FROM_SRID TO_SRID PIPELINE
compare() {
    save "$1.json" "convert_to(triangulation_file($2, $3)::text, 'UTF8')"
    load "$1" "$1.json"
    agrees_with_cct "$1" 3912 3794 "$4" "$PLACES"
}
compare projected 3912 3794 "+proj=tinshift +file=$PWD/projected.json"
compare backward 3794 3912 "+proj=pipeline +step +inv +proj=tinshift +file=$PWD/backward.json"
compare geographic 4258 3906 "+proj=pipeline +step +inv $TM +ellps=bessel +step $DEGREES
    +step +inv +proj=tinshift +file=$PWD/geographic.json +step +inv $DEGREES +step $TM +ellps=GRS80"

save exported.json "gkutm_export_grid('projected')"
is 'the export is the file' "$(cmp exported.json projected.json)" ''
PROJ_DATA=$PWD:/usr/share/proj agrees_with_cct projected 8677 25833 \
    "$(sql "SELECT gkutm_proj_pipeline(8677, 25833, 'projected')")" "$PLACES"

at_most 'every tie point goes to its partner and back, m' "$(sql "
    SELECT max(greatest(ST_Distance(gkutm_transform(old, 3794, s), new), ST_Distance(gkutm_transform(new, 3912, s), old)))
    FROM tie_points, unnest(ARRAY['projected', 'backward', 'geographic']) AS s")" 1e-6
at_most 'neighbouring triangles agree on their edges, m' "$(sql "
    SELECT max(abs(ST_Distance(gkutm_transform(a, 3794, 'projected'), gkutm_transform(b, 3794, 'projected')) - ST_Distance(a, b)))
    FROM ST_Dump((SELECT ST_DelaunayTriangles(ST_Collect(old), 0, 1) FROM tie_points)), ST_LineInterpolatePoint(geom, 0.37) AS on_edge,
        ST_Translate(on_edge, -1e-5, -1e-5) AS a, ST_Translate(on_edge, 1e-5, 1e-5) AS b")" 1e-7
is 'a polygon gets the bits of its vertices' "$(sql "
    SELECT bool_and(ST_PointN(ST_ExteriorRing(gkutm_transform(ring, 3794, 'projected')), path[2]) = gkutm_transform(geom, 3794, 'projected'))
    FROM unnest(ARRAY[20, 30000]) AS radius, ST_Buffer(ST_Point(480000, 100000, 3912), radius) AS ring, ST_DumpPoints(ring)")" t
contains 'a point outside is an error' "$(sql "SELECT gk_to_utm(ST_Point(378000, 100000, 3912), 'projected')" 2>&1)" 'outside the grid'
migrates_and_reverts projected 'ST_Point(462000, 101000, 3912)'

# says DESCRIPTION PART JSONB: f stands for the good file.
says() {
    contains "$1" "$(sql 2>&1 "BEGIN; SET client_min_messages = warning;
        SELECT gkutm_load_grid('bad', convert_to(($3)::text, 'UTF8')) IS NULL FROM triangulation_file(3912, 3794) AS f")" "$2"
}
says 'a truncated file is refused' 'Line 1 is not JSON' 'left(f::text, 900)'
says 'other JSON is refused' 'has no file_type' "'{\"type\": \"FeatureCollection\"}'"
says 'a model of heights is refused' 'a model of heights' "f || '{\"transformed_components\": [\"vertical\"]}'"
says 'a missing system is refused' 'Its input_crs, "", is not a supported system' "f - 'input_crs'"
says 'a wrong system is refused' 'does not fit EPSG:8677' "f || '{\"input_crs\": \"EPSG:8677\"}'"
says 'one datum on both sides is refused' 'not between a local datum and the global one' "f || '{\"input_crs\": \"EPSG:3794\"}'"
says 'a short row is refused' 'Row 3 of its vertices' "f #- '{vertices, 3, 0}'"
says 'a text for a number is refused' 'Vertex 3' "jsonb_set(f, '{vertices, 3, 0}', '\"1\"')"
says 'a vertex that is not there is refused' 'Triangle 2, counted from 0, has vertex 30' "jsonb_set(f, '{triangles, 2, 0}', '30')"
says 'overlapping triangles get a warning' 'do not fit together' "jsonb_insert(f, '{triangles, 0}', '[0, 4, 27]')"
says 'systems the wrong way round get a warning' 'With the other direction it agrees' \
    "f || '{\"input_crs\": \"EPSG:3794\", \"output_crs\": \"EPSG:3912\"}'"
says 'deep nesting is refused' 'stack depth limit' "'{\"a\":' || repeat('[', 1000000)"

sql "CREATE VIEW converted AS SELECT gk_to_utm(old, 'projected') FROM tie_points"
contains 'it cannot be deleted while it is in use' "$(sql "DELETE FROM gkutm_parameter_sets WHERE name = 'projected';
    DELETE FROM gkutm_grids WHERE hash = '$(sha256sum <projected.json | cut -c-64)'" 2>&1)" 'grid is still in use'
createdb -T template0 -E WIN1251 --locale=C restored
pg_dump -t converted -t tie_points -e postgis -e gkutm | sql -d restored >/dev/null
is 'it works after a restore, in an encoding that lacks a letter of its description' \
    "$(sql -d restored -c 'TABLE converted' -c 'SELECT bool_and(passed) FROM gkutm_selftest()')" "$(sql 'TABLE converted')"$'\nt'

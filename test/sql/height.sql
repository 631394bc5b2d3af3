-- gkutm_convert_height on every type of geometry. test/system/heights.sh compares the numbers with PROJ.
CREATE SCHEMA height;
SET search_path = height, public;
\pset format unaligned
\pset null NULL
BEGIN;

-- A made-up geoid from 19° to 23° east and 42° to 46° north. It is the plane 40 + (lon - 19) / 2 + 2 (lat - 42).
\lo_import test/fuzz/seeds/geotiff/geoid.tif
SELECT model, source_datum, target_datum, area_west, area_south, area_east, area_north, accuracy_m
FROM gkutm_describe(gkutm_load_grid('geoid', lo_get(:LASTOID), accuracy_m => 0.02));

SELECT gkutm_convert_height(20, 43, 100, 4258, 'geoid') AS sea_level,
    gkutm_convert_height(20, 43, 57.5, 4326, 'geoid', inverse => true) AS ellipsoidal,
    gkutm_convert_height(NULL, NULL, NULL, 4258, 'geoid') AS no_height, gkutm_convert_height(NULL, 'geoid') AS no_geometry;

-- Only Z changes. The stored box is the one that PostGIS would write, unless arcs leave it to PostGIS.
CREATE TABLE shapes AS SELECT ST_SetSRID(wkt::geometry, 4258) AS geom FROM unnest(ARRAY[
    'POINT Z (20 43 100)', 'POINT ZM (20 43 100 7)', 'LINESTRING Z (19 42 100, 21 44 100, 23 46 100)',
    'POLYGON Z ((19 42 0, 23 42 0, 23 46 0, 19 42 0), (21 43 0, 22 43 0, 22 44 0, 21 43 0))',
    'MULTIPOINT ZM (20 43 100 1, 21 43 100 2)', 'CIRCULARSTRING Z (20 43 50, 21 44 50, 22 43 50)',
    'TIN Z (((20 43 50, 21 44 50, 22 43 50, 20 43 50)))',
    'GEOMETRYCOLLECTION Z (POINT Z EMPTY, POLYHEDRALSURFACE Z (((20 43 50, 21 44 50, 22 43 50, 20 43 50))))',
    'POINT EMPTY', 'POLYGON Z EMPTY']) AS wkt;
SELECT ST_AsEWKT(converted), ST_HasArc(geom) OR stored_bytes(converted) = stored_bytes(ST_GeomFromEWKB(converted::bytea)) AS box,
    gkutm_convert_height(converted, 'geoid', true)::bytea = geom::bytea AS back
FROM shapes, gkutm_convert_height(geom, 'geoid') AS converted;

-- A long line in another datum gets the bits of its single points, and keeps its positions.
SELECT count(*), bool_and(after.geom::bytea = gkutm_convert_height(before.geom, 'geoid')::bytea) AS same_bits,
    bool_and(ST_Force2D(after.geom)::bytea = ST_Force2D(before.geom)::bytea) AS same_places,
    bool_and(ST_Z(after.geom) = gkutm_convert_height(ST_X(before.geom), ST_Y(before.geom), ST_Z(before.geom), 0, 'geoid')) AS by_prefix
FROM ST_Segmentize('SRID=6316;LINESTRING Z (7440000 4830000 0, 7530000 4950000 900)'::geometry, 150) AS line,
    ST_DumpPoints(line) AS before JOIN ST_DumpPoints(gkutm_convert_height(line, 'geoid')) AS after USING (path);

-- A height model is not offered as a set for positions.
SELECT count(*) > 0 AS sets, count(*) FILTER (WHERE name = 'geoid') AS geoids FROM gkutm_sets_for(ST_Point(20, 43, 4258));

\pset tuples_only on
SELECT error_of(format('SELECT %s', call)) FROM unnest(ARRAY[
    $$gkutm_convert_height('SRID=4258;LINESTRING Z (20 43 1, 23.001 43 1)', 'geoid')$$,
    $$gkutm_convert_height(43, 20, 100, 4258, 'geoid')$$,
    $$gkutm_convert_height(ST_Point(20, 43, 4258), 'geoid')$$,
    $$gkutm_convert_height('SRID=4258;POINT M (20 43 1)', 'geoid')$$,
    $$gkutm_convert_height(20, 43, 'NaN', 4258, 'geoid')$$,
    $$gkutm_convert_height(NULL, 43, 100, 4258, 'geoid')$$,
    $$gkutm_convert_height(20, 43, 100, 4258, NULL)$$,
    $$gkutm_convert_height(20, 43, 100, 4258, 'geoid', NULL)$$,
    $$gkutm_convert_height(20, 43, 100, 4258, 'rs_rgz_2017')$$]) AS call;
SELECT (SELECT e FROM error_of(format('SELECT %s', call)) AS e LIMIT 1) FROM unnest(ARRAY[
    $$gkutm_convert_height(20, 43, 100, -1, 'geoid')$$,
    $$gkutm_convert_height(20, 43, 100, 4314, 'geoid')$$,
    $$gk_to_utm(ST_Point(7455000, 4960000, 6316), 'geoid')$$,
    $$gkutm_convert_height(7455000, 4960000, 100, 6316, 'geoid', params => 'geoid')$$,
    $$gk_to_utm(ST_Point(7455000, 4960000, 6316), 'grid_hash=' || grid_hash) FROM gkutm_describe('geoid')$$,
    $$gkutm_convert_height(20, 43, 100, 4258, 'model=geoid source_datum=wgs84 grid_hash=' || repeat('0', 64))$$]) AS call;

ROLLBACK;
DROP SCHEMA height;

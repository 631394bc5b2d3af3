-- A vertex that is written through a view and was not moved keeps its bits, in both directions.
CREATE SCHEMA editing;
SET search_path = editing, public;
SET client_min_messages = warning;

-- 100 pairs of neighbours. The left one has an even id, and shares its vertices 3 and 4 with the right one.
CREATE TABLE gk (id integer PRIMARY KEY, geom geometry(Polygon, 31467));
INSERT INTO gk
SELECT i, ST_MakeEnvelope(3512000.123 + i % 2 * 40, 5403000.456 + i / 2 * 50,
    3512040.123 + i % 2 * 40, 5403040.456 + i / 2 * 50, 31467)
FROM generate_series(0, 199) AS i;
CREATE TABLE utm (id integer PRIMARY KEY, geom geometry(Polygon, 25832));
INSERT INTO utm SELECT id, gk_to_utm(geom, 'de_epsg_1776') FROM gk;
SELECT gkutm_create_view('gk', 'geom', 'gk_view', 'de_epsg_1776'),
    gkutm_create_view('utm', 'geom', 'utm_view', 'de_epsg_1776', 31467);

CREATE VIEW parcels AS SELECT 'gk' AS tbl, id, geom::geometry FROM gk UNION ALL SELECT 'utm', id, geom FROM utm;
CREATE VIEW corners AS SELECT DISTINCT tbl, ST_AsBinary((ST_DumpPoints(geom)).geom) FROM parcels;
CREATE TABLE former_corners AS TABLE corners;
CREATE VIEW kept AS SELECT tbl, count(*) FROM (TABLE corners INTERSECT TABLE former_corners) AS same GROUP BY 1 ORDER BY 1;
CREATE PROCEDURE in_both_views(statement text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format(statement, 'gk_view');
    EXECUTE format(statement, 'utm_view');
END
$$;
TABLE kept;

-- Moving one corner of each pair leaves 500 of the 600, and every shared edge.
CALL in_both_views('UPDATE %s SET geom = ST_MakePolygon(ST_SetPoint(ST_ExteriorRing(geom), 1,
    ST_Translate(ST_PointN(ST_ExteriorRing(geom), 2), -1, 0))) WHERE id %% 2 = 0');
TABLE kept;
SELECT tbl, count(*) AS share_an_edge FROM parcels AS a JOIN parcels AS b USING (tbl)
WHERE a.id % 2 = 0 AND b.id = a.id + 1 AND ST_Relate(a.geom, b.geom, 'F***1****') GROUP BY 1 ORDER BY 1;

-- A new connection has no notes. A new row gets the vertices of the neighbours that it was snapped to.
\connect
SET search_path = editing, public;
SET client_min_messages = warning;
CALL in_both_views('INSERT INTO %1$s SELECT id + 1000, ST_Reverse(geom) FROM %1$s');
DELETE FROM gk WHERE id < 1000;
DELETE FROM utm WHERE id < 1000;
TABLE kept;

-- Vertices come back that were deleted in an earlier transaction, as when QGIS splits or merges.
\connect
SET search_path = editing, public;
SET client_min_messages = warning;
CALL in_both_views('CREATE TABLE %1$s_copy AS TABLE %1$s');
CALL in_both_views('DELETE FROM %s');
CALL in_both_views('INSERT INTO %1$s TABLE %1$s_copy');
TABLE kept;

-- The stored box is that of the stored vertices, also where they lie on a number that a float can hold.
INSERT INTO gk SELECT i, ST_MakeEnvelope(3513000 + i, 5403000 + i, 3513040 + i, 5403040 + i, 31467) FROM generate_series(1, 50) AS i;
UPDATE gk_view SET geom = ST_Reverse(geom) WHERE id <= 50;
SELECT count(*) FROM gk WHERE id <= 50 AND stored_bytes(geom) = stored_bytes(geom::text::geometry);

-- A row in another zone does not take the numbers of its neighbour, even at the very same place.
CREATE TABLE zones (id integer PRIMARY KEY, geom geometry);
INSERT INTO zones VALUES (3, ST_Point(3600000, 5403000, 31467)), (4, ST_Point(4390000, 5403000, 31468));
SELECT gkutm_create_view('zones', 'geom', 'zones_view', 'de_epsg_1776', 25832);
UPDATE zones_view SET geom = (SELECT geom FROM zones_view WHERE id = 3) WHERE id = 4;
SELECT id, ST_SRID(geom), trunc(ST_X(geom) / 1e6) AS zone FROM zones ORDER BY id;

-- More vertices than the notes hold: a long line keeps all of its own.
CREATE TABLE long (id integer PRIMARY KEY, geom geometry(LineString, 31467));
INSERT INTO long SELECT id, ST_Segmentize(ST_MakeLine(ST_Point(3500000, 5400000 + id), ST_Point(3510000, 5400700 + id)), 0.09)
FROM generate_series(1, 3) AS id;
CREATE TABLE long_before AS TABLE long;
SELECT gkutm_create_view('long', 'geom', 'long_view', 'de_epsg_1776');
UPDATE long_view SET geom = ST_Reverse(geom);
SELECT id, ST_NPoints(a.geom) > 100000 AS long, ST_Reverse(a.geom) = b.geom AS same
FROM long AS a JOIN long_before AS b USING (id) ORDER BY id;

DROP SCHEMA editing CASCADE;

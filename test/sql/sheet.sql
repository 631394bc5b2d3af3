CREATE SCHEMA sheet;
SET search_path = sheet, public;

-- Sheets of 15' by 15' on the Bessel ellipsoid, as the Croatian map 1:50 000 has them.
CREATE FUNCTION frame(west float8, south float8, srid integer) RETURNS geometry
    RETURN gkutm_transform(
        ST_Segmentize(ST_MakeEnvelope(west, south, west + 0.25, south + 0.25, 3906), 0.025), srid);
CREATE TABLE sheets (name text, params text, outline geometry);
INSERT INTO sheets VALUES
    ('Zagreb', 'hr_epsg_3964', frame(15.75, 45.75, 8677)),
    ('on 18 E', 'hr_epsg_3964', frame(17.875, 45.25, 8678)),
    ('from 18 E', 'hr_epsg_3964', frame(18, 42.5, 8678)),
    ('in degrees', 'hr_epsg_3964', frame(17.875, 45.25, 3906)),
    ('no SRID', 'rs_rgz_2017', ST_MakeEnvelope(7450000, 4955000, 7460000, 4965000)),
    ('with Z', 'rs_belgrade', ST_Force3D(ST_MakeEnvelope(7450000, 4955000, 7460000, 4965000, 31277), 80)),
    ('with a hole', 'rs_rgz_2017', ST_Difference(frame(20.25, 44.75, 6316),
        ST_MakeEnvelope(7450000, 4965000, 7455000, 4970000, 6316))),
    ('on 12 E', 'de_epsg_1776', ST_MakeEnvelope(4490000, 5330000, 4510000, 5350000, 31468)),
    ('Austria', 'at_epsg_1618', ST_MakeEnvelope(-10000, 330000, 10000, 350000, 31256));
CREATE TABLE lines AS
    SELECT sheets.*, grid.* FROM sheets, gkutm_utm_grid(outline, params => params) AS grid;

-- Every vertex, the clipped ends included, and every point between them at 80 m, converts back
-- within 1 mm. All of it lies on the sheet, in its system.
SELECT name, array_agg(DISTINCT zone) AS zones,
    max(abs(CASE axis WHEN 'easting' THEN ST_X(utm) ELSE ST_Y(utm) END - value)) < 0.001 AS true_to_1_mm,
    bool_and(ST_DWithin(vertex.geom, outline, 1e-6)) AS on_sheet,
    bool_and(ST_SRID(lines.geom) = ST_SRID(outline) AND GeometryType(lines.geom) = 'LINESTRING'
        AND ST_NDims(lines.geom) = 2) AS plain_lines
FROM lines,
    ST_DumpPoints(ST_Segmentize(geom, CASE name WHEN 'in degrees' THEN 0.0008 ELSE 80 END)) AS vertex,
    gk_to_utm(vertex.geom, params, zone) AS utm
GROUP BY name ORDER BY name COLLATE "C";

-- No line is missing or short: both ends lie on the frame or on the zones' meridian, and the
-- values are those that the sheet's share of the zone spans.
SELECT name, count(*) FILTER (WHERE NOT on_frame) > 0 AS ends_on_meridian,
    bool_and(on_frame OR abs(ST_X(degrees) - 6 * round(ST_X(degrees) / 6)) < 1e-8) AS whole
FROM lines, unnest(ARRAY[ST_StartPoint(geom), ST_EndPoint(geom)]) AS tip,
    gkutm_transform(tip, 4326, params) AS degrees,
    ST_DWithin(tip, ST_Boundary(outline), 1e-7) AS on_frame
GROUP BY name ORDER BY name COLLATE "C";

WITH shares AS (
    SELECT name, zone, Box2D(gkutm_transform(share, 32600 + zone)) AS box
    FROM sheets, generate_series(32, 34) AS zone,
        ST_Intersection(gkutm_transform(ST_Segmentize(outline, 100), 4326, params),
            ST_MakeEnvelope(6 * zone - 186, 0, 6 * zone - 180, 80, 4326)) AS share
    WHERE NOT ST_IsEmpty(share)
), expected AS (
    SELECT name, zone, axis, 1000 * generate_series(ceil(low / 1000)::int, floor(high / 1000)::int) AS value
    FROM shares, LATERAL (VALUES ('easting', ST_XMin(box), ST_XMax(box)),
        ('northing', ST_YMin(box), ST_YMax(box))) AS spans (axis, low, high)
)
SELECT count(*) > 300 AS many, count(*) FILTER (WHERE expected IS NULL OR lines.geom IS NULL) AS unmatched
FROM expected FULL JOIN lines USING (name, zone, axis, value);

-- Each zone keeps to its side of 18 E.
SELECT zone, round(min(ST_XMin(degrees))::numeric, 8) = 18 AS begins_at_18,
    round(max(ST_XMax(degrees))::numeric, 8) = 18 AS ends_at_18
FROM lines, gkutm_transform(geom, 4326, params) AS degrees
WHERE name = 'on 18 E' GROUP BY zone ORDER BY zone;

-- A given zone covers the whole sheet: a kilometre of line per axis for each square kilometre.
SELECT zone, round((sum(ST_Length(geom)) * 1000 / ST_Area(outline))::numeric, 1) AS density
FROM sheets, gkutm_utm_grid(outline, 1000, params, 34) WHERE name = 'on 18 E' GROUP BY zone, outline;

-- By PROJ, the first well is at 454578.017, 4960703.728. So a sheet about it has these lines.
SELECT axis, value, zone, label, round(ST_Distance(geom, well)::numeric, 0) AS from_well
FROM ST_SetSRID(ST_MakePoint(7454996.095, 4961684.650), 6316) AS well,
    gkutm_utm_grid(ST_Expand(well, 600), 500);

-- A shift grid bends the lines at the edges of its cells. This one is rough: metres in kilometres.
BEGIN;
SELECT (gkutm_build_grid('rough', array_agg(gk), array_agg(
    ST_Translate(gk_to_utm(gk), 2 * sin(ST_Y(gk) / 700), 2 * cos(ST_X(gk) / 900))), 500)).point_count
FROM generate_series(1, 200) AS id,
    ST_Point(7450000 + 8000 * (id * 0.7548776662 % 1), 4960000 + 8000 * (id * 0.5698402910 % 1), 6316) AS gk;
SELECT count(DISTINCT (axis, value)) AS lines,
    max(abs(CASE axis WHEN 'easting' THEN ST_X(utm) ELSE ST_Y(utm) END - value)) < 0.001 AS true_to_1_mm
FROM gkutm_utm_grid(ST_MakeEnvelope(7451000, 4961000, 7457000, 4967000, 6316), params => 'rough'),
    ST_DumpPoints(ST_Segmentize(geom, 10)) AS vertex, gk_to_utm(vertex.geom, 'rough', zone) AS utm;
ROLLBACK;

-- Nothing in, nothing out.
SELECT (SELECT count(*) FROM gkutm_utm_grid(NULL)) AS null_sheet,
    (SELECT count(*) FROM gkutm_utm_grid('POLYGON EMPTY')) AS empty_sheet,
    (SELECT count(*) FROM gkutm_utm_grid(frame(20.25, 44.75, 6316), 1e6)) AS between_lines;

\pset tuples_only on
\pset format unaligned
SELECT error_of(format('SELECT gkutm_utm_grid(%s)', arguments)) FROM (VALUES
    ('ST_MakeEnvelope(7450000, 4955000, 7460000, 4965000, 6316), 1'),
    ('ST_MakeEnvelope(7350000, 4700000, 7650000, 5100000, 6316), 100'),
    ('frame(20.25, 44.75, 6316), 0'),
    ('frame(20.25, 44.75, 6316), ''NaN'''),
    ('frame(20.25, 44.75, 6316), NULL'),
    ('frame(20.25, 44.75, 6316), 1000, NULL'),
    ('frame(20.25, 44.75, 6316), utm_zone => 61'),
    ('frame(20.25, 44.75, 6316), params => ''de_epsg_1776'''),
    ('frame(20.25, 44.75, 32634)'),
    ('ST_Boundary(frame(20.25, 44.75, 6316))'),
    ('''POLYGON((7450000 4955000, 7460000 4965000, 7460000 4955000, 7450000 4965000, 7450000 4955000))''')
) AS v (arguments);

SET client_min_messages = warning;
DROP SCHEMA sheet CASCADE;

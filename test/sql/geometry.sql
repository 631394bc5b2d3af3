-- The stored format, against PostGIS itself.
CREATE TEMP TABLE shapes AS
SELECT ST_SetSRID(ST_Translate(forced, 7454996.095, 4961684.65), 6316) AS geom
FROM unnest(ARRAY[
    'POINT(1 2)', 'LINESTRING(0 0, 5 5)', 'LINESTRING(0 0, 5 5, 90000 70000, 9 1)',
    'POLYGON((0 0, 9 0, 9 9, 0 0))', 'POLYGON((0 0, 9 0, 9 9, 0 0), (5 1, 8 1, 8 4, 5 1))',
    'POLYGON((0 0, 9 0, 9 9, 0 0), (50 10, 80 10, 80 40, 50 10), (1 0, 2 0, 2 1, 1 0))',
    'MULTIPOINT(1 2)', 'MULTIPOINT(1 2, EMPTY, 3 4)', 'MULTILINESTRING((0 0, 1 1), (2 2, 3 4))',
    'MULTIPOLYGON(((0 0, 9 0, 9 9, 0 0)), EMPTY, ((10 0, 19 0, 19 9, 10 0)))',
    'GEOMETRYCOLLECTION(POINT EMPTY, GEOMETRYCOLLECTION(POINT(1 2), GEOMETRYCOLLECTION EMPTY), LINESTRING(0 0, 1 1))',
    'CIRCULARSTRING(0 0, 10 90, 200 0)', 'COMPOUNDCURVE(CIRCULARSTRING(0 0, 10 90, 200 0), (200 0, 5 -5))',
    'CURVEPOLYGON(CIRCULARSTRING(0 0, 40 0, 0 0), (10 1, 30 1, 30 5, 10 1))',
    'MULTICURVE((0 0, 5 5), CIRCULARSTRING(4 0, 4 4, 8 4))',
    'MULTISURFACE(CURVEPOLYGON(CIRCULARSTRING(0 0, 40 0, 0 0)), ((50 0, 59 0, 59 9, 50 0)))',
    'POLYHEDRALSURFACE(((0 0, 9 0, 9 9, 0 0)), ((0 0, 9 9, 0 9, 0 0)))',
    'TRIANGLE((0 0, 9 0, 9 9, 0 0))', 'TIN(((0 0, 9 0, 9 9, 0 0)), ((0 0, 9 9, 0 9, 0 0)))',
    'POINT EMPTY', 'LINESTRING EMPTY', 'POLYGON EMPTY', 'MULTIPOLYGON EMPTY', 'CIRCULARSTRING EMPTY',
    'TIN EMPTY', 'GEOMETRYCOLLECTION EMPTY', 'GEOMETRYCOLLECTION(POINT EMPTY)']::geometry[]) AS shape,
    unnest(ARRAY[shape, ST_Force3DZ(shape, 75), ST_Force3DM(shape, 3), ST_Force4D(shape, 75, 3)]) AS forced;

-- More rings than are kept on the stack; extended flags; no box; compressed; stored out of line.
INSERT INTO shapes SELECT ST_Collect(ST_Buffer(ST_Point(7454000 + 9 * i, 4961000, 6316), 3)) FROM generate_series(1, 40) AS i;
INSERT INTO shapes SELECT ST_ExteriorRing(geom) FROM shapes WHERE GeometryType(geom) = 'POLYGON';
INSERT INTO shapes SELECT postgis_dropbbox(geom) FROM shapes WHERE GeometryType(geom) = 'MULTIPOLYGON';
INSERT INTO shapes SELECT ST_Segmentize('SRID=6316;LINESTRING(7400000 4900000, 7450000 4900000)'::geometry, step)
    FROM unnest(ARRAY[200, 1]) AS step;
INSERT INTO shapes SELECT ST_Buffer(ST_Point(7454000, 4961000, 6316), 30000, 2000);
SELECT count(DISTINCT ST_GeometryType(geom)) AS types, count(DISTINCT ST_Zmflag(geom)) AS dimensions,
    bool_or(get_byte(stored_bytes(geom), 3) & 16 > 0) AS extended_flags,
    bool_or(pg_column_compression(geom) IS NOT NULL) AS compressed,
    bool_or(pg_column_size(geom) > 8192) AS toasted
FROM shapes;

-- `rebuilt` is the result as PostGIS stores it after reading it from EWKB.
CREATE TEMP TABLE results AS
    SELECT geom, ellipsoidal_z, utm, ST_AsEWKB(utm)::geometry AS rebuilt
    FROM shapes, unnest(ARRAY[false, true]) AS ellipsoidal_z, gk_to_utm(geom, ellipsoidal_z => ellipsoidal_z) AS utm;

SELECT bool_and(ST_SRID(utm) = 32634) AS srid,
    bool_and((ST_GeometryType(utm), ST_Zmflag(utm), ST_NPoints(utm), ST_NRings(utm))
        = (ST_GeometryType(geom), ST_Zmflag(geom), ST_NPoints(geom), ST_NRings(geom))) AS structure,
    bool_and(utm = rebuilt AND geometry_hash(utm) = geometry_hash(rebuilt)) AS equal_and_hash,
    bool_and(ST_IsEmpty(utm) OR (utm ~= rebuilt AND utm && rebuilt AND utm &&& rebuilt)) AS operators,
    bool_and(stored_bytes(utm) = stored_bytes(rebuilt)) FILTER (
        WHERE NOT ST_HasArc(geom) AND stored_bytes(geom) = stored_bytes(ST_AsEWKB(geom)::geometry)) AS bytes,
    bool_and(NOT postgis_hasbbox(utm)) FILTER (WHERE ST_HasArc(geom)) AS arcs_lose_their_box
FROM results;

-- Each vertex has the bits that the numeric function gives it.
SELECT count(*) > 100000 AS many, bool_and(
    (ST_X(b), ST_Y(b), ST_Z(b), ST_M(b)) IS NOT DISTINCT FROM
    (easting, northing, coalesce(height, ST_Z(a)), ST_M(a))) AS same_bits
FROM (SELECT ellipsoidal_z, (ST_DumpPoints(geom)).geom AS a, (ST_DumpPoints(utm)).geom AS b FROM results) AS pairs,
    gk_to_utm(ST_X(a), ST_Y(a), CASE WHEN ellipsoidal_z THEN ST_Z(a) END);

-- The argument is left as it was.
SELECT bool_and(gk_to_utm(geom) = gk_to_utm(geom) AND ST_SRID(geom) = 6316) AS untouched FROM shapes;

-- Version 1 of the format, which pg_upgrade carries over from PostGIS 2, lacks the flag 0x40.
CREATE FUNCTION pg_temp.as_geometry(bytea) RETURNS geometry LANGUAGE internal STRICT AS 'byteasend';
SELECT bool_and(gk_to_utm(pg_temp.as_geometry(set_byte(bytes, 3, get_byte(bytes, 3) - 64))) = gk_to_utm(geom)) AS version_1
FROM shapes, stored_bytes(geom) AS bytes WHERE get_byte(bytes, 3) & 16 = 0;
SELECT error_of($$SELECT gk_to_utm(pg_temp.as_geometry(substr(stored_bytes(geom), 1, 27))) FROM shapes$$);

-- A type that a newer PostGIS may add is not called corrupt, alone or in a collection. Type 0 is.
SELECT place, type, error_of(format('SELECT gk_to_utm(pg_temp.as_geometry(%L))',
    set_byte(stored_bytes(postgis_dropbbox(geom)), place, type)))
FROM (VALUES (geometry 'POINT(7454996 4961684)', 4, 99), ('GEOMETRYCOLLECTION(POINT(7454996 4961684))', 12, 99),
    ('POINT(7454996 4961684)', 4, 0)) AS changes (geom, place, type);

CREATE FUNCTION pg_temp.nested(levels int) RETURNS geometry LANGUAGE plpgsql AS $$
DECLARE
    geom geometry := ST_Point(7454996, 4961684);
BEGIN
    FOR level IN 1..levels LOOP
        geom := ST_Collect(geom, 'LINESTRING EMPTY');
    END LOOP;
    RETURN geom;
END
$$;
SELECT ST_NPoints(gk_to_utm(pg_temp.nested(200)));
SELECT error_of('SELECT gk_to_utm(pg_temp.nested(201))');

-- Adjoining parcels, across the corner of four tiles, keep their shared vertices.
SELECT setseed(0.2);
CREATE TEMP TABLE parcels AS
    SELECT row_number() OVER () AS id, ST_Multi(geom)::geometry(MultiPolygon, 6316) AS geom
    FROM ST_Dump(ST_VoronoiPolygons((
        SELECT ST_Collect(ST_Point(7455000 + 2000 * random(), 4960000 + 2000 * random(), 6316))
        FROM generate_series(1, 2000))));
CREATE INDEX ON parcels USING gist (geom);
\set shared 'SELECT array_agg((id, path) ORDER BY id, path)::text FROM parcels, ST_DumpPoints(geom) AS p GROUP BY ST_AsBinary(p.geom)'
CREATE TEMP TABLE shared_before AS :shared;
ALTER TABLE parcels ALTER geom TYPE geometry(MultiPolygon, 32634) USING gk_to_utm(geom);
SELECT (SELECT count(*) > 3000 FROM shared_before) AS many, count(*) AS differences
FROM ((:shared EXCEPT TABLE shared_before) UNION ALL (TABLE shared_before EXCEPT :shared)) AS d;

-- The index finds what a scan without stored boxes finds, also for a probe on the very edge.
INSERT INTO parcels VALUES (0, NULL);
CREATE TEMP TABLE probes AS SELECT DISTINCT p.geom AS probe FROM parcels, ST_DumpPoints(geom) AS p WHERE id % 20 = 0;
CREATE TEMP TABLE unindexed AS SELECT id, ST_AsEWKB(geom)::geometry AS geom FROM parcels;
SET enable_seqscan = off;
SET jit = off;
EXPLAIN (COSTS OFF) SELECT id FROM parcels WHERE geom && ST_Point(455000, 4960000, 32634);
SELECT count(*) > 1000 AS many, count(*) FILTER (WHERE a IS NULL OR b IS NULL) AS differences
FROM (SELECT id, probe FROM probes JOIN parcels ON geom && probe) AS a
    FULL JOIN (SELECT id, probe FROM probes JOIN unindexed ON geom && probe) AS b USING (id, probe);

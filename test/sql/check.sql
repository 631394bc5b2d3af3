CREATE SCHEMA checks;
SET search_path = checks, public;

CREATE TABLE cases (name text, geom geometry);
INSERT INTO cases VALUES
    ('clean', 'SRID=6316;POINT(7454996 4961684)'),
    ('no SRID', 'POINT(7454996 4961684)'),
    ('empty', 'SRID=6316;POLYGON EMPTY'),
    ('null', NULL),
    ('near', 'SRID=8678;POINT(6430000 4960000)'),
    ('far', 'SRID=6316;POINT(7454996 5961684)'),
    ('swapped', 'SRID=6316;POINT(4961684 7454996)'),
    ('degrees', 'POINT(20.4 44.8)'),
    ('converted', 'SRID=32634;POINT(454578 4960703)'),
    ('no prefix', 'POINT(454996 4961684)'),
    ('wrong prefix', 'SRID=8678;POINT(7454996 4961684)'),
    ('unknown SRID', 'SRID=3857;POINT(1 2)'),
    ('other datum', 'SRID=31467;POINT(3500000 5400000)'),
    ('not finite', ST_Point('Infinity', 4961684, 6316)),
    ('last vertex', 'SRID=6316;LINESTRING(7454996 4961684, 7454997 4961685, 0 0)'),
    ('bad height', 'SRID=6316;POINT Z (7454996 4961684 1e9)');

-- No warning for the point near the area.
SELECT name, gkutm_check(geom) FROM cases;
SELECT name, gkutm_check(geom, strict => true) FROM cases WHERE gkutm_check(geom) IS NULL;

-- The reason is the conversion's own message, whatever the arguments.
SET client_min_messages = error;
SELECT count(*) AS tried, count(reason) > 0 AND count(reason) < count(*) AS both_kinds,
    count(*) FILTER (WHERE coalesce(split_part(reason, ';', 1), 'no error') <> regexp_replace(error, '^[0-9A-Z]{5} ', '')) AS differing
FROM cases, unnest('{rs_rgz_2017, de_epsg_1776}'::text[]) AS set, unnest('{true, false}'::boolean[]) AS z, LATERAL (
    SELECT gkutm_check(geom, set, NULL, zone, z), format('SELECT gk_to_utm(%L::geometry, %L, NULL, %L, %L)', geom, set, zone, z)
    FROM unnest('{NULL, 6, 7, 99}'::integer[]) AS zone
    UNION ALL
    SELECT gkutm_check(geom, set, srid, NULL, z), format('SELECT gkutm_transform(%L::geometry, %s, %L, %L)', geom, srid, set, z)
    FROM unnest('{32634, 32601, 4326, 8678, 1, 0}'::integer[]) AS srid
    UNION ALL
    SELECT gkutm_check(ST_X(p), ST_Y(p), set, gk_zone => zone, height => ST_Z(p)),
        format('SELECT gk_to_utm(%L::float8, %L, %L, %L, NULL, %L)', ST_X(p), ST_Y(p), ST_Z(p), set, zone)
    FROM unnest('{NULL, 7}'::integer[]) AS zone, ST_GeometryN(ST_Points(geom), 1) AS p
) AS tried (reason, statement), LATERAL (SELECT * FROM error_of(statement) LIMIT 1) AS e (error);
RESET client_min_messages;

SELECT gkutm_check(geom, NULL) AS no_set, gkutm_check(geom, ellipsoidal_z => NULL) AS no_mode FROM cases WHERE name = 'clean';
SELECT gkutm_check(7454996, NULL) AS half, gkutm_check(7454996, NULL, strict => true) AS strictly,
    gkutm_check(NULL::float8, NULL, strict => true) AS none;

SET client_min_messages = warning;
DROP SCHEMA checks CASCADE;

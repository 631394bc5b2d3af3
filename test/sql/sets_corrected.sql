-- The registry can be wrong, and PROJ reads the same records. Neighbouring sets are an independent check.
\pset format unaligned
\pset tuples_only on
-- Neighbours are compared outside their areas on purpose.
SET client_min_messages = error;

-- Kosovo: PROJ gives (513556.95, 4723089.16) for the corrected values.
SELECT ST_AsText(gk_to_utm(ST_Point(7514000, 4724000, 6316), 'xk_epsg_9143'), 2);
SELECT other, ST_Distance(gk_to_utm(g, 'xk_epsg_9143'), gk_to_utm(g, other)) < 2
FROM ST_Point(7514000, 4724000, 6316) AS g, unnest(ARRAY['rs_rgz_2017', 'mk_epsg_6206']) AS other;
SELECT source ~ 'inference' FROM gkutm_parameter_sets WHERE name = 'xk_epsg_9143';

-- Each pair of built-in sets on one datum, in the middle of where their areas overlap or touch.
-- The middle of a box may lie outside either country, hence the allowance of 10 m. Some records are
-- known to be poor, so a set fails if it disagrees with most of its neighbours.
CREATE TEMP VIEW neighbours AS
    SELECT a.name AS one, b.name AS other, 10 + 3 * (coalesce(a.accuracy_m, 1) + coalesce(b.accuracy_m, 1)) AS allowed_m,
        ST_Distance(gkutm_transform(place, 4326, a.name)::geography, gkutm_transform(place, 4326, b.name)::geography) AS apart_m
    FROM gkutm_parameter_sets AS a JOIN gkutm_parameter_sets AS b USING (source_datum)
        JOIN gkutm_systems AS degrees ON (datum, kind, usual) = (source_datum, 'geographic', true),
        ST_Intersection(ST_MakeEnvelope(a.area_west, a.area_south, a.area_east, a.area_north),
            ST_MakeEnvelope(b.area_west, b.area_south, b.area_east, b.area_north)) AS common,
        ST_SetSRID(ST_Centroid(common), degrees.srid) AS place
    WHERE a.builtin AND b.builtin AND a.name <> b.name AND NOT ST_IsEmpty(common);
SELECT count(*) > 140 AS compared, string_agg(one, ', ') FILTER (WHERE disagreeing > 0.5) AS wrong,
    string_agg(one, ', ') FILTER (WHERE disagreeing > 0 AND one !~ '^epsg_') AS named_but_not_agreeing_with_all
FROM (SELECT one, avg((apart_m > allowed_m)::integer) AS disagreeing FROM neighbours GROUP BY one) AS sets;
RESET client_min_messages;

-- The self-test names whatever holds the values of 0.1.0, as the update does.
BEGIN;
SELECT 'name=xk_epsg_9143 convention=position_vector tx=628.54052 ty=192.2538 tz=498.43507 '
    'rx=-13.79189 ry=-0.81467 rz=41.21533 scale_ppm=-17.40368' AS old \gset
CREATE TABLE kosovo (
    geom geometry(Point, 6316) CHECK (ST_X(gk_to_utm(geom, :'old')) > 0),
    utm geometry GENERATED ALWAYS AS (gk_to_utm(geom, :'old')) STORED,
    own_set gkutm_params, right_set gkutm_params);
INSERT INTO kosovo (own_set, right_set) VALUES (:'old', 'xk_epsg_9143');
CREATE INDEX wrong_index ON kosovo USING gist (gk_to_utm(geom, :'old'));
CREATE INDEX right_index ON kosovo USING gist (gk_to_utm(geom, 'xk_epsg_9143'));
CREATE VIEW wrong_view AS SELECT gk_to_utm(geom, :'old') FROM kosovo;
CREATE VIEW right_view AS SELECT gk_to_utm(geom, 'xk_epsg_9143') FROM kosovo;
CREATE FUNCTION wrong_function(geom geometry) RETURNS geometry RETURN gk_to_utm(geom, :'old');
\set VERBOSITY terse
SELECT gkutm_register('copy', :'old') IS NOT NULL;
SELECT bool_and(passed) FROM gkutm_selftest();
ROLLBACK;

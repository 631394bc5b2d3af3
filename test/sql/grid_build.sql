CREATE SCHEMA grid_build;
SET search_path = grid_build, public;
\pset format unaligned
\pset null NULL

-- A network with a smooth distortion of 0.3 m, measured with about 1.4 cm of noise in the plane.
CREATE FUNCTION truth(gk geometry) RETURNS geometry
    RETURN ST_Translate(gk_to_utm(gk), 0.3 * sin(ST_X(gk) / 12000), 0.3 * cos((ST_X(gk) + ST_Y(gk)) / 20000));
CREATE TABLE survey AS
    SELECT id, gk, ST_Translate(truth(gk), 0.014 * sin(id * id), 0.014 * cos(3 * id * id)) AS utm
    FROM generate_series(1, 600) AS id,
        ST_Point(7420000 + 100000 * (id * 0.7548776662 % 1), 4900000 + 80000 * (id * 0.5698402910 % 1), 6316) AS gk;
CREATE VIEW control AS SELECT * FROM survey WHERE id <= 300;

CREATE TABLE report AS SELECT r.*
    FROM (SELECT array_agg(gk ORDER BY id) AS source, array_agg(utm ORDER BY id) AS target FROM control) AS a,
        gkutm_build_grid('net', source, target) AS r;
SELECT point_count, spacing_m, helmert_rms BETWEEN 0.25 AND 0.32 AS helmert, cv_rms BETWEEN 0.014 AND 0.025 AS cv,
    cv_max > cv_rms AS max, length(gkutm_export_grid('net')) = 16 * (node_count + 23) AS nodes,
    cv_rms = (gkutm_describe('net')).accuracy_m AS stated
FROM report;
SELECT source_datum, target_datum, utm_zone, point_count, source FROM gkutm_parameter_sets WHERE name = 'net';

-- The reported error is what 300 other points show, or a little more. The grid smooths the noise.
SELECT sqrt(avg(ST_Distance(g, utm) ^ 2)) / cv_rms BETWEEN 0.75 AND 1.05 AS honest,
    sqrt(avg(ST_Distance(g, truth(gk)) ^ 2)) < 0.014 AS better_than_a_measurement,
    max(ST_Distance(utm_to_gk(g, 'net', gk_zone => 7), gk)) < 1e-6 AS round_trip
FROM survey, report, gk_to_utm(gk, 'net') AS g WHERE id > 300 GROUP BY cv_rms;

-- It reaches a tenth of its size beyond the points, and no farther.
SELECT ST_Distance(gk_to_utm(gk, 'net'), truth(gk)) < 0.6 AS margin FROM ST_Point(7411000, 4891000, 6316) AS gk;
SELECT error_of($$SELECT gk_to_utm(ST_Point(7400000, 4940000, 6316), 'net')$$) LIMIT 1;

-- The same points in another order, and the exported file, are the same grid.
SELECT (gkutm_build_grid('again', array_agg(gk ORDER BY id DESC), array_agg(utm ORDER BY id DESC))).point_count FROM control;
SELECT gkutm_load_grid('loaded', gkutm_export_grid('net')) IS NOT NULL AS loaded;
SELECT count(*) AS sets, count(DISTINCT (grid_hash, source_datum, target_datum)) AS grids
FROM gkutm_parameter_sets WHERE grid_hash IS NOT NULL;

-- A coarse spacing shows in the report, and so does a blunder, by its place in the arrays.
SELECT spacing_m, cv_rms > 0.04 AS worse
FROM (SELECT array_agg(gk ORDER BY id) AS s, array_agg(utm ORDER BY id) AS t FROM control WHERE id <= 100) AS a, gkutm_build_grid('coarse', s, t, 25000);
SELECT point_count, worst_point, cv_max BETWEEN 1.8 AND 2.2 AS size
FROM (SELECT array_agg(CASE WHEN id <> 2 THEN gk END ORDER BY id) AS s,
        array_agg(ST_Translate(utm, 2 * (id = 41)::integer, 0) ORDER BY id) AS t FROM control WHERE id <= 100) AS a,
    gkutm_build_grid('blunder', s, t);

-- Points without distortion give their Helmert set. Three are too few to leave one out.
SELECT cv_rms < 1e-4 AS exact
FROM (SELECT array_agg(gk ORDER BY id) AS s, array_agg(gk_to_utm(gk) ORDER BY id) AS t FROM control WHERE id <= 20) AS a, gkutm_build_grid('plain', s, t);
SELECT max(ST_Distance(gk_to_utm(gk, 'plain'), gk_to_utm(gk))) < 2e-4 AS same FROM survey;
SELECT point_count, cv_rms, worst_point
FROM (SELECT array_agg(gk ORDER BY id) AS s, array_agg(utm ORDER BY id) AS t FROM control WHERE id IN (1, 2, 4)) AS a, gkutm_build_grid('three', s, t);

\pset tuples_only on
SELECT error_of(format('SELECT gkutm_build_grid(%s) FROM control WHERE id <= 10', arguments)) FROM unnest(ARRAY[
    '''x'', array_agg(gk ORDER BY id), (array_agg(utm ORDER BY id))[2:]',
    '''x'', (array_agg(gk ORDER BY id))[:2], (array_agg(utm ORDER BY id))[:2]',
    '''x'', ''{}'', array_agg(utm ORDER BY id) FILTER (WHERE false)',
    '''x'', array_agg(gk ORDER BY id), array_agg(utm ORDER BY id), 0.01',
    '''x'', array_agg(gk ORDER BY id), array_agg(utm ORDER BY id), 10',
    '''x'', array_agg(gk ORDER BY id), array_agg(utm ORDER BY id DESC)',
    '''x'', array_fill(min(gk::text)::geometry, ''{50001}''), array_fill(min(utm::text)::geometry, ''{50001}'')',
    '''net'', array_agg(gk ORDER BY id), array_agg(utm ORDER BY id)']) AS arguments;

SET client_min_messages = warning;
DROP SCHEMA grid_build CASCADE;
DELETE FROM gkutm_parameter_sets WHERE grid_hash IS NOT NULL;
DELETE FROM gkutm_grids;

-- The table of sets, and names.
\pset format unaligned
\pset tuples_only on
\set well 'ST_Point(7454996.095, 4961684.650, 6316)'

-- A plain INSERT of the default set's values gives its reference result, 454578.0171 4960703.7278.
INSERT INTO gkutm_parameter_sets (name, convention, tx, ty, tz, rx, ry, rz, scale_ppm) VALUES
    ('mine', 'coordinate_frame', 574.040907, 170.129711, 401.553949, -4.88790271, 0.66492609, 13.24674576, 6.88937746),
    ('turned', 'position_vector', 574.040907, 170.129711, 401.553949, -4.88790271, 0.66492609, 13.24674576, 6.88937746);
SELECT ST_AsEWKT(gk_to_utm(:well, 'mine'), 4);
-- The wrong convention costs 784 m.
SELECT round(ST_Distance(gk_to_utm(:well, 'mine'), gk_to_utm(:well, 'turned')));

-- Within the bounds, but far from the national set: the wrong direction, and degrees for seconds.
BEGIN;
INSERT INTO gkutm_parameter_sets (name, convention, tx, ty, tz, rx, ry, rz, scale_ppm)
    SELECT 'reversed', convention, tx, ty, tz, rx, ry, rz, scale_ppm FROM gkutm_describe('rs_belgrade');
UPDATE gkutm_parameter_sets SET rx = rx / 3600, ry = ry / 3600, rz = rz / 3600 WHERE name = 'mine';
ROLLBACK;

-- Wrong units and missing values.
SELECT change, error_of(format('UPDATE gkutm_parameter_sets SET %s WHERE name = ''mine''', change))
FROM unnest(ARRAY['convention = NULL', 'convention = ''bursa''', 'rz = NULL', 'tx = 574040', 'rz = 13246',
    'rx = -2.4e-5, ry = 3.2e-6, rz = 6.4e-5', 'scale_ppm = 1.0000069', 'scale_ppm = 6.9e-6', 'scale_ppm = 6889',
    'tx = ''NaN''', 'sigma_tx = 0.015', 'centre_x = 4245960', 'area_west = 18', 'utm_zone = 61', 'utm_zone = -1',
    'source_datum = ''wgs84''', 'name = ''a=b''', 'accuracy_m = 0', 'covariance = ''{1, 2}''',
    'covariance = array_fill(0, ARRAY[7, 7])', 'covariance = array_fill(-1, ARRAY[7, 7])']) AS change;

-- Built-in rows are read-only.
SELECT error_of(statement) FROM unnest(ARRAY[
    $$UPDATE gkutm_parameter_sets SET tx = 0 WHERE name = 'rs_rgz_2017'$$,
    $$UPDATE gkutm_parameter_sets SET builtin = true WHERE name = 'mine'$$,
    'DELETE FROM gkutm_parameter_sets', 'TRUNCATE gkutm_parameter_sets']) AS statement;

SELECT (gkutm_describe(gkutm_register('it''s a copy', 'rs_belgrade'))).name;
SELECT builtin, tx, gk_to_utm(:well, name) = gk_to_utm(:well, 'rs_belgrade') FROM gkutm_parameter_sets WHERE name LIKE '%copy';
SELECT error_of($$SELECT gkutm_register('mine', 'rs_belgrade')$$);
SELECT error_of($$SELECT gkutm_register('other', NULL)$$);

-- A view keeps its values, unless it looks the name up. A prepared statement follows the table.
CREATE TEMP VIEW kept AS SELECT (helmert_apply(6377397, 0, 0, 'mine')).x;
CREATE TEMP VIEW following AS SELECT (helmert_apply(6377397, 0, 0, gkutm_lookup('mine'))).x;
PREPARE moved AS SELECT round(following.x - kept.x), round((helmert_apply(6377397, 0, 0, 'mine')).x - kept.x) FROM kept, following;
EXECUTE moved;
BEGIN;
UPDATE gkutm_parameter_sets SET tx = tx + 10 WHERE name = 'mine';
EXECUTE moved;
SAVEPOINT before;
UPDATE gkutm_parameter_sets SET tx = tx + 10 WHERE name = 'mine';
EXECUTE moved;
ROLLBACK TO before;
EXECUTE moved;
ROLLBACK;
EXECUTE moved;

-- A variable of PL/pgSQL is no constant.
DO $$
DECLARE
    p gkutm_params;
BEGIN
    FOREACH p IN ARRAY '{mine, turned, mine}'::gkutm_params[] LOOP
        RAISE NOTICE '%', gk_to_utm(7454996, 4961684, params => p) = gk_to_utm(7454996, 4961684);
    END LOOP;
END
$$;

-- More sets than the caches hold at first, joined by name: each row gets its own set's result.
INSERT INTO gkutm_parameter_sets (name, convention, tx, ty, tz, rx, ry, rz, scale_ppm)
    SELECT 'many ' || i, convention, tx, ty, tz + i / 1000.0, rx, ry, rz, scale_ppm
    FROM gkutm_describe('mine'), generate_series(1, 3000) AS i;
SELECT count(*), max(ST_Distance(gk_to_utm(:well, name::varchar), ST_Point(x, y, 32634))) < 1e-7
FROM generate_series(1, 2) AS round, gkutm_parameter_sets, gkutm_steps(:well, 32634, name)
WHERE name LIKE 'many %' AND operation = 'project' AND round > 0;

-- A role without grants converts, and changes nothing.
CREATE ROLE regress_gkutm_nobody;
SET ROLE regress_gkutm_nobody;
SELECT ST_AsEWKT(gk_to_utm(:well, name), 4), (SELECT count(*) > 0 FROM gkutm_systems) FROM gkutm_parameter_sets WHERE name = 'mine';
SELECT error_of(statement) FROM unnest(ARRAY[$$UPDATE gkutm_parameter_sets SET tx = 0 WHERE name = 'mine'$$,
    $$DELETE FROM gkutm_parameter_sets WHERE name = 'mine'$$, $$SELECT gkutm_register('theirs', 'mine')$$]) AS statement;
RESET ROLE;
DROP ROLE regress_gkutm_nobody;

-- Parallel workers give the same bits, by constant and by name.
CREATE TABLE spread AS SELECT ST_Point(7400000 + 7 * i, 4800000 + 9 * i, 6316) AS geom, 'many ' || 1 + i % 7 AS name
    FROM generate_series(1, 30000) AS i;
\set digest 'SELECT sum(geometry_hash(gk_to_utm(geom, ''mine''))) AS a, sum(geometry_hash(gk_to_utm(geom, name))) AS b FROM spread'
SET max_parallel_workers_per_gather = 0;
:digest \gset serial_
SET max_parallel_workers_per_gather = 2;
SET parallel_setup_cost = 0;
SET min_parallel_table_scan_size = 0;
SET parallel_leader_participation = off;
EXPLAIN (COSTS OFF) :digest;
SELECT a = :serial_a, b = :serial_b FROM (:digest) AS parallel;
DROP TABLE spread;

DELETE FROM gkutm_parameter_sets WHERE NOT builtin;
SELECT count(*) FROM kept;
SELECT error_of('EXECUTE moved');

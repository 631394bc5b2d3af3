CREATE ROLE regress_gkutm_pipeline;
SET ROLE regress_gkutm_pipeline;
SELECT name, passed, detail IS NOT NULL AS detail FROM gkutm_selftest();
RESET ROLE;
DROP ROLE regress_gkutm_pipeline;

-- It can fail: a tampered set, a missing one, and SQL objects of another version.
BEGIN;
ALTER TABLE gkutm_parameter_sets DISABLE TRIGGER guard_rows;
UPDATE gkutm_parameter_sets SET tx = tx + 0.001 WHERE name = 'rs_belgrade';
DELETE FROM gkutm_parameter_sets WHERE name = 'at_epsg_1618';
UPDATE pg_extension SET extversion = '0.0.1' WHERE extname = 'gkutm';
SELECT name, replace(detail, gkutm_version(), 'VERSION') AS detail FROM gkutm_selftest() WHERE NOT passed;
ROLLBACK;

-- A conversion that is two millimetres off, and one that raises an error.
BEGIN;
CREATE OR REPLACE FUNCTION gk_to_utm(
    geom geometry, params gkutm_params DEFAULT 'rs_rgz_2017', utm_zone integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, ellipsoidal_z boolean DEFAULT false) RETURNS geometry
    RETURN ST_Translate(gkutm_transform(geom, 32634, params, ellipsoidal_z), 0.002, 0);
CREATE OR REPLACE FUNCTION gkutm_degrees(d float8, m float8, s float8) RETURNS float8 RETURN d / (s - s);
SELECT name, CASE name WHEN 'wells' THEN detail END AS detail FROM gkutm_selftest() WHERE NOT passed;
ROLLBACK;

-- A grid that is whole, and one that has lost its blocks, as after a partial restore.
BEGIN;
SELECT point_count
FROM (
    SELECT array_agg(gk ORDER BY id) AS source, array_agg(gk_to_utm(gk) ORDER BY id) AS target
    FROM generate_series(0, 24) AS id, ST_Point(7440000 + id % 5 * 5000, 4945000 + id / 5 * 5000, 6316) AS gk
) AS control, gkutm_build_grid('built', source, target);
SELECT passed FROM gkutm_selftest() WHERE name = 'grid_lookup';
ALTER TABLE gkutm_grids DISABLE TRIGGER USER;
DELETE FROM gkutm_grids;
SELECT name FROM gkutm_selftest() WHERE NOT passed;
ROLLBACK;

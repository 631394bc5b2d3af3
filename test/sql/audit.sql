-- The last row is PROJ's 454578.0176, 4960703.7286, 119.5784.
CREATE TEMP TABLE steps AS
    SELECT * FROM gkutm_steps(ST_PointZ(7454996.095, 4961684.650, 75.554, 6316), 32634, ellipsoidal_z => true);
SELECT step, operation, system, unit FROM steps;
SELECT x::numeric(11, 4), y::numeric(11, 4), z::numeric(11, 4) FROM steps WHERE step = 6;

-- Each row follows from the one before it by the function of that step.
SELECT b.operation, (b.x, b.y, b.z) = CASE b.operation
        WHEN 'unproject' THEN (SELECT (longitude, latitude, a.z) FROM gkutm_unproject(a.x, a.y, 6316))
        WHEN 'to_geocentric' THEN gkutm_to_geocentric(a.x, a.y, a.z, 'bessel')
        WHEN 'helmert' THEN helmert_apply(a.x, a.y, a.z)
        WHEN 'to_geodetic' THEN gkutm_to_geodetic(a.x, a.y, a.z, 'wgs84')
        WHEN 'project' THEN (SELECT (easting, northing, a.z) FROM gkutm_project(a.x, a.y, 32634)) END AS follows
FROM steps AS a JOIN steps AS b ON b.step = a.step + 1 ORDER BY a.step;

-- Going back without a height, the point comes to lie on the local ellipsoid.
SELECT abs(z) < 1e-7 AS on_bessel FROM gkutm_steps(ST_Point(454578, 4960703, 32634), 6316) WHERE operation = 'to_geodetic';

SELECT array_agg(operation) AS one_datum FROM gkutm_steps(ST_Point(7454996, 4961684, 6316), 8678);
SELECT count(*) AS of_null FROM gkutm_steps(NULL, 32634);

\pset format unaligned
\pset tuples_only on
SELECT error_of($$SELECT gkutm_steps(ST_Point(4961684, 7454996, 6316), 32634)$$);
SELECT error_of($$SELECT gkutm_proj_pipeline(31467, 25832)$$);

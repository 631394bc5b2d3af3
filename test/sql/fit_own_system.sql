-- Control points and heights in systems that only spatial_ref_sys defines.
\pset format unaligned
BEGIN;
SET LOCAL client_min_messages = warning;

-- Gauss-Krüger zone 7 with shortened coordinates, and with another false origin.
INSERT INTO spatial_ref_sys (srid, srtext)
SELECT own, replace(regexp_replace(srtext, ',AUTHORITY\["EPSG","6316"\]', ''), '7500000', easting)
FROM spatial_ref_sys, (VALUES (990001, '100000'), (990002, '250000')) AS v (own, easting) WHERE srid = 6316;
CREATE TABLE own_control AS
    SELECT i, gk, ST_Translate(gk_to_utm(gk), 0.01 * sin(i), 0.01 * cos(2 * i)) AS utm,
        ST_SetSRID(ST_Translate(gk, CASE i % 2 WHEN 0 THEN -7400000 ELSE -7250000 END, 0), 990001 + i % 2) AS own
    FROM generate_series(0, 15) AS i, ST_Point(7450000 + 2000 * (i % 4), 4950000 + 2000 * (i / 4), 6316) AS gk;
CREATE TABLE own_fits AS
    SELECT helmert_fit(own, utm) AS fit, helmert_fit(own, utm ORDER BY i DESC) AS reversed, helmert_fit(gk, utm) AS known
    FROM own_control;

-- The fit carries both systems, and equals that of the same points in the known one.
SELECT bool_and(fit = reversed) AS any_order,
    max(ST_Distance(gk_to_utm(own, fit), gk_to_utm(gk, known))) < 1e-6 AS converts,
    max(abs((helmert_residual(own, utm, fit)).east - (helmert_residual(gk, utm, known)).east)) < 1e-6 AS residuals,
    max(abs((helmert_sigma(own, fit)).semi_major - (helmert_sigma(gk, known)).semi_major)) < 1e-6 AS sigmas
FROM own_control, own_fits;
SELECT point_count FROM (SELECT array_agg(own) AS own, array_agg(utm) AS utm FROM own_control) AS points,
    gkutm_build_grid('own_grid', own, utm);
SELECT max(ST_Distance(gk_to_utm(own, 'own_grid'), utm)) < 0.03 AS through_the_grid FROM own_control;

\lo_import test/fuzz/seeds/geotiff/geoid.tif
SELECT gkutm_load_grid('own_geoid', lo_get(:LASTOID)) IS NOT NULL AS loaded;
SELECT max(abs(ST_Z(gkutm_convert_height(ST_Force3D(own), 'own_geoid', params => fit))
    - ST_Z(gkutm_convert_height(ST_Force3D(utm), 'own_geoid')))) < 1e-6 AS heights
FROM own_control, own_fits;

SELECT (SELECT e FROM error_of(format('SELECT %s FROM own_control', call)) AS e LIMIT 1) AS refusal FROM unnest(ARRAY[
    'helmert_fit(ST_SetSRID(own, 990003), utm)',
    'helmert_fit(ST_Translate(own, 0, -4000000), utm)',
    'helmert_residual(own, utm)']) AS call;
ROLLBACK;

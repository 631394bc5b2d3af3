CREATE SCHEMA fit;
SET search_path = fit, public;
\pset format unaligned
\pset null NULL

-- 30 points over Serbia, exact by the default set, and a fixed noise of about 2 cm.
CREATE TABLE control AS
    SELECT id, gk, gk_to_utm(gk) AS utm, gk_to_utm(gk, ellipsoidal_z => true) AS utm_h,
        0.028 * sin(id * id) AS de, 0.028 * cos(3 * id * id) AS dn
    FROM generate_series(1, 30) AS id, ST_PointZ(
        7400000 + id * 61803 % 200000, 4750000 + id * id * 7919 % 300000, id * 37 % 11 * 100, 6316) AS gk;
CREATE VIEW noisy AS SELECT id, gk, ST_Translate(utm, de, dn) AS utm FROM control;
CREATE VIEW geocentric AS
    SELECT id, a.x AS x1, a.y AS y1, a.z AS z1, b.x AS x2, b.y AS y2, b.z AS z2
    FROM control, gkutm_unproject(ST_X(gk), ST_Y(gk), 6316) AS g,
        gkutm_to_geocentric(g.longitude, g.latitude, ST_Z(gk), 'bessel') AS a, helmert_apply(a.x, a.y, a.z) AS b;
CREATE FUNCTION seven(params gkutm_params, digits integer) RETURNS text
    RETURN (SELECT string_agg(round(v::numeric, digits)::text, ' ')
        FROM gkutm_describe(params), unnest(ARRAY[tx, ty, tz, rx, ry, rz, scale_ppm]) AS v);
CREATE FUNCTION worst_miss(params gkutm_params) RETURNS float8
    RETURN (SELECT max(ST_Distance(gkutm_transform(gk, 32634, params), utm)) FROM control);

-- Exact points give the published values: 574.040907 170.129711 401.553949 -4.88790271 0.66492609
-- 13.24674576 6.88937746. Z is a height above sea level unless the call says otherwise.
SELECT seven(helmert_fit(x1, y1, z1, x2, y2, z2), 4) FROM geocentric;
SELECT seven(helmert_fit(gk, utm_h, NULL, 'bursa_wolf', true), 4) FROM control;
SELECT seven(helmert_fit(gk, utm), 1), worst_miss(helmert_fit(gk, utm)) < 1e-6 AS exact,
    helmert_fit(gk, utm) = helmert_fit(ST_Force2D(gk), ST_Force3D(ST_Force2D(utm), 77)) AS z_ignored,
    helmert_fit(gk, utm) = helmert_fit(ST_Force2D(gk), utm, NULL, 'bursa_wolf', true) AS one_z_is_none
FROM control;

-- What the set carries.
SELECT name, source_datum, target_datum, convention, point_count, utm_zone, array_dims(covariance),
    sigma0 BETWEEN 0.018 AND 0.022 AS sigma0_is_noise, redundancy BETWEEN 53 AND 56 AS redundancy,
    area_west BETWEEN 19.6 AND 20 AND area_north BETWEEN 45.2 AND 45.6 AS area, centre_x
FROM gkutm_describe((SELECT helmert_fit(gk, utm) FROM noisy));

-- Both models agree; the row order and a common factor of sigma do not matter; the text reads back.
WITH f AS (
    SELECT helmert_fit(gk, utm) AS bw, helmert_fit(gk, utm, NULL, 'Molodensky_Badekas') AS mb,
        helmert_fit(gk, utm ORDER BY id DESC) AS reversed, helmert_fit(gk, utm, 0.02) AS weighted
    FROM noisy)
SELECT abs(worst_miss(bw) - worst_miss(mb)) < 1e-8 AS models, (gkutm_describe(mb)).centre_x > 4e6 AS centre,
    bw = reversed AS any_order, abs(worst_miss(bw) - worst_miss(weighted)) < 1e-8 AS factor,
    (gkutm_describe(weighted)).sigma0 BETWEEN 0.9 AND 1.1 AS unit_one, bw::text::gkutm_params = bw AS reads_back
FROM f;

-- A point with a large sigma counts little.
SELECT worst_miss(helmert_fit(gk, moved)) > 0.1 AS spoiled,
    worst_miss(helmert_fit(gk, moved, CASE id WHEN 7 THEN 100 ELSE 0.01 END)) < 1e-4 AS spared
FROM control, ST_Translate(utm, (id = 7)::integer * 5, 0) AS moved;

-- The error grows away from the control points.
SELECT (helmert_sigma(ST_Point(7500000, 4900000, 6316), p)).semi_major BETWEEN 0.003 AND 0.01 AS middle,
    (helmert_sigma(ST_Point(7600000, 5050000, 6316), p)).semi_major
        > 1.5 * (helmert_sigma(ST_Point(7500000, 4900000, 6316), p)).semi_major AS grows
FROM (SELECT helmert_fit(gk, utm) AS p FROM noisy) AS f;

-- Any supported systems, mixed too, or none. NULL and empty points are left out.
SELECT worst_miss(helmert_fit(gkutm_transform(gk, 3906), gkutm_transform(utm, 4326))) < 1e-6 AS degrees,
    worst_miss(helmert_fit(gkutm_transform(gk, CASE id % 2 WHEN 0 THEN 8678 ELSE 6316 END),
        gkutm_transform(utm, CASE id % 3 WHEN 0 THEN 32633 ELSE 32634 END))) < 1e-6 AS zones,
    helmert_fit(ST_SetSRID(gk, 0), ST_SetSRID(utm, 0)) = helmert_fit(gk, utm) AS no_srid,
    (gkutm_describe(helmert_fit(gk, ST_SetSRID(utm, 8682)))).target_datum,
    (gkutm_describe(helmert_fit(CASE WHEN id > 2 THEN gk END,
        CASE id WHEN 9 THEN 'POINT EMPTY' ELSE utm END))).point_count
FROM control;
SELECT source_datum, utm_zone FROM gkutm_describe((
    SELECT helmert_fit(g, ST_SetSRID(gk_to_utm(g, 'de_epsg_1776'), 0))
    FROM control, ST_Point(5400000 + id * 1000, 5700000 + id * id * 50) AS g));

-- A set for each group, stored; and a window.
BEGIN;
SELECT count(gkutm_register('part_' || part, p))
FROM (SELECT id % 2 AS part, helmert_fit(gk, utm) AS p FROM noisy GROUP BY 1) AS f;
SELECT max(ST_Distance(gk_to_utm(gk, 'part_' || id % 2), utm)) < 0.05 AS by_join FROM control;
ROLLBACK;
SELECT DISTINCT p = (SELECT helmert_fit(gk, utm) FROM noisy) AS window
FROM (SELECT helmert_fit(gk, utm) OVER () AS p FROM noisy) AS f;

-- A planted blunder of 1 m is flagged, and no other point is.
CREATE VIEW planted AS SELECT id, gk, ST_Translate(utm, (id = 12)::integer * 0.6, (id = 12)::integer * -0.8) AS utm FROM noisy;
SELECT id, east BETWEEN 0.5 AND 0.62 AS east, north BETWEEN -0.82 AND -0.68 AS north, up, standardised > 7 AS large
FROM planted, helmert_residual(gk, utm, (SELECT helmert_fit(gk, utm) FROM planted)) WHERE outlier;
SELECT count(*) FILTER (WHERE outlier) AS flagged_exact, max(standardised) < 0.1 AS small
FROM control, helmert_residual(gk, utm, (SELECT helmert_fit(gk, utm) FROM control));
WITH raised AS (SELECT id, gk, ST_Translate(utm_h, de, dn, (id = 5)::integer) AS utm FROM control)
SELECT id, up BETWEEN 0.8 AND 1 AS up FROM raised, helmert_residual(gk, utm,
    (SELECT helmert_fit(gk, utm, NULL, 'bursa_wolf', true) FROM raised), ellipsoidal_z => true) WHERE outlier;

-- The vector runs from the converted point toward the target. A published set gives no test.
SELECT round(east::numeric, 2) AS east, round(north::numeric, 2) AS north, up, standardised, outlier,
    ST_DWithin(ST_StartPoint(vector), utm, 1e-6) AS starts,
    ST_DWithin(ST_EndPoint(vector), ST_Translate(utm, 300, -400), 1e-4) AS ends
FROM ST_Point(7500000, 4900000, 6316) AS gk, gk_to_utm(gk) AS utm,
    helmert_residual(gk, ST_Translate(utm, 3, -4), magnification => 100);
SELECT helmert_residual(NULL, utm) IS NULL AS null_point FROM control LIMIT 1;

-- Swaps are named, and read the right way round.
SELECT helmert_fit(utm, gk) = helmert_fit(gk, utm) AS same FROM control;
SELECT helmert_fit(ST_FlipCoordinates(gk), utm) = helmert_fit(gk, utm) AS same FROM control;
\set VERBOSITY terse
SELECT helmert_fit(ST_SetSRID(utm, 0), ST_SetSRID(gk, 0)) = helmert_fit(gk, utm) AS same FROM control;
SELECT helmert_fit(ST_SetSRID(ST_FlipCoordinates(gk), 0), ST_SetSRID(ST_FlipCoordinates(utm), 0))
    = helmert_fit(gk, utm) AS same FROM control;
SELECT helmert_fit(gk, CASE id WHEN 3 THEN ST_FlipCoordinates(utm) ELSE utm END) = helmert_fit(gk, utm) AS same
FROM control;
SELECT helmert_fit(ST_SetSRID(b, 3906), ST_SetSRID(a, 4326)) = helmert_fit(a, b) AS same
FROM control, gkutm_transform(gk, 3906) AS a, gkutm_transform(utm, 4326) AS b;
SELECT max(abs(east)) < 1e-6 AS same FROM control, helmert_residual(utm, gk);
SELECT seven(helmert_fit(x2, y2, z2, x1, y1, z1), 0) FROM geocentric;
SELECT helmert_fit(y1, x1, z1, y2, x2, z2) IS NOT NULL AS fitted FROM geocentric;
SELECT helmert_fit(x1, y1, z1, y2, x2, z2) IS NOT NULL AS fitted FROM geocentric;
\set VERBOSITY default
SELECT helmert_fit(gk, ST_Translate(utm, (id = 3)::integer * 20000, 0)) IS NOT NULL AS fitted FROM control;

-- What cannot be fitted.
\pset tuples_only on
SELECT error_of('SELECT helmert_fit(gk, utm) FROM control WHERE id <= 2');
SELECT error_of('SELECT helmert_fit(gk, utm) FROM control WHERE false');
SELECT error_of('SELECT helmert_fit(gk, utm) FROM control, generate_series(1, 4) WHERE id = 1');
SELECT error_of('SELECT helmert_fit(gk, utm) FROM control, generate_series(1, 4) WHERE id <= 2');
SELECT error_of(format('SELECT helmert_fit(g, gk_to_utm(g)) FROM generate_series(0, 4) AS i,
        ST_Point(7600000 - i * %s, 4750000 + i * %s, 6316) AS g', east, north)) AS e
FROM (VALUES (3, 4), (30000, 40000), (0, 75000)) AS steps (east, north);
SELECT error_of('SELECT helmert_fit(4245960 + i * 100, 1585245, 4472803 - i * 50, 4246600 + i * 100, 1585050, 4473250 - i * 50)
    FROM generate_series(1, 5) AS i');
SELECT error_of(format('SELECT %s FROM control', call)) FROM unnest(ARRAY[
    'helmert_fit(gk, gk)',
    'helmert_fit(gk, ST_SetSRID(utm, 3857))',
    'helmert_fit(ST_Buffer(gk, 1), utm)',
    'helmert_fit(gk, ST_Point(''NaN'', 1, 32634))',
    'helmert_fit(gk, ST_SetSRID(utm, 32630))',
    'helmert_fit(ST_Point(400000 + id, 4900000), utm)',
    'helmert_fit(gk, ST_Point(id, 200000))',
    'helmert_fit(CASE id WHEN 2 THEN ST_Point(10, 50, 4314) ELSE gk END, CASE id WHEN 2 THEN ST_Point(10, 50, 4326) ELSE utm END)',
    'helmert_fit(gk, ST_Translate(utm, 0, 0, 1e9), NULL, ''bursa_wolf'', true)',
    'helmert_fit(gk, utm, 0)',
    'helmert_fit(gk, utm, nullif(id, 4))',
    'helmert_fit(gk, utm, 1, ''projective'')',
    'helmert_fit(gk, utm, 1, CASE id WHEN 2 THEN ''bursa_wolf'' ELSE ''molodensky_badekas'' END)',
    'helmert_fit(7454996, 4961684, 75, 454578, 4960703, 119)',
    'helmert_residual(gk, utm, NULL)',
    'helmert_residual(gk, utm, ''de_epsg_1776'')',
    'helmert_residual(gk, utm, magnification => 0)']) AS call;

SET client_min_messages = warning;
DROP SCHEMA fit CASCADE;

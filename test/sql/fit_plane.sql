-- Fits between two planes.
CREATE SCHEMA fit_plane;
SET search_path = fit_plane, public;
\pset format unaligned
\pset null NULL

-- A site grid without an SRID. PROJ's cct makes the targets with +proj=affine +xoff=455800.02
-- +yoff=4955600.14 +s11=0.79992 +s12=-0.59994 +s21=0.59994 +s22=0.79992: a scale of 0.9999, and a turn of 36.8699°.
CREATE TABLE control (name text, site geometry, utm geometry);
INSERT INTO control VALUES
    ('A', ST_Point(1000, 1000), ST_Point(456000.000, 4957000.000, 32634)),
    ('B', ST_Point(1500, 1000), ST_Point(456399.960, 4957299.970, 32634)),
    ('C', ST_Point(1500, 1400), ST_Point(456159.984, 4957619.938, 32634)),
    ('D', ST_Point(1000, 1400), ST_Point(455760.024, 4957319.968, 32634));
CREATE FUNCTION listed(params gkutm_params) RETURNS text
    RETURN (SELECT string_agg(concat_ws(' ', parameter, round(value::numeric, 5), '±' || round(sigma::numeric, 5)), ', ')
        FROM helmert_parameters(params));
SELECT listed(helmert_fit(site, utm, NULL, 'similarity')) FROM control;
SELECT listed(helmert_fit(site, utm, NULL, 'Affine')) FROM control;
SELECT listed('rs_rgz_2017');
SELECT model, source_srid, target_srid, point_count, redundancy, centre_x, centre_y, hull, tx, area_west
FROM gkutm_describe((SELECT helmert_fit(site, utm, NULL, 'similarity') FROM control));

-- The fewest points leave nothing over. Only a given sigma then tells the errors: with 0.01 m at
-- both ends of 500 m, the scale is known to 0.01 √2 / 500.
SELECT listed(helmert_fit(site, utm, NULL, 'affine')) FROM control WHERE name < 'D';
CREATE TABLE two AS SELECT helmert_fit(site, utm, 0.01, 'similarity') AS fit FROM control WHERE name < 'C';
SELECT listed(fit), sigma0, redundancy FROM two, gkutm_describe(fit);
SELECT name, abs(east) + abs(north) < 1e-6 AS exact, standardised, outlier
FROM control, two, helmert_residual(site, utm, fit) WHERE name = 'C';

-- Twelve sheared points with noise. PostgreSQL's own regression gives the same slopes, because the
-- sources form a full lattice.
CREATE TABLE noisy AS
    SELECT i, x, y, ST_Point(x, y) AS site, ST_Point(456000 + 0.8 * x - 0.5 * y + 0.01 * sin(i * i),
        4957000 + 0.6 * x + 0.9 * y + 0.01 * cos(3 * i * i), 32634) AS utm
    FROM generate_series(0, 11) AS i, LATERAL (VALUES (100.0 * (i % 4), 70.0 * (i / 4))) AS v (x, y);
CREATE TABLE sheared AS SELECT helmert_fit(site, utm, NULL, 'affine') AS fit FROM noisy;
SELECT abs(s11 - regr_slope(ST_X(utm), x)) + abs(s12 - regr_slope(ST_X(utm), y))
        + abs(s21 - regr_slope(ST_Y(utm), x)) + abs(s22 - regr_slope(ST_Y(utm), y)) < 1e-10 AS slopes,
    abs(sum(east * east + north * north) / 18 / sigma0 ^ 2 - 1) < 1e-6 AS unit_error,
    abs(sum(east)) + abs(sum(north)) < 1e-7 AS residuals_cancel, count(up) AS heights, bool_or(outlier) AS outliers
FROM noisy, sheared, gkutm_describe(fit), helmert_residual(site, utm, fit) GROUP BY s11, s12, s21, s22, sigma0;
SELECT helmert_fit(ST_Force3D(site, i), utm, NULL, 'affine' ORDER BY i DESC) = (TABLE sheared) AS any_order_and_z,
    (TABLE sheared)::text::gkutm_params = (TABLE sheared) AS reads_back
FROM noisy;
BEGIN;
SELECT listed(gkutm_register('site', fit)) = listed(fit) AS is_stored FROM sheared;
ROLLBACK;

-- At the centroid the error is that of a mean. A point in the target plane gets the same figure.
SELECT abs(s.sigma_east * sqrt(12) / sigma0 - 1) < 1e-9 AS mean, s.semi_major = s.sigma_north AS circle, s.sigma_up, s.sigma_x,
    abs((helmert_sigma(ST_Point(456085, 4957153, 32634), fit)).sigma_east / s.sigma_east - 1) < 1e-6 AS from_the_target,
    abs(ST_Area(ST_Translate(helmert_ellipse(ST_Point(456085, 4957153, 32634), fit), -456085, -4957153))
        / (pi() * 5.991 * s.sigma_east ^ 2) - 1) < 0.01 AS circle_of_95_percent,
    abs(ST_Area(helmert_ellipse(ST_Point(150, 70), fit)) * 1.02 / (pi() * 5.991 * s.sigma_east ^ 2) - 1) < 0.01 AS in_the_source
FROM sheared, gkutm_describe(fit), helmert_sigma(ST_Point(150, 70), fit) AS s;
SELECT (helmert_sigma(ST_Point(1300, 70), fit)).semi_major > 0.01 AS outside FROM sheared;

-- A blunder is found with and without a given sigma. The wrong model fails the global test.
CREATE VIEW planted AS SELECT i, site, ST_Translate(utm, (i = 3)::integer * 0.3, 0) AS utm FROM noisy;
\set VERBOSITY terse
SELECT sigma, i, ST_DWithin(ST_EndPoint(vector), utm, 1e-6) AS vector
FROM (SELECT sigma, helmert_fit(site, utm, sigma, 'affine') AS fit FROM planted, unnest(ARRAY[0.01, NULL]) AS sigma GROUP BY 1) AS f,
    planted, helmert_residual(site, utm, fit, sigma)
WHERE outlier ORDER BY 1;
SELECT helmert_fit(site, utm, 0.01, 'similarity') IS NOT NULL AS fitted FROM noisy;
\set VERBOSITY default

-- An affine fit follows a grid whose x points north.
SELECT listed(helmert_fit(ST_FlipCoordinates(site), utm, NULL, 'affine')) FROM control;

\pset tuples_only on
SELECT error_of(format('SELECT %s', call)) FROM unnest(ARRAY[
    'helmert_fit(site, utm) FROM control',
    'helmert_fit(ST_FlipCoordinates(site), utm, NULL, ''similarity'') FROM control',
    'helmert_fit(site, utm, NULL, ''similarity'') FROM control WHERE name = ''A''',
    'helmert_fit(site, utm, NULL, ''affine'') FROM control WHERE name < ''C''',
    'helmert_fit(site, utm, NULL, ''similarity'') FROM control, generate_series(1, 2) WHERE name = ''A''',
    'helmert_fit(site, ST_Point(1, 2), NULL, ''affine'') FROM control',
    'helmert_fit(ST_Point(x, 2 * x), ST_Point(x, x), NULL, ''affine'') FROM noisy',
    'helmert_fit(ST_Point(x, 2 * x), ST_Point(x, x), NULL, ''similarity'') FROM noisy',
    'helmert_fit(site, gkutm_transform(utm, 4326), NULL, ''affine'') FROM control',
    'helmert_fit(site, ST_FlipCoordinates(utm), NULL, ''affine'') FROM control',
    'helmert_fit(site, CASE name WHEN ''C'' THEN ST_SetSRID(utm, 0) ELSE utm END, NULL, ''affine'') FROM control',
    'helmert_fit(ST_Point(''NaN'', 1), utm, NULL, ''affine'') FROM control',
    'helmert_fit(site, utm, NULL, ''affine'', true) FROM control',
    'helmert_fit(site, utm, NULL, CASE name WHEN ''C'' THEN ''affine'' ELSE ''similarity'' END) FROM control',
    'helmert_residual(utm, site, fit) FROM noisy, sheared',
    'helmert_sigma(ST_Point(1, 2, 6316), fit) FROM sheared',
    'helmert_sigma(4245960, 1585245, 4472803, fit) FROM sheared',
    'helmert_sigma(ST_Point(1, 2), helmert_fit(site, utm, NULL, ''affine'')) FROM control WHERE name < ''D''',
    'helmert_apply(4245960, 1585245, 4472803, fit) FROM sheared']) AS call;

SET client_min_messages = warning;
DROP SCHEMA fit_plane CASCADE;

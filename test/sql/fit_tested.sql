-- Fits with a given sigma, and standard deviations outside the control points.
CREATE SCHEMA fit_tested;
SET search_path = fit_tested, public;
\pset format unaligned
\pset null NULL

-- Nine points with a noise of 4 mm. In the column "spoilt", points 2, 5 and 7 are 0.5 m off.
CREATE TABLE control AS
    SELECT i, gk, utm, ST_Translate(utm, (i IN (2, 5))::integer * 0.5, (i = 7)::integer * 0.5) AS spoilt
    FROM generate_series(0, 8) AS i, ST_Point(7454000 + 2000 * (i % 3), 4955000 + 2000 * (i / 3), 6316) AS gk,
        ST_Translate(gk_to_utm(gk), 0.004 * sin(7 * i), 0.004 * cos(11 * i)) AS utm;

-- Good points pass. The spoilt ones fail: the tables give 36.1 for 14 degrees of freedom.
CREATE TABLE fits AS
    SELECT helmert_fit(gk, utm, 0.01) AS good, helmert_fit(gk, spoilt) AS unweighted FROM control;
CREATE TABLE failed AS SELECT helmert_fit(gk, spoilt, 0.01) AS bad FROM control;
SELECT array_agg(i ORDER BY i) FILTER (WHERE r.outlier) AS outliers,
    count(*) FILTER (WHERE g.outlier) AS among_good_points,
    bool_and(r = helmert_residual(gk, spoilt, bad)) AS sigma_may_be_left_out,
    bool_and(abs(r.east - (helmert_residual(gk, spoilt, unweighted)).east) < 1e-6) AS all_points_took_part
FROM control, fits, failed, helmert_residual(gk, spoilt, bad, 0.01) AS r, helmert_residual(gk, utm, good, 0.01) AS g;

-- The set keeps what the test needs through its text form and through the table.
BEGIN;
SELECT bad::text::gkutm_params = bad AS reads_back,
    replace(gkutm_register('bad', bad)::text, 'name=bad', 'name=helmert_fit') = bad::text AS is_stored FROM failed;
ROLLBACK;

-- A sigma that is far too small blames no point in particular.
SELECT helmert_fit(gk, utm, 0.0001) IS NOT NULL AS fitted FROM control;

-- Points without any error can be tested too.
SELECT count(standardised), max(standardised) < 0.01 AS small
FROM control, helmert_residual(gk, gk_to_utm(gk), (SELECT helmert_fit(gk, gk_to_utm(gk), 0.01) FROM control), 0.01);

-- The points form a triangle. The square's fourth corner lies in their box, but 2828 m outside them.
CREATE TABLE triangle AS SELECT helmert_fit(gk, utm) AS fit FROM control WHERE i % 3 + i / 3 <= 2;
SELECT count(helmert_sigma(gk, fit)) AS inside, count(helmert_ellipse(utm, fit)) AS from_the_target
FROM control, triangle WHERE i % 3 + i / 3 <= 2;
\set VERBOSITY terse
SELECT count(helmert_sigma(gk, fit)) AS one_warning FROM control, triangle;
SELECT helmert_ellipse(utm, fit) IS NOT NULL AS drawn FROM control, triangle WHERE i = 8;
SELECT semi_major > 0 AS geocentric
FROM triangle, gkutm_to_geocentric(21, 45, 0, 'bessel') AS g, helmert_sigma(g.x, g.y, g.z, fit);
-- A fit that was stored without a hull has its box. A published set has no control points.
SELECT count(helmert_sigma(gk, regexp_replace(fit::text, ' hull=\S+', '')::gkutm_params)) AS in_the_box
FROM control, triangle;
SELECT (helmert_sigma(ST_Point(7470000, 4955000, 6316), regexp_replace(fit::text, ' hull=\S+', '')::gkutm_params)).semi_major > 0
    AS outside_the_box FROM triangle;
SELECT count(helmert_sigma(gk)) AS published FROM control;
\set VERBOSITY default
SELECT (helmert_sigma(gk, fit)).semi_major > 0 AS far_corner FROM control, triangle WHERE i = 8;

SET client_min_messages = warning;
DROP SCHEMA fit_tested CASCADE;

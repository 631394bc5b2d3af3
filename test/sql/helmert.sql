\set point '4245960.149, 1585245.324, 4472803.986'
\set well 'ST_Point(7454996.095, 4961684.650, 6316)'

-- The step against Ganic's equation (1), written out; and its inverse.
SELECT greatest(abs(a.x - (tx + m * (x0 + rz * k * y0 - ry * k * z0))), abs(a.y - (ty + m * (y0 - rz * k * x0 + rx * k * z0))),
        abs(a.z - (tz + m * (z0 + ry * k * x0 - rx * k * y0)))) < 1e-8 AS forward,
    greatest(abs(b.x - x0), abs(b.y - y0), abs(b.z - z0)) < 1e-8 AS inverse
FROM gkutm_describe('rs_rgz_2017'), LATERAL (VALUES (:point, radians(1) / 3600, 1 + scale_ppm / 1e6)) AS v (x0, y0, z0, k, m),
    helmert_apply(x0, y0, z0) AS a, helmert_apply(a.x, a.y, a.z, inverse => true) AS b;

-- Forward is local to global also for a set that is published the other way.
SELECT greatest(abs(a.x - b.x), abs(a.y - b.y), abs(a.z - b.z)) < 2 AS same_way
FROM helmert_apply(:point) AS a, helmert_apply(:point, 'rs_belgrade') AS b;

-- Metres per metre, arc second (Z / 206265 = 21.685, Y: 7.686, X: 20.585) and ppm.
SELECT helmert_jacobian(:point)::numeric(5, 3)[];

-- The paper's ranges over Serbia: 1.176 to 1.216, 1.149 to 1.162, 1.126 to 1.170.
SELECT sigma_x BETWEEN 1.176 AND 1.216 AS x, sigma_y BETWEEN 1.149 AND 1.162 AS y, sigma_z BETWEEN 1.126 AND 1.170 AS z,
    abs(semi_major - (helmert_sigma(:well)).semi_major) < 1e-6 AS any_system
FROM unnest(ARRAY[0, 6316, 32634, 4326, 3906]) AS srid,
    helmert_sigma(CASE srid WHEN 0 THEN ST_SetSRID(:well, 0) ELSE gkutm_transform(:well, srid) END);

-- A covariance goes before standard deviations. This one is the same in every direction.
SELECT sigma_x, sigma_east::numeric(4, 3), sigma_up::numeric(4, 3), semi_minor::numeric(4, 3)
FROM helmert_sigma(:point, 'rs_rgz_2017'::gkutm_params::text || ' covariance=4,0,4,0,0,4' || repeat(',0', 22));

-- The ellipse: its area, and the bearing of its farthest vertex.
SELECT ST_SRID(e), ST_IsValid(e) AS valid,
    abs(ST_Area(e) / (pi() * semi_major * semi_minor * -2 * ln(1 - confidence)) - 1) < 0.002 AS area,
    abs(sind(degrees(ST_Azimuth(:well, ST_EndPoint(ST_LongestLine(:well, e)))) + convergence - azimuth)) < 1e-4 AS bearing
FROM unnest(ARRAY[0.39, 0.95]) AS confidence, helmert_ellipse(:well, confidence => confidence) AS e,
    helmert_sigma(:well), gkutm_unproject(7454996.095, 4961684.650, 6316);

SELECT helmert_sigma(NULL, 1, 2) IS NULL AS numbers, helmert_sigma('POINT EMPTY'::geometry) IS NULL AS empty,
    helmert_ellipse(NULL) IS NULL AS ellipse;

\pset format unaligned
\pset tuples_only on
SELECT error_of('SELECT ' || call) FROM unnest(ARRAY[
    format('helmert_sigma(%s, ''rs_epsg_7675'')', :'point'), format('helmert_ellipse(%s, ''rs_belgrade'')', :'well'),
    format('helmert_sigma(%s, NULL)', :'point'), format('helmert_ellipse(%s, confidence => 95)', :'well'),
    format('helmert_sigma(ST_Buffer(%s, 1))', :'well'), 'helmert_sigma(20.4, 44.8, 100)',
    'helmert_sigma(7454996, 4961684, 75)', 'helmert_apply(1, 2, ''NaN'')']) AS call;

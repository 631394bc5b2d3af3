-- The rules for zones, output systems, heights and NULL.
\set well 'ST_Point(7454996.095, 4961684.650, 6316)'
\set utm 'ST_Point(454578.0171, 4960703.7278, 32634)'

-- Every way to name zone 7 gives the reference value 454578.0171, 4960703.7278.
SELECT srid, ST_AsEWKT(gk_to_utm(ST_SetSRID(:well, srid)), 4) FROM unnest(ARRAY[6316, 3909, 31277, 0]) AS srid;
SELECT ST_AsEWKT(gk_to_utm(ST_Point(454996.095, 4961684.650), gk_zone => 7), 4) AS no_prefix,
    ST_AsEWKT(gk_to_utm(ST_Point(454996.095, 4961684.650, 6204)), 4) AS macedonian;
SELECT easting::numeric(11, 4), northing::numeric(11, 4), height, zone
FROM gk_to_utm(454996.095, 4961684.650, gk_zone => 7);

-- The source's UTM zone: the SRID, utm_zone, the set, or an eight-digit easting.
SELECT how, ST_AsEWKT(geom, 3) FROM (VALUES
    ('SRID', utm_to_gk(:utm)),
    ('set', utm_to_gk(ST_SetSRID(:utm, 0))),
    ('prefix', utm_to_gk(ST_Point(34454578.0171, 4960703.7278))),
    ('ETRS89', utm_to_gk(ST_SetSRID(:utm, 25834))),
    ('argument', utm_to_gk(ST_SetSRID(gk_to_utm(:well, utm_zone => 33), 0), utm_zone => 33)),
    ('SRID before set', utm_to_gk(gk_to_utm(:well, utm_zone => 33))),
    ('degrees', utm_to_gk(gkutm_transform(:well, 4326))),
    ('by to_srid', gkutm_transform(ST_SetSRID(:utm, 0), 6316))) AS v (how, geom);

-- The target's zone and datum. Croatia straddles 18 E and its set has no zone.
SELECT ST_SRID(gk_to_utm(:well, 'rs_epsg_7675')) AS etrs89,
    ST_SRID(gk_to_utm(ST_Point(6400000, 4820000), 'hr_epsg_3964')) AS west,
    ST_SRID(gk_to_utm(ST_Point(6554000, 5046000), 'hr_epsg_3964')) AS east,
    ST_SRID(gk_to_utm(ST_Point(6554000, 5046000), 'hr_epsg_3964', 33)) AS forced,
    ST_SRID(gk_to_utm(ST_Point(3500000, 5500000), 'de_epsg_1776')) AS germany,
    ST_SRID(utm_to_gk(:utm, gk_zone => 6)) AS gk_forced,
    ST_SRID(utm_to_gk(ST_Point(361839, 4949721, 32634))) AS gk_natural,
    ST_SRID(utm_to_gk(ST_Point(602000, 5340000, 32633), 'at_epsg_1618')) AS vienna;

-- The centre of the box decides, not the first vertex.
SELECT ST_SRID(gk_to_utm('LINESTRING(6400000 5000000, 6510000 5000000)'::geometry, 'hr_epsg_3964')) AS west,
    ST_SRID(gk_to_utm('LINESTRING(6490000 5000000, 6600000 5000000)'::geometry, 'hr_epsg_3964')) AS east;

-- Within a datum the set plays no part, and the result is PostGIS's.
SELECT ST_Distance(gkutm_transform(:well, 8678, 'de_epsg_1776'), ST_Transform(:well, 8678)) < 1e-7 AS gk,
    ST_Distance(gkutm_transform(:utm, 32633), ST_Transform(:utm, 32633)) < 1e-7 AS utm,
    ST_Distance(gkutm_transform(south, 32734), ST_Transform(south, 32734)) < 1e-7 AS south,
    gkutm_transform(:well, 6316) = :well AS same,
    gkutm_transform(:well, 3909) = ST_SetSRID(:well, 3909) AS relabelled
FROM ST_Point(18.4, -33.9, 4326) AS south;

-- Z and M pass through, unless Z is ellipsoidal: then 454578.0176, 4960703.7286, 119.5784.
SELECT ellipsoidal_z, ST_AsText(gk_to_utm(geom, ellipsoidal_z => ellipsoidal_z), 4)
FROM unnest(ARRAY['POINT ZM(7454996.095 4961684.65 75.554 9)', 'POINT M(7454996.095 4961684.65 9)']::geometry[]) AS geom,
    unnest(ARRAY[false, true]) AS ellipsoidal_z
ORDER BY ST_NDims(geom), 1;

-- The numeric and the geometry functions give the same bits; round trips close within 0.1 um.
SELECT setseed(0.1);
CREATE TEMP TABLE places AS
    SELECT 7400000 + 200000 * random() AS y, 4700000 + 400000 * random() AS x,
        CASE WHEN i % 2 = 0 THEN 6000 * random() - 1000 END AS h
    FROM generate_series(1, 5000) AS i;
SELECT h IS NULL AS flat,
    bool_and((ST_X(g), ST_Y(g), ST_Z(g)) IS NOT DISTINCT FROM (u.easting, u.northing, u.height)) AS same_bits,
    max(greatest(abs(b.easting - y), abs(b.northing - x), abs(b.height - h))) < 1e-7 AS through_utm,
    max(greatest(abs(c.easting - y), abs(c.northing - x), abs(c.height - h))) < 1e-7 AS through_degrees
FROM places, gk_to_utm(y, x, h) AS u, utm_to_gk(u.easting, u.northing, u.height, gk_zone => 7) AS b,
    gk_to_wgs84(y, x, h) AS w, wgs84_to_gk(w.longitude, w.latitude, w.height, gk_zone => 7) AS c,
    gk_to_utm(coalesce(ST_PointZ(y, x, h), ST_Point(y, x)), ellipsoidal_z => true) AS g
GROUP BY 1 ORDER BY 1;

SELECT gk_to_utm(NULL::geometry) IS NULL AS geometry, gk_to_utm(NULL, 4961684.0) IS NULL AS easting,
    utm_to_gk(454578.0, NULL) IS NULL AS northing, wgs84_to_gk(NULL, 44) IS NULL AS longitude,
    gkutm_transform(NULL, 32634) IS NULL AS transform;

-- The forms that a migration takes.
CREATE TEMP TABLE moved AS SELECT y, x, h, NULL::float8 AS e, NULL::float8 AS n, ST_Point(y, x, 6316) AS geom
    FROM wells WHERE name = '(first)';
UPDATE moved SET (e, n) = (SELECT easting, northing FROM gk_to_utm(y, x, h));
ALTER TABLE moved ALTER geom TYPE geometry(Point, 32634) USING gk_to_utm(geom);
SELECT e::numeric(11, 4), n::numeric(11, 4), ST_AsEWKT(geom, 4) FROM moved;

-- A set that was fitted without heights warns when it is given one; one fitted with them does not.
SELECT with_heights, abs(height - 119.5784) < 0.02 AS right
FROM unnest(ARRAY[true, false]) AS with_heights, LATERAL (
        SELECT helmert_fit(gk, utm, NULL, 'bursa_wolf', with_heights) AS fit
        FROM wells, ST_PointZ(y, x, h, 6316) AS gk,
            ST_Translate(gk_to_utm(gk, ellipsoidal_z => with_heights), 0.01 * sin(y), 0.01 * cos(x)) AS utm) AS fitted,
    gk_to_utm(7454996.095, 4961684.650, 75.554, fit);

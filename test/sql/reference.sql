-- Values from the papers and from PROJ 9.1.1.

-- The wells, from degrees, minutes and seconds, within the paper's millimetre; and back.
SELECT name, abs(gk.easting - y) < 0.001 AS easting, abs(gk.northing - x) < 0.001 AS northing,
    abs(gk.height - h) < 0.001 AS height, gk.zone
FROM wells, wgs84_to_gk(gkutm_degrees(longitude), gkutm_degrees(latitude), gps_h, 'rs_belgrade') AS gk;

SELECT name, gkutm_dms(gps.latitude, 2) AS latitude, gkutm_dms(gps.longitude, 2) AS longitude,
    round(gps.height::numeric, 2) AS height
FROM wells, gk_to_wgs84(y, x, h, 'rs_belgrade') AS gps;

-- PROJ's values, within 0.1 mm, both ways.
SELECT params, utm.zone = v.zone AS zone,
    greatest(abs(utm.easting - e), abs(utm.northing - n), abs(utm.height - h2)) < 1e-4 AS there,
    greatest(abs(gk.easting - y), abs(gk.northing - x), abs(gk.height - h)) < 1e-4 AS back,
    utm.height IS NULL AS no_height
FROM (VALUES
        ('rs_rgz_2017', 7454996.095, 4961684.650, 75.554, 34, 454578.0176, 4960703.7286, 119.5784),
        ('rs_rgz_2017', 7454996.095, 4961684.650, NULL, 34, 454578.0171, 4960703.7278, NULL),
        ('rs_rgz_2017', 6600000, 4950000, 100, 34, 361838.9611, 4949720.7106, 144.6536),
        ('hr_epsg_3964', 5576000, 5075000, 120, 33, 575605.9665, 5073961.0837, 120.0429),
        ('hr_epsg_3964', 6400000, 4820000, 10, 33, 642088.8866, 4819804.1961, 10.2624),
        ('hr_epsg_3964', 6554000, 5046000, 90, 34, 319436.0857, 5047354.7206, 89.8632)
    ) AS v (params, y, x, h, zone, e, n, h2),
    gk_to_utm(y, x, h, params) AS utm,
    utm_to_gk(e, n, h2, params, v.zone) AS gk;

-- Ganic's point: 1.203, 1.153, 1.141 m, which is east 1.223, north 1.459, up 0.675 m.
SELECT params, sigma_x::numeric(4, 3), sigma_y::numeric(4, 3), sigma_z::numeric(4, 3),
    sigma_east::numeric(4, 3), sigma_north::numeric(4, 3), sigma_up::numeric(4, 3)
FROM unnest(ARRAY['rs_rgz_2017', 'rs_rgz_2017_alt']) AS params,
    helmert_sigma(4245960.149, 1585245.324, 4472803.986, params);

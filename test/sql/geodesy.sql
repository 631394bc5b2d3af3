-- The axes of the ellipsoids, as the EPSG registry gives them.
SELECT ellipsoid, (gkutm_to_geocentric(0, 0, 0, ellipsoid)).x AS a,
    (gkutm_to_geocentric(0, 90, 0, ellipsoid)).z::numeric(11, 4) AS b
FROM unnest(ARRAY['Bessel', 'WGS84', 'grs80', 'krassowsky', 'international']) AS ellipsoid;

SELECT lon, lat, h, abs(longitude - lon) < 1e-12 AND abs(latitude - lat) < 1e-12 AND abs(height - h) < 1e-7 AS closes
FROM (VALUES (0, 90, 10), (0, -90, -10), (180, 0, 0), (20.4, 44.8, -4000), (-70, -30, 2e7)) AS v (lon, lat, h),
    gkutm_to_geocentric(lon, lat, h, 'bessel'), gkutm_to_geodetic(x, y, z, 'bessel');

-- On the central meridian; and no screening of a point far from the datum's area.
SELECT easting, northing, scale::numeric(13, 12), abs(convergence) AS convergence FROM gkutm_project(21, 0, 6316);
SELECT abs(longitude - 45) + abs(latitude + 60) < 1e-12 AS closes
FROM gkutm_project(45, -60, 6316) AS p, gkutm_unproject(easting, northing, 6316);

SELECT gkutm_version() = extversion AS same_version FROM pg_extension WHERE extname = 'gkutm';

\pset format unaligned
\pset tuples_only on
SELECT error_of('SELECT ' || call) FROM unnest(ARRAY[
    'gkutm_to_geocentric(20, 44, 0, ''airy'')', 'gkutm_to_geocentric(20, 91, 0, ''bessel'')',
    'gkutm_to_geodetic(0, 0, 0, ''bessel'')', 'gkutm_project(20, 44, 4326)', 'gkutm_project(20, 44, -6316)',
    'gkutm_project(111, 0, 6316)', 'gkutm_unproject(1e300, 0, 6316)', 'gkutm_unproject(7500000, 1e300, 6316)']) AS call;

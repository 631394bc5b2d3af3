-- Each kind of wrong input: SQLSTATE, message, detail and hint.
\pset format unaligned
\pset tuples_only on

-- Not finite, in any vertex.
SELECT error_of($$SELECT gk_to_utm('NaN'::float8, 4961684)$$);
SELECT error_of($$SELECT wgs84_to_gk(20, 'Infinity')$$);
SELECT error_of($$SELECT gk_to_utm(7454996, 4961684, 'NaN')$$);
SELECT error_of($$SELECT gk_to_utm(ST_MakeLine(ST_Point(7454996, 4961684, 6316), ST_Point(7454996, 'Infinity', 6316)))$$);
SELECT error_of($$SELECT gk_to_utm(7454996, 4961684, -9999999)$$);

-- Unsupported and ambiguous SRIDs.
SELECT error_of($$SELECT gk_to_utm(ST_Point(2273000, 5590000, 3857))$$);
SELECT error_of($$SELECT gkutm_transform(ST_Point(7454996, 4961684, 6316), 3857)$$);
SELECT error_of($$SELECT gkutm_transform(ST_Point(7454996, 4961684, 6316), 0)$$);
SELECT error_of(format('SELECT gk_to_utm(ST_Point(7454996, 4961684, %s))', srid))
FROM unnest(ARRAY[31265, 31266, 31267, 31268, 31278]) AS srid;

-- A set for another datum.
SELECT error_of($$SELECT gk_to_utm(ST_Point(3500000, 5500000, 31467))$$);
SELECT error_of($$SELECT gkutm_transform(ST_Point(7454996, 4961684, 6316), 31469)$$);
SELECT error_of($$SELECT gk_to_utm(3500000, 5500000)$$);

-- Prefixes and zones.
SELECT error_of($$SELECT gk_to_utm(ST_Point(6600000, 4950000, 6316))$$);
SELECT error_of($$SELECT gk_to_utm('LINESTRING(7454996 4961684, 6600000 4950000)'::geometry)$$);
SELECT error_of($$SELECT gk_to_utm(7454996, 4961684, gk_zone => 6)$$);
SELECT error_of($$SELECT utm_to_gk(ST_Point(454578, 4960703, 32634), utm_zone => 33)$$);
SELECT error_of($$SELECT utm_to_gk(34454578, 4960703, utm_zone => 33)$$);
SELECT error_of($$SELECT utm_to_gk(575605, 5073961, params => 'hr_epsg_3964')$$);
SELECT error_of($$SELECT gk_to_utm(7454996, 4961684, utm_zone => 61)$$);
SELECT error_of($$SELECT utm_to_gk(454578, 4960703, gk_zone => 9)$$);
SELECT error_of($$SELECT utm_to_gk(454578, 4960703, gk_zone => 5), gk_to_utm(7454996, 4961684, utm_zone => 1)$$);
SELECT error_of($$SELECT wgs84_to_gk(22.9, 43, gk_zone => 5)$$);

-- Degrees and metres.
SELECT error_of($$SELECT gk_to_utm(20.4, 44.8)$$);
SELECT error_of($$SELECT utm_to_gk(ST_Point(20.4, 44.8, 32634))$$);
SELECT error_of($$SELECT wgs84_to_gk(454578, 4960703)$$);
SELECT error_of($$SELECT gk_to_utm(7454996095, 4961684650)$$);

-- Already converted.
SELECT error_of($$SELECT gk_to_utm(ST_Point(454578, 4960703, 32634))$$);
SELECT error_of($$SELECT utm_to_gk(ST_Point(7454996, 4961684, 6316))$$);
SELECT error_of($$SELECT gk_to_utm(ST_Point(454578, 4960703, 6316))$$);
SELECT error_of($$SELECT gk_to_utm(454578, 4960703)$$);
SELECT error_of($$SELECT utm_to_gk(7454996, 4961684)$$);

-- Swapped axes. ST_Transform makes (-2037989, 7453243) of the first.
SELECT error_of($$SELECT gk_to_utm(ST_Point(4961684, 7454996, 6316))$$);
SELECT error_of($$SELECT gk_to_utm(4961684, 7454996)$$);
SELECT error_of($$SELECT gk_to_utm(5073961, 7454996)$$);
SELECT error_of($$SELECT utm_to_gk(4960703, 454578)$$);
SELECT error_of($$SELECT wgs84_to_gk(44.8, 20.4)$$);

-- Far outside the area: Ljubljana with a Serbian set, and a place that no set covers.
SELECT error_of($$SELECT gk_to_utm(5462000, 5101000)$$);
SELECT error_of($$SELECT gk_to_utm(7454996, 3961684)$$);

-- NULL where it would erase data.
SELECT error_of($$SELECT gk_to_utm(ST_Point(7454996, 4961684), NULL::text)$$);
SELECT error_of($$SELECT gk_to_utm(7454996, 4961684, params => NULL)$$);
SELECT error_of($$SELECT gkutm_transform(ST_Point(7454996, 4961684), NULL)$$);
SELECT error_of($$SELECT gk_to_utm(ST_Point(7454996, 4961684), ellipsoidal_z => NULL)$$);

-- Near the area (Sarajevo): converted, with one warning in each statement.
SELECT count(gk_to_utm(6450000 + i, 4857000)), count(gk_to_utm(ST_Point(6460000 + i, 4857000)))
FROM generate_series(1, 1000) AS i;
SELECT zone FROM gk_to_utm(7580000, 4797000, params => 'rs_belgrade');
-- The warning does not hide a later error.
SELECT count(gk_to_utm(7454996, x)) FROM unnest(ARRAY[4500000, 4000000]) AS x;

-- The limits are 25 and 300 km, here north of the areas' edges at 46.19 and 45.10 N.
SET client_min_messages = error;
SELECT km, error_of(format('SELECT wgs84_to_gk(21, %s)', 46.19 + km / 111.195)) FROM unnest(ARRAY[299.5, 300.5]) AS km;
RESET client_min_messages;
SELECT zone FROM wgs84_to_gk(20.5, 45.10 + 24.5 / 111.195, params => 'rs_belgrade');
SELECT zone FROM wgs84_to_gk(20.5, 45.10 + 25.5 / 111.195, params => 'rs_belgrade');

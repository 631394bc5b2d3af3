-- Systems beyond the Balkans, bare numbers that fit several, and private SRIDs. The systems and the
-- imported sets are compared with PROJ in test/system/registry.sh.
\pset format unaligned
\pset tuples_only on

-- Codes that people's data carries: none is missing.
SELECT srid AS missing FROM unnest(ARRAY[2397, 2398, 2399, 3333, 3334, 28407, 3396, 3397, 3398, 3399, 5683, 5684,
    31251, 31252, 31282, 31283, 31285, 8686, 9945, 10329, 3044, 2176, 2393, 31493]) AS srid
WHERE srid NOT IN (SELECT s.srid FROM gkutm_systems AS s);

-- Vienna and Salzburg in the Bundesmeldenetz are found by their eastings. The third fits two systems.
SELECT gk_to_utm(e, n, NULL, 'at_epsg_1618', gk_zone => strip)
    = (SELECT ROW(easting, northing, height, 33) FROM gkutm_transform(e, n, srid, 32633, 'at_epsg_1618'))
FROM (VALUES (752000::float8, 341000::float8, 34, 31259), (452000, 300000, 31, 31258), (2000, 341000, 34, 31256)) AS v (e, n, strip, srid);
SELECT error_of($$SELECT gk_to_utm(152000, 230000, NULL, 'at_epsg_1618', gk_zone => 28)$$);
-- Schwaz in Tyrol is read as it always was, but the same numbers could be Vorarlberg.
SELECT (gk_to_utm(103000, 246000, NULL, 'at_epsg_1618', gk_zone => 28)).easting
    = (gkutm_transform(103000, 246000, 31254, 32632, 'at_epsg_1618')).easting;

-- Zone 7 of Pulkovo 1942 is 21 E or 39 E. Lithuania's set settles it, and one for all of Russia cannot.
SELECT round(longitude) FROM gk_to_wgs84(7510000, 6176000, NULL, 'epsg_1274');
SELECT error_of($$SELECT gk_to_wgs84(7510000, 6176000, NULL, 'epsg_5044')$$);
SELECT round(easting), height IS NULL FROM gkutm_transform(7510000, 6176000, 28407, 4326, 'epsg_5044');

-- Numbers that name their system give the bits of a geometry.
SELECT ST_PointZ(easting, northing, height, 25833) = gkutm_transform(ST_PointZ(4621000, 5658000, 150, 2398), 25833, 'epsg_1775', true)
FROM gkutm_transform(4621000, 5658000, 2398, 25833, 'epsg_1775', 150);
SELECT gkutm_transform(NULL, 5658000, 2398, 25833, 'epsg_1775') IS NULL;
SELECT error_of(format($$SELECT gkutm_transform(4621000, 5658000, %L, 25833, 'epsg_1775')$$, srid))
FROM unnest(ARRAY[NULL, -2398]) AS srid;

-- Ferro lies 17 degrees 40 minutes west of Greenwich.
SELECT ST_AsText(gkutm_transform(ST_Point(34, 48, 4805), 4312), 9),
    round(ST_X(gkutm_transform(ST_Point(34, 48, 4805), 31283))::numeric, 6),
    gkutm_proj_pipeline(4805, 4312, 'at_epsg_1618') ~ 'affine \+xoff=-17.66666';

-- South of the equator the natural zone is a southern one. Chukotka lies across the 180th meridian.
SELECT ST_SRID(gk_to_utm(gkutm_transform(ST_Point(-64.2, -31.4, 4221), 22194), 'epsg_1127'));
SELECT ST_SRID(gk), ST_SRID(gk_to_utm(gk, 'epsg_5044')), ST_AsText(gkutm_transform(gk, 4326, 'epsg_5044'), 9)
FROM unnest(ARRAY[179.999, -179.999, -173]) AS lon, utm_to_gk(ST_Point(lon, 66, 4326), 'epsg_5044') AS gk;

-- Screening takes its knowledge from the tables: swapped axes, a wrong zone, a wrong datum, UTM.
SELECT error_of(format($$SELECT gk_to_utm(ST_Point(%s), %L)$$, point, set_name))
FROM (VALUES ('5658000, 4621000, 2398', 'epsg_1775'), ('5410000, 5658000, 2398', 'epsg_1775'),
    ('4621000, 5658000, 2398', 'de_epsg_1776'), ('410000, 5656000, 2398', 'epsg_1775')) AS v (point, set_name);

-- The same in every zone with a prefix, from the middle of its area.
SELECT count(*) > 400, count(*) FILTER (WHERE gkutm_check(gk, to_srid => g.srid) IS NOT NULL),
    count(*) FILTER (WHERE gkutm_check(ST_Translate(gk, 1e6, 0), to_srid => g.srid) IS NULL),
    count(*) FILTER (WHERE gkutm_check(ST_FlipCoordinates(gk), to_srid => g.srid) IS NULL AND abs(floor(northing / 1e6) - s.zone) > 0),
    count(*) FILTER (WHERE (gkutm_check(gk) ~ 'another datum') IS NOT TRUE AND s.datum <> 'mgi1901')
FROM gkutm_systems AS s JOIN gkutm_systems AS g ON g.datum = s.datum AND g.usual AND g.kind = 'geographic',
    gkutm_project((s.area_west + s.area_east) / 2, (s.area_south + s.area_north) / 2, s.srid), ST_Point(easting, northing, s.srid) AS gk
WHERE floor(s.false_easting / 1e6) = s.zone AND s.datum NOT IN ('wgs84', 'etrs89');

-- Private SRIDs.
BEGIN;
CREATE TEMP TABLE private (wanted integer, definition text);
INSERT INTO private VALUES
    (31467, '+proj=tmerc +lat_0=0 +lon_0=9 +k=1 +x_0=3500000 +y_0=0 +ellps=bessel +towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7 +units=m +no_defs'),
    (31467, '+proj=tmerc +lon_0=9 +x_0=3500000 +datum=potsdam'),
    (31467, '+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel +nadgrids=BETA2007.gsb'),
    (3396, '+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel +towgs84=599.4,72.4,419.2,-0.062,-0.022,-2.723,6.46'),
    (6316, '+proj=tmerc +lon_0=21 +k=0.9999 +x_0=7500000 +a=6377397.155 +rf=299.1528128 +towgs84=574,170,401.5,4.888,-0.665,-13.247,6.9'),
    (31283, '+proj=tmerc +lon_0=34 +pm=ferro +ellps=bessel'),
    (31258, '+proj=tmerc +lon_0=13d20 +x_0=450000 +y_0=-5000000 +ellps=bessel'),
    (32634, '+proj=utm +zone=34 +datum=WGS84'), (25833, '+proj=utm +zone=33 +ellps=GRS80 +towgs84=0,0,0'),
    (4314, '+proj=longlat +datum=potsdam'),
    -- Another scale, unit, orientation or datum; several datums alike; and no definition at all.
    (NULL, '+proj=tmerc +lon_0=9 +k=0.9998 +x_0=3500000 +ellps=bessel'),
    (NULL, '+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel +units=ft'),
    (NULL, '+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel +axis=wsu'),
    (NULL, '+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel +towgs84=-146,507,680'),
    (NULL, '+proj=longlat +ellps=bessel'), (NULL, '+proj=tmerc +lon_0=nine'), (NULL, '');
ALTER TABLE private ADD srid integer GENERATED ALWAYS AS IDENTITY (START 131467);
INSERT INTO spatial_ref_sys (srid, proj4text) SELECT srid, definition FROM private;
SELECT definition, gkutm_identify(srid) FROM private WHERE gkutm_identify(srid) IS DISTINCT FROM wanted;
-- Copies of PostGIS's own rows, with nothing but their WKT.
INSERT INTO spatial_ref_sys (srid, srtext) SELECT 200000 + srid, srtext FROM spatial_ref_sys WHERE srid IN (2398, 3398, 28407, 31283, 3857);
SELECT srid, gkutm_identify(srid) FROM unnest(ARRAY[202398, 203398, 228407, 231283, 203857, 6316, 3857, 1]) AS srid;
SELECT count(*) > 0 FROM gkutm_sets_for(ST_Point(3513000, 5404000, 131467)) WHERE name = 'de_epsg_1776';
ROLLBACK;

-- PROJ's +towgs84 is a form of a set.
SELECT '+towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7 source_datum=dhdn'::gkutm_params;
SELECT ST_Distance(gkutm_transform(g, 32632, '+towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7 source_datum=dhdn'),
    gkutm_transform(g, 32632, 'epsg_1777')) FROM ST_Point(3513000, 5404000, 31467) AS g;
SELECT name, tx, rz, scale_ppm FROM gkutm_describe('name=three +towgs84=682,-203,480');
SELECT error_of(format('SELECT %L::gkutm_params', form))
FROM unnest(ARRAY['+towgs84=1,2,3,4', 'tx=1 +towgs84=1,2,3', '+towgs84=1,2,3 convention=coordinate_frame']) AS form;

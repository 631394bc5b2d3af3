-- Users' own rows of spatial_ref_sys, the systems beyond Gauss-Krüger, and codes with heights.
-- The expected coordinates are those of cs2cs (PROJ 9.1.1).
\pset format unaligned
\pset tuples_only on
BEGIN;

INSERT INTO spatial_ref_sys (srid, proj4text) VALUES
    (900050, '+proj=tmerc +lon_0=38.48333333333 +x_0=2250000 +y_0=-5712900.566 +ellps=krass +towgs84=23.57,-140.95,-79.8,0,0.35,0.79,-0.22'),
    (900060, '+proj=tmerc +lon_0=108.95 +x_0=50000 +y_0=-3900000 +ellps=krass +towgs84=12.646,-155.176,-80.863'),
    (900070, '+proj=tmerc +lon_0=9 +x_0=500000 +y_0=-5000000 +ellps=bessel +towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7'),
    (900080, '+proj=tmerc +lat_0=48.1 +lon_0=11.5 +ellps=bessel'),
    (325833, '+proj=tmerc +lon_0=15 +k=0.9996 +x_0=3500000 +ellps=GRS80 +towgs84=0,0,0'),
    (131467, '+proj=tmerc +lon_0=9 +x_0=3500000 +datum=potsdam');

-- An MSK zone, a Chinese city, shortened coordinates, and Brandenburg's UTM with seven digits.
SELECT srid, gkutm_identify(srid) IS NULL, ST_Distance(there, ST_Point(e, n, target)) < 0.001,
    ST_Distance(gkutm_transform(there, srid, own), here) < 1e-6
FROM (VALUES (900050, 2200000, 470000, 'epsg_5044', 32637, 417487.580, 6180819.730),
        (900060, 52000, 98000, 'epsg_15918', 32649, 317525.566, 3998259.028),
        (900070, 513000, 404000, 'de_epsg_1776', 25832, 512919.143, 5402278.220),
        (325833, 3368000, 5807000, 'de_epsg_1776', 25833, 368000, 5807000)) AS v (srid, x, y, name, target, e, n),
    ST_Point(x, y, srid) AS here, gkutm_with_system(name, srid) AS own, gkutm_transform(here, target, own) AS there;

-- One set carries several systems, once each, through its text form and through the table.
SELECT gkutm_register('mine', gkutm_with_system(gkutm_with_system(gkutm_with_system('de_epsg_1776', 900070), 325833), 131467)) IS NOT NULL;
SELECT systems FROM gkutm_describe('mine');
SELECT gkutm_with_system(p, 900070) = p, gkutm_with_system(p, 25832) = p, gkutm_with_system(p, 0) = p, gkutm_lookup(p::text) = p
FROM gkutm_lookup('mine') AS p;
SELECT ST_Distance(ST_Translate(gkutm_transform(g, 325833, 'mine'), -3e6, 0), ST_SetSRID(gkutm_transform(g, 25833, 'mine'), 325833)) < 1e-6,
    ST_SRID(gk_to_utm(g, 'mine')), (SELECT system FROM gkutm_steps(g, 25832, 'mine') WHERE step = 1),
    gkutm_proj_pipeline(900070, 25832, 'mine') ~ 'x_0=500000 \+y_0=-5000000'
FROM ST_Point(713000, 704000, 900070) AS g;
SELECT gkutm_transform(ST_Point(3513000, 5404000, 131467), 25832, 'mine') = gkutm_transform(ST_Point(3513000, 5404000, 31467), 25832, 'mine');
SELECT name FROM gkutm_sets_for(ST_Point(513000, 404000, 900070)) LIMIT 1;

-- The value holds the definition, so a change to the row changes no result.
UPDATE spatial_ref_sys SET proj4text = replace(proj4text, '+x_0=500000', '+x_0=400000') WHERE srid = 900070;
SELECT round(ST_X(gkutm_transform(ST_Point(513000, 404000, 900070), 25832, 'mine'))),
    round(ST_X(gkutm_transform(ST_Point(413000, 404000, 900070), 25832, gkutm_with_system('de_epsg_1776', 900070))));

-- A call remembers its result for the rows of one statement, and no longer.
CREATE FUNCTION pg_temp.carried() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    own gkutm_params;
    seen text;
BEGIN
    FOR easting IN 1..2 LOOP
        UPDATE spatial_ref_sys SET proj4text = '+proj=tmerc +lon_0=9 +ellps=bessel +x_0=' || easting WHERE srid = 900070;
        own := gkutm_with_system('de_epsg_1776', 900070);
        seen := concat_ws(' ', seen, (gkutm_describe(own)).systems);
    END LOOP;
    RETURN seen;
END
$$;
SELECT pg_temp.carried();
SELECT (gkutm_describe(gkutm_with_system(name, srid))).systems
FROM (VALUES ('de_epsg_1776', 900080), ('at_epsg_1618', 900080), ('at_epsg_1618', 131467), ('de_epsg_1776', 900080)) AS v (name, srid);

-- Screening: swapped axes, a forgotten gkutm_with_system, and the set of another datum.
SELECT error_of($$SELECT gkutm_transform(ST_Point(470000, 2200000, 900050), 32637, gkutm_with_system('epsg_5044', 900050))$$);
SELECT error_of($$SELECT gkutm_transform(ST_Point(2200000, 470000, 900050), 32637, 'epsg_5044')$$);
SELECT error_of($$SELECT gkutm_transform(ST_Point(52000, 98000, 900060), 32649, gkutm_with_system('epsg_5044', 900060))$$);

-- Where the origin lies amid the data, small numbers get a warning. Elsewhere they are degrees.
SELECT round(ST_X(gkutm_transform(ST_Point(100, -100, 900080), 4314, gkutm_with_system('de_epsg_1776', 900080)))::numeric, 2);
SELECT gkutm_check(ST_Point(x, y, srid), to_srid => 4258, strict => true)
FROM (VALUES (-8, 39, 3763), (-87000, -105000, 3763), (9, 50, 25832)) AS v (x, y, srid);

-- Rows that cannot be used, each with its reason.
INSERT INTO spatial_ref_sys (srid, proj4text, srtext) VALUES
    (900001, '+proj=tmerc +lon_0=9 +ellps=bessel +units=ft', NULL), (900002, '+proj=tmerc +lon_0=9 +ellps=krass', NULL),
    (900003, '+proj=tmerc +lon_0=9 +k=0 +ellps=bessel', NULL), (900004, '+proj=tmerc +lon_0=9 +ellps=bessel +lon_wrap=180', NULL),
    (900005, '+proj=tmerc +lon_0=9 +x_0=500000 +ellps=bessel', (SELECT srtext FROM spatial_ref_sys WHERE srid = 31467)),
    (900006, NULL, 'PROJCS["cut off",GEOGCS['), (900007, NULL, NULL);
SELECT srid, (SELECT e FROM error_of(format($$SELECT gkutm_with_system('de_epsg_1776', %s)$$, srid)) AS e WHERE e ~ '^DETAIL')
FROM unnest(ARRAY[900001, 900002, 900003, 900004, 900005, 900006, 900007, 900008, 3857, 31265, -31467]) AS srid;
SELECT (SELECT * FROM error_of(format($$SELECT '+towgs84=1,2,3 systems=%s'::gkutm_params$$, list)) LIMIT 1)
FROM unnest(ARRAY['1:2', '900001:31467,9,0,1,0,0', '900001:4314,9,0,1,0', '900001:4314;', '900001:4314,9,0,7,0,0']) AS list;

-- A named datum is that datum or unknown. The Swiss ones share DHDN's ellipsoid, and lie 59 m from it.
SELECT count(*), count(gkutm_identify(srid)), count(_gkutm_identify(srid, 'dhdn')) FROM unnest(ARRAY[4149, 4150, 4608, 4818]) AS srid;
SELECT error_of($$SELECT gkutm_with_system('de_epsg_1776', 4150)$$);
SELECT gkutm_check(ST_Point(2500000, 5750000, 2081), 'epsg_1127');
INSERT INTO spatial_ref_sys (srid, srtext) VALUES
    (900011, 'GEOGCS["GCS_GGRS_1987",DATUM["D_GGRS_1987",SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]'),
    (900012, 'GEOGCS["x",DATUM["D_Atlantis",SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]'),
    (900013, 'GEOGCS["x",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563],TOWGS84[-199.87,74.79,246.62]],UNIT["degree",0.0174532925199433]]'),
    (900014, 'GEOGCS["x",DATUM["D_GRS_1980",SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]'),
    (900015, 'BOUNDCRS[SOURCECRS[GEOGCRS["x",DATUM["Unknown based on GRS80 ellipsoid",ELLIPSOID["GRS 1980",6378137,298.257222101]]]],
        TARGETCRS[GEOGCRS["WGS 84"]],ABRIDGEDTRANSFORMATION["t",METHOD["Geocentric translations (geog2D domain)"],
        PARAMETER["X-axis translation",-199.87],PARAMETER["Y-axis translation",74.79],PARAMETER["Z-axis translation",246.62]]]');
SELECT srid, gkutm_identify(srid) FROM generate_series(900011, 900015) AS srid;
ROLLBACK;

-- Sweden, Italy, Luxembourg, Portugal, Korea, Britain and Ireland, against ST_Transform without grids.
SELECT source, round(ST_Distance(gkutm_transform(ST_Point(x, y, source), target, name), ST_Point(e, n, target))::numeric, 2)
FROM (VALUES (3021, 3006, 1628000, 6580000, 'epsg_1895', 673750.554, 6579824.608),
    (3003, 25832, 1514000, 5034000, '+towgs84=-104.1,-49.1,-9.9,0.971,-2.917,0.714,-11.68', 513972.025, 5033979.991),
    (3003, 6707, 1514000, 5034000, 'epsg_1659', 513972.025, 5033979.991), (2169, 25831, 77000, 75000, 'epsg_9937', 725866.585, 5499924.189),
    (27493, 3763, -87000, -105000, 'epsg_5037', -86997.553, -105001.234), (20790, 3763, 113000, 195000, 'epsg_5038', -86997.794, -105000.413),
    (5174, 5186, 198000, 451000, 'epsg_5189', 198069.633, 551305.180), (27700, 25830, 530000, 180000, 'epsg_1314', 699292.682, 5709783.210),
    (29903, 2157, 315900, 234600, 'epsg_1953', 715825.945, 734626.249)) AS v (source, target, x, y, name, e, n);
SELECT name FROM gkutm_sets_for(ST_Point(77000, 75000, 2169)) LIMIT 1;
-- Frames that lie more than a metre from the global datum keep a datum of their own.
SELECT srid, datum FROM gkutm_systems WHERE srid IN (4121, 4269, 4283, 4612, 4619, 4737) ORDER BY srid;

-- 3D and compound codes convert like their horizontal parts, and Z stays.
SELECT ST_AsEWKT(gkutm_transform(ST_PointZ(9, 50, 200, 4979), 25832), 3),
    ST_AsEWKT(gkutm_transform(ST_PointZ(3500000, 5500000, 120, 31467), 5555, 'de_epsg_1776'), 3);
SELECT gkutm_identify(srid), gkutm_transform(g, 31467, 'de_epsg_1776') = gkutm_transform(ST_SetSRID(g, gkutm_identify(srid)), 31467, 'de_epsg_1776')
FROM (VALUES (9, 50, 4937), (9, 50, 4979), (500000, 5500000, 5555)) AS v (x, y, srid), ST_PointZ(x, y, 120, srid) AS g;

-- Sets that carry users' own systems, a set on an imported datum, and what was converted with them.
INSERT INTO spatial_ref_sys (srid, proj4text) VALUES
    (900070, '+proj=tmerc +lon_0=9 +x_0=500000 +y_0=-5000000 +ellps=bessel'),
    (931467, '+proj=tmerc +lon_0=9 +x_0=3500000 +datum=potsdam');
SELECT gkutm_register('shortened', gkutm_with_system(gkutm_with_system('de_epsg_1776', 900070), 931467));
SELECT gkutm_register('swedish', 'epsg_1895');
CREATE TABLE own_points (id integer, geom geometry, params gkutm_params, to_srid integer, converted geometry);
INSERT INTO own_points
SELECT id, geom, name::gkutm_params, to_srid, gkutm_transform(geom, to_srid, name)
FROM (VALUES (1, ST_Point(513000, 404000, 900070), 'shortened', 5555), (2, ST_Point(3513000, 5404000, 931467), 'shortened', 25832),
    (3, ST_Point(1628000, 6580000, 3021), 'swedish', 3006)) AS v (id, geom, name, to_srid);

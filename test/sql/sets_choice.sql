-- Help with the choice of a set, and the names of the imported ones.
\pset format unaligned
\pset tuples_only on

-- Podgorica: the country's own set is the coarsest, and whoever uses it is told, once in a statement.
SELECT name, accuracy_m, source FROM gkutm_sets_for(ST_Point(6604000, 4700000, 8678));
SELECT count(gk_to_utm(ST_Point(6604000 + i, 4700000, 8678), 'me_epsg_3965')) FROM generate_series(1, 3) AS i;

-- The offset is the distance between the two results; UTM's scale changes it by less than 0.1 %.
SELECT count(*), bool_and(abs(offset_m - ST_Distance(gkutm_transform(g, 32634, name), gkutm_transform(g, 32634, 'rs_epsg_9495'))) < 0.001 * offset_m + 0.0002),
    (array_agg(name ORDER BY place))[1]
FROM ST_Point(7454996, 4961684, 6316) AS g, gkutm_sets_for(g) WITH ORDINALITY AS s (name, accuracy_m, offset_m, source, datum, place);

-- A set must cover every vertex. From WGS 84 the sets of all datums count.
SELECT name FROM gkutm_sets_for('SRID=3906;LINESTRING(20.4 44.8, 16 45.8)');
SELECT string_agg(DISTINCT source_datum COLLATE "C", ' ') FROM gkutm_sets_for(ST_Point(13.7, 51.05, 4326));
SELECT count(*) FROM unnest(ARRAY[NULL, 'SRID=6316;POINT EMPTY', 'SRID=4314;POINT(-150 0)']::geometry[]) AS g, gkutm_sets_for(g);
SELECT error_of($$SELECT gkutm_sets_for(ST_Point(7454996, 4961684))$$);
SELECT error_of($$SELECT gkutm_sets_for(ST_Point(4961684, 7454996, 6316))$$);

-- The Serbian default in Skopje, Tuzla, Osijek and Bar warns, and names the sets that cover the place.
SELECT ST_SRID(gk_to_utm(ST_Point(7535700, 4650400, 6316)));
SELECT ST_SRID(gk_to_utm(ST_Point(6553800, 4932900, 8678)));
SELECT ST_SRID(gk_to_utm(ST_Point(6554500, 5046000, 8678)));
SELECT ST_SRID(gk_to_utm(ST_Point(6591000, 4662000, 8678)));

-- Towns on the Serbian side of a border get no warning. The registry's sets leave Kosovo out.
SELECT town, gkutm_check(gk, strict => true), gkutm_check(gk, 'rs_epsg_9495', strict => true) IS NULL
FROM (VALUES ('Nis', 21.896, 43.321), ('Subotica', 19.665, 46.100), ('Horgos', 19.970, 46.155), ('Apatin', 18.980, 45.671),
        ('Bezdan', 18.933, 45.850), ('Backa Palanka', 19.392, 45.250), ('Sid', 19.227, 45.128), ('Mali Zvornik', 19.107, 44.378),
        ('Bajina Basta', 19.567, 43.971), ('Priboj', 19.526, 43.583), ('Presevo', 21.650, 42.309), ('Bosilegrad', 22.473, 42.500),
        ('Dimitrovgrad', 22.778, 43.016), ('Kladovo', 22.611, 44.607), ('Donji Milanovac', 22.152, 44.465), ('Jasa Tomic', 20.855, 45.447),
        ('Prizren', 20.739, 42.214)) AS v (town, lon, lat),
    gkutm_transform(ST_Point(lon, lat, 3906), 6316) AS gk;

-- A record that disagrees with its neighbours is not imported.
SELECT error_of($$SELECT 'epsg_9143'::gkutm_params$$);

-- A user's set takes the place of an imported one, which comes back afterwards.
BEGIN;
SELECT (gkutm_describe(gkutm_register('epsg_1777', 'epsg_15869'))).tx;
SELECT builtin, tx FROM gkutm_parameter_sets WHERE name = 'epsg_1777';
SELECT passed FROM gkutm_selftest() WHERE name = 'builtin_sets';
UPDATE gkutm_parameter_sets SET name = 'renamed' WHERE name = 'epsg_1777';
SELECT name, builtin, tx FROM gkutm_parameter_sets WHERE name IN ('epsg_1777', 'renamed') ORDER BY builtin;
SELECT error_of($$DELETE FROM gkutm_parameter_sets WHERE name = 'epsg_1777'$$);
SELECT split_part(e, '"', 1) FROM error_of($$SELECT gkutm_register('rs_belgrade', 'renamed')$$) AS e LIMIT 1;
ROLLBACK;

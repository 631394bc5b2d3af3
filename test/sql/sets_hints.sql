-- A message that asks for another set, or another label, says which.
\pset format unaligned
\pset tuples_only on

-- Data labelled DHDN with a set for PD/83, whose zone 4 has the same projection. The hint works.
SELECT error_of($$SELECT gkutm_transform(ST_Point(4432000, 5649000, 31468), 25832, 'epsg_15867')$$);
SELECT ST_SRID(gkutm_transform(ST_SetSRID(ST_Point(4432000, 5649000, 31468), 3397), 25832, 'epsg_15867'));
-- In Munich that set is of no use, and Xian 1980 has no set at all.
SELECT error_of($$SELECT gkutm_transform(ST_Point(4468000, 5333000, 31468), 25832, 'epsg_15867')$$);
SELECT error_of($$SELECT gk_to_utm(ST_Point(19300000, 3800000, 2333))$$);

-- Dushanbe would lie in Russia if its axes were swapped. But Pulkovo 1942 is used where it is.
SELECT error_of($$SELECT gkutm_transform(ST_Point(68.78, 38.56, 4284), 32642, 'epsg_5044')$$);
SELECT e FROM error_of($$SELECT utm_to_gk(ST_Point(44.8, 20.4, 4326))$$) AS e WHERE e ~ '^HINT';

-- The registry defines these for positions only. In Ljubljana the first is 46 m off in height.
SELECT round(height) FROM gkutm_transform(461678, 100769, 3912, 3794, 'si_epsg_8688', 300);
SELECT round(easting) FROM gkutm_transform(461678, 100769, 3912, 3794, 'si_epsg_8688');

-- A grid that states no accuracy comes before the Helmert sets. This one is a stand-in without nodes,
-- so only a hint can name it.
BEGIN;
INSERT INTO gkutm_parameter_sets (name, source_datum, grid_hash) VALUES ('official', 'mgi', repeat('0', 64));
SELECT e FROM error_of($$SELECT gk_to_utm(ST_Point(2800, 341000, 31256))$$) AS e WHERE e ~ '^HINT';
ROLLBACK;

-- The official targets. Passau, Perleberg and Osijek lie in another UTM zone than their states use.
SELECT town, srid, region
FROM (VALUES ('Passau', 13.46, 48.57), ('Perleberg', 11.86, 53.07), ('Berlin', 13.40, 52.52), ('Potsdam', 13.02, 52.38),
        ('Leipzig', 12.37, 51.34), ('Wittenberg', 12.65, 51.87), ('Gera', 12.08, 50.88), ('Aachen', 6.08, 50.78),
        ('Ljubljana', 14.51, 46.05), ('Osijek', 18.69, 45.55), ('Split', 16.44, 43.51), ('Novi Sad', 19.84, 45.26),
        ('Sarajevo', 18.41, 43.86), ('Prizren', 20.74, 42.21), ('Vienna', 16.37, 48.21), ('Innsbruck', 11.39, 47.27),
        ('Warsaw', 21.01, 52.23), ('Prague', 14.42, 50.09), ('Schwerin', 11.41, 53.63), ('nowhere', 'NaN'::float8, 0)) AS v (town, lon, lat)
    LEFT JOIN _gkutm_official_target('de_epsg_1776', lon, lat) ON true;
-- On a border the set decides. Between Brandenburg and Saxony-Anhalt, at Wittenberge, it cannot.
SELECT name, srid FROM (VALUES ('at_epsg_1618', 13.46, 48.57), ('hr_epsg_3964', 19.00, 45.35), ('rs_rgz_2017', 19.00, 45.35),
        ('epsg_1775', 11.75, 52.99)) AS v (name, lon, lat)
    LEFT JOIN _gkutm_official_target(name, lon, lat) ON true;
